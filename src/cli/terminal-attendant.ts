import type { Attendant } from '../campaign/capture/attendant.js';
import type { Entry } from '../campaign/estimation/ledger.js';
import { hasPosition, type Position } from '../channel/site.js';
import { printable } from '../report/markup.js';
import { fixed, formatTable } from './table.js';
import type { TerminalOperator } from './terminal-operator.js';

/** The operator's loop in a terminal. `simulated` holds the names of the simulated radios. */
export function terminalAttendant(operator: TerminalOperator, simulated: ReadonlySet<string>): Attendant {
  /** Enter takes the first choice, and the start of a word that one. The end of the input quits. */
  const choose = async <const Choice extends string>(
    choices: readonly Choice[],
    withdrawn?: AbortSignal,
  ): Promise<Choice | 'quit'> => {
    const keys = choices.map((choice, index) => `[${index === 0 ? 'Enter' : choice[0]}] ${choice}`);
    for (;;) {
      const answer = (await operator.askUnlessEnded(`${keys.join('  ')}:`, withdrawn))?.toLowerCase();
      const choice = answer === undefined ? 'quit' : choices.find((word) => word.startsWith(answer));
      if (choice) return choice;
    }
  };
  return {
    goTo(point, ordinal, count) {
      const place = hasPosition(point) ? ` at x ${point.xM} m, y ${point.yM} m` : '';
      const facing = point.facingDeg === undefined ? '' : `, facing ${point.facingDeg}°`;
      process.stderr.write(
        `\nPoint ${ordinal} of ${count}: put the client on ${printable(point.name)}${place}${facing}\n`,
      );
      return choose(['capture', 'skip', 'quit']);
    },
    review(entries) {
      process.stderr.write(`${describeQuality(entries, simulated)}\n`);
      return choose(['accept', 'retry', 'skip', 'quit']);
    },
    goToStart({ name, waypoints, waypoint, doneS }, ordinal, count) {
      const stored = doneS > 0 ? `, of which ${fixed(doneS, 0)} s are stored` : '';
      const task = waypoints.length > 0 ? `bring the client to ${describeWaypoint(waypoints, waypoint)}` : 'get ready';
      process.stderr.write(`\nWalk ${ordinal} of ${count}, ${printable(name)}${stored}: ${task}\n`);
      return choose(['capture', 'skip', 'quit']);
    },
    async accompany(walk) {
      const { waypoints, ended, next: first } = walk;
      for (;;) {
        const isMarking = walk.next < waypoints.length;
        const moment = walk.next === first ? 'as you leave' : 'as you pass';
        const task = isMarking
          ? `Mark ${moment} ${describeWaypoint(waypoints, walk.next)}`
          : 'End it when you are done';
        process.stderr.write(
          `Capturing for ${fixed(walk.elapsedS, 0)} s, ${fixed(walk.storedS, 0)} s stored. ${task}\n`,
        );
        const undo = walk.next > first ? (['undo'] as const) : [];
        const choice = await choose(isMarking ? ['mark', ...undo, 'end', 'quit'] : ['end', ...undo, 'quit'], ended);
        if (ended.aborted) return 'end';
        if (choice === 'end' || choice === 'quit') return choice;
        walk[choice]();
      }
    },
  };
}

function describeWaypoint(waypoints: readonly Position[], index: number): string {
  const { xM, yM } = waypoints[index];
  return `waypoint ${index + 1} of ${waypoints.length} at x ${xM} m, y ${yM} m`;
}

/** A row per anchor, then a line per radio with its first method's fix, then whatever went wrong. */
function describeQuality(entries: readonly Entry[], simulated: ReadonlySet<string>): string {
  const rows = entries.flatMap(({ quality, observations }) =>
    quality.map(({ radio, anchor, frames, snrDb, antennas = 0, calibrated }) => {
      const seen = observations.find((observation) => observation.anchor === anchor);
      const errors = [fixed(seen?.aoaErrorDeg, 1), fixed(seen?.rangeErrorM, 2)];
      const calibration = antennas < 2 ? undefined : calibrated ? 'yes' : 'no';
      return [radio, anchor, frames, fixed(snrDb, 1), calibration, antennas, ...errors];
    }),
  );
  const fixes = entries.map(({ fixes: [{ radio, fix, errorM, reason }] }) => {
    const error = errorM === undefined ? '' : `, error ${fixed(errorM, 2)} m`;
    const outcome = fix ? `x ${fixed(fix.xM, 2)} m, y ${fixed(fix.yM, 2)} m${error}` : `NO FIX: ${reason}`;
    return `${radio}${simulated.has(radio) ? ' (simulated)' : ''}: ${outcome}`;
  });
  const troubles = entries.flatMap(({ quality, fixes: [{ reason }] }) =>
    quality.flatMap(({ radio, anchor, warnings, failure }) => [
      ...(failure && failure !== reason ? [`FAILED ${radio}, ${anchor}: ${failure}`] : []),
      ...warnings.map((warning) => `warning: ${radio}, ${anchor}: ${warning}`),
    ]),
  );
  const header = [
    'radio',
    'anchor',
    'frames',
    'SNR (dB)',
    'calibrated',
    'antennas',
    'angle error (°)',
    'range error (m)',
  ];
  return [formatTable(header, rows), ...[...fixes, ...troubles].map(printable)].join('\n');
}
