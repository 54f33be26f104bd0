import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import t from 'tap';
import { loadCampaign } from '#dist/campaign/file/load.js';
import { monitorCampaign } from '#dist/campaign/monitor/monitor.js';
import { strollAlong } from '#dist/campaign/monitor/stroll.js';
import { lineLayout } from '#dist/channel/sounding.js';
import { writeSounding } from '#dist/index.js';
import { atMost } from '#support/assert.js';
import { readLines, TAPE_MEASURE, tapeCampaign, writeCampaign } from '#support/campaigns.js';
import { locbed, scratchFolder } from '#support/cli.js';

t.setTimeout(300_000);

/** Runs a monitor on one thread. `watch` gets the first radio's state, and ends the monitor by returning true. */
function monitor(file, { watch, ...options }) {
  const ending = new AbortController();
  const follow = ({ radios }) => watch?.(radios[0]) === true && ending.abort();
  return monitorCampaign(loadCampaign(file), { jobs: 1, rateHz: 50, signal: ending.signal, watch: follow, ...options });
}

/** One anchor's replayed sounding of a wave from 30°, whose third antenna is 20 dB down. */
function replayedArray(t, { uncalibrated, ...changes } = {}) {
  const toneOffsetsHz = Array.from({ length: 32 }, (_, tone) => (tone - 16) * 625e3);
  const layout = { ...lineLayout({ carrierHz: 5e9, toneOffsetsHz, rx: 4 }), uncalibrated };
  const values = toneOffsetsHz.flatMap((hz) =>
    [1, 1, 0.1, 1].flatMap((gain, r) => {
      const phaseRad = -Math.PI * r * Math.sin(Math.PI / 6) - 2 * Math.PI * hz * 40e-9;
      return [gain * Math.cos(phaseRad), gain * Math.sin(phaseRad)];
    }),
  );
  const recordings = [
    { point: 'p', anchor: 'a', kind: 'sounding', files: { sounding: 'a.npy' }, settings: { rangeM: 4 } },
  ];
  const written = writeCampaign(t, {
    ...tapeCampaign({ anchors: [{ name: 'a', xM: 0, yM: 0, facingDeg: 0 }], points: [{ name: 'p' }] }),
    radios: [{ name: 'old', adapter: 'replay', technology: 'ac', recordings }],
    methods: ['default'],
    ...changes,
  });
  const frames = Array.from({ length: 3 }, () => ({ values: Float32Array.from(values) }));
  writeSounding(join(written.folder, 'a.npy'), { layout, frames });
  return written;
}

t.test('the client walks from point to point at 1 m/s, and back to the first', async (t) => {
  const at = strollAlong([
    { name: 'a', xM: 0, yM: 0 },
    { name: 'b', xM: 4, yM: 0, facingDeg: 10 },
    { name: 'c', xM: 4, yM: 3 },
  ]);
  t.same(
    [at(1), at(5.5), at(13)],
    [
      { xM: 1, yM: 0, facingDeg: 0 },
      { xM: 4, yM: 1.5, facingDeg: 10 },
      { xM: 1, yM: 0, facingDeg: 0 },
    ],
  );
  t.match(strollAlong([{ name: 'only', xM: 2, yM: 3 }])(7), { xM: 2, yM: 3 });
});

t.test('a replayed array shows its weak antenna, its phases and that it is uncalibrated', async (t) => {
  const { file } = replayedArray(t, { uncalibrated: { rx: [1, 2, 3], filter: false } });
  const { status, stdout } = await locbed(['monitor', file, '--captures', '1', '--jobs', '1', '--no-watch']);
  t.equal(status, 0);
  t.match(stdout, /1 old \(uncalibrated\): x 3\.\d\d m, y [12]\.\d\d m.* replaying p,/);
  t.match(stdout, /old +a +- +\S+ +(29|30)\.\d +4\.00 +no /);
  // The wave's bar is the thirteenth of nineteen, from -90° to 90°.
  t.match(stdout, /old +a +0 +0 +-20 +0 +0 +-90 +-?180 +90 +[^█ ]{10}\S\S█\S\S[^█]{4}$/m);
});

t.test('a monitor that falls behind drops captures, counts their frames and keeps none on the disk', async (t) => {
  const { folder, file } = replayedArray(t, { methods: ['./slow.js'] });
  const wait = 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300)';
  writeFileSync(
    join(folder, 'slow.js'),
    `export default { estimateLink: () => (${wait}, { aoaDeg: 30, rangeM: 4 }) };`,
  );
  const temporary = scratchFolder(t);
  const { TMPDIR } = process.env;
  process.env.TMPDIR = temporary;
  t.teardown(() => (TMPDIR === undefined ? delete process.env.TMPDIR : (process.env.TMPDIR = TMPDIR)));
  let mostKept = 0;
  const watch = () => {
    const kept = readdirSync(temporary, { recursive: true }).filter((name) => /old.\d+$/.test(name));
    mostKept = Math.max(mostKept, kept.length);
  };
  const [{ captures, anchors }] = (await monitor(file, { captures: 40, watch })).radios;
  t.equal(captures.estimated + captures.dropped, 40);
  t.ok(captures.dropped > 0 && captures.estimated > 1, captures);
  t.equal(anchors[0].droppedFrames, 3 * captures.dropped);
  t.ok(mostKept >= 1 && mostKept <= 3, 'one being estimated, one waiting and one being taken', { mostKept });
  t.same(readdirSync(temporary), []);
});

t.test('a radio that dies is started again until it returns', async (t) => {
  const { folder, file } = writeCampaign(t, tapeCampaign({ radios: [{ name: 'tape', adapter: './frail.js' }] }));
  // It dies of the file that also keeps it from starting, and only a new start revives it.
  writeFileSync(
    join(folder, 'frail.js'),
    `import { existsSync } from 'node:fs';
    import tape from '${pathToFileURL(TAPE_MEASURE)}';
    export default { ...tape, async start(settings, context) {
      const radio = await tape.start(settings, context);
      let isDead = false;
      return { ...radio, capture(point) {
        if ((isDead ||= existsSync(context.baseDirectory + '/fail-start'))) throw new Error('unplugged');
        return radio.capture(point);
      } };
    } };`,
  );
  const reasons = new Set();
  const watch = ({ status, reason, fix, restarts }) => {
    if (status === 'up' && restarts > 0) return true;
    if (status === 'up') writeFileSync(join(folder, 'fail-start'), '');
    if (status === 'down') reasons.add(`${reason}, fix ${fix}`);
    if (/jammed/.test(reason)) rmSync(join(folder, 'fail-start'), { force: true });
  };
  const [radio] = (await monitor(file, { watch })).radios;
  t.match([...reasons], [/^unplugged, fix undefined/, /the tape is jammed, fix undefined/]);
  t.match(radio, { status: 'up', restarts: 1, captures: { failed: 4 } });
  atMost(t, Math.hypot(radio.fix.xM - radio.client.xM, radio.fix.yM - radio.client.yM), 0.01, 'the error');
  const events = readLines(folder, 'events.log').filter((event) => !event.startsWith('capture'));
  t.same(events, ['start 0', 'stop', 'start 0', 'stop']);
});

t.test("the campaign's site model is applied, and a sweep gives its first case", async (t) => {
  const points = { grid: { fromM: [2, 2], toM: [8, 8], stepM: 2 } };
  const campaign = tapeCampaign({ points, methods: ['default'] }, { biasM: 1.5, noiseM: 0.01 });
  const { folder, file, out } = writeCampaign(t, campaign);
  await locbed(['run', file, '--out', out, '--jobs', '1']);
  await locbed(['survey', out, '--out', join(folder, 'site.json')]);
  writeFileSync(file, JSON.stringify({ ...campaign, site: 'site.json', sweep: { grid: { seed: [1, 2] } } }));
  const { radios } = await monitor(file, { captures: 1 });
  t.equal(radios.length, 1);
  atMost(t, Math.abs(radios[0].anchors[0].rangeM - Math.hypot(2, 2)), 0.2, 'what is left of the offset');
});

t.test('failures have their exit status', async (t) => {
  const { folder, file } = writeCampaign(t, tapeCampaign());
  const once = (...more) => locbed(['monitor', file, '--captures', '1', '--jobs', '1', '--no-watch', ...more]);
  t.match(await once('--radio', 'rope'), { status: 2, stderr: /no radio is named "rope".*tape/ });
  writeFileSync(join(folder, 'fail-step 1'), '');
  t.match(await once(), { status: 1, stdout: /tape \(simulated\): Down: the tape snapped/ });
});

t.test('along a walk the fix is tracked, each capture keeps its own, and fused radios have one track', async (t) => {
  const radios = ['left', 'right'].map((name) => ({ name, adapter: TAPE_MEASURE }));
  const walks = [
    {
      name: 'round',
      route: [
        [3, 3],
        [7, 3],
      ],
    },
  ];
  const fuse = [{ name: 'both', radios: ['left', 'right'] }];
  const { file } = writeCampaign(t, tapeCampaign({ points: undefined, walks, radios, fuse, methods: ['default'] }));
  const [left, right, both] = (await monitor(file, { captures: 4, rateHz: 10 })).radios;
  const errorM = (fix) => Math.hypot(fix.xM - right.client.xM, fix.yM - right.client.yM);
  t.ok(right.client.xM > 3 && right.client.yM === 3, 'the client is on the route');
  t.not(right.fix.sigmaM, right.captureFix.sigmaM);
  for (const fix of [right.fix, right.captureFix, both.fix]) atMost(t, errorM(fix), 0.4, 'the error');
  const estimated = left.captures.estimated + right.captures.estimated;
  t.match(both, { name: 'both', technology: 'fused', status: 'up', captures: { estimated } });
});
