import type { Observation } from '../channel/observation.js';
import type { Anchor, Floor, MeasurementPoint } from '../channel/site.js';
import type { Trajectory } from '../channel/trajectory.js';
import type { AngleDelayMap } from '../analysis/angle-delay-map.js';
import type { EstimatedPath } from '../estimate/estimator.js';
import type { Fix } from '../locate/fusion.js';
import type { Technology } from '../radios/adapter.js';
import type { ArraySummary } from '../site/array-summary.js';
import type { Finding } from '../site/model.js';

/** The values of the swept parameters in one case; empty without a sweep. */
export type SweepParameters = Record<string, string | number | boolean>;

export interface RadioInfo {
  name: string;
  adapter: string;
  technology: Technology | 'fused';
  simulated: boolean;
  /** The radios that a fused one is made of. */
  parts?: string[];
}

interface ResultKey {
  /** Index into `RunResults.cases`. */
  caseIndex: number;
  /** A point's name, or for a window of a walk WALK@SECONDS, which is the same on every radio. */
  point: string;
  radio: string;
  method: string;
  /** Both are set for a window of a walk. The time is on the radios' clock. */
  walk?: string;
  timeS?: number;
}

/** A row of fixes.csv. */
export interface ScoredFix extends ResultKey {
  /**
   * `partial`: a point of unknown position whose recordings give an angle or a range, but too little for a fix.
   * `learned`: the site model learned from this point, so it has a fix and no error.
   * `unserved`: the case asks for more bandwidth or antennas than the radio recorded.
   */
  status: 'ok' | 'failed' | 'skipped' | 'partial' | 'learned' | 'unserved';
  /** Why there is no fix. */
  reason?: string;
  fix?: Fix;
  /** Whether any of the radio's anchors sees the point. These four are absent where the true position is unknown. */
  los?: boolean;
  trueXM?: number;
  trueYM?: number;
  errorM?: number;
}

/** A row of observations.csv. Errors are estimate minus truth, and absent where the site model learned from the point. */
export interface ScoredObservation extends ResultKey, Observation {
  los?: boolean;
  trueAoaDeg?: number;
  trueRangeM?: number;
  aoaErrorDeg?: number;
  rangeErrorM?: number;
}

/** What one anchor saw at one point, with the paths of the campaign's first method on the map's delay axis. */
export interface LinkPicture {
  point: string;
  radio: string;
  anchor: string;
  map: AngleDelayMap;
  paths: EstimatedPath[];
  direct?: EstimatedPath;
}

/** How a capture went: what the operator and the live page show as radio health. */
export interface CaptureQuality {
  point: string;
  /** Set where the entry is of a whole walk, whose name `point` then is too. */
  walk?: string;
  radio: string;
  anchor: string;
  frames: number;
  snrDb?: number;
  /** How many antennas gave channel estimates for the angle: 0 if none did. Absent in the results of locbed 0.1. */
  antennas?: number;
  /** Whether the phase of each of those chains is known. It says nothing with fewer than two antennas. */
  calibrated: boolean;
  /** The antennas, from 0 in the array's order, whose chain phase is unknown. Absent if there are none. */
  uncalibratedAntennas?: number[];
  /** Why an anchor that gave a range has no channel estimates for the angle, where it should have. */
  lostCsi?: string;
  /** Of the link's soundings. A finished range has none. */
  carrierHz?: number;
  /** For the self-check of the chains. */
  array?: ArraySummary;
  warnings: string[];
  /** Why this anchor gave nothing. Where the whole radio failed at a point, each of its anchors has the reason. */
  failure?: string;
}

/** An entry of `results` in summary.json. The figures are null where nothing was scored. */
export interface SummaryRow {
  radio: string;
  technology: RadioInfo['technology'];
  simulated: boolean;
  /** Of a fused radio, which is simulated if any of these is. */
  parts?: string[];
  /** Set where the row is of a walk's windows, and not of points. */
  walk?: string;
  method: string;
  isDefault: boolean;
  condition: 'los' | 'nlos' | 'all';
  parameters: SweepParameters;
  /** Fixes with a known truth; points without a fix; and the rest: no known truth, learned from, or skipped. */
  scored: number;
  failed: number;
  unscored: number;
  medianM: number | null;
  p90M: number | null;
  maxM: number | null;
  /** Why the radio cannot serve this case, which then has no figures. */
  unserved?: string;
  /** How the radio falls short of `analysis` limits that are not swept. Its figures are of all that it recorded. */
  belowLimits?: string;
  /** Set where any of the fixes rests on an angle from uncalibrated chains. */
  uncalibrated?: true;
}

/** What a run's surveyed points show to be wrong with one anchor. */
export interface RunFinding extends Finding {
  radio: string;
}

/** The site model that was applied to a run. */
export interface AppliedSite {
  /** As the campaign names it. */
  file: string;
  /** The run's points that the model learned from. They are located, and not scored. */
  learnedFrom: string[];
}

/** One walk of a run. Its windows are rows of `fixes` and `observations`. */
export interface WalkResult {
  name: string;
  /** On the radios' clock. */
  startS: number;
  endS: number;
  windowS: number;
  /** On the radios' clock, thinned for drawing, and in stretches between its gaps. Empty without a truth. */
  truth: Trajectory[];
  /** What was added to the truth's times, and whether it was fitted. */
  clockOffsetS?: number;
  clockFitted?: boolean;
  /** What a reader should know, such as a piece that is damaged, in whole sentences. */
  notes: string[];
}

/** What a method's estimator took for one link of a radio, on the computer that analysed the run. */
export interface MethodTime {
  radio: string;
  method: string;
  links: number;
  medianMs: number;
}

export interface Provenance {
  formatVersion: number;
  seed: number;
  startedAt: string;
  software: Record<string, string>;
  calibrations: Record<string, unknown>[];
  /** What `analyze --set` changed of the stored campaign for these results, by dotted key. */
  changes?: Record<string, unknown>;
}

/** All that a report shows of a run, finished or under way. */
export interface RunResults {
  name: string;
  provenance: Provenance;
  floor: Floor;
  anchors: readonly Anchor[];
  points: readonly MeasurementPoint[];
  /** The fused ones last. */
  radios: RadioInfo[];
  walks?: WalkResult[];
  methodTimes?: MethodTime[];
  /** One for each fault in a user's method. */
  tracebacks?: { method: string; text: string }[];
  /** At least one. */
  cases: SweepParameters[];
  summary: SummaryRow[];
  fixes: ScoredFix[];
  observations: ScoredObservation[];
  /** Both are of the first case only. */
  pictures: LinkPicture[];
  quality: CaptureQuality[];
  /** Of the self-check, on the first case. Empty on a sound bench; absent where the run could not check itself. */
  findings?: RunFinding[];
  /** What the self-check could not check or tell apart, in whole sentences. */
  checkNotes?: string[];
  /** Of the first case that has one. */
  site?: AppliedSite;
}

/** Every key that any of these cases sets, in the order of the campaign. */
export function sweptKeys(cases: readonly SweepParameters[]): string[] {
  return [...new Set(cases.flatMap((parameters) => Object.keys(parameters)))];
}
