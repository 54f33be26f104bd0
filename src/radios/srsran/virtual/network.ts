import { Child, type Limit } from '../../process/child.js';
import { behind, type Host, localHost } from '../../process/host.js';
import { script } from '../../process/run.js';

export interface PrivateNetwork {
  host: Host;
  close(): Promise<void>;
}

const KEEPER = 'PATH=$PATH:/usr/sbin:/sbin; ip link set lo up && echo "keeper $$" && while :; do sleep 3600; done';
const NO_NAMESPACE =
  'The virtual testbed needs unshare, nsenter and ip (util-linux, iproute2), and user namespaces or root.';

/**
 * This computer, seen from a network namespace that has only a loopback interface. srsRAN can make its TUN devices
 * there without root, and its fixed ports and routes meet neither the real network nor another run.
 */
export async function openPrivateNetwork(limit: Limit): Promise<PrivateNetwork> {
  const isRoot = process.getuid?.() === 0;
  const unshare = ['unshare', '--net', ...(isRoot ? [] : ['--map-root-user'])];
  const keeper = new Child(localHost, [...unshare, ...script(KEEPER)], { name: 'the private network' });
  try {
    const [, pid] = await keeper.waitFor(/^keeper (\d+)\n/m, limit);
    const enter = ['nsenter', '--target', pid, '--net', ...(isRoot ? [] : ['--user', '--preserve-credentials'])];
    return { host: behind(enter, localHost), close: () => keeper.stop() };
  } catch (error) {
    const refused = !keeper.running;
    await keeper.stop();
    throw refused ? keeper.error('could not be made', NO_NAMESPACE) : error;
  }
}
