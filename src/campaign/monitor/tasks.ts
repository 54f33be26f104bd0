// What a monitor's threads do. Each link is a task of its own, so that all cores work on the newest capture.
import type { Observation } from '../../channel/observation.js';
import { indices } from '../../channel/subset.js';
import { collectingLog } from '../../core/log.js';
import { powerToDb, toDegrees } from '../../dsp/units.js';
import type { Recording } from '../../recordings/recording.js';
import type { ArraySummary } from '../../site/array-summary.js';
import { type FusionInput, fusePoint } from '../estimation/fusion.js';
import { asJson, type EstimationJob, type Verdict } from '../estimation/job.js';
import { AnchorLink } from '../estimation/links.js';
import { describeLinks } from '../estimation/quality.js';
import type { Method } from '../../methods/methods.js';
import { loadMethod } from '../methods.js';
import type { LinkReading } from './state.js';

/** A job has one variant with one method. A recording's paths start at the job's run directory. */
export type Task =
  { job: EstimationJob; recording: Recording } | { job: EstimationJob; input: FusionInput; losses: string[] };

export interface LinkResult {
  anchor: string;
  reading: LinkReading;
  /** As measured: a site model's range offset is still in. */
  observation?: Observation;
}

export interface TaskResult {
  result: LinkResult | Verdict;
  /** Of a user's method. */
  tracebacks: string[];
}

/** The level of an antenna that gives nothing at all. */
const SILENT_DB = -50;

export default async function work(task: Task): Promise<TaskResult> {
  const { variants, baseDirectory, moduleTimeoutS } = task.job;
  const tracebacks: string[] = [];
  const method = await loadMethod(variants[0].methods[0], baseDirectory, moduleTimeoutS, collectingLog(tracebacks));
  const result =
    'input' in task
      ? fusePoint(method.fuse, task.input, task.losses)
      : await readLink(task.job, task.recording, method);
  return asJson({ result, tracebacks });
}

async function readLink(job: EstimationJob, recording: Recording, { estimateLink }: Method): Promise<LinkResult> {
  const { anchor } = recording;
  const link = new AnchorLink(anchor);
  await link.decode(job.slot.runDirectory, { ...recording, sha256: {} });
  const { estimate } = link.estimate(job.variants[0], estimateLink);
  const { quality, pictures } = describeLinks(job, [link], [estimateLink]);
  const [{ frames, snrDb, antennas, calibrated, uncalibratedAntennas, warnings, failure, array }] = quality;
  const map = pictures.find(({ map }) => map.angles.count > 1)?.map;
  const measured = estimate && { ...estimate, decomposition: undefined };
  const uncalibrated = uncalibratedAntennas && estimate?.aoaDeg !== undefined;
  return {
    anchor,
    observation: measured && { anchor, ...measured, ...(uncalibrated && { uncalibrated }) },
    reading: {
      ...{ frames, snrDb, antennas, calibrated, uncalibratedAntennas, warnings, failure },
      rssiDbm: link.linkFor(job.variants[0])?.rssiDbm,
      ...(array && levelsAndPhases(array)),
      spectrum: map && { angles: map.angles, spectrumDb: map.spectrumDb },
    },
  };
}

/** The covariance's diagonal holds the powers, and its first column the phases against the first antenna. */
function levelsAndPhases({
  covariance,
  antennasWavelengths,
}: ArraySummary): Pick<LinkReading, 'levelsDb' | 'phasesDeg'> {
  const size = antennasWavelengths.length;
  const powers = indices(size).map((row) => covariance[2 * row * (size + 1)]);
  const strongest = Math.max(...powers);
  return {
    levelsDb: powers.map((power) => Math.max(SILENT_DB, powerToDb(power / strongest))),
    phasesDeg: indices(size).map((row) =>
      toDegrees(Math.atan2(covariance[2 * row * size + 1], covariance[2 * row * size])),
    ),
  };
}
