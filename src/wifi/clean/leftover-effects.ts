// A sounding file that a script made from an extractor's output still holds what the transmitter added.
import { shapeOf } from '../../channel/sounding.js';
import { indices } from '../../channel/subset.js';
import type { Log } from '../../core/log.js';
import { phasors } from '../../dsp/complex.js';
import { extent } from '../../dsp/statistics.js';
import { multiplyAllInPlace } from '../../dsp/vectors.js';
import { WIDTHS_MHZ } from '../chanspec.js';
import { cyclicShiftRad, type TonePlan, tonePlan, toneRotationRad } from '../tone-plan.js';
import {
  type CleanFrame,
  type CleanSounding,
  type Leftovers,
  repeatable,
  type TransmitEffect,
} from './clean-sounding.js';
import { findCyclicShifts } from './cyclic-shifts.js';
import { type Finding, sampleChains, sampleFrames, subcarriersOn } from './sampled-chains.js';
import { findToneRotation } from './tone-rotation.js';

interface Suspect extends Finding {
  effect: TransmitEffect;
  /** What it adds to the phase of a tone and stream, given by their places. */
  phaseRad: (tone: number, s: number) => number;
}

/** The frame of a plan whose middle is subcarrier `centre` of the file. */
interface Placing {
  plan: TonePlan;
  centre: number;
}

/**
 * Takes out the tone rotation and the cyclic shifts where the values surely hold them. `streams` are those of `sounding`.
 * Files from one script hold the same, so in doubt a reference follows its capture, and the effects cancel in the division.
 */
export function withoutLeftoverEffects(
  sounding: CleanSounding,
  streams: readonly number[],
  log: Log,
  ofCapture: Leftovers = { removed: [], doubtful: [] },
): CleanSounding {
  const { tones, rx, tx } = shapeOf(sounding.layout);
  const samples = sampleFrames(sounding.frames, rx);
  const suspects = [...rotationsIn(sounding, samples), ...shiftsIn(sounding, streams, samples)];
  const found = suspects.filter(({ effect, isPresent, isSure }) =>
    isSure ? isPresent && !ofCapture.doubtful.includes(effect) : ofCapture.removed.includes(effect),
  );
  const leftovers = {
    removed: found.map(({ effect }) => effect),
    doubtful: suspects.filter(({ isSure }) => !isSure).map(({ effect }) => effect),
  };
  if (found.length === 0) return { ...sounding, leftovers };

  const names = leftovers.removed.join(' and ');
  log.warn(`${sounding.name}: removed the Wi-Fi transmitter's ${names}, which the values still held.`);
  const undoing = phasors(
    indices(tones * rx * tx).map((i) =>
      found.reduce((rad, { phaseRad }) => rad - phaseRad(Math.floor(i / (rx * tx)), i % tx), 0),
    ),
  );
  const frames = repeatable(function* (): Generator<CleanFrame> {
    for (const frame of sounding.frames) yield { ...frame, values: multiplyAllInPlace(frame.values.slice(), undoing) };
  });
  return { ...sounding, frames, leftovers };
}

/** Each channel of 40 MHz or more, within a receiver's band, that has room for all these subcarriers, narrowest first. */
function placingsOf(subcarriers: readonly number[]): Placing[] {
  const plans = WIDTHS_MHZ.filter((widthMHz) => widthMHz > 20).map((widthMHz) => tonePlan('vht', widthMHz));
  return plans
    .flatMap((plan) =>
      plans.flatMap(({ fftSize }) =>
        indices(Math.floor(fftSize / plan.fftSize)).map((i) => ({
          plan,
          centre: (i + 0.5) * plan.fftSize - fftSize / 2,
        })),
      ),
    )
    .filter(({ plan, centre }) => subcarriers.every((k) => Math.abs(k - centre) <= plan.fftSize / 2));
}

/** The frame may be narrower than the receiver's band, and the file may have kept a part of it. */
function rotationsIn(sounding: CleanSounding, frames: readonly Float32Array[]): Suspect[] {
  const unrotated = tonePlan('vht', 20);
  const stored = subcarriersOn(unrotated.spacingHz, sounding.layout);
  if (!stored || extent(stored) < unrotated.fftSize) return [];
  const suspects = placingsOf(stored).map(({ plan, centre }): Suspect => {
    // Extractors leave junk on the other tones.
    const data = new Set(plan.data);
    const tones = indices(stored.length).filter((tone) => data.has(stored[tone] - centre));
    const subcarriers = tones.map((tone) => stored[tone] - centre);
    const finding = findToneRotation(plan, subcarriers, sampleChains(frames, tones, shapeOf(sounding.layout)));
    return { ...finding, effect: 'tone rotation', phaseRad: (tone) => toneRotationRad(plan, stored[tone] - centre) };
  });
  const sure = suspects.find(({ isSure }) => isSure);
  return sure ? [sure] : suspects.slice(0, 1);
}

function shiftsIn(sounding: CleanSounding, streams: readonly number[], frames: readonly Float32Array[]): Suspect[] {
  const { layout } = sounding;
  const { spacingHz } = tonePlan('he', 20);
  const subcarriers = subcarriersOn(spacingHz, layout);
  if (!subcarriers || streams.length < 2) return [];
  const samples = sampleChains(frames, indices(subcarriers.length), shapeOf(layout));
  const phaseRad = (tone: number, s: number): number => cyclicShiftRad(streams[s], layout.toneOffsetsHz[tone]);
  return [{ ...findCyclicShifts(subcarriers, spacingHz, streams, samples), effect: 'cyclic shifts', phaseRad }];
}
