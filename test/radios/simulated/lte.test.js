import { readFileSync } from 'node:fs';
import t from 'tap';
import { silentLog } from '#dist/core/log.js';
import { LINK_ESTIMATORS } from '#dist/baselines/links/link-estimators.js';
import { estimateLinkJointly } from '#dist/estimate/index.js';
import { readSrs } from '#dist/lte/read-srs.js';
import { simulatedLte } from '#dist/radios/simulated/lte.js';
import { lteDecoder } from '#dist/recordings/lte.js';
import { filesOf } from '#dist/recordings/recording.js';
import { atMost, near } from '#support/assert.js';
import { scratchFolder } from '#support/cli.js';
import { cellOf, worstError } from '#support/lte.js';

const settingsOf = (changes) => simulatedLte.settings.parse({ technology: 'lte', antennaErrorDeg: 0, ...changes });

/** A radio in free space. The function that it gives captures at a range and an angle. */
async function start(t, changes, seed = 1) {
  const site = {
    floor: { walls: [], scatterers: [] },
    simulation: { exact: true },
    anchors: [{ name: 'eNB', xM: 0, yM: 0, facingDeg: 0 }],
  };
  const context = { ...site, seed, radioName: 'lte', directory: scratchFolder(t), log: silentLog };
  const radio = await simulatedLte.start(settingsOf(changes), { ...context, signal: new AbortController().signal });
  return async (rangeM, aoaDeg) => {
    const [xM, yM] = [Math.cos, Math.sin].map((part) => rangeM * part((aoaDeg * Math.PI) / 180));
    return (await radio.capture({ name: `${rangeM} m`, xM, yM }, scratchFolder(t))).recordings[0];
  };
}

const decode = (files) => lteDecoder.decode(files, {}, silentLog);

t.test('range and angle come back through the decoder, also beyond steps of timing advance', async (t) => {
  const capture = await start(t);
  for (const [rangeM, aoaDeg, steps] of [
    [7, -35, 0],
    [240, 50, 3],
  ]) {
    const link = await decode((await capture(rangeM, aoaDeg)).files);
    t.equal(Math.round(link.timing.advancesNs[0] / 520.83), steps);
    for (const estimate of [estimateLinkJointly(link), LINK_ESTIMATORS['srs-music'](link)]) {
      near(t, estimate.rangeM, rangeM, 0.7);
      near(t, estimate.aoaDeg, aoaDeg, 1);
    }
  }
  const { files } = await capture(7, -35);
  const raw = estimateLinkJointly(await decode({ ...files, calibration: undefined }));
  t.ok(Math.abs(raw.aoaDeg + 35) > 3 && Math.abs(raw.rangeM - 7) > 1, 'both are wrong without the calibration');
});

t.test("the UE's timing sweeps one sample as its clock drifts, and stands still without drift", async (t) => {
  const spanNs = async (clockDriftPpm) => {
    const { files } = await (await start(t, { clockDriftPpm, antennas: 1 }))(10, 0);
    const peaksNs = (await readSrs(files.enb, {}, silentLog)).occasions.map(({ peakNs }) => peakNs);
    return Math.max(...peaksNs) - Math.min(...peaksNs);
  };
  near(t, await spanNs(0.1), 41, 3);
  atMost(t, await spanNs(0), 0.5);
});

t.test("without drift, a range's deviation holds the UE's rounding at the point and at the calibration", async (t) => {
  const { files } = await (await start(t, { clockDriftPpm: 0, antennas: 1 }))(10, 0);
  const roundingM = 6.506 / Math.sqrt(12);
  near(t, estimateLinkJointly(await decode(files)).rangeSigmaM, Math.SQRT2 * roundingM, 0.05);
  const withOwnOffset = await lteDecoder.decode(files, { offsetNs: 0 }, silentLog);
  near(t, estimateLinkJointly(withOwnOffset).rangeSigmaM, roundingM, 0.05);
});

t.test('the SNR follows the link budget', async (t) => {
  const { files } = await (await start(t, { bandwidthMHz: 5, txPowerDbm: -20, antennas: 8 }))(30, 0);
  const lossDb = 20 * Math.log10((4 * Math.PI * 30 * 1.75e9) / 299_792_458);
  const noiseDbm = -174 + 7 + 10 * Math.log10(144 * 15_000);
  const { occasions } = await readSrs(files.lmu, {}, silentLog);
  atMost(
    t,
    worstError(
      occasions.map(({ snrDb }) => snrDb),
      -20 - lossDb - noiseDbm,
    ),
    1.5,
  );
});

t.test('a hopping SRS is calibrated on every hop', async (t) => {
  const cell = cellOf({ N_RB_UL: 25, 'srs-BandwidthConfig': 2, 'srs-Bandwidth': 1, 'srs-HoppingBandwidth': 0 });
  const { files } = await (await start(t, { cell }))(9, 20);
  near(t, estimateLinkJointly(await decode(files)).aoaDeg, 20, 1);
});

t.test('a point has the same bytes in any order of capture, and others with another seed', async (t) => {
  const small = { bandwidthMHz: 1.4, lmuSampleRateHz: 2e6 };
  const bytesOf = (recording) => Buffer.concat(filesOf(recording).map((file) => readFileSync(file)));
  const [first, second, other] = [await start(t, small), await start(t, small), await start(t, small, 2)];
  await second(3, 0);
  const wanted = bytesOf(await first(5, 10));
  t.ok(wanted.equals(bytesOf(await second(5, 10))));
  t.notOk(wanted.equals(bytesOf(await other(5, 10))));
});

t.test('a rate that is too low for the SRS is refused before any work', async (t) => {
  t.match(simulatedLte.validate(settingsOf({ lmuSampleRateHz: 12.5e6 })), [{ path: ['lmuSampleRateHz'] }]);
  t.same(simulatedLte.validate(settingsOf({ lmuSampleRateHz: 12.5e6, bandwidthMHz: 10 })), []);
});
