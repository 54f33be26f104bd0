import { delayInPlace, toneSteering } from '../../channel/path.js';
import { shapeOf, type SoundingLayout } from '../../channel/sounding.js';
import { energy, innerProduct, phaseRad } from '../../dsp/complex.js';
import { chainEnergies, scaleChainsInPlace } from '../clean/chain-levels.js';

/** A frame, moved onto another frame of the same channel. */
export interface AlignedFrame {
  /** With the other's delay and common phase, and with an energy of 1 in each chain. */
  values: Float64Array;
  /** How much later than the other it was. */
  delayS: number;
  /** 1 - |correlation|²: 0 for the same channel, near 1 for an unrelated one. */
  misfit: number;
}

/** Gain control sets each core's level anew for each frame, so levels say nothing of whether two frames agree. */
export function withUnitChains(values: Float32Array, chains: number): Float64Array {
  const unit = Float64Array.from(values);
  scaleChainsInPlace(
    unit,
    chainEnergies(values, chains).map((total) => (total > 0 ? total ** -0.5 : 0)),
  );
  return unit;
}

/** The delay in `turns[tone] ∝ exp(-j2π f delay)`. Near tones give it without ambiguity, and far ones precisely. */
function delayOfS(turns: Float64Array, toneOffsetsHz: Float64Array): number {
  let delayS = 0;
  for (let lag = 1; lag < toneOffsetsHz.length; lag *= 4) {
    const total = { re: 0, im: 0 };
    let [weights, weightedHz, lastHz, cos, sin] = [0, 0, NaN, 1, 0];
    for (let a = 0, b = 2 * lag; b < turns.length; a += 2, b += 2) {
      const apartHz = toneOffsetsHz[b / 2] - toneOffsetsHz[a / 2];
      if (apartHz !== lastHz) {
        [lastHz, cos, sin] = [
          apartHz,
          Math.cos(2 * Math.PI * apartHz * delayS),
          Math.sin(2 * Math.PI * apartHz * delayS),
        ];
      }
      const re = turns[b] * turns[a] + turns[b + 1] * turns[a + 1];
      const im = turns[b + 1] * turns[a] - turns[b] * turns[a + 1];
      total.re += re * cos - im * sin;
      total.im += re * sin + im * cos;
      const weight = Math.sqrt(re * re + im * im);
      weights += weight;
      weightedHz += weight * apartHz;
    }
    if (weights > 0) delayS -= phaseRad(total) / ((2 * Math.PI * weightedHz) / weights);
  }
  return delayS;
}

/** Both frames have unit chains. */
export function alignTo(anchor: Float64Array, frame: Float64Array, layout: SoundingLayout): AlignedFrame {
  const { tones, rx, tx } = shapeOf(layout);
  const turns = new Float64Array(2 * tones);
  for (let tone = 0, i = 0; tone < tones; tone++) {
    for (let chain = 0; chain < rx * tx; chain++, i += 2) {
      turns[2 * tone] += frame[i] * anchor[i] + frame[i + 1] * anchor[i + 1];
      turns[2 * tone + 1] += frame[i + 1] * anchor[i] - frame[i] * anchor[i + 1];
    }
  }
  const delayS = delayOfS(turns, layout.toneOffsetsHz);
  const overlap = innerProduct(toneSteering(layout, 1e9 * delayS), turns);
  const values = frame.slice();
  delayInPlace(values, layout, -1e9 * delayS, -phaseRad(overlap));
  return { values, delayS, misfit: 1 - (overlap.re ** 2 + overlap.im ** 2) / (energy(anchor) * energy(frame)) };
}
