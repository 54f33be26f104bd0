import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { followLocate } from '#dist/analysis/locate-follow.js';
import { locate } from '#dist/analysis/locate.js';
import { indices } from '#dist/channel/subset.js';
import { collectingLog } from '#dist/core/log.js';
import { Random } from '#dist/dsp/random.js';
import { median } from '#dist/dsp/statistics.js';
import { near } from '#support/assert.js';
import { locbed, scratchFolder } from '#support/cli.js';

const folder = scratchFolder(t);
const write = (name, lines) => (writeFileSync(join(folder, name), `${lines.join('\n')}\n`), join(folder, name));
const ANCHORS = { a: [0, 0], b: [12, 0], c: [6, 9] };
const anchorsPath = write('anchors.csv', [
  'anchor,x_m,y_m',
  ...Object.entries(ANCHORS).map((row) => row.flat().join()),
]);
const HEADER = 'point,anchor,range_m,aoa_deg,time_s';
const placeAt = (timeS) => [6 + 4 * Math.sin(timeS / 4), 4 + 2 * Math.cos(timeS / 3)];

/** A point a second, with three ranges. At the last, anchor a shows that it sees behind itself. */
const random = new Random(5);
const ROWS = indices(16).flatMap((timeS) =>
  Object.entries(ANCHORS).map(([anchor, [xM, yM]]) => {
    const [dxM, dyM] = [placeAt(timeS)[0] - xM, placeAt(timeS)[1] - yM];
    const aoaDeg = anchor !== 'a' ? '' : timeS === 15 ? 170 : ((Math.atan2(dyM, dxM) * 180) / Math.PI).toFixed(1);
    return `p${timeS},${anchor},${random.normal(Math.hypot(dxM, dyM), 0.1).toFixed(2)},${aoaDeg},${timeS}`;
  }),
);
const tables = { observationsPath: write('walk.csv', [HEADER, ...ROWS]), anchorsPath };
const { fixes } = locate({ ...tables, live: true });

async function follow(chunks, options) {
  const results = [];
  for await (const result of followLocate({ ...tables, input: chunks, ...options })) results.push(result);
  return results;
}

t.test('a live fix does not change with later rows, nor with the order of the points', async (t) => {
  const live = (rows) => locate({ observationsPath: write('part.csv', [HEADER, ...rows]), anchorsPath, live: true });
  t.strictSame(live(ROWS.slice(0, 3)).fixes, fixes.slice(0, 1));
  t.strictSame(live([...ROWS.slice(9, 15), ...ROWS.slice(0, 9)]).fixes, [...fixes.slice(3, 5), ...fixes.slice(0, 3)]);
});

t.test('a pipe gives the fixes of the file, and a bad row costs only itself', async (t) => {
  const rows = ROWS.toSpliced(4, 0, 'p1,a,far,,1', 'p1,stray,3,,1', '"p1,a', HEADER, '', 'empty,a,,,1').slice(0, 21);
  const input = `\ufeff# a note\r\n${[HEADER, ...rows.toSpliced(9, 1), rows[9]].join('\r\n')}`;
  const args = ['locate', '-', '--anchors', anchorsPath, '--live', '--follow'];
  const { stdout, stderr, status } = await locbed(args, { input });
  t.same(stdout.trim().split('\n').map(JSON.parse), [
    ...fixes.slice(0, 5),
    { point: 'empty', reason: 'has no measurement' },
  ]);
  t.match(stderr, /standard input, line 7: range_m is "far".*line 8: .*no anchor "stray".*line 9: .*3 bad rows/s);
  t.equal(status, 3);
});

t.test('a fix comes as soon as the next point begins, however the bytes are cut', async (t) => {
  const text = `${[HEADER, ...ROWS.slice(0, 9)].join('\r\n')}\r\n`;
  let sent = '';
  async function* input() {
    for (const character of text) yield ((sent += character), character);
  }
  const lines = [];
  for await (const fix of followLocate({ ...tables, input: input() })) {
    lines.push(sent.split('\n').length - 1);
    near(t, fix.xM, placeAt(fix.timeS)[0], 0.4);
  }
  t.same(lines, [5, 8, 10]);
});

t.test('a pipe that cannot be followed is refused', async (t) => {
  await t.rejects(follow(['point,range_m\np,3\n']), /no column anchor/);
  await t.rejects(follow([`${HEADER}\n`]), /no row to use/);
  await t.rejects(follow([], { track: true }), /Use --live/);
  await t.rejects(follow([], { truthPath: anchorsPath, clockOffsetS: 'fit' }), /needs the whole walk/);
});

t.test('a truth on another clock is fitted, and its gap and its end drop fixes', async (t) => {
  const timesS = indices(135).filter((tenth) => tenth < 45 || tenth > 65);
  const poses = timesS.map((tenth) => `${1.7e9 + tenth / 10} ${placeAt(tenth / 10).join(' ')} 0 0 0 0 1`);
  const options = { ...tables, truthPath: write('truth.tum', poses), rangeSigmaM: 0.1, aoaSigmaDeg: 1 };
  const { score, fixes } = locate({ ...options, live: true, clockOffsetS: 'fit' });
  near(t, score.clockOffsetS, -1.7e9, 0.1);
  t.match(score, { clockFitted: true, maxGapS: 1 });
  const scored = fixes.filter(({ errorM }) => errorM !== undefined);
  t.same([score.scored, score.dropped], [scored.length, 16 - scored.length]);
  t.same(
    fixes.slice(1).flatMap(({ point, errorM }) => (errorM === undefined ? point : [])),
    ['p5', 'p6', 'p14', 'p15'],
  );
  const errorsM = scored.map(({ xM, yM, timeS }) => Math.hypot(xM - placeAt(timeS)[0], yM - placeAt(timeS)[1]));
  near(t, score.medianM, median(errorsM), 0.04);

  const warnings = [];
  const observationsPath = write('one.csv', [HEADER, ...ROWS.slice(0, 3)]);
  const lost = locate({ ...options, observationsPath, log: collectingLog(warnings) });
  t.match(lost.score, { scored: 0, dropped: 1, medianM: null });
  t.match(warnings.at(-1), /no fix has a truth: it runs from 1700000000 .* --clock-offset-s fit/);
  t.throws(() => locate({ ...options, tumPath: options.truthPath }), /would replace an input/);
});

t.test('known points are a truth too, but not those that the site model learned from', async (t) => {
  const points = [0, 1].map((i) => ({ name: `p${i}`, xM: placeAt(i)[0], yM: placeAt(i)[1] }));
  const anchors = Object.entries(ANCHORS).map(([name, [xM, yM]]) => ({ surveyed: { name, xM, yM, facingDeg: 0 } }));
  const site = {
    ...{ format: 'locbed-site', formatVersion: 1, findings: [], notes: [] },
    provenance: { source: 'by hand', learnedAt: '2026-01-01T00:00:00Z', software: {} },
    points: [points[0]],
    radios: [{ anchors }],
  };
  const truthPath = write('known.csv', ['point,x_m,y_m', ...points.map((point) => Object.values(point).join())]);
  const flags = ['--anchors', anchorsPath, '--truth', truthPath, '--site', write('site.json', [JSON.stringify(site)])];
  const { stdout } = await locbed(['locate', '-', ...flags], { input: [HEADER, ...ROWS.slice(0, 9)].join('\n') });
  t.match(stdout, /^p1 .* 3 +0\.\d\d$/m);
  t.match(stdout, /1 scored, 2 dropped \(the site model learned from 1 of them\)\. Error: median 0\.\d\d m/);
});
