import t from 'tap';
import { synthesize } from '#dist/channel/path.js';
import { indices } from '#dist/channel/subset.js';
import { fromPolar, multiply } from '#dist/dsp/complex.js';
import { Random } from '#dist/dsp/random.js';
import { median } from '#dist/dsp/statistics.js';
import { LIGHT_M_PER_NS } from '#dist/dsp/units.js';
import { decomposeJointly, estimateLinkJointly } from '#dist/estimate/index.js';
import { atMost, near } from '#support/assert.js';
import { roundingErrors } from '#support/lte.js';
import { officePaths, SRS_HZ, withNoise } from '#support/channels.js';
import { lines } from '#support/plane-waves.js';

let random;
t.beforeEach(({ name }) => (random = new Random(name)));
const TWO = [
  { gain: { re: 1, im: 0 }, delayNs: 20, aoaDeg: 25 },
  { gain: { re: 0, im: 1 }, delayNs: 60, aoaDeg: -10 },
];

/** A frame for each time zero, each with its own gain and phase. */
function capture(layout, paths, snrDb, latesNs) {
  const frames = latesNs.map((lateNs) => {
    const turn = fromPolar(random.uniform(0.5, 2), random.uniform(0, 2 * Math.PI));
    const seen = paths.map((path) => ({ ...path, gain: multiply(path.gain, turn), delayNs: path.delayNs + lateNs }));
    return withNoise({ values: synthesize(layout, seen) }, snrDb, random);
  });
  return { layout, frames };
}

const drawLates = (count) => indices(count).map(() => random.uniform(-80, 80));

/** Timestamps that are off by what each frame's time zero is. */
function exchanges(paths, layout = lines(1)) {
  const [atAnchor, atClient] = [drawLates(8), drawLates(8)];
  return {
    kind: 'exchange',
    atAnchor: capture(layout, paths, 30, atAnchor),
    atClient: capture(layout, paths, 30, atClient),
    halfRoundTripsNs: Float64Array.from(atAnchor, (lateNs, i) => 100 - (lateNs + atClient[i]) / 2),
    offsetNs: -100,
  };
}

t.test('frames add coherently, on the time zero of the first', async (t) => {
  const latesNs = drawLates(36);
  const sounding = capture(lines(4), TWO, 5, latesNs);
  const one = estimateLinkJointly({ sounding: { ...sounding, frames: sounding.frames.slice(0, 1) } });
  const all = estimateLinkJointly({ sounding, rssiDbm: -50 });
  near(t, one.aoaSigmaDeg / all.aoaSigmaDeg, 6, 0.6, '36 frames narrow the deviation six times');
  near(t, all.aoaDeg, 25, 3 * all.aoaSigmaDeg);
  near(t, all.decomposition.direct.delayNs, 20 + latesNs[0], 0.4);
  near(t, all.snrDb, 5, 0.5, 'the SNR of one frame');
  near(t, all.meanExcessDelayNs, 20, 0.5);
  near(t, all.directPowerShare, 0.5, 0.02);
  t.match(all, { fullCircle: false, rssiDbm: -50, rangeM: undefined });
});

t.test('frames that are empty or unlike the rest are left out, even the first', async (t) => {
  const { layout, frames } = capture(lines(4), TWO, 25, drawLates(8));
  const [stray] = capture(layout, [{ ...TWO[0], aoaDeg: -50 }], 25, [0]).frames;
  const empty = { values: new Float32Array(stray.values.length) };
  const { paths, direct } = decomposeJointly({ layout, frames: [stray, empty, ...frames, stray] });
  t.equal(paths.length, 2);
  near(t, direct.aoaDeg, 25, 0.1);
});

t.test('an exchange gives the range of the first path, without the timestamps that are wild', async (t) => {
  const timing = exchanges(TWO);
  timing.halfRoundTripsNs[3] += 500;
  const { rangeM, rangeSigmaM, aoaDeg } = estimateLinkJointly({ timing });
  near(t, rangeM, 20 * LIGHT_M_PER_NS, 0.01);
  atMost(t, rangeSigmaM, 0.01);
  t.equal(aoaDeg, undefined);
});

t.test('the array improves the range of one antenna', async (t) => {
  const errorsM = indices(16).map(() => {
    const paths = officePaths(5.775e9, random);
    const [timing, sounding] = [exchanges(paths), capture(lines(4, 4), paths, 30, drawLates(2))];
    const errorM = (link) => Math.abs(estimateLinkJointly(link).rangeM - paths[0].delayNs * LIGHT_M_PER_NS);
    return { alone: errorM({ timing }), helped: errorM({ timing, sounding }) };
  });
  atMost(t, median(errorsM.map(({ helped }) => helped)), median(errorsM.map(({ alone }) => alone)) / 2);
});

t.test('but not an array that saw another channel, or other tones', async (t) => {
  const elsewhere = [TWO[0], { ...TWO[1], delayNs: -30, gain: { re: 0.7, im: 0 } }];
  for (const sounding of [capture(lines(4), elsewhere, 30, [0]), capture(lines(4, 1, SRS_HZ), TWO, 30, [0])]) {
    near(t, estimateLinkJointly({ timing: exchanges(TWO), sounding }).rangeM, 20 * LIGHT_M_PER_NS, 0.01);
  }
});

t.test("the array's first path carries over to ranging frames that hold their filters' echoes", async (t) => {
  const taps = [
    { gain: { re: 1, im: 0 }, delayNs: 0 },
    ...[40, 130, 220, 310].map((delayNs) => ({ gain: fromPolar(10 ** (-18 / 20), delayNs), delayNs })),
    { gain: fromPolar(0.1, 1), delayNs: -25 },
  ];
  const filtered = TWO.flatMap((path) =>
    taps.map(({ gain, delayNs }) => ({ gain: multiply(path.gain, gain), delayNs: path.delayNs + delayNs })),
  );
  const link = { timing: exchanges(filtered), sounding: capture(lines(4), TWO, 30, [0]) };
  near(t, estimateLinkJointly(link).rangeM, 20 * LIGHT_M_PER_NS, 0.3);
});

t.test('a tail that swells behind a weak direct path does not draw that path ahead', async (t) => {
  const errorsNs = indices(20).map(() => {
    const tail = indices(100).map(() => ({
      gain: fromPolar(0.1, random.uniform(0, 2 * Math.PI)),
      delayNs: random.uniform(0, 60) + random.uniform(0, 60),
      aoaDeg: random.uniform(-80, 80),
      aodDeg: random.uniform(-80, 80),
    }));
    const direct = { gain: { re: 0.15, im: 0 }, delayNs: 0, aoaDeg: 20, aodDeg: 0 };
    return decomposeJointly(capture(lines(4, 2), [direct, ...tail], 35, [0, 0])).direct.delayNs;
  });
  atMost(t, -Math.min(...errorsNs), 6, 'none is early by half a cell');
  atMost(t, median(errorsNs.map(Math.abs)), 6);
});

/** The range of a 50 ns flight, by a UE whose clock gains `slide` samples per SRS and that sends on whole ones. */
function rangeOfDriftingUe(slide) {
  const sampleRateHz = 23.04e6;
  const latesNs = Array.from(roundingErrors(32, slide, 0.4), (samples) => (samples * 1e9) / sampleRateHz);
  const atAnchor = capture(lines(1, 1, SRS_HZ), [TWO[0]], 30, latesNs);
  const advancesNs = new Float64Array(32).fill(80);
  return estimateLinkJointly({ timing: { kind: 'echo', atAnchor, advancesNs, sampleRateHz, offsetNs: 0 } });
}

t.test('an echo is halved, and its jumps of a whole sample are averaged', async (t) => {
  const sampleNs = 1e9 / 23.04e6;
  const latesNs = indices(8).map((i) => (i < 6 ? -0.25 : 0.75) * sampleNs);
  const atAnchor = capture(lines(1, 1, SRS_HZ), [TWO[0]], 30, latesNs);
  const timing = {
    kind: 'echo',
    atAnchor,
    advancesNs: new Float64Array(8).fill(80),
    sampleRateHz: 23.04e6,
    offsetNs: 0,
  };
  near(t, estimateLinkJointly({ timing }).rangeM, 50 * LIGHT_M_PER_NS, 0.02);
});

t.test("a part of a tooth of the UE's timing does not bias the range", async (t) => {
  near(t, rangeOfDriftingUe(0.016).rangeM, 50 * LIGHT_M_PER_NS, 0.06);
});

t.test("a UE whose clock does not drift may be half a sample off, and the range's deviation says so", async (t) => {
  const { rangeM, rangeSigmaM } = rangeOfDriftingUe(0);
  near(t, rangeM, 50 * LIGHT_M_PER_NS - 0.4 * 6.506, 0.02);
  near(t, rangeSigmaM, 6.506 / Math.sqrt(12), 0.02);
});

t.test("a ripple in the array's filters does not move the range of an eNB that hears one clean path", async (t) => {
  const narrowHz = SRS_HZ.slice(216, 360);
  const path = { gain: { re: 1, im: 0 }, delayNs: 60, aoaDeg: 25 };
  const atAnchor = capture(lines(1, 1, narrowHz), [path], 30, new Array(32).fill(0));
  const timing = { kind: 'echo', atAnchor, advancesNs: new Float64Array(32), sampleRateHz: 5.76e6, offsetNs: 0 };
  for (const phaseRad of [0, 1, 2, 3, 4, 5]) {
    const ripple = { ...path, gain: fromPolar(0.2, phaseRad), delayNs: 150 };
    const sounding = capture(lines(4, 1, narrowHz), [path, ripple], 30, [0, 0]);
    near(t, estimateLinkJointly({ timing, sounding }).rangeM, 30 * LIGHT_M_PER_NS, 0.1);
  }
});

t.test('a reported range is passed on, and an empty link gives nothing', async (t) => {
  t.same(estimateLinkJointly({ timing: { kind: 'reported', rangeM: 7, sigmaM: 0.4 } }), {
    rangeM: 7,
    rangeSigmaM: 0.4,
  });
  const empty = capture(lines(1), TWO, 30, []);
  const timing = { ...exchanges(TWO), atAnchor: empty };
  t.same(estimateLinkJointly({ sounding: empty, timing }), {});
});
