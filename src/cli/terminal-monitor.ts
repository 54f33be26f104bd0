import type { LoadedCampaign } from '../campaign/file/load.js';
import { monitorCampaign, type MonitorOptions } from '../campaign/monitor/monitor.js';
import type { MonitorState } from '../campaign/monitor/state.js';
import { floorOf } from '../campaign/site.js';
import type { Floor } from '../channel/site.js';
import { messageOf } from '../core/errors.js';
import type { Log } from '../core/log.js';
import type { LiveOptions, LivePage } from '../report/live/server.js';
import type { CommandResult } from './command.js';
import { interruptibly } from './interrupt.js';
import { describeMonitor } from './monitor-text.js';
import { TerminalOperator } from './terminal-operator.js';
import { TerminalPanel } from './terminal-panel.js';

export interface TerminalMonitorOptions extends Omit<MonitorOptions, 'signal' | 'operator' | 'watch'> {
  log: Log;
  /** Leaves out the view in the terminal. */
  quiet?: boolean;
  livePage?: LiveOptions;
}

/** Connects a monitor to the terminal and the live page. Ctrl-C is its usual end, and no failure. */
export async function monitorAtTerminal(
  loaded: LoadedCampaign,
  options: TerminalMonitorOptions,
): Promise<CommandResult> {
  const floor = { ...floorOf(loaded.cases[0].campaign), picture: loaded.picture };
  let latest: MonitorState | undefined;
  const page = options.livePage && (await startPage(options.livePage, floor, () => latest));
  const panel = new TerminalPanel();
  const log = panel.under(options.log);
  const watch = (state: MonitorState): void => {
    latest = state;
    page?.update({});
    if (options.quiet || state.radios.every(({ status }) => status === 'waiting')) return;
    panel.show((room) => describeMonitor(state, floor, room));
  };
  try {
    const state = await interruptibly(log, (signal) => {
      const operator = new TerminalOperator(signal);
      const terminal = { log, signal, watch, operator: panel.behind(operator) };
      return monitorCampaign(loaded, { ...options, ...terminal }).finally(() => operator.close());
    });
    const exitCode = exitCodeOf(state);
    return { json: state, text: () => describeMonitor(state, floor), exitCode };
  } catch (error) {
    await page?.close(messageOf(error));
    throw error;
  } finally {
    panel.close();
    await page?.close();
  }
}

async function startPage(
  options: LiveOptions,
  floor: Floor,
  latest: () => MonitorState | undefined,
): Promise<LivePage> {
  const { startLivePage } = await import('../report/live/server.js');
  const { monitorView } = await import('../report/monitor/view.js');
  const page = await startLivePage({ ...options, draw: ({ stoppedBy }) => monitorView(floor, latest(), stoppedBy) });
  process.stderr.write(`Live page: ${page.url}\n`);
  return page;
}

/** By the radios that are down at the end: 3 for some, and 1 for all. */
function exitCodeOf({ radios }: MonitorState): CommandResult['exitCode'] {
  const down = radios.filter(({ status }) => status === 'down').length;
  return down === 0 ? 0 : down < radios.length ? 3 : 1;
}
