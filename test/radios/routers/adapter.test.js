import { chmodSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { collectingLog, silentLog } from '#dist/core/log.js';
import { validate } from '#dist/core/validation.js';
import { decomposeJointly, estimateLinkJointly } from '#dist/estimate/index.js';
import { bytesInMemory } from '#dist/formats/byte-source.js';
import { readPackets } from '#dist/formats/pcap.js';
import { axCsiAdapter, ubilocateAdapter } from '#dist/radios/routers/adapter.js';
import { wifiDecoder } from '#dist/recordings/wifi.js';
import { near } from '#support/assert.js';
import { scratchFolder } from '#support/cli.js';
import { needsDropbear } from '#support/dropbear.js';
import { eventually, processesWith } from '#support/processes.js';
import { CALIBRATION_DISTANCE_M, sceneMaker } from '#support/router-scenes.js';
import { CLOCK_BEHIND_S, startRouters } from '#support/routers.js';
import { AX160 } from '#support/wifi.js';

const ANCHORS = [{ name: 'ap', xM: 0, yM: 0, facingDeg: 0 }];
const POINT = { name: 'p', xM: 4, yM: -3, facingDeg: 150 };
const AOA_DEG = -36.87;

t.setTimeout(600_000);

/** A client and one anchor, driven through the adapter's own verbs. */
async function openBench(t, adapter, choices) {
  const { routers, addScene, goLive } = await startRouters(t, 2);
  const baseDirectory = scratchFolder(t);
  const [warnings, answers] = [[], []];
  const abort = new AbortController();
  const site = { radioName: 'wifi', anchors: ANCHORS, baseDirectory };
  const operator = { ask: async () => answers.shift() ?? 'skip' };
  const folder = (name) => mkdirSync(join(baseDirectory, name), { recursive: true }) ?? join(baseDirectory, name);
  const context = (name) => ({
    ...site,
    directory: folder(name),
    log: collectingLog(warnings),
    operator,
    signal: abort.signal,
  });
  const settings = (changes) =>
    adapter.settings.parse({
      client: routers[0].entry,
      routers: { ap: routers[1].entry },
      timeoutS: 120,
      ...choices,
      ...changes,
    });
  let points = 0;
  return {
    routers,
    addScene,
    goLive,
    folder,
    warnings,
    abort,
    check: (changes) => adapter.check(settings(changes), site),
    calibrate(name, ...typed) {
      answers.push(...typed);
      return adapter.calibrate(settings(), context(name));
    },
    async start(changes) {
      const radio = await adapter.start(settings({ calibration: 'first', ...changes }), context('session'));
      return Object.assign(() => radio.capture(POINT, folder(`point${++points}`)), { radio });
    },
  };
}

async function estimateOf({ recordings: [{ files, settings }] }) {
  const { sounding, timing } = await wifiDecoder.decode(files, settings, silentLog);
  return { ...decomposeJointly(sounding, { pathCount: 1 }).direct, ...estimateLinkJointly({ timing }) };
}

t.test('RT-AX86U: the wiring is found, and the angle alone is given', needsDropbear, async (t) => {
  const bench = await openBench(t, axCsiAdapter, { frames: 6, streams: 2 });
  const signal = { ...AX160, streams: 2 };
  const scenes = sceneMaker(ANCHORS, {
    signal,
    clientMac: '00:12:34:56:78:9b',
    elements: { 0: [1, 0], 1: [2, 1, 3, 0] },
  });
  for (const scene of [scenes.splitter(1), scenes.placed(1, 0), scenes.placed(1, 21), scenes.point(POINT)])
    bench.addScene(scene);
  const { anchors } = await bench.calibrate('first', '', '', '');
  t.match(bench.warnings.join(), /No order of the cores of ap/, 'at broadside, the operator is asked again');
  t.same([anchors[0].cores, anchors[0].streams, anchors[0].offsetNs], [[3, 1, 0, 2], [1, 0], undefined]);

  await t.rejects(bench.start({ channel: 100 }), /calibrated with another mode, channel/);
  const estimate = await estimateOf(await (await bench.start())());
  near(t, estimate.aoaDeg, AOA_DEG, 0.5, 'angle');
  t.equal(estimate.rangeM, undefined);
  t.match(bench.warnings.join(), /no timestamps: locating by angle alone/);
  t.same(bench.routers[1].calls(), ['reload.sh', 'config5GHZ.sh 36 160 15 3 1', 'setsourceinfo.sh eth7']);
  t.equal(bench.routers[0].calls().at(-1), 'sendsta.sh eth7 6 250 160ax 2');
});

t.test('RT-AC86U in csi mode: no trace is taken twice, and Ctrl-C leaves nothing', needsDropbear, async (t) => {
  const bench = await openBench(t, ubilocateAdapter, { mode: 'csi' });
  // With the order given, the client may stand anywhere.
  bench.routers[0].entry.cores = [3, 2, 1, 0];
  bench.routers[1].entry.cores = [0, 1, 2, 3];
  const scenes = sceneMaker(ANCHORS);
  for (const scene of [scenes.splitter(1), scenes.placed(1, 0), scenes.point(POINT)]) bench.addScene(scene);
  const { anchors } = await bench.calibrate('first', '', '');
  const capture = await bench.start();
  near(t, (await estimateOf(await capture())).aoaDeg, AOA_DEG, 0.5, 'angle');
  t.same(bench.routers[1].calls(), ['reload.sh', 'config_rx.sh 4']);
  t.same([anchors[0].cores.join(''), anchors[0].streams.join('')], ['0123', '0123']);

  bench.addScene(scenes.point(POINT), { 1: 'lose' });
  t.match(await capture(), { recordings: { length: 0 }, failures: [{ anchor: 'ap', reason: /left no whole trace/ }] });
  bench.addScene(sceneMaker(ANCHORS, { clientMac: '00:12:34:56:00:63' }).point(POINT));
  t.match(await capture(), { recordings: { length: 0 }, failures: [{ reason: /no frames of the client/ }] });

  bench.addScene({}, { 1: 'hang' });
  const running = () =>
    processesWith(`${bench.routers[1].home}/tmp`).some(({ commandLine }) => commandLine.includes(' trace-'));
  const interrupted = capture();
  t.ok(await eventually(running));
  bench.abort.abort(new Error('interrupted'));
  await t.rejects(interrupted, /interrupted/);
  t.ok(await eventually(() => !running()));
});

t.test('on a walk no frame falls between pieces, and each gets the time of this computer', needsDropbear, async (t) => {
  const bench = await openBench(t, ubilocateAdapter, { seconds: 0.5 });
  const scenes = sceneMaker(ANCHORS, { ranging: true });
  for (const scene of [scenes.splitter(1), scenes.placed(1)]) bench.addScene(scene);
  await bench.calibrate('first', '', '2.5');
  const { radio } = await bench.start();

  const packetsOf = (pcap) => [...readPackets(bytesInMemory('trace', pcap))];
  const frames = Object.values(scenes.point(POINT)).map((pcap) => packetsOf(pcap).slice(0, 4));
  const [hearers, sentS] = [[0, 1].map(bench.goLive), []];
  const air = setInterval(() => {
    sentS.push(Date.now() / 1000);
    hearers.forEach((hear, node) =>
      hear(
        frames[node].map(({ data }) => data),
        sentS.at(-1),
      ),
    );
  }, 20);
  t.teardown(() => clearInterval(air));
  const ending = new AbortController();
  const walk = await radio.walk({ name: 'w', pieceS: 1, windowS: 1 }, ending.signal);
  const pieces = [await walk.piece(0, bench.folder('piece1'))];
  ending.abort();
  const endedS = Date.now() / 1000;
  pieces.push(await walk.piece(1, bench.folder('piece2')));
  t.equal(await walk.piece(2, bench.folder('piece3')), undefined);
  await walk.close();

  t.match(pieces, [
    { failures: { length: 0 } },
    { startS: pieces[0].endS, recordings: [{ files: { clientTrace: String } }] },
  ]);
  t.ok(pieces[1].endS <= endedS);
  const { clockOffsetS } = pieces[0].recordings[0];
  near(t, clockOffsetS, CLOCK_BEHIND_S + 5, 5.01, "the router's clock, which can only be read late");
  const heard = pieces.flatMap(({ startS, endS, recordings: [{ files }] }) => {
    const timesS = packetsOf(readFileSync(files.anchorTrace)).map(({ timeS }) => timeS + CLOCK_BEHIND_S);
    return [...new Set(timesS)].filter((timeS) => timeS >= startS - 5e-4 && timeS < endS - 5e-4);
  });
  const due = sentS.filter((timeS) => timeS >= pieces[0].startS && timeS < pieces[1].endS);
  t.ok(due.length > 10);
  t.same(
    heard.map((timeS) => timeS.toFixed(3)),
    due.map((timeS) => timeS.toFixed(3)),
  );
  t.equal(bench.routers[0].calls().filter((call) => call.startsWith('transmit')).length, 3, 'the walk sends once');
  t.ok(await eventually(() => bench.routers.every(({ home }) => processesWith(`${home}/tmp`).length === 0)));
});

t.test('a reboot of the client voids the range until the next calibration', needsDropbear, async (t) => {
  const bench = await openBench(t, ubilocateAdapter, { seconds: 0.5 });
  const scenes = sceneMaker(ANCHORS, { ranging: true });
  const calibrate = (name, ...typed) => {
    for (const scene of [scenes.splitter(1), scenes.placed(1)]) bench.addScene(scene);
    return bench.calibrate(name, '', ...typed);
  };
  const measure = async (changes) => {
    bench.addScene(scenes.point(POINT));
    return estimateOf(await (await bench.start(changes))());
  };
  await calibrate('first', 'two', '2,5 m');
  t.match(bench.warnings.join(), /Give a distance/);
  t.match(await bench.check({ calibration: 'first' }), [
    { status: 'ok' },
    { status: 'ok' },
    { status: 'ok', detail: /still holds/ },
  ]);

  bench.routers[0].reboot();
  t.match((await bench.check({ calibration: 'first' }))[2], { status: 'warning', detail: /client has rebooted/ });
  const voided = await measure();
  near(t, voided.aoaDeg, AOA_DEG, 0.5, 'angle');
  t.equal(voided.rangeM, undefined);

  await calibrate('second', `${CALIBRATION_DISTANCE_M}`);
  near(t, (await measure({ calibration: ['first', 'second'] })).rangeM, 5, 0.4, 'range');
  bench.routers[1].reboot();
  await t.rejects(bench.start({ calibration: 'second' }), /ap has not been calibrated since it last booted/);
  t.notMatch(bench.routers.flatMap(({ calls }) => calls()).join(), /crash/);
});

t.test('the driver is never loaded twice, and doctor changes nothing', needsDropbear, async (t) => {
  const bench = await openBench(t, ubilocateAdapter, {});
  const [client, anchor] = bench.routers;
  const tool = (router, name) => join(router.entry.toolsDirectory, 'tofsoftware', name);
  chmodSync(tool(anchor, 'tcpdump'), 0o644);
  t.match(await bench.check(), [
    { subject: 'the client', status: 'ok', detail: /192.168.2.3 .* not loaded yet/ },
    { subject: 'ap', status: 'problem', detail: /cannot run .\/tcpdump/, fix: /executable/ },
    { subject: 'calibration', status: 'warning' },
    { subject: 'regulatory country', status: 'warning' },
  ]);
  t.same([client.calls(), anchor.calls()], [[], []]);

  // The client was set up by hand, and the anchor's driver fails to load.
  for (const name of ['driver', 'monitor']) writeFileSync(join(client.home, 'ram', name), '');
  rmSync(tool(anchor, 'reload.sh'));
  writeFileSync(tool(anchor, 'reload.sh'), '#!/bin/sh\necho reload >>"$HOME/calls"; exit 1', { mode: 0o755 });
  chmodSync(tool(anchor, 'tcpdump'), 0o755);
  await t.rejects(bench.calibrate('first', ''), /no anchor was calibrated/);
  t.match(bench.warnings.at(-1), /did not finish loading its driver.*Reboot it/);
  t.same([client.calls(), anchor.calls()], [['config.sh'], ['reload']]);

  await anchor.server.stop();
  t.match((await bench.check())[1], { subject: 'ap', status: 'problem', fix: /Start the ssh server/ });
});

t.test('mistakes in the settings are found before any router is touched', async (t) => {
  const good = { client: 'c', routers: { ap: 'a' } };
  const pathsOf = (changes, adapter = ubilocateAdapter) => {
    const { value, problems } = validate(adapter.settings, { ...good, ...changes });
    return (problems ?? adapter.validate(value, { anchors: ANCHORS })).map(({ path }) => path.join('.'));
  };
  t.same(pathsOf({}), []);
  t.same(pathsOf({ routers: { AP: 'a' } }), ['routers', 'routers.AP']);
  t.same(pathsOf({ routers: { ap: { host: 'c' } } }), ['routers.ap']);
  t.same(pathsOf({ client: '-oProxyCommand=x' }), ['client']);
  t.same(pathsOf({ client: { host: 'c', password: 'x' } }), ['client.password']);
  t.same(pathsOf({ scratchDirectory: '/jffs/traces' }), ['scratchDirectory']);
  t.same(pathsOf({ channel: 157 + 1 }, axCsiAdapter), ['channel']);
});
