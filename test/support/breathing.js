import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { Random } from '#dist/dsp/random.js';
import { lines, planeWaves } from '#support/plane-waves.js';

const TONES_HZ = Array.from({ length: 14 }, (_, i) => (i - 6.5) * 1.25e6);

/** A sine wave at this rate, as a function of time. */
export const steady = (rateBpm) => (timeS) => Math.sin((2 * Math.PI * rateBpm * timeS) / 60 + 1);

/**
 * An uncalibrated 20 MHz capture that owes nothing to the simulator. Every frame has its own gain, phase and time zero.
 * Each of `chests` gives the phase in radians of one weak path at a time, and `extraWaves` gives further paths.
 */
export function sensingCapture({
  chests = [],
  extraWaves = () => [],
  durationS = 60,
  packetRateHz = 10,
  isKept = () => true,
  rx = 2,
  noisePower = 1e-3,
  seed = 1,
}) {
  const random = new Random('sensing', seed);
  const layout = lines(rx, 1, TONES_HZ);
  const drawWave = (amplitude) => ({
    amplitude,
    phaseRad: random.uniform(0, 7),
    delayNs: random.uniform(15, 90),
    aoaDeg: random.uniform(-70, 70),
  });
  const room = [{ delayNs: 0, aoaDeg: 5 }, drawWave(0.5), drawWave(0.3)];
  const bodies = chests.map((_, index) => drawWave(0.06 / (1 + index)));
  const frames = [];
  for (let index = 0; index < durationS * packetRateHz; index++) {
    const timeS = (index + random.uniform(0, 0.4)) / packetRateHz;
    if (!isKept(timeS, random)) continue;
    const moving = bodies.map((wave, i) => ({ ...wave, phaseRad: wave.phaseRad + 0.5 * chests[i](timeS) }));
    const receiver = { lateNs: random.uniform(-40, 40), turnRad: random.uniform(0, 7) };
    const { values } = planeWaves(layout, [...room, ...moving, ...extraWaves(timeS)], receiver);
    random.addNoiseInPlace(values, noisePower);
    const gain = random.uniform(0.7, 1.4);
    frames.push({ timeS: 1000 + timeS, values: values.map((value) => gain * value) });
  }
  return { layout, frames };
}

/** Paths whose phases take random walks, by `stepRad` a frame while `isActive`. */
export function wanderingWaves({ count, amplitude, stepRad, isActive = () => true, seed = 1 }) {
  const random = new Random('wandering', seed);
  const waves = Array.from({ length: count }, () => ({
    amplitude,
    phaseRad: random.uniform(0, 7),
    delayNs: random.uniform(5, 120),
    aoaDeg: random.uniform(-80, 80),
  }));
  return (timeS) => {
    if (isActive(timeS)) for (const wave of waves) wave.phaseRad += random.normal(0, stepRad);
    return waves;
  };
}

/** The files that a folder's truth.csv lists, with the rate of each person in them. */
export function labelledRecordings(folder) {
  return parse(readFileSync(join(folder, 'truth.csv')), { columns: true }).map((row) => ({
    file: join(folder, row.file),
    ratesBpm: [row.rate_bpm, row.second_rate_bpm].filter(Boolean).map(Number),
  }));
}
