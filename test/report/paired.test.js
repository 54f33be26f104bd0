import t from 'tap';
import { comparePaired, verdictOf } from '#dist/report/paired.js';
import { seriesOf } from '#dist/report/series.js';
import { near } from '#support/assert.js';
import { madeUpRun, radio, somePoints } from '#support/made-up-run.js';

const contenders = (options) => seriesOf(madeUpRun(options)).map((series) => ({ name: series.radio, series }));

t.test('only the points that both scored are compared', async (t) => {
  // LTE fails where it would be worst, and Wi-Fi at one more point.
  const errorM = ({ index, radio }) =>
    radio === 'lte' ? (index >= 9 ? 'lost' : index + 1) : index === 0 ? 'lost' : index;
  const [all, ...parts] = comparePaired(...contenders({ errorM }));
  t.match(all, { condition: 'all', points: 8, medianAM: 5.5, medianBM: 4.5, aCloser: 0, bCloser: 8 });
  t.same(all.differenceM, { value: 1, low: 1, high: 1 });
  near(t, all.pValue, 2 / 256, 1e-12);
  t.equal(verdictOf(all), 'B is closer');
  t.same(
    parts.map(({ condition }) => condition),
    ['los', 'nlos'],
  );
  t.equal(parts[0].points + parts[1].points, 8);
});

t.test('an even split gives no verdict', async (t) => {
  const errorM = ({ index, radio }) => (radio === 'lte' ? 1 : index % 2 ? 0.5 : 3);
  t.equal(verdictOf(comparePaired(...contenders({ errorM }))[0]), 'no clear difference');
});

t.test('a simulation does not beat a measurement', async (t) => {
  const [all] = comparePaired(...contenders({ radios: [radio('lte', 'lte', false), radio('ac', 'ac')] }));
  t.equal(all.bCloser, 12);
  t.equal(verdictOf(all), 'not comparable');
});

t.test('points of one name at different marks are no pair', async (t) => {
  const moved = somePoints(12).map((point, index) => (index < 5 ? { ...point, xM: point.xM + 0.5 } : point));
  t.equal(comparePaired(contenders()[0], contenders({ points: moved })[0])[0].points, 7);
});
