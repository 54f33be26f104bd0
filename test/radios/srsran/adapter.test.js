import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { silentLog } from '#dist/core/log.js';
import { LIGHT_M_PER_S } from '#dist/dsp/units.js';
import { readSrs } from '#dist/lte/read-srs.js';
import { decodeRecording } from '#dist/recordings/decode.js';
import { programFiles } from '#dist/radios/srsran/program-files.js';
import { srsranAdapter } from '#dist/radios/srsran/adapter.js';
import { readJson, readText } from '#support/campaigns.js';
import { scratchFolder } from '#support/cli.js';
import { needsDropbear, startDropbear } from '#support/dropbear.js';
import { eventually, processesWith } from '#support/processes.js';
import { labCampaign, SMALL_CELL, standInSrsran } from '#support/srsran.js';

const LATENCY_S = 300e-9;
const at = (distanceM, more) => ({ roundTripS: (2 * distanceM) / LIGHT_M_PER_S + LATENCY_S, ...more });

function benchOf(t, standIns, changes = {}, answers = ['4']) {
  const { anchors, points, radios } = labCampaign(standIns.folder, changes);
  const written = Object.entries(radios[0]).filter(([key]) => !['name', 'adapter'].includes(key));
  const settings = srsranAdapter.settings.parse(Object.fromEntries(written));
  const [warnings, stop] = [[], new AbortController()];
  const context = {
    radioName: 'lte',
    anchors,
    baseDirectory: '.',
    directory: scratchFolder(t),
    log: { ...silentLog, warn: (message) => warnings.push(message) },
    operator: { ask: async () => answers.shift() ?? t.fail('nothing more should be asked') },
    signal: stop.signal,
  };
  standIns.setScene(at(4));
  const start = async () => {
    const radio = await srsranAdapter.start(settings, context);
    t.teardown(() => radio.stop());
    return radio;
  };
  return { settings, context, points, warnings, stop, start };
}

async function rangeM(t, radio) {
  const { files } = (await radio.capture({ name: 'p' }, scratchFolder(t))).recordings[0];
  const { occasions } = await readSrs(files.enb, {}, silentLog);
  t.equal(occasions.length, 5);
  const { peakNs, advanceNs } = occasions.at(-1);
  return ((peakNs + advanceNs) / 2 + readJson(files.calibration).range.offsetNs) * 1e-9 * LIGHT_M_PER_S;
}

const nothingLeft = async (t, { folder }) =>
  t.ok(await eventually(() => processesWith(folder).length === 0), 'all gone');
const enbProcess = (context, life) =>
  Number(/process (\d+)/.exec(readText(context.directory, `start-${life}/enb.log`))[1]);

t.setTimeout(600_000);
t.jobs = 3;
// Copied for each test: tap keeps a concurrent test's output in its options.
const SLOW = { timeout: 600_000 };

for (const [place, needs] of Object.entries({ here: {}, 'over ssh': needsDropbear })) {
  t.test(
    `${place}, it calibrates, ranges past a timing advance, and restarts after a crash`,
    { ...SLOW, ...needs },
    async (t) => {
      const standIns = standInSrsran(t);
      const temporary = scratchFolder(t);
      const ssh = place === 'here' ? undefined : (await startDropbear(t, { environment: { TMPDIR: temporary } })).ssh;
      const { start, context, warnings } = benchOf(t, standIns, { enb: { ssh }, ue: { ssh } }, ['four', '4,0 m']);
      const radio = await start();
      t.match(warnings.splice(0), [/Give the distance in metres/]);
      t.equal(radio.software.srsenb, '23.4.0');
      t.ok(Math.abs(radio.calibrations[0].offsetNs + 150) < 2, 'half the latency is the offset');

      standIns.setScene(at(170, { advanceTs: 32 }));
      t.ok(Math.abs((await rangeM(t, radio)) - 170) < 0.5);
      process.kill(enbProcess(context, 1), 'SIGKILL');
      await eventually(() => processesWith(join(standIns.folder, 'srsenb')).length === 0);
      standIns.setScene(at(20));
      t.ok(Math.abs((await rangeM(t, radio)) - 20) < 0.5);
      t.match(warnings, [/^Restart 1 of 2: the eNB on .* ended with status 137/]);

      await radio.stop();
      await nothingLeft(t, standIns);
      t.same(readdirSync(temporary), []);
    },
  );
}

t.test('a UE that falls silent costs its point, and the next point starts afresh', { ...SLOW }, async (t) => {
  const standIns = standInSrsran(t);
  const { start, settings } = benchOf(t, standIns, { restarts: 0 });
  const radio = await start();
  standIns.setScene({ silent: true });
  settings.deadlines.silenceS = 3;
  await t.rejects(rangeM(t, radio), { message: /the UE on this computer sent no SRS/ });
  await nothingLeft(t, standIns);
  standIns.setScene(at(9));
  settings.deadlines.silenceS = 60;
  t.ok(Math.abs((await rangeM(t, radio)) - 9) < 0.5);
});

t.test('a walk keeps every SRS across its pieces, and goes on after a crash', { ...SLOW }, async (t) => {
  const standIns = standInSrsran(t);
  const { start, context } = benchOf(t, standIns);
  const ending = new AbortController();
  const walk = await (await start()).walk({ name: 'w', pieceS: 0.4, windowS: 1 }, ending.signal);
  const nextPiece = async (index) => {
    const piece = await walk.piece(index, scratchFolder(t));
    const [recording] = piece.recordings;
    return { ...piece, ...(recording && (await readSrs(recording.files.enb, {}, silentLog))), ...recording };
  };
  const pieces = [await nextPiece(0), await nextPiece(1)];
  const ttis = pieces.flatMap(({ occasions = [] }) => occasions.map(({ tti }) => tti));
  t.same(new Set(ttis.slice(1).map((tti, index) => (tti - ttis[index] + 10240) % 10240)), new Set([10]));
  const { occasions, clockOffsetS, startS, endS } = pieces[1];
  t.equal(startS, pieces[0].endS);
  const lastS = occasions.at(-1).zeroS + clockOffsetS;
  t.ok(lastS > startS && lastS < endS + 1e-3 && Math.abs(endS - Date.now() / 1000) < 60, 'in Unix time');

  process.kill(enbProcess(context, 1), 'SIGKILL');
  await eventually(() => processesWith(standIns.folder).length === 0);
  t.match((await nextPiece(2)).failures, [{ anchor: 'mast', reason: /the eNB on .* ended with status 137/ }]);
  t.match(await nextPiece(3), { failures: { length: 0 }, settings: { offsetUnchecked: true } });
  ending.abort();
  await walk.piece(4, scratchFolder(t));
  t.equal(await walk.piece(5, scratchFolder(t)), undefined);
});

t.test('an eNB from which nothing arrives is named instead of the UE, and restarted', { ...SLOW }, async (t) => {
  const standIns = standInSrsran(t);
  const { start, settings, context, warnings } = benchOf(t, standIns);
  const radio = await start();
  t.match(warnings.splice(0), [/range offset is uncertain/]);
  standIns.setScene(at(9, { cutOff: true }));
  settings.deadlines.silenceS = 0.5;
  context.log.warn = (message) => {
    warnings.push(message);
    standIns.setScene(at(9));
    settings.deadlines.silenceS = 60;
  };
  t.ok(Math.abs((await rangeM(t, radio)) - 9) < 0.5);
  t.match(warnings, [/^Restart 1 of 2: the eNB on this computer delivered nothing for 0.5 s.*deadlines.silenceS/]);
});

t.test('a stored calibration is used without a question, unless a setting has changed', { ...SLOW }, async (t) => {
  const standIns = standInSrsran(t);
  const first = benchOf(t, standIns);
  t.match(await srsranAdapter.calibrate(first.settings, first.context), { distanceM: 4 });
  t.match(first.warnings, [/range offset is uncertain by 7\.5 m/], "the stand-in's clock does not drift");
  await nothingLeft(t, standIns);

  const calibration = first.context.directory;
  const changed = benchOf(t, standIns, { calibration, ue: { timeAdvanceSamples: 27 } }, []);
  await t.rejects(changed.start(), { name: 'InputError', message: /holds for ue.timeAdvanceSamples auto \(now 27\)/ });
  t.same(readdirSync(changed.context.directory), [], 'nothing was started');
  const { start, context, warnings } = benchOf(t, standIns, { calibration }, []);
  const radio = await start();
  standIns.setScene(at(31));
  t.ok(Math.abs((await rangeM(t, radio)) - 31) < 0.5);
  await decodeRecording((await radio.capture({ name: 'p' }, scratchFolder(t))).recordings[0], context.log);
  t.match(warnings, [/follows an unchecked restart/]);
});

t.test('with checkRange, a latency that a restart has changed is measured again', { ...SLOW }, async (t) => {
  const standIns = standInSrsran(t);
  const { start, context } = benchOf(t, standIns, { checkRange: true });
  const radio = await start();
  const later = (distanceM) => standIns.setScene({ roundTripS: at(distanceM).roundTripS + 200e-9 });
  const asked = [];
  context.operator.ask = async (prompt) => {
    later(asked.push(prompt) === 1 ? 4 : 20);
    return '4';
  };
  process.kill(enbProcess(context, 1), 'SIGKILL');
  t.ok(Math.abs((await rangeM(t, radio)) - 20) < 0.5);
  t.match(asked, [/How many metres/, /back to p\./]);
  t.ok(Math.abs(radio.calibrations[1].rangeShiftM + 30) < 0.5);
  t.same((await radio.capture({ name: 'p' }, scratchFolder(t))).recordings[0].settings, {}, 'and not marked');
});

t.test('the UE is still known after it has logged more than is kept', { ...SLOW }, async (t) => {
  const srsue = 'echo c-rnti=0x46; yes a line of the log | head -c 1500000; echo; echo Network attach successful';
  const { start } = benchOf(t, standInSrsran(t, { srsue }), { restarts: 0 });
  await t.resolves(start());
});

const FAILED_STARTS = [
  [
    'nothing is sent unless the campaign allows it',
    {},
    { transmit: undefined },
    0,
    /1842.5 and 1747.5 MHz.*transmit: true/,
  ],
  ['an unpatched eNB is named', { patched: false }, {}, 0, /srsenb on this computer is not patched.*locbed patch/],
  ['a missing srsRAN is named', {}, { ue: { srsran: 'nowhere' } }, 0, /srsue was not found.*LOCBED_SRSRAN/],
  [
    'a known cause gets its fix and no restart',
    { srsepc: 'echo Could not create SCTP socket; exit 1' },
    {},
    1,
    /the EPC on this computer ended with status 1\. .*modprobe sctp/,
  ],
  [
    'an unknown one gets its restarts',
    { srsenb: 'echo sudo: unable to resolve host enb; exit 9' },
    {},
    3,
    /the eNB on this computer ended with status 9/,
  ],
  [
    'a UE that never attaches is told by how far it got',
    { srsue: 'echo Random Access Transmission' },
    { restarts: 0, deadlines: { attachS: 5 } },
    1,
    /did not attach \(the eNB does not hear it.* within 5 s/,
  ],
];

for (const [title, programs, changes, starts, message] of FAILED_STARTS) {
  t.test(title, { ...SLOW }, async (t) => {
    const standIns = standInSrsran(t, programs);
    const { start, context } = benchOf(t, standIns, changes);
    await t.rejects(start(), { message });
    t.equal(readdirSync(context.directory).length, starts);
    await nothingLeft(t, standIns);
  });
}

t.test('Ctrl-C during a start that hangs ends it', { ...SLOW }, async (t) => {
  const standIns = standInSrsran(t, { srsenb: 'trap "" TERM; echo opening' });
  const { start, context, stop } = benchOf(t, standIns);
  const refused = t.rejects(start(), { message: 'enough' });
  await eventually(() => existsSync(join(context.directory, 'start-1/enb.log')));
  stop.abort(new Error('enough'));
  await refused;
  await nothingLeft(t, standIns);
});

t.test('settings that could not work, or would search for a radio, are refused', async (t) => {
  const pathsOf = (changes) => {
    const { settings, context, points } = benchOf(t, standInSrsran(t), changes);
    return srsranAdapter.validate(settings, context, points).map(({ path }) => path.join(' '));
  };
  t.same(pathsOf({}), []);
  t.same(pathsOf({ enb: { device: 'uhd' }, ue: { device: undefined }, lmu: {} }), [
    'enb deviceArgs',
    'ue device',
    'lmu address',
  ]);
  t.same(pathsOf({ virtual: true, ue: { options: { 'rf.device_name': 'uhd', 'rf.freq_offset': 9 } } }), [
    'ue options rf.device_name',
  ]);
  const enb = { device: 'uhd', deviceArgs: 'addr=127.0.0.1', options: { 'rf.freq_offset': 9, 'rf.srate': 11.52e6 } };
  t.same(pathsOf({ enb, ue: { options: { 'rf.srate': 7.68e6 } } }), [
    'ue options rf.srate',
    'enb options rf.freq_offset',
    'enb deviceArgs',
  ]);
  t.same(pathsOf({ cell: { ...SMALL_CELL, N_RB_UL: 30, groupHoppingEnabled: true }, uplinkHz: 1843e6 }), [
    'cell N_RB_UL',
    'cell groupHoppingEnabled',
    'uplinkHz',
  ]);
  t.throws(() => pathsOf({ enb: { deviceArgs: 'a\nrf.tx_gain = 90' } }), /one line/);
});

t.test('a B2xx gets the clock and the buffers that its cell needs', async (t) => {
  const argsOf = (deviceArgs, changes) => {
    const { settings } = benchOf(t, standInSrsran(t), { enb: { device: 'uhd', deviceArgs }, ...changes });
    const files = programFiles(settings, { enb: settings.enb, ue: settings.ue, srs: { bind: '' } });
    return /rf.device_args = (.*)/.exec(files.enb['enb.conf'])[1];
  };
  const wide = { cell: { ...SMALL_CELL, N_RB_UL: 100 }, standardRates: true };
  t.equal(argsOf('type=b200', wide), 'type=b200,master_clock_rate=30720000,num_recv_frames=64,num_send_frames=64');
  t.equal(
    argsOf('type=b200,master_clock_rate=61.44e6,num_send_frames=8', wide),
    'type=b200,master_clock_rate=61.44e6,num_send_frames=8,num_recv_frames=64',
  );
  t.equal(argsOf('type=b200', {}), 'type=b200');
  t.equal(argsOf('type=x300,addr=127.0.0.1', wide), 'type=x300,addr=127.0.0.1');
});

t.test('its description says what a run would stop at', async (t) => {
  const { settings, context } = benchOf(t, standInSrsran(t), { transmit: false, calibration: 'nowhere' });
  const problems = srsranAdapter.describe(settings, context).findings.filter(({ status }) => status === 'problem');
  t.match(problems, [{ subject: 'transmitting' }, { detail: /there is no .*nowhere/ }]);
});
