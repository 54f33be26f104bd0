import t from 'tap';
import { narrowLink } from '#dist/channel/narrow.js';
import { synthesize } from '#dist/channel/path.js';
import { lineLayout } from '#dist/channel/sounding.js';

const PATHS = [{ gain: { re: 1, im: 0.5 }, delayNs: 40, aoaDeg: 25, aodDeg: -10 }];

function sounding(reachMHz, rx, tx, frames) {
  const toneOffsetsHz = Array.from({ length: 2 * reachMHz + 1 }, (_, tone) => (tone - reachMHz) * 1e6);
  const layout = lineLayout({ carrierHz: 5e9, toneOffsetsHz, rx, tx });
  return { layout, frames: Array(frames).fill({ values: Float32Array.from(synthesize(layout, PATHS)) }) };
}

t.test('a narrowed link is what the smaller radio measures, in its timing too', async (t) => {
  const ends = { atAnchor: sounding(40, 1, 1, 3), atClient: sounding(40, 1, 1, 3) };
  const link = { sounding: sounding(40, 4, 4, 3), timing: { kind: 'exchange', ...ends } };
  const narrowed = narrowLink(link, { antennas: 3, streams: 2, bandwidthMHz: 20, frames: 1 });
  t.strictSame(narrowed.sounding, sounding(10, 3, 2, 1));
  t.strictSame(narrowed.timing.atClient, sounding(10, 1, 1, 3));
  t.strictSame(narrowLink(link, { antennas: 8, bandwidthMHz: 160 }), link);
});
