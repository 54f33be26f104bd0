import t from 'tap';
import { hasLineOfSight } from '#dist/channel/site.js';
import { traceLink } from '#dist/sim/ray-tracer.js';
import { near } from '#support/assert.js';

const CARRIER_HZ = 5e9;
const at = (xM, yM, rest) => ({ xM, yM, ...rest });
const wall = (from, to) => ({ from, to, material: 'test', penetrationLossDb: 10, reflectionLossDb: 6 });
const floorOf = (walls, scatterers = []) => ({ widthM: 20, depthM: 20, walls, scatterers });
const levelDb = ({ gain }) => 10 * Math.log10(gain.re ** 2 + gain.im ** 2);
const friisDb = (distanceM) => 147.552 - 20 * Math.log10(distanceM * CARRIER_HZ);

t.test('free space follows Friis, and angles run counter-clockwise from broadside', async (t) => {
  const [path, ...others] = traceLink(floorOf([]), at(0, 0, { facingDeg: 30 }), at(3, 4), CARRIER_HZ);
  t.same(others, []);
  near(t, levelDb(path), friisDb(5), 0.01);
  near(t, path.delayNs, 16.678, 0.001);
  near(t, path.aoaDeg, 53.13 - 30, 0.01);
});

t.test('a wall reflects as a mirror, and only where it stands', async (t) => {
  const trace = (mirror) => traceLink(floorOf([mirror]), at(0, 3), at(8, 3), CARRIER_HZ);
  const [, reflection] = trace(wall(at(0, 0), at(8, 0)));
  near(t, reflection.delayNs * 0.299792458, 10, 1e-9);
  near(t, reflection.aoaDeg, -36.87, 0.01);
  // Index 3.0095 at cos = 0.6: |Γ| = 0.6573.
  near(t, levelDb(reflection) - friisDb(10), -3.645, 0.01);
  t.equal(trace(wall(at(5, 0), at(8, 0))).length, 1);
});

t.test('a rectangular room has its 4 first-order and 8 second-order images', async (t) => {
  const corners = [at(0, 0), at(9, 0), at(9, 7), at(0, 7)];
  const room = floorOf(corners.map((corner, i) => wall(corner, corners[(i + 1) % 4])));
  t.equal(traceLink(room, at(1, 2), at(6, 4.3), CARRIER_HZ).length, 13);
});

t.test('a wall in the way costs its loss once, also at a joint', async (t) => {
  const floor = floorOf([wall(at(2, -5), at(2, 0)), wall(at(2, 0), at(2, 5))]);
  t.notOk(hasLineOfSight(floor, at(0, 0), at(4, 0)));
  near(t, levelDb(traceLink(floor, at(0, 0), at(4, 0), CARRIER_HZ)[0]), friisDb(4) - 10, 0.01);
});

t.test('a scatterer follows the radar equation', async (t) => {
  const [, echo] = traceLink(floorOf([], [at(4, 3, { crossSectionM2: 2 })]), at(0, 0), at(8, 0), CARRIER_HZ);
  near(t, levelDb(echo), 10 * Math.log10((0.05996 ** 2 * 2) / ((4 * Math.PI) ** 3 * 5 ** 4)), 0.01);
});

t.test('a raised anchor sees the slant range and the cone angle', async (t) => {
  const [path] = traceLink(floorOf([]), at(0, 0, { zM: 4 }), at(0, 4, { zM: 1 }), CARRIER_HZ);
  near(t, path.delayNs * 0.299792458, 5, 1e-9);
  near(t, path.aoaDeg, 53.13, 0.01);
});
