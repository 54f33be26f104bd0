import { readFileSync, writeFileSync } from 'node:fs';
import { fft, inverseFft } from '#dist/dsp/fft.js';
import { Random } from '#dist/dsp/random.js';
import { writeMeta } from './lte.js';

const times = (count, field) => Array(count).fill(field);

/** The subcarriers of each 80 MHz segment, from its centre, that a field fills: every `step`-th within the edges. */
const VHT = { fftSize: 512, edges: [2, 122], step: 1 };
const HE = { fftSize: 2048, edges: [3, 500], step: 1 };
const LEGACY = [
  { ...VHT, guard: 768, step: 4 },
  { ...VHT, guard: 768 },
  { ...VHT, guard: 128 },
];
const signalling = (count) => [...LEGACY, ...times(count, { ...VHT, guard: 128 }), { ...VHT, guard: 128, step: 4 }];

/** The timing of 802.11ac and 802.11ax frames at 160 Msps. Every field carries random 256-QAM. */
export const FRAMES = {
  'VHT, long guard': [...signalling(2), ...times(9, { ...VHT, guard: 128 })],
  'VHT, short guard': [...signalling(2), ...times(3, { ...VHT, guard: 128 }), ...times(8, { ...VHT, guard: 64 })],
  'HE, 2x LTF, 0.8 µs': [
    ...signalling(3),
    ...times(2, { fftSize: 1024, edges: [2, 250], step: 1, guard: 128 }),
    ...times(4, { ...HE, guard: 128 }),
  ],
  'HE, 1x LTF, 1.6 µs': [...signalling(3), { ...VHT, edges: [1, 125], guard: 256 }, ...times(3, { ...HE, guard: 256 })],
  'HE, 4x LTF, 3.2 µs': [...signalling(3), ...times(4, { ...HE, guard: 512 })],
};

/** Lays fields end to end. `blend` samples on each side of a boundary fade, as a generator's windowing does. */
export function makeFrame(fields, { lead = 0, tail = 0, blend = 0, seed = 1 } = {}) {
  const random = new Random(seed);
  const samples = new Float64Array(2 * fields.reduce((sum, { guard, fftSize }) => sum + guard + fftSize, lead + tail));
  const rise = (n) => (n < -blend ? 0 : n >= blend ? 1 : Math.sin((Math.PI * (n + blend + 0.5)) / (4 * blend)) ** 2);
  let first = lead;
  const symbols = fields.map(({ fftSize, guard, edges, step }) => {
    const subcarriers = new Float64Array(2 * fftSize);
    for (let bin = 0; bin < fftSize; bin++) {
      const distance = Math.abs((bin % (fftSize / 2)) - fftSize / 4);
      if (distance < edges[0] || distance > edges[1] || distance % step !== 0) continue;
      for (const part of [0, 1])
        subcarriers[2 * bin + part] = ((2 * random.integer(16) - 15) * Math.sqrt(step * fftSize)) / 60;
    }
    const period = inverseFft(subcarriers);
    for (let n = -blend; n < guard + fftSize + blend; n++) {
      const weight = rise(n) - rise(n - guard - fftSize);
      for (const part of [0, 1])
        samples[2 * (first + n) + part] += weight * period[2 * ((n - guard + 2 * fftSize) % fftSize) + part];
    }
    first += guard + fftSize;
    return { body: first - fftSize, fftSize, subcarriers };
  });
  return { samples, symbols };
}

export function writeFrame(stem, chains, global = {}) {
  const data = new Float32Array(chains.length * chains[0].length);
  chains.forEach((samples, chain) =>
    samples.forEach((value, i) => (data[2 * ((i >> 1) * chains.length + chain) + (i % 2)] = value)),
  );
  writeFileSync(`${stem}.sigmf-data`, data);
  const format = { 'core:datatype': 'cf32_le', 'core:sample_rate': 160e6, 'core:num_channels': chains.length };
  return writeMeta(stem, { ...format, ...global }, [{ 'core:sample_start': 0, 'core:frequency': 5.25e9 }]);
}

/** What two ideal radios that loop these files put on the air: each half is interpolated as a whole, shifted by 40 MHz, and added. */
export function onAir({ lower, upper, channels }, chain = 0) {
  const [low, high] = [lower, upper].map(({ file }) => {
    const data = new Float32Array(new Uint8Array(readFileSync(file.replace(/meta$/, 'data'))).buffer);
    return fft(data.filter((_, i) => (i >> 1) % channels === chain));
  });
  const middle = low.length / 2;
  const parts = [high.subarray(middle), high.subarray(0, middle), low.subarray(middle), low.subarray(0, middle)];
  return inverseFft(
    Float64Array.from(
      parts.flatMap((part) => [...part]),
      (value) => 2 * value,
    ),
  );
}

/** The error on all subcarriers of all symbols, over their power. Each window opens right after its guard. */
export function subcarrierErrorDb(air, symbols) {
  const errors = symbols.map(({ body, fftSize, subcarriers }) => {
    const received = fft(air.subarray(2 * body, 2 * (body + fftSize)));
    const error = received.reduce((sum, value, i) => sum + (value - subcarriers[i]) ** 2, 0);
    return { error, power: subcarriers.reduce((sum, value) => sum + value ** 2, 0) };
  });
  const total = (key) => errors.reduce((sum, each) => sum + each[key], 0);
  return 10 * Math.log10(total('error') / total('power'));
}
