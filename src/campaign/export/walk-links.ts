// The windows of one capture set's walk as links, and the walk's truth on the radios' clock.
import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { poseAt, shiftedInTime } from '../../channel/trajectory.js';
import type { Ledger } from '../estimation/ledger.js';
import { AnchorLink } from '../estimation/links.js';
import type { Setup } from '../estimation/setup.js';
import type { RunResults } from '../results.js';
import { RESULTS_FILE } from '../store/results-file.js';
import type { Remarks } from '../walks/piece-windows.js';
import { storedWalk, walkOf } from '../walks/stored-walk.js';
import { readTruth, type WalkTruth } from '../walks/truth.js';
import { walkWindows } from '../walks/walk-windows.js';
import { type Fields, reals } from './link-fields.js';
import { corrected, rangeOffsetM, type StoredLink } from './stored-links.js';
import { positions } from './survey-fields.js';

export interface ShiftedTruth extends WalkTruth {
  clockOffsetS: number;
}

/** An offset that is to be fitted is taken from the run's results, since fitting it means estimating the whole walk. */
export async function shiftedTruth(ledger: Ledger, setup: Setup, walkIndex: number): Promise<ShiftedTruth> {
  const truth = readTruth(ledger, setup, walkIndex);
  const { name, clockOffsetS: given = 0 } = walkOf(setup, walkIndex);
  const analysed = given === 'fit' ? (await analysedWalks(ledger.directory))?.find((walk) => walk.name === name) : {};
  if (!analysed) {
    const note = 'The truth is left out until `locbed analyze` has fitted its clock offset.';
    return { ...truth, trajectory: [], clockOffsetS: NaN, notes: [...truth.notes, note] };
  }
  const { clockOffsetS = given === 'fit' ? 0 : given }: { clockOffsetS?: number } = analysed;
  return { ...truth, trajectory: shiftedInTime(truth.trajectory, clockOffsetS), clockOffsetS };
}

/** They are in the results' first line. The rest grows with the run. */
async function analysedWalks(directory: string): Promise<RunResults['walks']> {
  const input = createReadStream(join(directory, RESULTS_FILE));
  try {
    for await (const line of createInterface({ input })) return (JSON.parse(line) as RunResults).walks;
  } catch {
    // Results that are missing or damaged are made again by the same command.
  } finally {
    input.destroy();
  }
  return undefined;
}

/** Gives what was lost last. What is wrong with the recordings that could be read goes to `warnings`. */
export async function* walkLinks(
  ledger: Ledger,
  setup: Setup,
  walkIndex: number,
  { truth, warnings }: { truth: WalkTruth; warnings: string[] },
): AsyncGenerator<StoredLink> {
  const { name: walk } = walkOf(setup, walkIndex);
  const remarks: Remarks = { warnings, losses: [] };
  for await (const { name, startS, endS, links } of walkWindows(ledger, setup, walkIndex, remarks)) {
    for (const { anchor, timeS, link = {}, finished } of links) {
      const pose = poseAt(truth.trajectory, timeS, truth.maxGapS);
      const offsetM = rangeOffsetM(anchor, setup);
      yield {
        // As in the scoring, since a trajectory's own height is often that of a robot's base.
        point: { name, ...(pose && { xM: pose.xM, yM: pose.yM, zM: setup.campaign.clientHeightM ?? pose.zM }) },
        anchor,
        window: { walk, startS, endS, timeS },
        link: corrected(AnchorLink.of(anchor, link), setup),
        finished: finished?.map(({ rangeM = NaN, ...row }) => ({ ...row, rangeM: rangeM - offsetM })),
      };
    }
  }
  const { losses } = storedWalk(ledger, [setup], walkIndex);
  const point = { name: walk };
  // A piece whose index cannot be read has no times.
  for (const loss of losses)
    yield { point, anchor: loss.anchor ?? '', reason: loss.reason, isDamaged: !('startS' in loss) };
  for (const reason of remarks.losses.slice(losses.length)) yield { point, anchor: '', reason, isDamaged: true };
}

export function finishedFields(rows: NonNullable<StoredLink['finished']>): Fields {
  const column = (key: 'timeS' | 'rangeM' | 'rangeSigmaM' | 'aoaDeg' | 'aoaSigmaDeg'): Fields[string] => {
    const values = rows.map((row) => row[key] ?? NaN);
    return values.every(Number.isNaN) ? undefined : reals(values);
  };
  return {
    time_s: column('timeS'),
    range_m: column('rangeM'),
    range_sigma_m: column('rangeSigmaM'),
    aoa_deg: column('aoaDeg'),
    aoa_sigma_deg: column('aoaSigmaDeg'),
  };
}

export function walkFields(setup: Setup, walkIndex: number, truth: ShiftedTruth, warnings: readonly string[]): Fields {
  const { name, windowS } = walkOf(setup, walkIndex);
  const { trajectory, maxGapS, clockOffsetS, notes } = truth;
  return {
    name,
    warnings: [...new Set([...notes, ...warnings])].join('\n') || undefined,
    window_s: windowS,
    clock_offset_s: clockOffsetS,
    max_gap_s: maxGapS,
    time_s: reals(trajectory.map(({ timeS }) => timeS)),
    position_m: positions(trajectory),
    facing_deg: reals(trajectory.map(({ facingDeg = NaN }) => facingDeg)),
  };
}
