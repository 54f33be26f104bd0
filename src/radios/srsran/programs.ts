import { CommandError, type Limit, NOT_FOUND } from '../process/child.js';
import type { Host } from '../process/host.js';
import { runCommand, script } from '../process/run.js';
import { SRSRAN_RELEASE } from './patch.js';

export type ProgramName = 'srsepc' | 'srsenb' | 'srsue';

export interface Program {
  name: ProgramName;
  path: string;
  /** srsepc does not tell. */
  version?: string;
  /** Its `--help`, which names its options and the radios that it was built for. */
  help: string;
}

/** Looks in a source tree, a build folder or an installation; with no folder named, on the PATH. */
const FIND = [
  'root=${1:-$LOCBED_SRSRAN}',
  'case $root in "") command -v "$2"; exit 0;; "~/"*) root=$HOME/${root#??};; esac',
  'for folder in "$root/build/$2/src" "$root/$2/src" "$root/bin" "$root"; do ' +
    '[ -f "$folder/$2" ] && [ -x "$folder/$2" ] && cd "$folder" && echo "$PWD/$2" && break; done',
  'exit 0',
].join('; ');

const NOT_FOUND_FIX = `Build srsRAN 4G ${SRSRAN_RELEASE}, and name its build folder in LOCBED_SRSRAN or the setting srsran.`;
const UNPATCHED_FIX = 'Run `locbed patch` on its source tree, then build it again.';

/** Finds one of srsRAN's programs and asks what it is, which opens no radio. Refuses an eNB without the patch. */
export async function findProgram(host: Host, name: ProgramName, folder: string, limit: Limit): Promise<Program> {
  const lastLine = (text: string): string => text.trim().split('\n').pop() ?? '';
  const path = lastLine(await runCommand(host, script(FIND, folder, name), { ...limit, name: `finding ${name}` }));
  if (!path.endsWith(`/${name}`)) {
    throw new CommandError(`${name} was not found on ${host.name}`, '', NOT_FOUND, NOT_FOUND_FIX);
  }
  // srsepc ignores --version, and would start with whatever configuration it finds.
  const ask = name === 'srsepc' ? '"$1" --help' : '"$1" --version && "$1" --help';
  const help = await runCommand(host, script(ask, path), { ...limit, name });
  if (name === 'srsenb' && !help.includes('srs.publish')) {
    const problem = `${path} on ${host.name} is not patched, so it would ask the UE for no SRS`;
    throw new CommandError(problem, '', 0, UNPATCHED_FIX);
  }
  return { name, path, version: /^Version (\S+)/m.exec(help)?.[1], help };
}

/** A build that loads its radio drivers as plug-ins lists them. Of any other, nothing is known. */
export function lacksDriver({ help }: Program, device: string): boolean {
  const plugIns = /^Active RF plugins:(.*)/m.exec(help)?.[1];
  return plugIns !== undefined && !plugIns.includes(`_rf_${device.replace('bladerf', 'blade')}.`);
}
