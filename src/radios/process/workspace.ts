import { Child, type Limit } from './child.js';
import type { Host } from './host.js';
import { putFile, script } from './run.js';

/** A private folder on a host. */
export interface Workspace {
  path: string;
  remove(): Promise<void>;
}

/** A guarded shell owns the folder, so that it goes even when locbed is killed. */
const KEEPER = [
  'folder=$(mktemp -d "${TMPDIR:-/tmp}/locbed.XXXXXX") || exit',
  `trap 'rm -rf "$folder"; exit 0' TERM`,
  'echo "folder $folder"',
  'while :; do sleep 3600 & wait; done',
].join('; ');

/** Makes a temporary folder on the host and writes `files` into it, by name. */
export async function openWorkspace(host: Host, files: Record<string, string>, limit: Limit): Promise<Workspace> {
  const keeper = new Child(host, script(KEEPER), { name: 'making a working folder' });
  try {
    const [, path] = await keeper.waitFor(/^folder (.+)\n/m, limit);
    for (const [name, contents] of Object.entries(files)) await putFile(host, `${path}/${name}`, contents, limit);
    return { path, remove: () => keeper.stop() };
  } catch (error) {
    await keeper.stop();
    throw error;
  }
}
