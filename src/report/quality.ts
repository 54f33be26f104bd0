import type { CaptureQuality, RunResults } from '../campaign/results.js';
import { groupBy } from '../core/group-by.js';

const keyOf = (...names: string[]): string => JSON.stringify(names);
const linkOf = ({ point, radio, anchor }: { point: string; radio: string; anchor: string }): string =>
  keyOf(point, radio, anchor);

/** Stands for the anchors of a radio that never gave a capture to name them by. */
const EVERY_ANCHOR = 'all';

/** The quality of every capture, with what the results of locbed 0.1 leave out worked out from their other lists. */
export function qualityOf({ radios, quality, fixes, observations, pictures }: RunResults): CaptureQuality[] {
  const ofFirstCase = observations.filter(({ caseIndex, walk }) => caseIndex === 0 && walk === undefined);
  // Not every method estimates the SNR.
  const snrsDb = new Map(ofFirstCase.flatMap((row) => (row.snrDb === undefined ? [] : [[linkOf(row), row.snrDb]])));
  const arrays = new Set(pictures.filter(({ map }) => map.angles.count > 1).map((row) => keyOf(row.radio, row.anchor)));
  const rangedOnly = new Set(
    pictures
      .filter(({ map, direct, radio, anchor }) => map.angles.count === 1 && !direct && arrays.has(keyOf(radio, anchor)))
      .map(linkOf),
  );
  const stored = quality.map((link) => ({
    ...link,
    snrDb: link.snrDb ?? snrsDb.get(linkOf(link)),
    ...(link.antennas === undefined && rangedOnly.has(linkOf(link)) && { antennas: 0, lostCsi: 'no CSI was captured' }),
  }));

  const described = new Set(quality.map(({ point, radio }) => keyOf(point, radio)));
  const fused = new Set(radios.filter(({ parts }) => parts).map(({ name }) => name));
  const lost = fixes.flatMap(({ caseIndex, status, point, walk, radio, reason = 'no reason was given' }) => {
    if (walk !== undefined || fused.has(radio)) return [];
    if (caseIndex > 0 || status !== 'failed' || described.has(keyOf(point, radio))) return [];
    described.add(keyOf(point, radio));
    return { point, radio, frames: 0, calibrated: false, warnings: [], failure: reason };
  });
  const anchors = groupBy(
    new Map(quality.map((link) => [keyOf(link.radio, link.anchor), link])).values(),
    ({ radio }) => radio,
  );
  return [
    ...stored,
    ...lost.flatMap((link) =>
      (anchors.get(link.radio) ?? [{ anchor: EVERY_ANCHOR }]).map(({ anchor }) => ({ ...link, anchor })),
    ),
  ];
}

/** Whether the capture has channel estimates of several antennas, whose phases are all that a calibration is about. */
export function givesAngle({ failure, antennas = Infinity, frames }: CaptureQuality): boolean {
  return !failure && antennas > 1 && frames > 0;
}

/** `yes`, `no`, or the antennas that the calibration leaves out. */
export function calibrationOf({ calibrated, antennas = 0, uncalibratedAntennas: left = [] }: CaptureQuality): string {
  if (calibrated) return 'yes';
  // One antenna alone has no phase to be right about.
  return left.length > 0 && antennas - left.length > 1 ? `not antenna ${left.join(', ')}` : 'no';
}
