import type { z } from 'zod';
import type { MeasurementPoint, Site } from '../channel/site.js';
import type { Span } from '../channel/span.js';
import type { Trajectory } from '../channel/trajectory.js';
import type { Log } from '../core/log.js';
import type { Problem } from '../core/validation.js';
import type { Recording } from '../recordings/recording.js';
import type { SimulationSettings } from '../sim/settings.js';

export const TECHNOLOGIES = ['lte', 'ac', 'ax', 'n'] as const;
export type Technology = (typeof TECHNOLOGIES)[number];

export interface RadioDescription {
  technology: Technology;
  /** True unless the signal crossed real air or cable. */
  simulated: boolean;
  /** Set where the captures exist already, so that nobody has to move the client. */
  recorded?: boolean;
  /** Whether a walk takes place now, in Unix time. Default: unless it is simulated or recorded. */
  live?: boolean;
  /** Estimates for the plan that `--dry-run` prints, over all the radio's anchors. */
  secondsPerPoint: number;
  bytesPerPoint: number;
  /** The same for a walk. Default: what repeated points would take. */
  bytesPerWalkS?: number;
  /** Of a recorded radio, in its place: the size of all its walks. */
  walkBytes?: number;
  /** What can be told without touching the bench, such as a calibration that is missing. `--dry-run` prints it. */
  findings?: Finding[];
}

/** The person at the bench. */
export interface Operator {
  /** Shows the prompt and waits for a line. Rejects where there is nobody to answer. */
  ask(prompt: string): Promise<string>;
}

/** Where a radio is used. `anchors` holds only those that the campaign gives to this radio. */
export interface RadioSite extends Site {
  radioName: string;
  /** The campaign's key of this name. */
  simulation?: SimulationSettings;
  /** The campaign file's folder: relative paths in the settings start here. */
  baseDirectory: string;
  /** The campaign's points, in order. */
  pointNames?: readonly string[];
  /** The campaign's walks, in order. */
  walks?: readonly WalkPlan[];
}

/** A walk, as a radio knows it. */
export interface WalkPlan {
  name: string;
  /** How long each piece should be. */
  pieceS: number;
  /** The frames of this much time will give one fix. */
  windowS: number;
  /** Absent: until the recordings end, or until the walk is ended. */
  durationS?: number;
  /** Where a simulator has its client, from time 0. Absent without a route. */
  course?: Trajectory;
}

export interface RadioContext extends RadioSite {
  seed: number;
  /** An empty folder, new at each start and kept: for logs, configuration files and calibration captures. */
  directory: string;
  log: Log;
  operator: Operator;
  /** Aborted by Ctrl-C. Work under way should reject promptly; `stop` is called next. */
  signal: AbortSignal;
}

export interface PointCapture {
  /** Their files, by absolute path, lie in the capture's folder or in the context's. */
  recordings: Recording[];
  /** Anchors that gave nothing, and why. The point is located from the rest. */
  failures?: { anchor: string; reason: string }[];
}

/**
 * One stretch of a walk, in the walk's time: Unix seconds on a live radio, from 0 in a simulator, the recordings' own
 * in a replay. Each recording has `timeS` or `clockOffsetS`, and an anchor may have several. Only frames from `startS`
 * up to `endS` belong to the piece, and without them all do.
 */
export interface WalkPiece extends PointCapture, Partial<Span> {}

/** A radio on a walk. */
export interface WalkCapture {
  /**
   * Writes piece number `index`, from 0, into `directory`, which is empty. Gives nothing once the walk is over.
   * A live radio gives what it has captured since the last piece, and goes on capturing while that is stored. Any other
   * gives the same piece for the same index, and a resumed run asks only for those that it lacks.
   */
  piece(index: number, directory: string): Promise<WalkPiece | undefined>;
  /** Leaves the radio up, and nothing of this walk running. */
  close?(): Promise<void>;
}

/** A radio that is up. */
export interface Radio {
  /** For the manifest: versions of the programs in use, by name, and the calibrations in force, as plain JSON. */
  software?: Record<string, string>;
  calibrations?: Record<string, unknown>[];
  /** Writes the raw files of one point into `directory`, which is empty. A rejection costs only this point. */
  capture(point: MeasurementPoint, directory: string): Promise<PointCapture>;
  /**
   * Resolves when the radio captures. Once `ended` is aborted, a live radio cuts its piece short and gives no other.
   * A radio without this method walks by repeated calls of `capture`.
   */
  walk?(plan: WalkPlan, ended: AbortSignal): Promise<WalkCapture>;
  /** Leaves nothing running. May be called twice. */
  stop(): Promise<void>;
}

/** One result of checking the bench. */
export interface Finding {
  subject: string;
  status: 'ok' | 'warning' | 'problem';
  detail: string;
  fix?: string;
}

/** A mistake in a radio's settings that its schema alone cannot see. The path starts at the radio's entry. */
export type SettingsProblem = Problem;

/** One kind of radio. In a campaign, a radio's keys besides `name`, `adapter` and `anchors` are its settings. */
export interface RadioAdapter<Settings = unknown> {
  settings: z.ZodType<Settings>;
  /** Holds the settings against the campaign before any work. Touches no hardware. */
  validate?(settings: Settings, site: RadioSite, points: readonly MeasurementPoint[]): SettingsProblem[];
  describe(settings: Settings, site: RadioSite): RadioDescription;
  /** For `locbed doctor`: looks at the bench and changes nothing. */
  check?(settings: Settings, site: RadioSite): Promise<Finding[]>;
  /**
   * For `locbed calibrate`: guides the operator and stores a calibration in the context's folder, which the radio's
   * `calibration` setting can then name. Returns what was found, as plain JSON.
   */
  calibrate?(settings: Settings, context: RadioContext): Promise<Record<string, unknown>>;
  /** Leaves nothing running if it rejects. */
  start(settings: Settings, context: RadioContext): Promise<Radio>;
}
