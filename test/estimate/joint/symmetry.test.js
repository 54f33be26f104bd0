import t from 'tap';
import { indices, subset } from '#dist/channel/subset.js';
import { Random } from '#dist/dsp/random.js';
import { decomposeJointly } from '#dist/estimate/joint/index.js';
import { near } from '#support/assert.js';
import { officePaths, soundingOf, SRS_HZ } from '#support/channels.js';
import { lines } from '#support/plane-waves.js';

const OFFICES = 12;

for (const [name, layout, side, angle] of [
  ['VHT80 receive', lines(4, 4), 'rx', 'aoaDeg'],
  ['VHT80 transmit', lines(4, 4), 'tx', 'aodDeg'],
  ['LTE receive', lines(4, 1, SRS_HZ), 'rx', 'aoaDeg'],
]) {
  t.test(`${name} antennas in reverse order mirror the angle and leave the delay`, async (t) => {
    const changes = indices(OFFICES).map((office) => {
      const random = new Random('symmetry', office);
      const sounding = soundingOf(layout, officePaths(layout.carrierHz, random), 30, random);
      const { frames } = subset(sounding, { [side]: [3, 2, 1, 0] });
      const [straight, mirrored] = [sounding, { layout, frames }].map((given) => decomposeJointly(given).direct);
      return { angleDeg: straight[angle] + mirrored[angle], delayNs: straight.delayNs - mirrored.delayNs };
    });
    for (const field of ['angleDeg', 'delayNs']) {
      near(t, Math.max(...changes.map((change) => Math.abs(change[field]))), 0, 1e-4, field);
    }
  });
}
