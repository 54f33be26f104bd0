// Where the client really was on a walk.
import { defaultMaxGapS, type Trajectory } from '../../channel/trajectory.js';
import { LocbedError } from '../../core/errors.js';
import { collectingLog } from '../../core/log.js';
import { type TableFile, tableFileOf } from '../../formats/table-file.js';
import { readTrajectory } from '../../formats/trajectory.js';
import { markedTrajectory, routeTrajectory } from '../capture/course.js';
import type { Ledger } from '../estimation/ledger.js';
import type { Setup } from '../estimation/setup.js';
import { findInput } from '../store/inputs.js';
import { readMarks } from '../store/walks.js';
import { storedWalk, walkOf } from './stored-walk.js';
import { keepTruth, keptTruth } from './truth-files.js';

export interface WalkTruth {
  /** Empty if there is none. */
  trajectory: Trajectory;
  maxGapS: number;
  notes: string[];
}

/** A simulator's time starts at 0, and that of a walk that took place is Unix time. */
const LATEST_SIMULATED_S = 1e9;

/**
 * On its own clock: the walk's file, or else the operator's marks, or else the simulated route. With `keeps`, the run
 * gets a copy of the file.
 */
export function readTruth(ledger: Ledger, setup: Setup, walkIndex: number, { keeps = false } = {}): WalkTruth {
  const walk = walkOf(setup, walkIndex);
  const notes: string[] = [];
  const give = `Give one with \`locbed analyze --set walks.${walk.name}.truth=FILE\`.`;
  let trajectory: Trajectory = [];
  try {
    if (walk.truth !== undefined) trajectory = fromFile(ledger, tableFileOf(walk.truth), keeps, notes);
    else {
      const marks = readMarks(ledger.directory, walkIndex, walk.name);
      if (marks.length > 0) trajectory = markedTrajectory(walk, marks);
      else if (followsRoute(ledger, setup, walkIndex)) trajectory = routeTrajectory(walk, setup.campaign) ?? [];
      if (trajectory.length === 0) notes.push(`The walk has no truth, so its fixes are not scored. ${give}`);
    }
  } catch (error) {
    // The captures and the tracks stand without a truth, and must not be lost over it.
    if (!(error instanceof LocbedError)) throw error;
    notes.push(`The truth cannot be read, so the fixes are not scored: ${error.message} ${give}`);
  }
  return { trajectory, maxGapS: walk.maxGapS ?? defaultMaxGapS(trajectory), notes };
}

/** Whether a simulator moved the client. One that a real bench's programs talk to lets it stand. */
function followsRoute(ledger: Ledger, setup: Setup, walkIndex: number): boolean {
  const ofCase = ledger.setups.flat().filter(({ caseIndex }) => caseIndex === setup.caseIndex);
  const simulators = ofCase.filter(({ set }) => set.simulated && set.adapter !== 'replay');
  return simulators.some((one) => (storedWalk(ledger, [one], walkIndex).jobs.at(0)?.startS ?? 0) < LATEST_SIMULATED_S);
}

function fromFile({ directory, loaded }: Ledger, truth: TableFile, keeps: boolean, notes: string[]) {
  const { file: written, ...layout } = truth;
  const copy = keptTruth(directory, written);
  const file = copy ?? findInput(written, [loaded.baseDirectory, '.']);
  const warnings: string[] = [];
  const trajectory = readTrajectory(file, collectingLog(warnings), layout);
  notes.push(...warnings.map((warning) => warning.replaceAll(file, written)));
  if (!copy && keeps) keepTruth(directory, written, file);
  return trajectory;
}
