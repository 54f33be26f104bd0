import t from 'tap';
import { synthesize } from '#dist/channel/path.js';
import { lineLayout } from '#dist/channel/sounding.js';
import { indices } from '#dist/channel/subset.js';
import { energy, fromPolar } from '#dist/dsp/complex.js';
import { Random } from '#dist/dsp/random.js';
import { mean, standardDeviation } from '#dist/dsp/statistics.js';
import { airChannels } from '#dist/sim/air.js';
import { couple } from '#dist/sim/coupling.js';
import { chainChannels, drawChain, drawFrontEnd } from '#dist/sim/lte/hardware.js';
import { simulationOf } from '#dist/sim/settings.js';
import { noiseFreeChains } from '#dist/sim/wifi/radio-link.js';
import { chainResponse, drawRouter, driftedRouter } from '#dist/sim/wifi/router.js';
import { wifiChannel } from '#dist/wifi/chanspec.js';
import { tonePlan } from '#dist/wifi/tone-plan.js';
import { near } from '#support/assert.js';

const REAL = simulationOf();
const PLAN = tonePlan('vht', 20);
const rms = (values) => Math.sqrt(mean(values.map((value) => value ** 2)));

/** Of each value of `a` over that of `b`. */
function ratios(a, b) {
  return indices(a.length / 2).map((k) => {
    const [re, im] = [
      a[2 * k] * b[2 * k] + a[2 * k + 1] * b[2 * k + 1],
      a[2 * k + 1] * b[2 * k] - a[2 * k] * b[2 * k + 1],
    ];
    return { db: 20 * Math.log10(Math.hypot(re, im) / (b[2 * k] ** 2 + b[2 * k + 1] ** 2)), rad: Math.atan2(im, re) };
  });
}

t.test('the sum by FFT is the plain sum of the paths', async (t) => {
  const random = new Random('paths');
  const paths = indices(50).map(() => ({
    gain: fromPolar(random.uniform(), random.uniform(0, 7)),
    delayNs: random.uniform(-50, 5000),
    aoaDeg: random.uniform(-180, 180),
    aodDeg: random.uniform(-180, 180),
  }));
  for (const tones of [1, 24, 63, 256]) {
    const toneOffsetsHz = indices(tones).map((k) => (k - 10.5) * 312.5e3);
    const plain = synthesize(lineLayout({ carrierHz: 5e9, toneOffsetsHz, rx: 3, tx: 2 }), paths);
    const chains = airChannels(paths, toneOffsetsHz, { antennas: 3 }, { antennas: 2 });
    const error = plain.map((value, i) => value - chains[(i >> 1) % 6][2 * Math.floor(i / 12) + (i % 2)]);
    t.ok(energy(error) < 1e-11 * energy(plain), `on ${tones} tones`);
  }
});

t.test('two dipoles couple as their even and odd modes say', async (t) => {
  // 2R / (2R ± Z12), with R = 73.1 Ω and Z12 = -12.5 - j29.9 Ω.
  for (const sign of [1, -1]) {
    const [re, im] = [146.2 - sign * 12.5, -sign * 29.9];
    const [first] = ratios(couple(Float64Array.of(1, 0, sign, 0)), [1, 0, sign, 0]);
    near(t, first.db, 20 * Math.log10(146.2 / Math.hypot(re, im)), 1e-9);
    near(t, first.rad, -Math.atan2(im, re), 1e-9);
  }
  const from = (antenna) => couple(Float64Array.from({ length: 32 }, (_, i) => Number(i === 2 * antenna)));
  near(t, from(2)[2 * 11], from(11)[2 * 2], 1e-12);
});

t.test("a router's idle antennas couple too, so a ranging frame is the first chain of an array frame", async (t) => {
  const [from, to] = ['from', 'to'].map((end) => drawRouter(1, new Random(end), 2, REAL));
  const paths = [30, 70].map((delayNs) => ({ gain: fromPolar(1e-3, 0), delayNs, aoaDeg: delayNs, aodDeg: -delayNs }));
  const firstChain = (antennas, receiver = to) => {
    const signal = { channel: wifiChannel(36, 20), plan: PLAN, antennas, streams: antennas };
    return noiseFreeChains(from, receiver, { paths }, signal)[0];
  };
  const departure = (a, b) => energy(a.map((value, i) => value - b[i])) / energy(a);
  t.ok(departure(firstChain(1), firstChain(4)) < 1e-20);
  t.ok(departure(firstChain(1), firstChain(1, { ...to, isCoupled: false })) > 0.01);
});

t.test('a cable bypasses the coupling', async (t) => {
  const random = new Random('lmu');
  const plain = indices(4).map(() => drawChain(random));
  const coupled = plain.map((chain) => ({ ...chain, ...drawFrontEnd(random, { ...REAL, ownFilters: false }) }));
  const paths = [{ gain: { re: 1, im: 0 }, delayNs: 0 }];
  const through = (chains, cabled) => chainChannels({ paths, cabled }, chains, Float64Array.of(0, 30e3));
  t.same(through(coupled, true), through(plain, true));
  const [outer, inner] = [0, 1].map((antenna) => ratios(through(coupled)[antenna], through(plain)[antenna])[0]);
  t.ok(Math.abs(outer.rad - inner.rad) > 0.1);
});

t.test("two routers' filters depart from the stock one as the measured pair does", async (t) => {
  const departures = indices(200).flatMap((seed) => {
    const [from, to] = ['from', 'to'].map((end) => drawRouter(1, new Random(seed, end), 0, REAL));
    const [sent, received] = [from.txChains[0], to.rxChains[0]].map((chain) =>
      ratios(chainResponse(chain, PLAN), chainResponse({ ...chain, ripple: undefined }, PLAN)),
    );
    return sent.map(({ db, rad }, tone) => ({ db: db + received[tone].db, rad: rad + received[tone].rad }));
  });
  near(t, rms(departures.map(({ db }) => db)), 0.45, 0.03);
  near(t, rms(departures.map(({ rad }) => rad)), 0.03, 0.002);
});

t.test('a router drifts from its calibration', async (t) => {
  const router = drawRouter(1, new Random('router'));
  const later = indices(300).map((seed) => driftedRouter(router, new Random(seed), REAL));
  const rangesM = later.map(({ latencyNs }) => ((latencyNs - router.latencyNs) / 2) * 0.2998);
  near(t, standardDeviation(rangesM), 0.1, 0.012);
  const steps = later.map(
    ({ rxChains }) => ratios(...[rxChains[1], router.rxChains[1]].map((c) => chainResponse(c, PLAN)))[9],
  );
  near(t, (rms(steps.map(({ rad }) => rad)) * 180) / Math.PI, 0.3, 0.04);
  t.equal(driftedRouter(router, new Random(1), simulationOf({ exact: true })), router);
});
