import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { finishedPieces, pieceSlots, readMarks, readPiece, walkSlotOf } from '#dist/campaign/store/walks.js';
import { collectingLog } from '#dist/core/log.js';
import { analyzeRun, forecastRun, loadCampaign, runCampaign } from '#dist/index.js';
import { near } from '#support/assert.js';
import { readLines, TAPE_MEASURE, tapeCampaign, writeCampaign } from '#support/campaigns.js';
import { locbed, ROOT, scratchFolder, startLocbed } from '#support/cli.js';
import { eventually } from '#support/processes.js';

const ROUTE = [[1, 1], [4, 1], [4, 3]]; // prettier-ignore
const walking = (walk, changes, settings) =>
  tapeCampaign({ points: undefined, walks: [{ name: 'w', ...walk }], ...changes }, settings);
const piecesIn = (out, set = 'tape', name = 'w') => pieceSlots(walkSlotOf(out, set, 0, name)).map(readPiece);
const run = ({ file, out }, options) => runCampaign(loadCampaign(file), { directory: out, jobs: 1, ...options });

/** A live adapter that knows only points, and gives the same ranges wherever it is. */
const STILL = `
import { z } from '${import.meta.resolve('zod')}';
const recordingsOf = (anchors, more) =>
  anchors.map(({ name }) => ({ anchor: name, kind: 'sounding', files: {}, settings: { rangeM: 6 }, ...more }));
export default {
  settings: z.object({ walks: z.boolean().default(false) }),
  describe: () => ({ technology: 'n', simulated: false, secondsPerPoint: 0.1, bytesPerPoint: 10 }),
  start: async ({ walks }, { anchors }) => ({
    capture: async () => ({ recordings: recordingsOf(anchors) }),
    walk: walks ? async () => ({
      async piece(index) {
        if (index === 1) return { recordings: recordingsOf(anchors) };
        return index === 0 ? { startS: 5, endS: 6, recordings: recordingsOf(anchors, { timeS: 5.5 }) } : undefined;
      },
    }) : undefined,
    stop: async () => {},
  }),
};`;

function liveCampaign(t, walk, changes, settings) {
  const radios = ['one', 'two'].map((name) => ({ name, adapter: './still.mjs', ...settings }));
  const campaign = writeCampaign(t, walking({ windowS: 0.1, pieceS: 1, ...walk }, { radios, ...changes }));
  writeFileSync(join(campaign.folder, 'still.mjs'), STILL);
  return campaign;
}

t.setTimeout(300_000);

t.test('the example, killed mid-walk, is scored as far as it came, and resumes to the same bytes', async (t) => {
  const [file, out] = [join(ROOT, 'examples/walk.yaml'), join(scratchFolder(t), 'run')];
  const set = {
    'simulation.exact': true,
    methods: ['beamformer'],
    'walks.round.durationS': 4,
    'walks.round.pieceS': 1,
    'radios.lte.bandwidthMHz': 5,
    'radios.lte.lmuSampleRateHz': 6.25e6,
    'radios.lte.soundingsPerS': 4,
    ...Object.fromEntries(
      ['ac', 'ax'].flatMap((radio) => [
        [`radios.${radio}.bandwidthMHz`, 20],
        [`radios.${radio}.streams`, 1],
      ]),
    ),
  };
  const radios = ['lte', 'ac', 'ax'];
  const stored = () => radios.map((radio) => piecesIn(out, radio, 'round'));
  const changes = Object.entries(set).flatMap(([key, value]) => ['--set', `${key}=${JSON.stringify(value)}`]);
  const { child, done } = startLocbed(['run', file, '--out', out, '--jobs', '1', ...changes]);
  // The last radio's turn comes last.
  while (!existsSync(join(out, 'captures/ax/walk-0001-round/000002')) && child.exitCode === null) await sleep(2);
  child.kill('SIGKILL');
  t.equal((await done).signal, 'SIGKILL');

  const before = stored();
  const scoredIn = ({ fixes }) =>
    [...radios, 'fused'].map((name) => fixes.filter(({ radio, errorM }) => radio === name && errorM >= 0).length);
  const seconds = [...before, before[0]].map(({ length }) => length);
  t.same(scoredIn(await analyzeRun(out, { jobs: 1 })), seconds, 'a fix for each second that is stored');

  rmSync(join(out, Object.keys(before[1][0].recordings[0].sha256)[0]));
  const warnings = [];
  const options = { directory: out, jobs: 1, resume: true, log: collectingLog(warnings) };
  t.same(scoredIn(await runCampaign(loadCampaign(file, { set }), options)), [4, 4, 4, 4]);
  t.match(warnings, [/ac\/walk-0001-round\/000001 is captured again/]);
  t.same(stored()[2].slice(0, 2), before[2].slice(0, 2), 'whole pieces are left alone');
  const [lost, again] = [before, stored()].map((pieces) => Object.values(pieces[1][0].recordings[0].sha256));
  t.same(again, lost);
});

t.test('a simulated adapter without walks is stepped along the route, once for each swept setting', async (t) => {
  const sweep = { grid: { 'radios.tape.biasM': [0, 1], 'walks.w.tracker': ['smooth', 'none'] } };
  const hooks = Object.fromEntries(
    ['before', 'walk', 'after'].map((moment) => [
      moment,
      `echo "${moment} $LOCBED_WALK $LOCBED_X_M $LOCBED_ROUTE" >>events.log`,
    ]),
  );
  const campaign = writeCampaign(t, walking({ route: ROUTE, pieceS: 2 }, { sweep, hooks }));
  t.match(await forecastRun(loadCampaign(campaign.file), '.'), {
    walks: [{ durationS: 5, rounds: 2 }],
    radios: [{ captures: 6, bytes: 10_000 }],
  });
  await run(campaign);
  const hook = (moment) => `${moment} w 1 1,1 4,1 4,3`;
  const round = (biasM) => [
    `start ${biasM}`,
    hook('before'),
    hook('walk'),
    ...[1, 2, 3, 4, 5].map((n) => `capture w@${n}`),
    hook('after'),
    'stop',
  ];
  t.same(readLines(campaign.folder, 'events.log'), [...round(0), ...round(1)]);
  t.match(piecesIn(campaign.out, 'tape-2'), [
    { startS: 0, endS: 2 },
    { startS: 2, endS: 4 },
    { startS: 4, endS: 5, recordings: [{ timeS: 4.5, settings: { rangeM: Math.hypot(4, 2.5) + 1 } }] },
  ]);
});

t.test('an operator marks waypoints, quits, and goes on from the last mark', async (t) => {
  const campaign = liveCampaign(t, { route: ROUTE });
  const { file, out } = campaign;
  const marked = () => readMarks(out, 0, 'w').map(({ waypoint }) => waypoint);
  const [beganS, states] = [Date.now() / 1000, []];
  const attendant = {
    async accompany(walk) {
      walk.mark();
      t.same(marked(), [0], 'stored as it is made');
      await eventually(() => walk.storedS > 0);
      walk.mark();
      return 'quit';
    },
  };
  const { fixes } = await run(campaign, { attendant, watch: (state) => states.push(state) });
  t.ok(
    fixes.some(({ errorM }) => errorM > 0),
    'the marks are the truth',
  );
  t.ok(states.some(({ walking }) => walking?.nextWaypoint === 2));
  t.match(states.at(-1), { finished: true, walksLeft: 1 });
  const [one, two] = ['one', 'two'].map((set) => piecesIn(out, set));
  t.ok(one[0].startS >= beganS && one[0].startS < two[0].endS && two[0].startS < one[0].endS, 'at once, in Unix time');

  // Capture, mark, undo, mark, mark, end.
  const input = '\n\nu\n\n\n\n';
  const { stderr } = await locbed(['run', file, '--out', out, '--jobs', '1', '--prompt', '--resume'], { input });
  t.match(stderr, /are stored: bring the client to waypoint 2 of 3 at x 4 m, y 1 m[^]*pass waypoint 3 of 3/);
  t.same(marked(), [0, 1, 1, 2]);
  t.same(piecesIn(out, 'one').slice(0, one.length), one);
  t.ok(finishedPieces(walkSlotOf(out, 'one', 0, 'w')));
});

t.test('a hook ends the walk when it exits, and one that fails leaves it open with its pieces', async (t) => {
  const untilStored = 'until test -e "$LOCBED_RUN/captures/one/walk-0001-w/000001"; do sleep 0.1; done';
  const walk = `${untilStored}; echo "$LOCBED_DONE_S" >>done; test -e charged`;
  const campaign = liveCampaign(t, {}, { hooks: { walk }, radios: [{ name: 'one', adapter: './still.mjs' }] });
  const slot = walkSlotOf(campaign.out, 'one', 0, 'w');
  await t.rejects(run(campaign), /hooks.walk on walk "w" .* status 1[^]*--resume/);
  const pieces = piecesIn(campaign.out, 'one');
  t.same([pieces.length > 0, finishedPieces(slot)], [true, undefined]);
  writeFileSync(join(campaign.folder, 'charged'), '');
  await run(campaign, { resume: true });
  t.ok(finishedPieces(slot));
  const doneS = readLines(campaign.folder, 'done').map(Number);
  t.equal(doneS[0], 0);
  near(t, doneS[1], pieces.at(-1).endS - pieces[0].startS, 0.002, 'what was stored');
});

t.test('a piece that a live walk has lost hides no later one, and is done without once the results are', async (t) => {
  const campaign = liveCampaign(t, {}, { radios: [{ name: 'one', adapter: './still.mjs' }] });
  const { out } = campaign;
  const slot = walkSlotOf(out, 'one', 0, 'w');
  const until = (pieces, verdict) => ({
    accompany: () => eventually(() => pieceSlots(slot).length >= pieces).then(() => verdict),
  });
  await run(campaign, { attendant: until(2, 'quit') });
  rmSync(join(out, pieceSlots(slot)[0].folder), { recursive: true });
  await t.rejects(analyzeRun(out, { jobs: 1 }), /the run has lost: captures\/one\/walk-0001-w\/000001\./);
  const { fixes } = await run(campaign, { resume: true, attendant: until(pieceSlots(slot).length + 1, 'end') });
  t.ok(fixes.at(-1).timeS >= piecesIn(out, 'one').at(-1).startS - 0.1, 'the last piece is analysed');
  t.equal((await analyzeRun(out, { jobs: 1 })).fixes.length, fixes.length);
});

t.test("an adapter's own pieces are checked, and a bad one costs only itself", async (t) => {
  const campaign = liveCampaign(t, { durationS: 0.2 }, {}, { walks: true });
  const warnings = [];
  await run(campaign, { log: collectingLog(warnings) });
  t.match(piecesIn(campaign.out, 'one'), [
    { startS: 5, recordings: [{ timeS: 5.5 }] },
    { failures: [{ anchor: 'a', reason: /piece\(\)'s result.recordings\[0\].*timeS or clockOffsetS/ }] },
  ]);
  t.match(warnings, [/^w, (one|two), a: /]);
});

t.test('a walk that cannot be taken is refused before anything starts', async (t) => {
  const refuses = async (campaign, message) => {
    await t.rejects(async () => run(campaign), message);
    t.notOk(existsSync(join(campaign.out, 'captures')));
  };
  const written = (...args) => writeCampaign(t, walking(...args));
  await refuses(liveCampaign(t, {}), /nothing ends walk "w".*durationS/);
  await refuses(written({ route: [[1, 1], [11, 1]] }), /route\[1\] at \(11, 1\) is off the floor/); // prettier-ignore
  await refuses(written({ route: [[1, 1], [1, 1]] }), /route has no length/); // prettier-ignore
  await refuses(written({ name: 'p' }, { points: [{ name: 'p' }] }), /could be taken for point "p"/);
  const simulated = { name: 'ac', adapter: 'simulated', technology: 'ac' };
  await refuses(written({}, { radios: [simulated] }), /cannot simulate walk "w", which has no route/);
  const live = { name: 'tape', adapter: TAPE_MEASURE, real: true };
  await refuses(written({ route: ROUTE }, { radios: [simulated, live] }), /"tape", which is live, together with "ac"/);
});
