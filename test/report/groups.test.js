import t from 'tap';
import { seriesOf } from '#dist/report/series.js';
import { runVerdict } from '#dist/report/verdict.js';
import { drawnReport } from '#support/drawn-report.js';
import { fusedRadio, madeUpRun, radio, somePoints } from '#support/made-up-run.js';

t.test('a fused radio takes its origin and its doubts from its parts, and has no links of its own', async (t) => {
  const parts = [radio('lte', 'lte', false), radio('ac', 'ac')];
  const errorM = ({ index, radio }) => (index === 0 && radio === 'both' ? 'no links' : radio === 'both' ? 0.1 : 1);
  const results = madeUpRun({ points: somePoints(8), radios: [...parts, fusedRadio('both', ...parts)], errorM });
  for (const row of results.observations) row.uncalibrated = row.radio === 'ac';
  const { text, table } = drawnReport(results);
  t.match(text('.verdict'), 'both (fused) is closer than 802.11ac at 7 of 7 points');
  t.match(text('header'), /Those of both \(fused\) rest on it.*from LTE and 802\.11ac/s);
  t.match(
    table('position-error').find(({ radio }) => radio === 'both'),
    { origin: 'simulated', angles: 'uncalibrated', scored: 7, failed: 1 },
  );
  t.equal(table('paired-radios').find(({ a, b }) => a === 'LTE' && b === 'both (fused)').verdict, 'not comparable');
  t.notMatch(text('#angle-and-range-error, #residuals-by-anchor, .caveat'), 'both');
  t.same(new Set(table('radio-health').map(({ radio }) => radio)), new Set(['lte', 'ac']));
});

t.test('the verdict says whether a fusion helped, also where another radio is best', async (t) => {
  const parts = [radio('lte', 'lte'), radio('ac', 'ac')];
  const radios = [...parts, radio('ax', 'ax'), fusedRadio('both', ...parts)];
  const errorM = ({ radio }) => ({ lte: 2, ac: 1, ax: 0.1, both: 0.5 })[radio];
  t.match(runVerdict(seriesOf(madeUpRun({ radios, errorM }))).at(-1), /^both \(fused\) is closer than 802\.11ac/);
});

t.test('tags group the errors, and times and tracebacks are shown as they came', async (t) => {
  const tags = [['<hall>'], ['<hall>', '=door'], ['=door'], undefined];
  const points = somePoints(4).map((point, index) => ({ ...point, tags: tags[index] }));
  const results = madeUpRun({ points, radios: [radio('ac', 'ac')], errorM: ({ index }) => index + 1 });
  const traceback = 'Traceback:\n  File "mine.py", line 7, in <module>\n    1 / 0\nZeroDivisionError\n';
  results.tracebacks = [{ method: 'mine.py', text: traceback }];
  results.methodTimes = [{ radio: 'ac', method: 'default', links: 8, medianMs: 12.3 }];
  const { text, table } = drawnReport(results);
  t.match(table('position-error-by-tag'), [
    { tag: '<hall>', scored: 2, median_m: 1.5 },
    { tag: "'=door", scored: 2, median_m: 2.5 },
    { tag: '(no tag)', scored: 1, median_m: 4 },
  ]);
  t.match(text('#position-error-by-tag svg'), '<hall>');
  t.match(text('.caveat.alarming'), 'Fault in the method mine.py');
  t.equal(text('pre'), traceback);
  t.same(table('time-per-link'), [{ radio: 'ac', method: 'default', links: 8, median_ms: 12.3 }]);
});
