import t from 'tap';
import { findArrayOrder } from '#dist/analysis/array-order.js';
import { synthesize } from '#dist/channel/path.js';
import { lineLayout } from '#dist/channel/sounding.js';
import { subset } from '#dist/channel/subset.js';
import { fromPolar } from '#dist/dsp/complex.js';
import { Random } from '#dist/dsp/random.js';

const toneOffsetsHz = Array.from({ length: 60 }, (_, tone) => (tone - 30) * 1.25e6);
const layout = lineLayout({ carrierHz: 5775e6, toneOffsetsHz, rx: 4, tx: 4 });

/** A direct path among echoes that have half its power together, on chains wired to these elements. */
function room(angleDeg, elements, random) {
  const echoes = Array.from({ length: 5 }, () => ({
    gain: fromPolar(Math.sqrt(0.1), random.uniform(0, 7)),
    delayNs: random.uniform(15, 60),
    aoaDeg: random.uniform(-90, 90),
    aodDeg: random.uniform(-90, 90),
  }));
  const direct = { gain: fromPolar(1, 0), delayNs: 0, aoaDeg: angleDeg, aodDeg: angleDeg };
  const frames = [{ values: Float32Array.from(synthesize(layout, [direct, ...echoes])) }];
  return { layout, frames: subset({ layout, frames }, { rx: elements, tx: elements }).frames };
}

t.setTimeout(300_000);

t.test('any wiring is found in a room, with the client up to 4° off its mark', async (t) => {
  const random = new Random('wiring');
  for (let trial = 0; trial < 8; trial++) {
    const left = [0, 1, 2, 3];
    const elements = [4, 3, 2, 1].map((count) => left.splice(random.integer(count), 1)[0]);
    const found = findArrayOrder(room(random.uniform(14, 22), elements, random), trial % 2 ? 'rx' : 'tx');
    t.same(
      found?.order.map((chain) => elements[chain]),
      [0, 1, 2, 3],
      `${elements}`,
    );
  }
});

t.test('no order is guessed where the angle cannot tell', async (t) => {
  for (const angleDeg of [0, 4, 30]) {
    t.equal(findArrayOrder(room(angleDeg, [2, 0, 3, 1], new Random(angleDeg)), 'rx'), undefined, `${angleDeg}°`);
  }
});
