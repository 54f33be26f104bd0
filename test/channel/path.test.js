import t from 'tap';
import { synthesize } from '#dist/channel/path.js';
import { lineLayout } from '#dist/channel/sounding.js';
import { subset } from '#dist/channel/subset.js';
import { near } from '#support/assert.js';

const toneOffsetsHz = [-5e6, 0, 12.5e6];
const layout = lineLayout({ carrierHz: 5.5e9, toneOffsetsHz, rx: 4, tx: 2 });
const path = { gain: { re: 2, im: 0 }, delayNs: 17, aoaDeg: 30, aodDeg: -30 };

// exp(-jπ r sin aoa) · exp(+jπ s sin aod) · exp(-j2π f delay)
const expectedPhase = (tone, r, s) => -Math.PI * (r / 2 + s / 2 + 2 * toneOffsetsHz[tone] * 17e-9);

t.test('the channel has the signs of thesis eq. 2.18', async (t) => {
  const channel = synthesize(layout, [path]);
  const index = 2 * ((2 * 4 + 3) * 2 + 1);
  near(t, channel[index], 2 * Math.cos(expectedPhase(2, 3, 1)), 1e-9);
  near(t, channel[index + 1], 2 * Math.sin(expectedPhase(2, 3, 1)), 1e-9);
});

t.test('a subset keeps each value with its tone and antennas', async (t) => {
  const frames = [{ values: Float32Array.from(synthesize(layout, [path])) }];
  const part = subset({ layout, frames }, { tones: [0, 2], rx: [1, 3] });
  const expected = synthesize(part.layout, [path]);
  t.equal(part.frames[0].values.length, 16);
  t.ok(expected.every((value, i) => Math.abs(value - part.frames[0].values[i]) < 1e-6));
});
