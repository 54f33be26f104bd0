import { type PortForward, sshCommand, type SshSettings } from './ssh.js';

/** A computer that runs programs. It needs a POSIX shell; BusyBox's will do. */
export interface Host {
  /** For messages. */
  name: string;
  remote: boolean;
  /** The local command line that runs `argv` there, each word unchanged. Only a remote host forwards ports. */
  command(argv: readonly string[], forwards?: readonly PortForward[]): string[];
}

export const localHost: Host = { name: 'this computer', remote: false, command: (argv) => [...argv] };

/** The host that these settings name, or this computer without any. */
export function hostOf(ssh: SshSettings | undefined, baseDirectory: string): Host {
  if (!ssh) return localHost;
  return { name: ssh.host, remote: true, command: (argv, forwards) => sshCommand(ssh, baseDirectory, argv, forwards) };
}

/** The same host, with every command run through another, such as `sudo -n`. */
export function behind(prefix: readonly string[], host: Host): Host {
  return { ...host, command: (argv, forwards) => host.command([...prefix, ...argv], forwards) };
}
