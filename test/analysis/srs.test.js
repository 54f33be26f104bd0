import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { analyzeSrs } from '#dist/analysis/srs.js';
import { collectingLog } from '#dist/core/log.js';
import { writeCalibration } from '#dist/lte/calibration.js';
import { atMost, near } from '#support/assert.js';
import { scratchFolder } from '#support/cli.js';
import { dataFile, needsData } from '#support/data.js';
import { cellOf, roundingErrors, worstError, writeMeta, writeUplink } from '#support/lte.js';

const cell = cellOf({ 'srs-ConfigIndex': 0 });
const array = { cell, sampleRateHz: 25e6, seconds: 0.006, channels: 4, snrDb: 30 };
const record = (t, scene) => writeUplink(join(scratchFolder(t), 'uplink'), { ...array, ...scene });
const errorOf = ({ soundings }, key, wanted) =>
  worstError(
    soundings.map((each) => each[key]),
    wanted,
  );

t.test('every method gives the angle of one path, with unknown timing and a frequency offset', async (t) => {
  for (const aoaDeg of [-61.3, 24.7]) {
    const file = record(t, { paths: [{ delayNs: 0, aoaDeg }], startS: 0.000_377_7, frequencyOffsetHz: 1000 });
    for (const method of ['default', 'peak', 'srs-music']) {
      const analysis = await analyzeSrs(file, { cell, method });
      t.match(analysis, { timing: 'searched', soundings: { length: 3 } });
      atMost(t, errorOf(analysis, 'aoaDeg', aoaDeg), 0.1, method);
    }
  }
});

t.test('the default finds a direct path that is weaker than its reflection', async (t) => {
  const pathsAt = (tti) => [
    { delayNs: 100 + tti, aoaDeg: 30, gain: 0.6 },
    { delayNs: 190 + tti, aoaDeg: -25, phaseRad: 1 },
  ];
  const file = record(t, { pathsAt });
  const direct = await analyzeSrs(file, { cell, firstTti: 0 });
  for (const { tti, delayNs } of direct.soundings) near(t, delayNs, 100 + tti, 0.5);
  atMost(t, errorOf(direct, 'aoaDeg', 30), 0.5);
  near(t, (await analyzeSrs(file, { cell, firstTti: 0, method: 'peak' })).meanDelayNs, 192, 3);
});

t.test('a channel without signal is named, and costs the angle little', async (t) => {
  const paths = [
    { delayNs: 100, aoaDeg: 30, gain: 0.6 },
    { delayNs: 190, aoaDeg: -25, phaseRad: 1 },
  ];
  const [warnings, file] = [[], record(t, { paths, snrDb: 15, chainGains: [1, 1, 0, 1] })];
  atMost(t, errorOf(await analyzeSrs(file, { cell }, collectingLog(warnings)), 'aoaDeg', 30), 1);
  t.match(warnings, { length: 1, 0: /uplink.*: receive antenna 2 .*Check its cable/ });
});

t.test('a UE that moves gets a reading of its own in each SRS', async (t) => {
  const pathsAt = (tti) => [
    { delayNs: 100, aoaDeg: 5 * tti, gain: 0.6 },
    { delayNs: 250, aoaDeg: -40 },
  ];
  const { soundings } = await analyzeSrs(record(t, { pathsAt }), { cell, firstTti: 0 });
  t.same(
    soundings.map(({ aoaDeg }) => Math.round(aoaDeg) + 0),
    [0, 10, 20],
  );
});

t.test("the centre of the ranges is free of a stray SRS and of a part of a tooth of the UE's timing", async (t) => {
  const [sampleRateHz, sampleM] = [23.04e6, 6.506];
  const latesNs = roundingErrors(61, 0.01, 0.41).map((samples) => (samples * 1e9) / sampleRateHz);
  const pathsAt = (tti) => [{ delayNs: 200 + latesNs[tti] + (tti === 50 ? 900 : 0) }];
  const file = record(t, { pathsAt, sampleRateHz, channels: 1, seconds: 0.06 });
  const analysis = await analyzeSrs(file, { cell, firstTti: 0 });
  near(t, analysis.centreRangeM, 29.98, 0.05);
  t.ok(analysis.meanRangeM > 33, 'which the mean is not');
  atMost(t, analysis.centreRangeSigmaM, sampleM / 10);

  const calibration = join(scratchFolder(t), 'calibration.json');
  const holdsFor = { sampleRateHz, channels: 1 };
  writeCalibration(calibration, { range: { holdsFor, offsetNs: -50, offsetSigmaNs: 5, distanceM: 3, soundings: 9 } });
  const calibrated = await analyzeSrs(file, { cell, firstTti: 0, calibration });
  near(t, calibrated.centreRangeM, 14.99, 0.05);
  near(t, calibrated.centreRangeSigmaM, Math.hypot(analysis.centreRangeSigmaM, 1.499), 0.001);
  t.equal((await analyzeSrs(file, { cell })).centreRangeM, undefined, 'no range without the grid');
});

t.test('antennas that are closer than half a wavelength', async (t) => {
  const file = record(t, { paths: [{ delayNs: 0, aoaDeg: 20 }] });
  const { medianAoaDeg } = await analyzeSrs(file, { cell, rxSpacingM: 299_792_458 / 1.8e9 / 4 });
  near(t, medianAoaDeg, (Math.asin(2 * Math.sin(Math.PI / 9)) * 180) / Math.PI, 0.1);
});

t.test('the median of angles at both ends of a line is end-fire, not broadside', async (t) => {
  const file = record(t, { seconds: 0.008, pathsAt: (tti) => [{ delayNs: 0, aoaDeg: tti % 4 === 0 ? 84 : -88 }] });
  const { soundings, medianAoaDeg } = await analyzeSrs(file, { cell });
  t.same(
    soundings.map(({ aoaDeg }) => Math.sign(aoaDeg)),
    [1, -1, 1, -1],
  );
  near(t, medianAoaDeg, 88, 1);
});

t.test('a splitter recording takes the phases of the chains out', async (t) => {
  const chainPhasesRad = [0.3, 2, -1.1, 3];
  const file = record(t, { chainPhasesRad, paths: [{ delayNs: 0, aoaDeg: 35 }] });
  const calibration = record(t, { chainPhasesRad, seed: 2 });
  t.ok(errorOf(await analyzeSrs(file, { cell }), 'aoaDeg', 35) > 5);
  atMost(t, errorOf(await analyzeSrs(file, { cell, calibration }), 'aoaDeg', 35), 0.1);
  const captures = [1.8e9, 1.9e9].map((hz, i) => ({ 'core:sample_start': 50_000 * i, 'core:frequency': hz }));
  writeMeta(file.replace('.sigmf-meta', ''), { 'core:sample_rate': 25e6, 'core:num_channels': 4 }, captures);
  await t.rejects(analyzeSrs(file, { cell, calibration }), /holds for carrierHz 1800000000 \(now 1900000000\)/);
  const otherRate = record(t, { chainPhasesRad, sampleRateHz: 20e6 });
  await t.rejects(analyzeSrs(otherRate, { cell, calibration }), /holds for sampleRateHz 25000000 \(now 20000000\)/);
});

t.test('a wrong cyclic shift looks like a delay, and a warning says so', async (t) => {
  const warnings = [];
  const options = { cell: { ...cell, cyclicShift: 1 }, firstTti: 0, method: 'peak' };
  near(t, (await analyzeSrs(record(t, { channels: 1 }), options, collectingLog(warnings))).meanDelayNs, 4166.7, 1);
  t.match(warnings, [/cyclicShift/]);
});

t.test("the thesis's method gives whole samples, and the timing advance comes back as range", needsData, async (t) => {
  const cellFile = dataFile('lte/ul-23m04-cell77-ta.json');
  const { firstTti, srs, truth } = JSON.parse(readFileSync(cellFile, 'utf8'));
  const file = dataFile('lte/ul-23m04-cell77-ta.sigmf-meta');
  const whole = await analyzeSrs(file, { cell: cellFile, firstTti, method: 'srs-music' });
  atMost(t, errorOf(whole, 'delayNs', srs[0].timeDomainPeakLag / 0.02304), 1e-6);
  const { meanRangeM } = await analyzeSrs(file, { cell: cellFile, firstTti, timingAdvanceTs: truth.timingAdvanceTs });
  near(t, meanRangeM, ((40.35 / 2) * 299_792_458) / 23.04e6, 0.01);
});
