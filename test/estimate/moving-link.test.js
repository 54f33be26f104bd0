import t from 'tap';
import { synthesize } from '#dist/channel/path.js';
import { lineLayout } from '#dist/channel/sounding.js';
import { indices } from '#dist/channel/subset.js';
import { fromPolar } from '#dist/dsp/complex.js';
import { Random } from '#dist/dsp/random.js';
import { estimateLinkJointly } from '#dist/estimate/index.js';
import { edgeFinder } from '#dist/estimate/leading-edge.js';
import { near } from '#support/assert.js';

const LIGHT_M_PER_NS = 0.299792458;
const random = new Random(1, 'moving');
const tonesOf = (most, holes) =>
  indices(2 * most + 1)
    .map((i) => i - most)
    .filter((k) => !holes.includes(Math.abs(k)))
    .map((k) => k * 312.5e3);
const layoutOf = (toneOffsetsHz, rx) => lineLayout({ carrierHz: 5.775e9, toneOffsetsHz, rx });
const [VHT80, HT20] = [tonesOf(122, [0, 1, 11, 39, 75, 103]), tonesOf(28, [0, 7, 21])];

/** Each path with a new phase, as after a few centimetres. */
function frameOf(layout, paths, zeroNs, noise = 0.02) {
  const turned = paths.map(({ amplitude, delayNs, aoaDeg = 0 }) => ({
    gain: fromPolar(amplitude, random.uniform(0, 2 * Math.PI)),
    delayNs: delayNs + zeroNs,
    aoaDeg,
    aodDeg: 0,
  }));
  return { values: Float32Array.from(synthesize(layout, turned), (value) => random.normal(value, noise)) };
}

t.test('the leading edge of a lone path is its delay, whatever the gaps between the tones', async (t) => {
  for (const [tones, toleranceNs] of [
    [VHT80, 0.5],
    [HT20, 2.5],
  ]) {
    const layout = layoutOf(tones, 1);
    for (const delayNs of [-73.3, 0, 41.7]) {
      near(t, edgeFinder(layout)(frameOf(layout, [{ amplitude: 1, delayNs }], 0)).delayNs, delayNs, toleranceNs);
    }
    t.equal(edgeFinder(layout)(frameOf(layout, [], 0, 1)), undefined, 'noise has no edge');
  }
});

t.test('a weak direct path gives the range and the angle of a client that moves', async (t) => {
  const pathsAt = (share) => [
    { amplitude: 0.4, delayNs: 0, aoaDeg: 17 + 6 * share },
    { amplitude: 1, delayNs: 45, aoaDeg: -35 },
    { amplitude: 1, delayNs: 80, aoaDeg: 55 },
  ];
  const [single, array] = [layoutOf(VHT80, 1), layoutOf(VHT80, 4)];
  const sharesOf = (count) => indices(count).map((i) => (i + 0.5) / count);
  // From 9.5 to 10.5 m. Each end detects each frame late by its own amount, which lengthens the round trip.
  const exchanges = sharesOf(24).map((share) => {
    const lateNs = [random.uniform(0, 50), random.uniform(0, 50)];
    const frames = lateNs.map((ownNs) => frameOf(single, pathsAt(share), -ownNs));
    return { frames, halfNs: (9.5 + share) / LIGHT_M_PER_NS + (lateNs[0] + lateNs[1]) / 2 };
  });
  const endOf = (end) => ({ layout: single, frames: exchanges.map(({ frames }) => frames[end]) });
  const { rangeM, rangeSigmaM, aoaDeg, hypotheses } = estimateLinkJointly({
    isMoving: true,
    sounding: { layout: array, frames: sharesOf(8).map((share) => frameOf(array, pathsAt(share), 0)) },
    timing: {
      kind: 'exchange',
      atAnchor: endOf(0),
      atClient: endOf(1),
      halfRoundTripsNs: Float64Array.from(exchanges, ({ halfNs }) => halfNs),
      offsetNs: 0,
    },
  });
  near(t, rangeM, 10, 0.3, 'the range in the middle of the time');
  t.ok(rangeSigmaM > Math.abs(rangeM - 10));
  near(t, aoaDeg, 20, 0.8, 'the angle then');
  t.equal(hypotheses[0].aoaDeg, aoaDeg);
  t.ok(hypotheses[0].weight > 0.7 && hypotheses.reduce((total, { weight }) => total + weight, 0) <= 1 + 1e-9);
});
