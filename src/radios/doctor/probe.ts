import { messageOf } from '../../core/errors.js';
import type { Finding } from '../adapter.js';
import { CommandError, type Limit } from '../process/child.js';
import type { Host } from '../process/host.js';
import { runCommand } from '../process/run.js';

export const PROBE_LIMIT: Limit = { deadlineS: 60 };

export const subjectOn = (host: Host, what: string): string => (host.remote ? `${what} on ${host.name}` : what);

/** A command's output, or undefined if it fails. */
export async function tryCommand(host: Host, argv: readonly string[]): Promise<string | undefined> {
  try {
    return (await runCommand(host, argv, PROBE_LIMIT)).trim();
  } catch (error) {
    if (error instanceof CommandError) return undefined;
    throw error;
  }
}

/** An error as a finding. `fix` serves where the error brings none. */
export function problemOf(subject: string, error: unknown, fix: string): Finding {
  if (!(error instanceof CommandError)) return { subject, status: 'problem', detail: messageOf(error), fix };
  const lastLine = error.output.trim().split('\n').pop();
  const detail = lastLine ? `${error.problem}: ${lastLine}` : error.problem;
  return { subject, status: 'problem', detail, fix: error.fix ?? fix };
}

/** Whether commands can be run on the host at all. */
export async function probeLogin(host: Host): Promise<Finding> {
  const subject = `ssh to ${host.name}`;
  try {
    await runCommand(host, ['true'], { ...PROBE_LIMIT, name: 'logging in' });
    return { subject, status: 'ok', detail: 'logged in' };
  } catch (error) {
    return problemOf(subject, error, 'Make sure that plain ssh logs in there without asking anything.');
  }
}
