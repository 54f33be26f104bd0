import { needsMoving, planRadios } from '../campaign/capture/plan.js';
import type { LoadedCampaign } from '../campaign/file/load.js';
import { runCampaign, type RunOptions } from '../campaign/run.js';
import { messageOf } from '../core/errors.js';
import type { Log } from '../core/log.js';
import { reportFiles } from '../report/write-report.js';
import type { CommandResult } from './command.js';
import { interruptibly } from './interrupt.js';
import { presentRun } from './run-result.js';
import { terminalAttendant } from './terminal-attendant.js';
import { TerminalOperator } from './terminal-operator.js';

export interface TerminalRunOptions extends Pick<RunOptions, 'directory' | 'resume' | 'jobs' | 'slurm'> {
  log: Log;
  /** Absent: where somebody has to move the client and can be asked to. */
  prompt?: boolean;
  livePage?: { host?: string; port?: number };
}

/** Connects a run to the terminal: its prompts, Ctrl-C and the live page. */
export async function runAtTerminal(loaded: LoadedCampaign, options: TerminalRunOptions): Promise<CommandResult> {
  const { directory, resume, jobs, slurm, livePage, log } = options;
  const radios = await planRadios(loaded);
  const { hooks, points } = loaded.campaign;
  const byHand = needsMoving(radios) && !hooks?.before && !(hooks?.walk && points.length === 0);
  const prompt = options.prompt ?? (byHand && process.stdin.isTTY);
  if (byHand && !prompt && options.prompt === undefined && points.length > 1) {
    log.warn('nothing moves the client between points: run this in a terminal, or give the campaign hooks.before');
  }
  const simulated = new Set(radios.filter(({ set }) => set.simulated).map(({ set }) => set.name));
  const page = livePage && (await (await import('../report/live/server.js')).startLivePage({ ...livePage, directory }));
  if (page) process.stderr.write(`Live page: ${page.url}\n`);
  const watch: RunOptions['watch'] = page && ((state) => page.update(state));
  try {
    const results = await interruptibly(log, (signal) => {
      const operator = new TerminalOperator(signal);
      const attendant = prompt ? terminalAttendant(operator, simulated) : undefined;
      const terminal = { log, signal, operator, attendant, watch };
      const run = runCampaign(loaded, { directory, resume, jobs, slurm, report: reportFiles, ...terminal });
      return run.finally(() => operator.close());
    });
    return presentRun(results, directory);
  } catch (error) {
    await page?.close(messageOf(error));
    throw error;
  } finally {
    await page?.close();
  }
}
