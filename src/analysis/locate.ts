import { writeFileAtomically } from '../core/atomic-file.js';
import { InputError, LocbedError } from '../core/errors.js';
import { silentLog } from '../core/log.js';
import { formatTum } from '../formats/trajectory.js';
import type { Noise } from '../locate/fusion.js';
import { fuseRobustly } from '../locate/robust.js';
import { defined } from '../locate/tables.js';
import { readSiteModel } from '../site/model-file.js';
import type { TimedFix } from '../track/clock-offset.js';
import { fitLevels, type Levels } from '../track/levels.js';
import { trackClient } from '../track/track.js';
import { findIgnoredAnchors } from './locate-checks.js';
import { type PointSet, readPointSets, type TablePoint } from './locate-input.js';
import { checkOptions, type LocateOptions, type PointFailure, type PointFix, type SetLabel } from './locate-options.js';
import {
  CorrectedSet,
  fixAlone,
  fusionOf,
  type Outcome,
  PastOnlyLocator,
  resultOf,
  type Setting,
} from './locate-point.js';
import { type Alignment, type Score, Tally, Truth } from './locate-truth.js';

export type { LocateOptions, PointFix };

export interface Located {
  method: string;
  /** In the order in which the table first names the points. */
  fixes: PointFix[];
  failed: PointFailure[];
  /** The error levels that were used in the first set. With `live`, those at its end. */
  noise: Noise;
  /** Of all the fixes, against the truth. */
  score?: Score & Partial<Alignment>;
  /** A run's table has one for each radio and case, and any other table has just one. Each is located by itself. */
  sets: (SetLabel & { noise: Noise; ignoredAnchors: string[]; score?: Score })[];
}

/** A set's points as they were understood, and what became of each. */
interface Solved extends Levels {
  points: TablePoint[];
  outcomes: Outcome[];
}

/** A position for each point of a table of ranges, angles and arrival times. */
export function locate(options: LocateOptions): Located {
  const { method = 'default', sitePath, truthPath, tumPath, live, log = silentLog } = options;
  const isDefault = fusionOf(options) === fuseRobustly;
  checkOptions(options);
  const model = sitePath === undefined ? undefined : readSiteModel(sitePath, log);
  const truth = truthPath === undefined ? undefined : new Truth(options, model, log);
  const timedBy = truth?.needsTimes ? '--truth' : tumPath === undefined ? undefined : '--tum';
  const input = readPointSets({ ...options, timedBy }, log);
  if (tumPath !== undefined && input.sets.length > 1) {
    const problem = `--tum writes one track, and the table has ${input.sets.length}`;
    throw new InputError(problem, {
      file: options.observationsPath,
      fix: 'Choose one with --radio, from a run without a sweep.',
    });
  }
  const setting = { options, scene: input.scene, model, log };
  const solved = input.sets.map((set) => (live ? solveLive : solveWhole)(set, setting));
  if (options.clockOffsetS === 'fit') truth!.fitClock(solved.flatMap((one) => withoutLag(one, live)));

  const { fixes, failed, sets }: Pick<Located, 'fixes' | 'failed' | 'sets'> = { fixes: [], failed: [], sets: [] };
  solved.forEach(({ points, outcomes, scene, noise }, index) => {
    const [label, tally] = [labelOf(input.sets[index]), new Tally()];
    const located = points.flatMap((point, i) => {
      const fix = outcomes[i];
      return fix instanceof LocbedError ? [] : { ...point, fix };
    });
    const ignoredAnchors = isDefault ? findIgnoredAnchors(located, scene, noise, log) : [];
    points.forEach((point, i) => {
      const result = resultOf(point, label, outcomes[i], live ? [] : ignoredAnchors);
      if ('reason' in result) failed.push(result);
      else fixes.push(truth?.judge(result, tally) ?? result);
    });
    sets.push({ ...label, noise, ignoredAnchors, ...(truth && { score: tally.score }) });
  });
  if (tumPath !== undefined) {
    const poses = fixes.map(({ timeS, xM, yM }) => ({ timeS: timeS!, xM, yM, zM: options.heightM }));
    writeFileAtomically(tumPath, formatTum(poses.sort((a, b) => a.timeS - b.timeS)));
  }
  return { method, fixes, failed, noise: sets[0].noise, ...(truth && { score: truth.conclude() }), sets };
}

function labelOf({ radio, swept }: PointSet): SetLabel {
  return defined({ radio, swept });
}

function solveWhole(set: PointSet, setting: Setting): Solved {
  const { options, log } = setting;
  const heard = new Set(set.points.flatMap(({ observations }) => observations.map(({ anchor }) => anchor)));
  const anchors = setting.scene.anchors.filter(({ name }) => heard.has(name));
  const corrected = new CorrectedSet(setting, labelOf(set), anchors);
  const points = set.points.map((point) => corrected.correct(point));
  const observations = points.map((point) => point.observations);
  const { scene, noise } = fitLevels(observations, corrected.scene, corrected.noiseOptions);
  if (scene.azimuths !== corrected.scene.azimuths) {
    log.info('The angles fit far better as the cones that a line of antennas measures, and were taken as such.');
  }
  if (options.track) {
    if (points.length === 1) log.warn('the table has one point, so there is no track: give each moment its own name');
    return { scene, noise, points, outcomes: trackClient(timed(points), scene, { noise, log }) };
  }
  const progress = log.progress('Locating', points.length);
  const outcomes = observations.map((own) => {
    progress.advance();
    return fixAlone(own, { scene, noise }, fusionOf(options));
  });
  progress.finish();
  return { scene, noise, points, outcomes };
}

function solveLive(set: PointSet, setting: Setting): Solved {
  const locator = new PastOnlyLocator(setting, labelOf(set));
  const [points, outcomes] = [new Array<TablePoint>(), new Array<Outcome>()];
  const progress = setting.log.progress('Tracking', set.points.length);
  for (const i of [...set.points.keys()].sort((a, b) => set.points[a].timeS! - set.points[b].timeS!)) {
    ({ point: points[i], outcome: outcomes[i] } = locator.next(set.points[i]));
    progress.advance();
  }
  progress.finish();
  return { ...locator.levels, points, outcomes };
}

/** A live track lags, and a fit of the clock would hide that. So the clock is fitted to the smoothed one. */
function withoutLag({ points, outcomes, scene, noise }: Solved, isLive = false): TimedFix[] {
  return (isLive ? trackClient(timed(points), scene, { noise }) : outcomes).flatMap((fix, i) =>
    fix instanceof LocbedError ? [] : { ...fix, timeS: points[i].timeS! },
  );
}

function timed(points: readonly TablePoint[]) {
  return points.map(({ timeS, observations }) => ({ timeS: timeS!, observations }));
}
