// Stated deviations in the scenes where they are hardest to get right.
import t from 'tap';
import { indices } from '#dist/channel/subset.js';
import { fromPolar } from '#dist/dsp/complex.js';
import { Random } from '#dist/dsp/random.js';
import { median } from '#dist/dsp/statistics.js';
import { pathBounds } from '#dist/estimate/joint/bound.js';
import { decomposeJointly } from '#dist/estimate/joint/index.js';
import { atMost, near } from '#support/assert.js';
import { corridorPaths, linkErrors, obstructedPaths, soundingOf, SRS_HZ } from '#support/channels.js';
import { lines } from '#support/plane-waves.js';

const shareBeyond = (errors, field, sigmas) => errors.filter((error) => error[field] > sigmas).length / errors.length;

t.test('simulated offices with an obstructed direct path: the range allows for stronger echoes', async (t) => {
  const errors = linkErrors(decomposeJointly, lines(4, 4), 200, 'test', { pathsOf: obstructedPaths });
  atMost(t, shareBeyond(errors, 'rangeSigmas', 2), 0.22, 'range errors beyond two deviations');
});

t.test("simulated corridors on LTE: the angle allows for the side walls' echoes", async (t) => {
  const errors = linkErrors(decomposeJointly, lines(4, 1, SRS_HZ), 300, 'test', { pathsOf: corridorPaths });
  atMost(t, shareBeyond(errors, 'angleSigmas', 2), 0.31, 'angle errors beyond two deviations');
});

t.test('simulated corridors on one antenna, where a few paths can pass for all: no false certainty', async (t) => {
  const errors = linkErrors(decomposeJointly, lines(1), 400, 'test', { pathsOf: corridorPaths, snrDb: 25 });
  atMost(t, shareBeyond(errors, 'rangeSigmas', 4), 0.08, 'range errors beyond four deviations');
});

t.test('a channel that does have only three paths keeps the deviations of the Cramér-Rao bound', async (t) => {
  const [layout, snrDb] = [lines(4, 1), 20];
  const paths = [
    { gain: fromPolar(1, 0), delayNs: 20, aoaDeg: 10, aodDeg: 0 },
    { gain: fromPolar(0.6, 2), delayNs: 38, aoaDeg: -35, aodDeg: 0 },
    { gain: fromPolar(0.4, 4), delayNs: 71, aoaDeg: 50, aodDeg: 0 },
  ];
  const [bound] = pathBounds(layout, paths, snrDb);
  const directs = indices(21).map(
    (draw) => decomposeJointly(soundingOf(layout, paths, snrDb, new Random('sparse', draw))).direct,
  );
  for (const field of ['delaySigmaNs', 'aoaSigmaDeg'])
    near(t, median(directs.map((direct) => direct[field])) / bound[field], 1, 0.1, field);
});
