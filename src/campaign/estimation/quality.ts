import { angleDelayMap } from '../../analysis/angle-delay-map.js';
import { hasUncalibratedAngles, shapeOf, type Sounding } from '../../channel/sounding.js';
import { groupBy } from '../../core/group-by.js';
import { median, sum } from '../../dsp/statistics.js';
import type { LinkEstimator } from '../../estimate/estimator.js';
import { faultWarnings } from '../../estimate/left-out.js';
import { summarizeArray } from '../../site/array-summary.js';
import type { CaptureQuality, LinkPicture } from '../results.js';
import type { EstimationJob, EstimationResult } from './job.js';
import type { AnchorLink, View } from './links.js';

type Description = Pick<EstimationResult, 'quality' | 'pictures'>;

export type LinkQuality = Omit<CaptureQuality, 'point' | 'radio' | 'anchor'>;

export const NO_FRAMES: LinkQuality = { frames: 0, antennas: 0, calibrated: false, warnings: [] };

/** A radio that failed at a point failed at each of its anchors. */
export function describeFailure({ point, radio, variants }: EstimationJob, failure = 'failed'): Description {
  const { anchors } = variants[0].scene;
  return {
    quality: anchors.map(({ name }) => ({ point, radio, anchor: name, ...NO_FRAMES, failure })),
    pictures: [],
  };
}

/** Each link as the job's first variant sees it. The paths are its first method's, and the SNR is any method's. */
export function describeLinks(
  { point, radio, variants: [variant] }: EstimationJob,
  links: readonly AnchorLink[],
  estimators: readonly LinkEstimator[],
): Description {
  const quality: CaptureQuality[] = [];
  const pictures: LinkPicture[] = [];
  for (const anchorLink of links) {
    const key = { point, radio, anchor: anchorLink.anchor };
    const isFirstCase = variant.caseIndex === 0;
    quality.push({ ...key, ...qualityOf(anchorLink, variant, estimators), ...(!isFirstCase && { array: undefined }) });
    const { array, shown } = soundingsOf(anchorLink, variant);
    if (!shown?.frames.length || !isFirstCase) continue;
    const decomposition = array && anchorLink.estimate(variant, estimators[0]).estimate?.decomposition;
    const { paths = [], direct } = decomposition ?? {};
    pictures.push({ ...key, map: angleDelayMap(shown, decomposition), paths, direct });
  }
  return { quality, pictures };
}

/** The one that gives the angle, and the one to show: without an array, that of the range. */
function soundingsOf(anchorLink: AnchorLink, view: View): { array?: Sounding; shown?: Sounding } {
  const { sounding, timing } = anchorLink.linkFor(view) ?? {};
  const array = sounding?.frames.length ? sounding : undefined;
  return { array, shown: array ?? (timing?.kind === 'reported' ? undefined : timing?.atAnchor) };
}

export function qualityOf(anchorLink: AnchorLink, view: View, estimators: readonly LinkEstimator[]): LinkQuality {
  const attempts = estimators.map((estimator) => anchorLink.estimate(view, estimator));
  const estimates = attempts.flatMap(({ estimate }) => estimate ?? []);
  const failures = [...new Set(attempts.flatMap(({ failure }) => failure ?? []))];
  const { array, shown } = soundingsOf(anchorLink, view);
  const whole = anchorLink.linkFor({ ...view, limits: {} })?.sounding;
  const leftOut = estimates.find(({ decomposition }) => decomposition?.leftOut)?.decomposition?.leftOut;
  const isUncalibrated = array !== undefined && hasUncalibratedAngles(array.layout);
  return {
    frames: shown?.frames.length ?? 0,
    carrierHz: shown?.layout.carrierHz,
    snrDb: estimates.find(({ snrDb }) => snrDb !== undefined)?.snrDb,
    antennas: array ? shapeOf(array.layout).rx : 0,
    calibrated: array !== undefined && !isUncalibrated,
    uncalibratedAntennas: isUncalibrated ? [...array.layout.uncalibrated!.rx] : undefined,
    array: whole && summarizeArray(whole),
    warnings: [...anchorLink.warnings, ...faultWarnings(leftOut), ...(estimates.length > 0 ? failures : [])],
    failure: estimates.length > 0 ? undefined : failures[0],
  };
}

/** Many links of one anchor as one, with each kind of warning once. It has failed only if all of them have. */
export function joinQualities(qualities: readonly LinkQuality[], warnings: readonly string[] = []): LinkQuality {
  const heard = qualities.filter(({ failure }) => !failure);
  const failures = qualities.flatMap(({ failure }) => failure ?? []);
  const snrsDb = heard.flatMap(({ snrDb }) => snrDb ?? []);
  const all = [...warnings, ...qualities.flatMap((one) => one.warnings), ...(heard.length > 0 ? failures : [])];
  return {
    ...(heard.find(({ antennas }) => antennas) ?? heard.at(0) ?? NO_FRAMES),
    frames: sum(qualities.map(({ frames }) => frames)),
    snrDb: snrsDb.length > 0 ? median(snrsDb) : undefined,
    warnings: Array.from(groupBy(all, kindOfWarning).values(), ([first]) => first),
    failure: heard.length > 0 ? undefined : failures.at(0),
  };
}

/** The same for warnings that differ only in their files and numbers. */
export const kindOfWarning = (warning: string): string => warning.replace(/captures\/\S+|[\d.]+/g, '');

/** An anchor that gives channel estimates at other points, and here only its range, has lost them. */
export function markLostCsi(quality: readonly CaptureQuality[]): CaptureQuality[] {
  const keyOf = ({ radio, anchor }: CaptureQuality): string => JSON.stringify([radio, anchor]);
  const withCsi = new Set(quality.filter(({ antennas }) => antennas).map(keyOf));
  const lostCsi = 'no frame for the angle was received here, so the link gives its range alone';
  return quality.map((link) =>
    link.antennas || link.failure || !withCsi.has(keyOf(link)) ? link : { ...link, lostCsi },
  );
}
