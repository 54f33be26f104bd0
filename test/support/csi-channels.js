// Channels for hand-built captures, from closed forms and the tables of IEEE 802.11.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { collectingLog } from '#dist/core/log.js';
import { openSounding } from '#dist/wifi/open-sounding.js';
import { scratchFolder } from './cli.js';
import { range } from './csi-captures.js';

export const polar = (magnitude, rad) => [magnitude * Math.cos(rad), magnitude * Math.sin(rad)];
export const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
export const plus = ([a, b], [c, d]) => [a + c, b + d];

const between = (k, ...edges) => edges.findLastIndex((edge, i) => Math.abs(k) >= edge + (i % 2)) % 2 === 0;
const SENT = {
  legacy20: (k) => between(k, 1, 26),
  vht20: (k) => between(k, 1, 28),
  vht40: (k) => between(k, 2, 58),
  vht80: (k) => between(k, 2, 122),
  vht160: (k) => between(k, 6, 126, 130, 250),
  he20: (k) => between(k, 2, 122),
  he40: (k) => between(k, 3, 244),
  he80: (k) => between(k, 3, 500),
  he160: (k) => between(k, 12, 509, 515, 1012),
};
const ROTATIONS = {
  vht40: (k) => (k < 0 ? 0 : Math.PI / 2),
  vht80: (k) => (k < -64 ? 0 : Math.PI),
  vht160: (k) => (k < -192 || (k >= 0 && k < 64) ? 0 : Math.PI),
};
const SHIFTS_NS = [0, -400, -200, -600];

export const TWO_PATHS = [
  { gain: 100, aoaDeg: 20, aodDeg: -10, delayNs: 40 },
  { gain: 45, aoaDeg: -35, aodDeg: 30, delayNs: 95 },
];

/** Thesis eq. 2.18. */
export function channelAt(paths, offsetHz, core, stream) {
  const sin = (deg) => Math.sin((deg * Math.PI) / 180);
  return paths
    .map(({ gain, aoaDeg, aodDeg = 0, delayNs }) =>
      polar(gain, Math.PI * (stream * sin(aodDeg) - core * sin(aoaDeg) - 2e-9 * offsetHz * delayNs)),
    )
    .reduce(plus);
}

/** What an extractor stores on subcarrier k for a frame such as `vht80`, centred on subcarrier `centre`. */
export function onAir(
  frame,
  { core = 0, stream = 0, centre = 0, paths = TWO_PATHS, hardware = () => [1, 0], noise } = {},
) {
  const spacingHz = frame.startsWith('he') ? 78_125 : 312_500;
  return (slot) => {
    const k = slot - centre;
    const added = noise ? [noise(), noise()] : [0, 0];
    if (!SENT[frame](k)) return added;
    const sent = polar(1, (ROTATIONS[frame]?.(k) ?? 0) - 2e-9 * Math.PI * k * spacingHz * SHIFTS_NS[stream]);
    return plus(added, [channelAt(paths, k * spacingHz, core, stream), sent, hardware(k, core)].reduce(times));
  };
}

/** `payloadOf({sequence, core, stream})` for each, in the order that extractors send. */
export function framesOf({ frames, rx = 1, tx = 1 }, payloadOf) {
  return range(frames).flatMap((sequence) =>
    range(rx).flatMap((core) => range(tx).flatMap((stream) => payloadOf({ sequence, core, stream }))),
  );
}

export function saved(t, bytes, name = 'capture') {
  const path = join(scratchFolder(t), name);
  writeFileSync(path, bytes);
  return path;
}

/** A sounding with all its frames read, and the warnings that gave. */
export async function opened(path, options) {
  const warnings = [];
  const sounding = await openSounding(path, options, collectingLog(warnings));
  const { toneOffsetsHz, rxPositionsM, txOffsetsM } = sounding.layout;
  const frames = [...sounding.frames];
  return {
    ...sounding,
    frames,
    warnings,
    shape: [frames.length, toneOffsetsHz.length, rxPositionsM.length, txOffsetsM.length],
  };
}

/** Σ|H - expected|² / Σ|expected|² of one frame, in dB. */
export function errorDb({ layout, frames }, frame = 0, expectedAt = (hz, r, s) => channelAt(TWO_PATHS, hz, r, s)) {
  const { toneOffsetsHz, rxPositionsM, txOffsetsM } = layout;
  const expected = [...toneOffsetsHz].flatMap((hz) =>
    rxPositionsM.flatMap((_, r) => txOffsetsM.flatMap((_, s) => expectedAt(hz, r, s))),
  );
  const total = (term) => expected.reduce((sum, x, i) => sum + term(x, frames[frame].values[i]) ** 2, 0);
  return 10 * Math.log10(total((x, found) => x - found) / total((x) => x));
}
