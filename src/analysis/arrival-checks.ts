// Says when a table's arrival times cannot mean what they say, or will not be used.
import type { Observation } from '../channel/observation.js';
import { distanceM } from '../channel/site.js';
import { spreadEvenly } from '../channel/subset.js';
import type { Log } from '../core/log.js';
import { median } from '../dsp/statistics.js';
import { LIGHT_M_PER_NS } from '../dsp/units.js';
import type { FusionScene } from '../locate/fusion.js';
import { sightingsOf } from '../locate/sightings.js';
import { hasArrivalTime, nsAfter } from '../locate/transmissions.js';

const SAMPLED_POINTS = 50;
/** A difference of paths over its anchors' distance is at most 1, and for most clients not far below. */
const USUAL_SHARE = { least: 0.005, most: 3 };
/** From 10¹⁵ ns on, a spreadsheet drops digits. A double's steps are 8 ns from 2⁵⁵ ns on. */
const ROUNDED_FROM_S = { spreadsheet: 1e6, double: 2 ** 55 / 1e9 };

export function checkArrivalTimes(
  points: readonly { observations: readonly Observation[] }[],
  scene: FusionScene,
  { observationsPath: file, method = 'default' }: { observationsPath: string; method?: string },
  log: Log,
): void {
  const timed = points
    .map(({ observations }) => observations.filter(hasArrivalTime))
    .filter(({ length }) => length > 0);
  if (timed.length === 0) return;
  const sample = spreadEvenly(timed, SAMPLED_POINTS);
  const share = median(sample.flatMap((observations) => sharesOfBaseline(observations, scene)));
  if (method !== 'default') {
    log.warn(`${file}: ignored arrival_ns, which the method ${method} cannot use. The default method does.`);
  } else if (sample.flat().every(looksRounded)) {
    log.warn(
      `${file}: arrival_ns looks rounded, as by a spreadsheet or a floating-point column. Save it as text or as ` +
        'integers, or subtract the start of the recording first.',
    );
  } else if (share > USUAL_SHARE.most || (share > 0 && share < USUAL_SHARE.least && sample.length > 2)) {
    log.warn(
      `${file}: a point's arrival times differ by far ${share > 1 ? 'more' : 'less'} than the flight between the ` +
        'anchors. Give them in nanoseconds, on one clock, and the anchors in metres.',
    );
  }
}

/** For each anchor and the next, the least difference of their times over the flight between them. */
function sharesOfBaseline(observations: readonly Observation[], scene: FusionScene): number[] {
  return sightingsOf(observations, scene).flatMap(({ anchor, observations: [own] }, i, all) => {
    const next = all[(i + 1) % all.length];
    const apartNs = next.observations.reduce((least, one) => Math.min(least, Math.abs(nsAfter(one, own))), Infinity);
    const baselineM = distanceM(anchor, next.anchor);
    return baselineM > 0 ? (apartNs * LIGHT_M_PER_NS) / baselineM : [];
  });
}

function looksRounded({ arrivalBaseS = 0, arrivalNs = NaN }: Observation): boolean {
  if (arrivalBaseS < ROUNDED_FROM_S.spreadsheet || !Number.isInteger(arrivalNs)) return false;
  const wholeNs = BigInt(arrivalBaseS) * 10n ** 9n + BigInt(arrivalNs);
  return arrivalNs % 10 === 0 || (arrivalBaseS > ROUNDED_FROM_S.double && BigInt(Number(wholeNs)) === wholeNs);
}
