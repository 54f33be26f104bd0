import t from 'tap';
import { describeComparison } from '#dist/cli/compare-text.js';
import { comparisonOf, comparisonSummary } from '#dist/report/comparison.js';
import { liveView } from '#dist/report/live/view.js';
import { overWalks, seriesOf } from '#dist/report/series.js';
import { runVerdict } from '#dist/report/verdict.js';
import { drawnReport } from '#support/drawn-report.js';
import { madeUpRun, radio, somePoints } from '#support/made-up-run.js';

const ONE_RADIO = [radio('ac', 'ac')];
const verdictOf = (options) => runVerdict(overWalks(seriesOf(madeUpRun({ points: [], ...options })))).join(' ');

t.test('a walk is scored apart from the points, with its counts, clock and notes', async (t) => {
  const hasTruth = (secondsIn) => secondsIn < 20 || secondsIn > 25;
  const notes = ['Piece <3> is damaged.'];
  const results = madeUpRun({
    points: somePoints(3),
    walks: [{ name: 'loop', hasTruth, clockOffsetS: -1.9, clockFitted: true, notes }],
    radios: ONE_RADIO,
    errorM: ({ walk, index }) => (!walk ? 5 : index >= 58 ? `only ${index} frames` : 1),
  });
  Object.assign(results.fixes[3], { status: 'skipped', fix: undefined, errorM: undefined });
  results.fixes.reverse();
  results.quality.push({ ...results.quality[0], point: 'loop', walk: 'loop', frames: 120 });
  const { document, text, table, read } = drawnReport(results);
  t.match(text('.verdict'), /^Points: .* 5\.0 m over 3 points.*\nWalk “loop”: .* 1\.0 m over 52 windows/);
  t.match(table('position-error')[0], { scored: 3, failed: 0, max_m: 5 });
  t.match(table('position-error-on-walk-loop')[0], { scored: 52, dropped: 5, failed: 2, not_heard: 1, max_m: 1 });
  t.match(read('tables', 'position-error-on-walk-loop.tex'), 'Dropped');
  t.match(text('#walks p'), /clock offset fitted: −1\.90 s.*Piece <3> is damaged/s);
  t.match(table('failures-and-warnings'), [{ kind: 'no fix', walk: 'loop', point_count: 2 }, { kind: 'skipped' }]);
  t.match(table('radio-health'), [{ captures: 3, failed: 0 }]);
  t.match(table('radio-health-on-walks'), [{ walk: 'loop', frames: 120 }]);
  t.equal(document.querySelectorAll('#points details').length, 3);

  const [truth, track] = [...document.querySelectorAll('.player .tracks > path')].map((path) => path.getAttribute('d'));
  t.same([track.split(/[ML]/).length - 1, truth.split('M').length - 1], [57, 2], 'each fix, and no line over the gap');
  t.ok(document.querySelector('.controls[hidden]'), 'without a script there is nothing to press');
});

t.test('several walks are pooled, but for the one without truth', async (t) => {
  const walks = [
    { name: 'a', durationS: 10 },
    { name: 'b', durationS: 30 },
    { name: 'blind', hasTruth: () => false },
  ];
  const results = madeUpRun({ points: [], walks, radios: ONE_RADIO, errorM: ({ walk }) => (walk === 'a' ? 3 : 1) });
  const { document, sections, table, read } = drawnReport(results);
  t.match(table('position-error-on-2-of-3-walks')[0], { scored: 40, dropped: 0, median_m: 1, p90_m: 3 });
  t.match(table('position-error-by-walk'), [
    { walk: 'a', median_m: 3, median_low_m: '' },
    { walk: 'b', median_m: 1, median_low_m: 1 },
    { walk: 'blind', scored: 0, dropped: 60 },
  ]);
  t.same([document.querySelectorAll('.player').length, document.querySelectorAll('.time-frame').length], [3, 2]);
  t.notMatch(sections.join(), /Points|Floor plan|Estimates/);
  t.notMatch(read('report.html'), /NaN|undefined|Infinity/);
});

t.test('a lead that one stretch of a walk gives is no verdict', async (t) => {
  const walks = [{ name: 'loop', durationS: 40, windowS: 0.1 }];
  const leadingUpTo = (end) => ({ walks, errorM: ({ radio, index }) => (radio === 'lte' ? 1 : index < end ? 0.5 : 2) });
  t.match(verdictOf(leadingUpTo(280)), /LTE has 1\.0 m, but no difference is clear/);
  t.match(verdictOf(leadingUpTo(400)), '802.11ac is closer than LTE at 400 of 400 windows');
  t.match(verdictOf({ walks: [{ name: 'dash', durationS: 20 }] }), 'too short for a verdict');
});

t.test('a sweep has its figures and tables for the walk', async (t) => {
  const cases = [{ snrDb: 10 }, { snrDb: 20 }];
  const errorM = ({ parameters }) => 10 / parameters.snrDb;
  const walks = [{ name: 'loop', durationS: 10 }];
  const { text, table } = drawnReport(madeUpRun({ points: [], walks, radios: ONE_RADIO, cases, errorM }));
  t.match(text('.verdict'), 'Walk “loop”: 802.11ac does best with snrDb = 20');
  t.match(table('position-error-by-case-on-walk-loop'), [{ median_m: 1 }, { median_m: 0.5 }]);
});

t.test('runs are compared walk by walk', async (t) => {
  const run = (label, errorM) => {
    const options = { points: somePoints(8), walks: [{ name: 'loop' }], radios: ONE_RADIO, errorM };
    return { label, directory: label, results: madeUpRun(options) };
  };
  const comparison = comparisonOf([run('old', () => 1), run('new', ({ walk }) => (walk ? 0.5 : 2))]);
  t.match(
    comparisonSummary(comparison).paired.filter(({ condition }) => condition === 'all'),
    [
      { walk: undefined, points: 8, verdict: 'A is closer' },
      { walk: 'loop', points: 60, blocks: 6, verdict: 'B is closer' },
    ],
  );
  t.match(describeComparison(comparison), /^Position error\n.*^Position error on walk “loop”\n/ms);
});

t.test('the live page leads along the route, and ends with the tracks', async (t) => {
  const results = madeUpRun({ points: [], walks: [{ name: 'loop' }], radios: ONE_RADIO });
  const route = [
    [1, 1],
    [8, 1],
    [8, 5],
  ];
  const walking = { name: 'next', route, nextWaypoint: 2, elapsedS: 65 };
  const { parts } = liveView({ results: () => results, walking, walksLeft: 1 });
  t.match(parts, { status: /next.*1 min 5 s · to waypoint 3: x 8\.00 m, y 5\.00 m/, latest: /class="next"/ });
  const quit = liveView({ results: () => results, finished: true, walksLeft: 1 });
  t.match(quit, { finished: false, parts: { status: /1 walk left/, latest: /class="tracks"/, totals: /<td>loop/ } });
  t.ok(liveView({ results: () => results, finished: true }).finished);
});
