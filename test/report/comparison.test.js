import { readFileSync } from 'node:fs';
import t from 'tap';
import { comparisonOf, comparisonSummary } from '#dist/report/comparison.js';
import { writeComparison } from '#dist/report/write-comparison.js';
import { scratchFolder } from '#support/cli.js';
import { madeUpRun, radio } from '#support/made-up-run.js';

const compare = (...runs) =>
  comparisonOf(runs.map((options, index) => ({ label: `run${index}`, directory: '', results: madeUpRun(options) })));
const pairsOf = (comparison) =>
  comparisonSummary(comparison)
    .paired.filter(({ condition }) => condition === 'all')
    .map(({ a, b, radio, method }) => [a, b, radio, method].join(' '));

t.test('each radio and method is paired with the first run that has it', async (t) => {
  const methods = ['default', 'music'];
  t.same(pairsOf(compare({}, { radios: [radio('ac', 'ac')], methods }, { methods })), [
    'run0 run2 lte default',
    'run0 run1 ac default',
    'run0 run2 ac default',
    'run1 run2 ac music',
  ]);
});

t.test('runs of one radio each are paired whatever its name', async (t) => {
  t.same(pairsOf(compare({ radios: [radio('lte', 'lte')] }, { radios: [radio('ax', 'ax')] })), [
    'run0 run1 lte default',
  ]);
});

t.test('sweeps are paired case by case', async (t) => {
  const errorM = ({ parameters }) => parameters.n;
  const sweep = (cases) => ({ radios: [radio('ac', 'ac')], cases, errorM });
  const { paired } = comparisonSummary(
    compare(
      sweep([
        { n: 1, m: 0 },
        { n: 2, m: 0 },
      ]),
      sweep([
        { m: 0, n: 2 },
        { m: 0, n: 3 },
      ]),
    ),
  );
  t.ok(paired.length > 0);
  for (const row of paired) t.match(row, { parameters: { n: 2 }, medianAM: 2, medianBM: 2, differenceM: 0 });
});

t.test('runs without a truth show their estimates', async (t) => {
  const points = [{ name: 'desk' }];
  const page = readFileSync(writeComparison(compare({ points }, { points }), scratchFolder(t)), 'utf8');
  t.match(page, /<h2>Estimates.*desk<\/td><td>run0.*desk<\/td><td>run1/s);
  t.notMatch(page, 'Position error');
});
