import { shapeOf } from '../../channel/sounding.js';
import { indices } from '../../channel/subset.js';
import { InputError } from '../../core/errors.js';
import { type Log, silentLog } from '../../core/log.js';
import { median } from '../../dsp/statistics.js';
import { dbToPower } from '../../dsp/units.js';
import { channelName } from '../chanspec.js';
import { levelChainsInPlace } from '../clean/autoscaling.js';
import { type CleanFrame, type CleanSounding, repeatable } from '../clean/clean-sounding.js';
import type { Reference } from './reference.js';

/** Dividing by a tone this far below its chain's median would raise its noise a hundredfold. */
const NOTCH = dbToPower(-20);
const MIN_SHARED_TONES = 0.6;
const RECORD_AGAIN = 'Record the reference with the same settings, and again after each retuning or reboot.';

/** For each tone of the sounding, the reference's tone at the same frequency, if it has one. */
function matchTones(sounding: CleanSounding, reference: Reference): (number | undefined)[] {
  const [ours, theirs] = [sounding.channel, reference.channel];
  const file = reference.name;
  if (ours && theirs && (ours.carrierHz !== theirs.carrierHz || ours.widthMHz !== theirs.widthMHz)) {
    const problem = `the reference is from channel ${channelName(theirs)}, and ${sounding.name} from ${channelName(ours)}`;
    throw new InputError(problem, { file, fix: RECORD_AGAIN });
  }
  const isAssumed = sounding.isCarrierAssumed || reference.isCarrierAssumed;
  const shiftHz = isAssumed ? 0 : sounding.layout.carrierHz - reference.layout.carrierHz;
  const toneAt = new Map(Array.from(reference.layout.toneOffsetsHz, (offsetHz, tone) => [Math.round(offsetHz), tone]));
  const matches = Array.from(sounding.layout.toneOffsetsHz, (offsetHz) => toneAt.get(Math.round(offsetHz + shiftHz)));
  const shared = matches.filter((tone) => tone !== undefined).length;
  if (shared >= MIN_SHARED_TONES * matches.length) return matches;
  const problem = `the reference has only ${shared} of the ${matches.length} tones of ${sounding.name}`;
  throw new InputError(problem, { file, fix: RECORD_AGAIN });
}

/** For each chain of the sounding, the reference's chain to divide it by. */
function matchChains(sounding: CleanSounding, reference: Reference, log: Log): number[] {
  const [{ tx }, referenceTx] = [shapeOf(sounding.layout), shapeOf(reference.layout).tx];
  const isFilterOnly = reference.cores.length === 1;
  if (isFilterOnly && sounding.cores.length > 1) {
    log.warn(
      `${reference.name}: the reference has one antenna, so it removes the filters but leaves angles uncalibrated.`,
    );
  }
  return sounding.cores.flatMap((core) => {
    const r = isFilterOnly ? 0 : reference.cores.indexOf(core);
    if (r < 0) {
      const problem = `the reference has cores ${reference.cores.join(', ')}, and ${sounding.name} also has core ${core}`;
      throw new InputError(problem, {
        file: reference.name,
        fix: 'Record it with every core, or choose some with --cores.',
      });
    }
    // A splitter carries one stream, whose response then serves them all.
    return indices(tx).map((s) => r * referenceTx + (referenceTx >= tx ? s : 0));
  });
}

/** Divides by a reference (thesis section 4.3.1), and leaves out the tones on which that has a notch. */
export function calibrate(sounding: CleanSounding, reference: Reference, log: Log = silentLog): CleanSounding {
  const matches = matchTones(sounding, reference);
  const sources = matchChains(sounding, reference, log);
  const referenceShape = shapeOf(reference.layout);
  const placeOf = (tone: number, chain: number): number => 2 * (tone * referenceShape.rx * referenceShape.tx + chain);
  const powerAt = (at: number): number => reference.values[at] ** 2 + reference.values[at + 1] ** 2;
  const floors = [...new Set(sources)].map((chain) => ({
    chain,
    power: NOTCH * median(indices(referenceShape.tones).map((tone) => powerAt(placeOf(tone, chain)))),
  }));
  const tones = indices(matches.length).filter((tone) => {
    const match = matches[tone];
    return match !== undefined && floors.every(({ chain, power }) => powerAt(placeOf(match, chain)) > power);
  });
  if (tones.length < matches.length / 4) {
    throw new InputError('the reference has no signal on most tones', {
      file: reference.name,
      fix: 'Check the cables of the splitter.',
    });
  }
  log.debug(
    `${reference.name}: averaged ${reference.framesUsed} frames; ${tones.length} of ${matches.length} tones are clear of notches.`,
  );

  const chains = sources.length;
  const inverse = new Float64Array(2 * tones.length * chains);
  tones.forEach((tone, kept) => {
    sources.forEach((source, chain) => {
      const from = placeOf(matches[tone]!, source);
      inverse[2 * (kept * chains + chain)] = reference.values[from] / powerAt(from);
      inverse[2 * (kept * chains + chain) + 1] = -reference.values[from + 1] / powerAt(from);
    });
  });
  const frames = repeatable(function* (): Generator<CleanFrame> {
    for (const frame of sounding.frames) {
      const values = multiplyTones(frame.values, tones, inverse);
      if (sounding.isAutoscaled) levelChainsInPlace(values, chains);
      yield { ...frame, values };
    }
  });
  const toneOffsetsHz = Float64Array.from(tones, (tone) => sounding.layout.toneOffsetsHz[tone]);
  return { ...sounding, layout: { ...sounding.layout, toneOffsetsHz }, frames };
}

/** The `tones` of a frame, each value times its factor. */
function multiplyTones(frame: Float32Array, tones: readonly number[], factors: Float64Array): Float32Array {
  const product = new Float32Array(factors.length);
  const toneLength = factors.length / tones.length;
  for (let kept = 0, to = 0; kept < tones.length; kept++) {
    for (let from = tones[kept] * toneLength, end = from + toneLength; from < end; from += 2, to += 2) {
      product[to] = frame[from] * factors[to] - frame[from + 1] * factors[to + 1];
      product[to + 1] = frame[from] * factors[to + 1] + frame[from + 1] * factors[to];
    }
  }
  return product;
}
