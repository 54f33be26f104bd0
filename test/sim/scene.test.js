import t from 'tap';
import { indices } from '#dist/channel/subset.js';
import { energy, innerProduct, power } from '#dist/dsp/complex.js';
import { mean, standardDeviation, sum } from '#dist/dsp/statistics.js';
import { airChannels } from '#dist/sim/air.js';
import { MATERIALS } from '#dist/sim/materials.js';
import { traceLink } from '#dist/sim/ray-tracer.js';
import { shadowAmplitude, shadowsOn } from '#dist/sim/room/obstacles.js';
import { Scene } from '#dist/sim/scene.js';
import { near } from '#support/assert.js';

const CARRIER_HZ = 5e9;
const LIGHT_M_PER_NS = 0.299792458;
const WAVE_M = 0.0599585;
const TONES_HZ = indices(64).map((k) => (k - 32) * 1.25e6);

const at = (xM, yM, rest) => ({ xM, yM, ...rest });
const anchorAt = (xM, yM, rest) => at(xM, yM, { name: 'a', facingDeg: 0, ...rest });
const wall = (from, to, material = 'concrete') => ({ from, to, material, ...MATERIALS[material] });
const OPEN = { widthM: 20, depthM: 10, walls: [], scatterers: [] };

/** Of 20 m by 10 m. */
function room(inner = [], [x, y] = [0, 0]) {
  const corners = [at(x, y), at(x + 20, y), at(x + 20, y + 10), at(x, y + 10)];
  const outer = corners.map((corner, i) => wall(corner, corners[(i + 1) % 4]));
  return { ...OPEN, originM: [x, y], walls: [...outer, ...inner] };
}

/** A scene with these imperfections and no others. */
const only = (simulation, floor, seed = 1) => new Scene({ floor, seed, simulation: { exact: true, ...simulation } });
const lengthsM = (paths) => paths.map(({ delayNs }) => Number((delayNs * LIGHT_M_PER_NS).toFixed(6)));
const powerOf = (paths) => sum(paths.map(({ gain }) => power(gain)));
const tailOf = (paths) => paths.filter(({ kind }) => kind === 'diffuse');
const toDb = (ratio) => 10 * Math.log10(ratio);

t.test('an exact scene is the plan', async (t) => {
  const ends = [anchorAt(1, 2, { zM: 2.5 }), at(7, 6, { zM: 1 }), CARRIER_HZ];
  t.same(only({}, room()).trace(...ends), traceLink(room(), ...ends));
});

t.test('floor and ceiling', async (t) => {
  const trace = (anchorZM, clientZM, awayM = 8) =>
    only({ floorAndCeiling: true }, OPEN).trace(
      anchorAt(0, 0, { zM: anchorZM }),
      at(awayM, 0, { zM: clientZM }),
      CARRIER_HZ,
    );
  const over = (risesM) => risesM.map((riseM) => Number(Math.hypot(8, riseM).toFixed(6)));
  t.same(lengthsM(trace(2.5, 1)), over([1.5, 2.5, 3.5, 4.5, 7.5]), 'are mirrors 3 m apart');
  t.same(lengthsM(trace()), over([0, 2, 4, 6, 6]), 'ends without heights are level, at 1 m');
  t.same(lengthsM(trace(0, 0)), lengthsM(trace()), 'as are ends that would lie on the floor');
  t.same(lengthsM(trace(2)), over([0, 2, 4, 6, 6]), 'one height serves both ends');
  t.same(lengthsM(trace(6, 1)).slice(0, 3), over([5, 5.6, 7]), 'the ceiling gives way to a high anchor');

  const [direct, bounced] = trace(1, 1, 2 * Math.sqrt(5.31));
  t.ok(power(bounced.gain) < 1e-20 * power(direct.gain), "the floor's echo vanishes at Brewster's angle");
  const [, , below] = trace(2.5, 1, 0);
  const atNormal = (Math.sqrt(5.31) - 1) / (Math.sqrt(5.31) + 1);
  near(t, Math.sqrt(power(below.gain)) / (WAVE_M / (4 * Math.PI * 3.5)), atNormal, 1e-4);
});

t.test("the tail has the power and the decay of Sabine's room, less what is traced", async (t) => {
  const tails = indices(20).map((seed) =>
    tailOf(only({ absorption: 0.5 }, room(), seed).trace(anchorAt(2, 3), at(8, 3), CARRIER_HZ)),
  );
  const [volumeM3, surfaceM2] = [600, 580];
  const freeFlightNs = (4 * volumeM3) / (LIGHT_M_PER_NS * surfaceM2);
  // The Poisson series term by term: half of the power survives each surface, and a fifth is traced, twice at most.
  const perNs = (delayNs) => {
    const n = delayNs / freeFlightNs;
    let [chance, left] = [Math.exp(-n), 0];
    for (let k = 1; k < 60; k++) left += (chance *= n / k) * (0.5 ** k - (k <= 2 ? 0.2 ** k : 0));
    return (left * WAVE_M ** 2 * LIGHT_M_PER_NS) / (8 * Math.PI * volumeM3);
  };
  for (const fromNs of [21, 51, 81]) {
    const simulated = powerOf(tails.flat().filter(({ delayNs }) => delayNs >= fromNs && delayNs < fromNs + 30));
    near(t, toDb(simulated / tails.length / sum(indices(30).map((ns) => perNs(fromNs + ns + 0.5)))), 0, 0.3);
  }
  t.ok(tails.flat().every(({ delayNs }) => delayNs * LIGHT_M_PER_NS > 6));
});

t.test('the tail is correlated as sin(kd) / kd, between antennas and along a walk', async (t) => {
  const scenes = indices(40).map((seed) => only({ absorption: 0.5 }, room(), seed));
  const channels = (scene, yM) =>
    airChannels(tailOf(scene.trace(anchorAt(2, 3), at(8, yM), CARRIER_HZ)), TONES_HZ, { antennas: 2 });
  const correlation = (pairs) => sum(pairs.map(([a, b]) => innerProduct(a, b).re)) / sum(pairs.map(([a]) => energy(a)));
  near(t, correlation(scenes.map((scene) => channels(scene, 3))), 0, 0.1);
  for (const turnRad of [0.3, Math.PI / 2, Math.PI, 4.5]) {
    const pairs = scenes.map((scene) =>
      [3, 3 + (turnRad * WAVE_M) / (2 * Math.PI)].map((yM) => channels(scene, yM)[0]),
    );
    near(t, correlation(pairs), Math.sin(turnRad) / turnRad, 0.1);
  }
});

t.test('a wall weakens the tail, and a pillar hardly does', async (t) => {
  const tailDb = (inner, xM) =>
    toDb(powerOf(tailOf(only({ absorption: 0.5 }, room(inner)).trace(anchorAt(2, 5), at(xM, 5), CARRIER_HZ))));
  const partition = [wall(at(10, 0), at(10, 10))];
  near(t, tailDb(partition, 10.05) - tailDb(partition, 9.95), -15.5, 0.6);
  near(t, tailDb([wall(at(10, 4.6), at(10, 5.4))], 14) - tailDb([], 14), 0, 1.5);
});

t.test("an obstacle follows Fresnel's knife edge", async (t) => {
  const ray = { corners: [at(0, 0), at(10, 0)], planM: 10 };
  const lossDb = (obstacle, heightM) =>
    -2 * toDb(shadowAmplitude(shadowsOn(ray, [obstacle], WAVE_M)[0], heightM, WAVE_M));
  // The approximation of ITU-R P.526 to Fresnel's integral, for an edge this far past the middle of the ray.
  const edgeDb = (depthM) => {
    const v = depthM * Math.sqrt((2 / WAVE_M) * (1 / 5 + 1 / 5));
    return 6.9 + 20 * Math.log10(Math.hypot(v - 0.1, 1) + v - 0.1);
  };
  const wide = at(5, 0, { widthM: 1000 });
  for (const depthM of [0, 0.3, 1]) near(t, lossDb(wide, 1.7 - depthM), edgeDb(depthM), 1);
  t.ok(lossDb(at(5, 1.5, { widthM: 0.5 }), 1) < 0.1, 'one that stands aside does next to nothing');
});

t.test('direct paths are lost as often as the density says, and at the same places on every carrier', async (t) => {
  const lossesDb = (carrierHz) =>
    indices(400).map((seed) => {
      const ends = [anchorAt(2, 5), at(18, 5), carrierHz];
      return toDb(
        powerOf(traceLink(OPEN, ...ends)) / powerOf(only({ obstaclesPerM2: 0.04 }, OPEN, seed).trace(...ends)),
      );
    });
  // At a short wavelength shadows are sharp, and an edge takes 6 dB.
  const sharp = lossesDb(1e12);
  near(t, mean(sharp.map((lossDb) => Number(lossDb > 6))), 1 - Math.exp(-0.04 * 15), 0.07);
  const lte = lossesDb(1.75e9);
  t.ok(mean(lte.filter((_, seed) => sharp[seed] > 6)) > 4 * mean(lte.filter((_, seed) => sharp[seed] <= 6)));
});

t.test('a survey error belongs to the anchor, and never takes it through a wall', async (t) => {
  const errors = { surveyErrorM: 0.2, surveyErrorDeg: 3 };
  const directOf = (scene, anchor, carrierHz = CARRIER_HZ) =>
    scene.trace(anchor, at(15, 5), carrierHz).find(({ kind }) => kind === 'direct');
  const scene = only(errors, OPEN);
  const anchors = indices(200).map((index) => anchorAt(5, 5, { name: `a${index}` }));
  const directs = anchors.map((anchor) => directOf(scene, anchor));
  near(t, standardDeviation(lengthsM(directs)), 0.2, 0.03);
  near(t, standardDeviation(directs.map(({ aoaDeg }) => aoaDeg)), Math.hypot(3, (0.2 / 10) * (180 / Math.PI)), 0.4);
  t.equal(directOf(only(errors, OPEN), anchors[7], 1.75e9).aoaDeg, directs[7].aoaDeg, 'for another radio too');

  const walled = only(errors, room());
  const mounted = indices(40).map((index) =>
    directOf(walled, anchorAt(index % 2 ? 0 : 0.05, 5, { name: `a${index}` })),
  );
  t.ok(mounted.every(({ gain }) => toDb(power(gain) / (WAVE_M / (4 * Math.PI * 15)) ** 2) > -1));
});

t.test('with everything on', async (t) => {
  const channel = (scene, [x, y], awayM) =>
    airChannels(scene.trace(anchorAt(x + 1, y + 2), at(x + awayM, y + 6.1), CARRIER_HZ), TONES_HZ)[0];
  const change = (a, b) => energy(a.map((value, i) => value - b[i])) / energy(a);
  const scene = new Scene({ floor: room(), seed: 3 });
  const steps = indices(300).map((i) => [0, 1e-4].map((stepM) => channel(scene, [0, 0], 2 + 0.057 * i + stepM)));
  // A wave from straight ahead turns by k · step.
  t.ok(
    steps.every((pair) => change(...pair) < 4 * ((2 * Math.PI * 1e-4) / WAVE_M) ** 2),
    'a walk is smooth',
  );

  const utm = [500_000, 4_400_000];
  const onMap = new Scene({ floor: room([], utm), seed: 3 });
  t.ok(change(channel(scene, [0, 0], 13), channel(onMap, utm, 13)) < 1e-9, 'map coordinates change nothing');

  const spreadsNs = indices(16).map((i) => {
    const paths = scene.trace(anchorAt(1, 2), at(3 + i, 6.1), CARRIER_HZ);
    const moment = (order) => sum(paths.map(({ gain, delayNs }) => power(gain) * delayNs ** order)) / powerOf(paths);
    return Math.sqrt(moment(2) - moment(1) ** 2);
  });
  // An office with line of sight in 3GPP TR 38.901, table 7.5-6, within one standard deviation.
  near(t, Math.log10(mean(spreadsNs) * 1e-9), -7.7, 0.18);
});
