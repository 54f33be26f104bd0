import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { silentLog } from '#dist/core/log.js';
import { decomposeJointly, estimateLinkJointly } from '#dist/estimate/index.js';
import { simulatedWifi } from '#dist/radios/simulated/wifi.js';
import { wifiDecoder } from '#dist/recordings/wifi.js';
import { near } from '#support/assert.js';
import { scratchFolder } from '#support/cli.js';

const ANCHORS = [
  { name: 'a/1', xM: 0, yM: 0, facingDeg: 0 },
  { name: 'b', xM: 8, yM: 10, facingDeg: -70 },
];
const POINT = { name: 'p', xM: 8, yM: 6, facingDeg: 160 };
const SITE = {
  radioName: 'wifi',
  anchors: ANCHORS,
  floor: { widthM: 10, depthM: 10, walls: [], scatterers: [] },
  simulation: { exact: true },
};

t.setTimeout(300_000);

async function start(t, settings, changes = {}) {
  const directory = scratchFolder(t);
  const context = { ...SITE, seed: 1, directory, log: silentLog, signal: new AbortController().signal, ...changes };
  const radio = await simulatedWifi.start(simulatedWifi.settings.parse({ technology: 'ac', ...settings }), context);
  return (point = POINT) => {
    mkdirSync(join(directory, point.name));
    return radio.capture(point, join(directory, point.name));
  };
}

const decode = ({ files, settings }) => wifiDecoder.decode(files, settings, silentLog);

for (const settings of [
  { technology: 'ac' },
  { technology: 'ac', bandwidthMHz: 20, channel: 6, antennas: 2, streams: 1 },
  { technology: 'ax' },
  { technology: 'ax', bandwidthMHz: 40, antennas: 3, streams: 2 },
]) {
  t.test(`${JSON.stringify(settings)} gives the geometry back through the real decoder`, async (t) => {
    const capture = await start(t, { ...settings, antennaErrorDeg: 0, exchanges: 100 });
    const { recordings } = await capture();
    for (const [index, [aoaDeg, rangeM]] of [
      [36.87, 10],
      [-20, 4],
    ].entries()) {
      const link = await decode(recordings[index]);
      near(t, decomposeJointly(link.sounding, { pathCount: 1 }).direct.aoaDeg, aoaDeg, 0.5, 'angle');
      near(t, estimateLinkJointly({ timing: link.timing }).rangeM, rangeM, 0.5, 'range');
      near(t, link.rssiDbm, link.rssiAtOneMetreDbm - 20 * Math.log10(rangeM), 4, 'RSSI');
    }
  });
}

t.test('a capture depends on the seed, and not on what was captured before it', async (t) => {
  const bytesOf = ({ recordings }) => {
    const { files, settings } = recordings.find(({ anchor }) => anchor === 'b');
    return [Object.values(files).map((file) => readFileSync(file).toString('base64')), settings].join();
  };
  const site = { anchors: [ANCHORS[1]], simulation: {} };
  const first = bytesOf(await (await start(t, { exchanges: 20 }, site))());
  const later = await start(t, { exchanges: 20 }, site);
  await later({ ...POINT, name: 'other', xM: 1 });
  t.ok(bytesOf(await later()) === first, 'after another point');
  t.ok(bytesOf(await (await start(t, { exchanges: 20 }, { ...site, seed: 2 }))()) !== first, 'with another seed');
});

t.test('snrDb is the SNR that the estimator sees', async (t) => {
  const { recordings } = await (await start(t, { snrDb: 10, exchanges: 0, frameLossRate: 0 }))();
  const link = await decode(recordings[0]);
  near(t, estimateLinkJointly(link).snrDb, 10, 1.5, 'SNR');
  t.equal(link.timing, undefined);
});

t.test('an anchor that hears nothing is a failure of that anchor', async (t) => {
  const { recordings, failures } = await (await start(t, { txPowerDbm: -20, exchanges: 20 }))({ ...POINT, yM: 9 });
  t.match([recordings, failures], [[{ anchor: 'b' }], [{ anchor: 'a/1', reason: /no frame/ }]]);
});

t.test('settings that no router has are refused', async (t) => {
  const problemsOf = (settings) => simulatedWifi.validate(simulatedWifi.settings.parse(settings), SITE, []);
  t.match(problemsOf({ technology: 'ac', bandwidthMHz: 160 }), [{ path: ['bandwidthMHz'] }]);
  t.match(problemsOf({ technology: 'ax', channel: 6 }), [{ path: ['channel'] }]);
  t.match(problemsOf({ technology: 'ax', antennas: 1, exchanges: 0 }), [{ path: ['exchanges'] }]);
  t.same(problemsOf({ technology: 'ax' }), []);
});
