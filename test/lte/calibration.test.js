import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import t from 'tap';
import { InputError } from '#dist/core/errors.js';
import { collectingLog, silentLog } from '#dist/core/log.js';
import { measureRangeOffset, readCalibration, requireSameSettings, writeCalibration } from '#dist/lte/calibration.js';
import { chainCorrector, compareChains, measureChains } from '#dist/lte/chains.js';
import { readSrs } from '#dist/lte/read-srs.js';
import { atMost, near } from '#support/assert.js';
import { scratchFolder } from '#support/cli.js';
import { cellOf, roundingErrors, worstError, writeUplink } from '#support/lte.js';

const folder = scratchFolder(t);
const cell = cellOf({ N_RB_UL: 25, 'srs-BandwidthConfig': 2, 'srs-ConfigIndex': 0 });

function capture(scene, options) {
  const whole = { cell, sampleRateHz: 6.25e6, seconds: 0.008, channels: 4, snrDb: 30, ...scene };
  return readSrs(writeUplink(join(folder, 'capture'), whole), { cell: whole.cell, ...options }, silentLog);
}

const splitter = async (phasesDeg, scene) =>
  measureChains(await capture({ chainPhasesRad: phasesDeg.map((deg) => (deg * Math.PI) / 180), ...scene }));
const stored = await splitter([10, 50, -100, 179]);

t.test('a splitter gives each phase against channel 0', async (t) => {
  [0, 40, -110, 169].forEach((deg, chain) => atMost(t, worstError(stored.phasesDeg[chain], deg), 2));
  t.same(stored.holdsFor, { carrierHz: 1.8e9, sampleRateHz: 6.25e6, channels: 4 });
});

t.test('a quarter turn is told from drift, and from no change', async (t) => {
  const against = async (phasesDeg) => compareChains(stored, await splitter(phasesDeg, { seed: 2 }));
  t.match(await against([30, 71, -80, 198]), { verdict: 'same', quarterTurns: [0, 0, 0, 0] });
  t.match(await against([10, 50, -10, 89]), { verdict: 'jumped', quarterTurns: [0, 0, 1, 3] });
  t.match(await against([10, 70, -100, 179]), { verdict: 'drifted' });
});

t.test('a channel that is not connected is named', async (t) => {
  const measured = await capture({});
  for (const { chains } of measured.occasions) chains[2].forEach((_, i) => (chains[2][i] = Math.sin(i * i)));
  t.throws(() => measureChains(measured), /channels 0 and 2 do not hold the same signal/);
});

t.test('a narrow calibration is not stretched over a wider SRS', async (t) => {
  const narrow = await splitter([0, 0, 0, 0], { cell: { ...cell, 'srs-Bandwidth': 1 } });
  const [wide] = (await capture({})).occasions;
  t.throws(() => chainCorrector(narrow, 'narrow.json')(wide), /narrow.json: the calibration does not cover/);
});

t.test('the range offset is what half the round trip lacks of the known flight', async (t) => {
  const enb = await capture({ channels: 1, paths: [{ delayNs: 300 }] }, { firstTti: 0, timingAdvanceTs: 16 });
  near(t, measureRangeOffset(enb, 2.998).offsetNs, 10 - (300 + 520.83) / 2, 0.5);
  t.throws(() => measureRangeOffset({ ...enb, onGrid: false }, 3), /no subframe timing/);
});

const SAMPLE_NS = 1e9 / 23.04e6;

/** Round trips of 300 ns, by a UE whose clock gains `slide` samples per SRS and that sends on whole ones. */
function roundTrips(slide) {
  const occasions = Array.from(roundingErrors(150, slide, 0.405), (samples) => ({
    peakNs: 300 + samples * SAMPLE_NS,
    advanceNs: 0,
  }));
  return { onGrid: true, sampleRateHz: 1e9 / SAMPLE_NS, settings: { sampleRateHz: 23.04e6, channels: 1 }, occasions };
}

t.test("the range offset is not biased by a part of a tooth of the UE's timing", async (t) => {
  near(t, measureRangeOffset(roundTrips(0.01), 0).offsetNs, -150, 0.01);
});

t.test('nor by a stray SRS', async (t) => {
  const enb = roundTrips(0.01);
  enb.occasions[40].peakNs += 4000;
  near(t, measureRangeOffset(enb, 0).offsetNs, -150, 0.1);
});

t.test("an offset is in doubt where the UE's timing stood still, and says by how much", async (t) => {
  const warnings = [];
  atMost(t, measureRangeOffset(roundTrips(0.01), 0, collectingLog(warnings)).offsetSigmaNs, 1);
  t.same(warnings, []);
  const { offsetNs, offsetSigmaNs } = measureRangeOffset(roundTrips(0), 0, collectingLog(warnings));
  near(t, offsetNs, -150 + (0.405 * SAMPLE_NS) / 2, 0.01);
  near(t, offsetSigmaNs, SAMPLE_NS / 2 / Math.sqrt(12), 0.01);
  t.match(warnings, [/uncertain by 1\.9 m.*soundings/]);
});

t.test('a stored range offset comes back, with or without its deviation', async (t) => {
  const file = join(folder, 'range.json');
  const { offsetSigmaNs, ...bare } = measureRangeOffset(roundTrips(0), 3);
  for (const range of [bare, { ...bare, offsetSigmaNs }]) {
    writeCalibration(file, { range });
    t.strictSame((await readCalibration(file, silentLog)).range, range);
  }
});

t.test('every changed setting is named, and rounding is none', async (t) => {
  const holdsFor = { carrierHz: 1.8e9, gainDb: 30, uhd: '4.6' };
  t.doesNotThrow(() => requireSameSettings(holdsFor, { ...holdsFor, carrierHz: 1.8e9 + 0.01 }, 'c.json'));
  const changed = { ...holdsFor, gainDb: 31, uhd: '4.7' };
  t.throws(
    () => requireSameSettings(holdsFor, changed, 'c.json'),
    /gainDb 30 \(now 31\), uhd 4.6 \(now 4.7\). Calibrate again/,
  );
});

t.test('a stored calibration comes back, and a damaged one is usable or refused', async (t) => {
  const file = join(folder, 'calibration.json');
  writeCalibration(file, { chains: stored });
  t.same((await readCalibration(file, silentLog)).chains, stored);
  const text = JSON.stringify(JSON.parse(readFileSync(file, 'utf8')));
  const measured = await capture({});
  const edit = fc.tuple(fc.nat(text.length - 1), fc.constantFrom(...'0123456789.,e-[]"x'));
  const property = fc.asyncProperty(fc.array(edit, { maxLength: 3 }), async (edits) => {
    const characters = [...text];
    for (const [at, character] of edits) characters[at] = character;
    writeFileSync(file, characters.join(''));
    try {
      const { chains } = await readCalibration(file, silentLog);
      const occasion = structuredClone(measured.occasions[0]);
      if (chains) chainCorrector(chains, file)(occasion);
      return occasion.chains.every((channel) => channel.every(Number.isFinite));
    } catch (error) {
      return error instanceof InputError;
    }
  });
  await t.resolves(fc.assert(property, { seed: 4, numRuns: 300 }));
});
