import t from 'tap';
import { placeReflection } from '#dist/sense/reflector.js';
import { near } from '#support/assert.js';

// A 3-4-5 triangle: the radios are 4 m apart, and the reflector is 3 m from one and 5 m from the other.
const ends = { receiver: { xM: 1, yM: 1 }, transmitter: { xM: 5, yM: 1 } };
const EXCESS_NS = 4 / 0.299792458;
const CORNER_DEG = (Math.atan2(3, 4) * 180) / Math.PI;

function isAt(t, { xM, yM }, [expectedXM, expectedYM], what) {
  near(t, Math.hypot(xM - expectedXM, yM - expectedYM), 0, 1e-9, what);
}

t.test('solves the triangle', async (t) => {
  const delayNs = 70 + EXCESS_NS;
  const direct = { delayNs: 70, aoaDeg: -10 };
  isAt(t, placeReflection(ends, direct, { delayNs, aoaDeg: CORNER_DEG - 10 }), [5, 4], 'heading from the direct path');
  const turned = { ...ends, receiver: { ...ends.receiver, facingDeg: -60 } };
  isAt(t, placeReflection(turned, direct, { delayNs, aoaDeg: -30 }), [1, -2], 'heading given');
  const byDeparture = placeReflection(ends, { delayNs: 70, aodDeg: 5 }, { delayNs, aodDeg: 5 - CORNER_DEG });
  isAt(t, byDeparture, [1, 4], 'one receive antenna');
});

t.test('gives no position where there is none', async (t) => {
  t.notOk('xM' in placeReflection(ends, { delayNs: 5 }, { delayNs: 4, aoaDeg: 20 }), 'before the direct path');
  t.notOk('xM' in placeReflection(ends, { delayNs: 5 }, { delayNs: 9 }), 'no angle');
  t.throws(
    () => placeReflection({ ...ends, transmitter: ends.receiver }, { delayNs: 0 }, { delayNs: 1 }),
    /same place/,
  );
});
