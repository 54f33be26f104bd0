// Arrays other than an even line, and waves that reach them from below.
import { METHODS } from 'locbed';
import { distanceM } from '#dist/channel/site.js';
import { wavelengthM } from '#dist/channel/sounding.js';
import { indices } from '#dist/channel/subset.js';
import { LIGHT_M_PER_NS, toRadians } from '#dist/dsp/units.js';
import { traceLink } from '#dist/sim/ray-tracer.js';
import { withNoise } from './channels.js';
import { lines } from './plane-waves.js';

const TONES_HZ = indices(60).map((k) => (k - 29.5) * 1.25e6);
const LINE = lines(1, 1, TONES_HZ);

const places = (xs, ys) => xs.map((x, i) => [x, ys[i]]);
/** Steps of half a wavelength along a heading in the array's frame. */
export const straight = (headingDeg, steps = [0, 1, 2, 3]) =>
  steps.map((step) => [Math.cos, Math.sin].map((part) => (step / 2) * part(toRadians(headingDeg))));

export const ring = (count, radius) =>
  indices(count).map((i) => [Math.cos, Math.sin].map((part) => radius * part((2 * Math.PI * i) / count)));

/** Each antenna's x and y in wavelengths. */
export const ARRAYS = {
  line: straight(-90),
  'turned line': straight(60),
  'wide line with a gap': straight(-90, [0, 2, 4, 8]),
  L: places([0, 0, 0, 0.5], [0, -0.5, -1, 0]),
  square: places([0, 0, 0.5, 0.5], [0, -0.5, 0, -0.5]),
  'wide square': places([0, 0, 1, 1], [0, -1, 0, -1]),
  ring: ring(8, 0.65),
};

/** One frame of waves `{gain, delayNs, azimuthDeg, cosElevation}`, written out apart from the product's own model. */
export function soundingOn(antennas, waves, snrDb, random) {
  const values = new Float32Array(2 * TONES_HZ.length * antennas.length);
  for (const { gain = { re: 1, im: 0 }, delayNs = 30, azimuthDeg, cosElevation = 1 } of waves) {
    const [ahead, left] = [Math.cos, Math.sin].map((part) => cosElevation * part(toRadians(azimuthDeg)));
    for (let i = 0; i < values.length / 2; i++) {
      const [hz, [x, y]] = [TONES_HZ[Math.floor(i / antennas.length)], antennas[i % antennas.length]];
      const phaseRad = 2 * Math.PI * (x * ahead + y * left - 1e-9 * hz * delayNs);
      values[2 * i] += gain.re * Math.cos(phaseRad) - gain.im * Math.sin(phaseRad);
      values[2 * i + 1] += gain.re * Math.sin(phaseRad) + gain.im * Math.cos(phaseRad);
    }
  }
  const rxPositionsM = antennas.map((place) => place.map((value) => value * wavelengthM(LINE.carrierHz)));
  return { layout: { ...LINE, rxPositionsM }, frames: [withNoise({ values }, snrDb, random)] };
}

/** What the default makes of the ray-traced link to an anchor that is `riseM` above the client. */
export function observeTraced(antennas, { floor, anchor, client, riseM }, random) {
  const level = traceLink(floor, { ...anchor, zM: undefined }, client, LINE.carrierHz);
  const waves = level.map(({ gain, delayNs, aoaDeg }) => {
    const slantNs = Math.hypot(delayNs, riseM / LIGHT_M_PER_NS);
    return { gain, delayNs: slantNs, azimuthDeg: aoaDeg, cosElevation: delayNs / slantNs };
  });
  return {
    anchor: anchor.name,
    ...METHODS.default.estimateLink({ sounding: soundingOn(antennas, waves, 25, random) }),
  };
}

/** The same for a single wave from the client, with the true range. */
export function observeClear(antennas, anchor, client, random) {
  const rangeM = Math.hypot(distanceM(anchor, client), (anchor.zM ?? 0) - (client.zM ?? 0));
  const azimuthDeg = (Math.atan2(client.yM - anchor.yM, client.xM - anchor.xM) * 180) / Math.PI - anchor.facingDeg;
  const sounding = soundingOn(antennas, [{ azimuthDeg, cosElevation: distanceM(anchor, client) / rangeM }], 25, random);
  const timing = { kind: 'reported', rangeM, sigmaM: 0.05 };
  return { anchor: anchor.name, ...METHODS.default.estimateLink({ sounding, timing }) };
}

export const withoutRange = (observation) => ({ ...observation, rangeM: undefined, rangeSigmaM: undefined });
