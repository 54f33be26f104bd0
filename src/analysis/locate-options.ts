// What `locate` is asked, and what it answers.
import { InputError } from '../core/errors.js';
import type { Log } from '../core/log.js';
import { guardOutputs } from '../core/output-guard.js';
import type { TableLayout } from '../formats/table.js';
import type { ErrorEllipse } from '../locate/fusion.js';
import type { InputOptions, PointSet } from './locate-input.js';

export interface LocateOptions extends InputOptions {
  /** What `aoa_deg` is under an anchor at another height. Absent: an azimuth, unless cones fit far better. */
  angles?: 'azimuth' | 'cone';
  /** Typical errors of a direct path. Absent: fitted to the table. */
  rangeSigmaM?: number;
  aoaSigmaDeg?: number;
  arrivalSigmaNs?: number;
  /** A site model from `survey`. */
  sitePath?: string;
  /** To score the fixes against: a trajectory, or a table of known points. */
  truthPath?: string;
  /** Added to the trajectory's times to give the table's, or `fit` to find it. */
  clockOffsetS?: number | 'fit';
  /** The trajectory is not interpolated across a longer gap. Absent: judged by its own rate. */
  maxGapS?: number;
  /** Where to write the fixes in the TUM format. */
  tumPath?: string;
  layouts?: InputOptions['layouts'] & { truth?: TableLayout };
  log?: Log;
}

/** In a run's table, the radio and the values of the swept keys. */
export type SetLabel = Omit<PointSet, 'points'>;

export interface PointFix extends SetLabel {
  point: string;
  /** The median of its rows' times. */
  timeS?: number;
  xM: number;
  yM: number;
  sigmaM: number;
  ellipse?: ErrorEllipse;
  /** How many anchors observed it. Where the whole table is used, less those that were ignored throughout. */
  anchors: number;
  /** These three are set where the fix was scored. */
  trueXM?: number;
  trueYM?: number;
  errorM?: number;
}

export interface PointFailure extends SetLabel {
  point: string;
  reason: string;
}

/** Refuses options that contradict each other, and an output that would replace an input. */
export function checkOptions(options: LocateOptions): void {
  const { method = 'default', live, track, truthPath, clockOffsetS, maxGapS } = options;
  if ((live || track) && method !== 'default') {
    const problem = `${live ? '--live' : '--track'} does not work with the method ${method}`;
    throw new InputError(problem, { fix: 'Leave out one of the two.' });
  }
  if (truthPath === undefined && (clockOffsetS ?? maxGapS) !== undefined) {
    const flag = clockOffsetS === undefined ? '--max-gap-s' : '--clock-offset-s';
    throw new InputError(`${flag} is for a true trajectory`, { fix: 'Name one with --truth.' });
  }
  const inputs = [options.observationsPath, options.anchorsPath, options.sitePath, truthPath];
  guardOutputs({ inputs, named: [options.tumPath] });
}
