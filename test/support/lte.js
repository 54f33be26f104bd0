import { appendFileSync, writeFileSync } from 'node:fs';
import { Random } from '#dist/dsp/random.js';
import { stretchSource } from '#dist/formats/iq.js';
import { cellSchema } from '#dist/lte/cell.js';
import { sendsSrs } from '#dist/lte/schedule.js';
import { srsSymbol } from '#dist/lte/srs.js';

export const RECORDINGS = ['ul-23m04-cell1', 'ul-23m04-cell77-ta', 'ul-30m72-cell301'];

/** 20 MHz with the widest SRS in subframe 0 of every frame, unless told otherwise. */
export const cellOf = (changes = {}) =>
  cellSchema.parse({ N_RB_UL: 100, physCellId: 1, 'srs-BandwidthConfig': 0, 'srs-ConfigIndex': 7, ...changes });

const SYMBOL_S = 1 / 15_000;
const PREFIX_S = 144 / 30.72e6;
const CHUNK = 1 << 16;

/**
 * An uplink in ci16_le, chunk by chunk. It sums TS 36.211 5.6 term by term, and shares only the sequences and schedules
 * with the code under test. Sample 0 is `startS` after the start of subframe `firstTti`. `pathsAt(tti)` may change the
 * paths, or silence the UE with none. `others` are the cells of further UEs. The SNR is per tone.
 */
export function* uplinkChunks(scene) {
  const {
    cell,
    sampleRateHz,
    seconds,
    firstTti = 0,
    startS = 0,
    skewPpm = 0,
    channels = 1,
    snrDb = 40,
    seed = 1,
  } = scene;
  const { paths = [{ delayNs: 0 }], pathsAt = () => paths, frequencyOffsetHz = 0, others = [] } = scene;
  const random = new Random(seed);
  const tones = srsSymbol(cell, 0).sequence.length / 2;
  const toneNoise = sampleRateHz / 15_000 / 10 ** (snrDb / 10);
  const level = 2500 / Math.sqrt(tones + toneNoise);
  const noise = new Float32Array(2 * channels * CHUNK * 1.5);
  random.addNoiseInPlace(noise, toneNoise * level ** 2);
  const stepS = 1 / sampleRateHz / (1 + skewPpm * 1e-6);
  const total = Math.round(seconds * sampleRateHz);

  for (let first = 0; first < total; first += CHUNK) {
    const count = Math.min(CHUNK, total - first);
    const skipped = 2 * random.integer((channels * CHUNK) / 2);
    const chunk = noise.slice(skipped, skipped + 2 * channels * count);
    const firstS = startS + first * stepS;
    for (let subframe = Math.floor(firstS * 1e3) - 1; subframe <= (firstS + count * stepS) * 1e3; subframe++) {
      const tti = (firstTti + subframe + 10240) % 10240;
      for (const sender of [cell, ...others].filter((each) => sendsSrs(each, tti))) {
        for (const { delayNs, aoaDeg = 0, gain = 1, phaseRad = 0 } of pathsAt(tti)) {
          const bodyS = (subframe + 1) * 1e-3 - SYMBOL_S + delayNs * 1e-9 - firstS;
          const from = Math.max(0, Math.ceil((bodyS - PREFIX_S) / stepS));
          const to = Math.min(count, Math.ceil((bodyS + SYMBOL_S) / stepS));
          const symbol = from < to && srsSymbol(sender, tti);
          for (let n = from; n < to; n++) {
            const [re, im] = sumOfTones(sender, symbol, n * stepS - bodyS);
            for (let channel = 0; channel < channels; channel++) {
              const steering =
                -Math.PI * channel * Math.sin((aoaDeg * Math.PI) / 180) + (scene.chainPhasesRad?.[channel] ?? 0);
              const phase = phaseRad + steering + 2 * Math.PI * frequencyOffsetHz * (firstS + n * stepS);
              const amplitude = level * gain * (scene.chainGains?.[channel] ?? 1);
              chunk[2 * (n * channels + channel)] += amplitude * (re * Math.cos(phase) - im * Math.sin(phase));
              chunk[2 * (n * channels + channel) + 1] += amplitude * (re * Math.sin(phase) + im * Math.cos(phase));
            }
          }
        }
      }
    }
    yield Buffer.from(new Int16Array(chunk).buffer);
  }
}

/** Σ r[i] · exp(j2π (k0 + 2i - 6 N_RB + 1/2) · 15 kHz · t), by Horner's rule. */
function sumOfTones(cell, { firstSubcarrier, sequence }, timeS) {
  const turn = 2 * Math.PI * 15_000 * timeS;
  const cos = Math.cos(2 * turn);
  const sin = Math.sin(2 * turn);
  let re = 0;
  let im = 0;
  for (let i = sequence.length - 2; i >= 0; i -= 2) {
    const next = re * cos - im * sin + sequence[i];
    im = re * sin + im * cos + sequence[i + 1];
    re = next;
  }
  const phase = turn * (firstSubcarrier - 6 * cell.N_RB_UL + 0.5);
  return [re * Math.cos(phase) - im * Math.sin(phase), re * Math.sin(phase) + im * Math.cos(phase)];
}

export const uplinkBytes = (scene) => Buffer.concat([...uplinkChunks(scene)]);

export function uplinkSource(scene) {
  const { sampleRateHz, channels = 1 } = scene;
  const bytes = uplinkBytes(scene);
  const format = { name: 'uplink', datatype: 'ci16_le', channels, sampleRateHz };
  return stretchSource(format, { first: 0, count: bytes.length / 4 / channels, bytes });
}

/** Writes a SigMF description as another program would, and returns its path. */
export function writeMeta(
  stem,
  global,
  captures = [{ 'core:sample_start': 0, 'core:frequency': 1.8e9 }],
  annotations = [],
) {
  const meta = { global: { 'core:version': '1.0.0', 'core:datatype': 'ci16_le', ...global }, captures, annotations };
  writeFileSync(`${stem}.sigmf-meta`, JSON.stringify(meta));
  return `${stem}.sigmf-meta`;
}

export function writeUplink(stem, scene) {
  writeFileSync(`${stem}.sigmf-data`, '');
  for (const chunk of uplinkChunks(scene)) appendFileSync(`${stem}.sigmf-data`, chunk);
  return writeMeta(stem, { 'core:sample_rate': scene.sampleRateHz, 'core:num_channels': scene.channels ?? 1 });
}

/** The errors of rounding to whole steps, by a clock that gains `slide` steps per reading. Their centre is zero. */
export const roundingErrors = (count, slide, phase) =>
  new Float64Array(count).map((_, i) => Math.round(phase + slide * i) - (phase + slide * i));

export async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

/** The largest distance of any value from the wanted one; infinite where there is none. */
export const worstError = (values, wanted) =>
  values.length > 0 ? Math.max(...values.map((value) => Math.abs(value - wanted))) : Infinity;
