const LIGHT_M_PER_NS = 0.299792458;

/** Round a hall of 20 m by 15 m, 2 m above the client. */
export const HALL = [
  [0, 0],
  [20, 0],
  [20, 15],
  [0, 15],
  [10, -1],
].map(([xM, yM], i) => ({ name: `a${i}`, xM, yM, zM: 3, facingDeg: 0 }));
export const HALL_SCENE = { anchors: HALL, heightM: 1 };

export const slantM = (anchor, { xM, yM }) => Math.hypot(xM - anchor.xM, yM - anchor.yM, 2);
export const flightNs = (anchor, at) => slantM(anchor, at) / LIGHT_M_PER_NS;

/** The arrival times of one transmission, sent at a random time. */
export function timed(at, random, sigmaNs, anchors = HALL) {
  const sentNs = random.uniform(0, 1e6);
  return anchors.map((anchor) => ({
    anchor: anchor.name,
    arrivalNs: sentNs + random.normal(flightNs(anchor, at), sigmaNs),
  }));
}

/** The Cramér-Rao bound in closed form: the information is the scatter of the unit vectors about their mean, over σ². */
export function boundM(at, sigmaNs) {
  const [xs, ys] = ['xM', 'yM'].map((axis) => HALL.map((anchor) => (at[axis] - anchor[axis]) / slantM(anchor, at)));
  const total = (values) => values.reduce((a, b) => a + b);
  const scatter = (a, b) => total(a.map((value, i) => value * b[i])) - (total(a) * total(b)) / HALL.length;
  const [xx, xy, yy] = [scatter(xs, xs), scatter(xs, ys), scatter(ys, ys)];
  return sigmaNs * LIGHT_M_PER_NS * Math.sqrt((xx + yy) / (xx * yy - xy * xy));
}

/** The root mean square of each `{fix, truth}`'s error over the bound at its place. */
export function errorOverBound(pairs, sigmaNs) {
  const squares = pairs.map(({ fix, truth }) => {
    return ((fix.xM - truth.xM) ** 2 + (fix.yM - truth.yM) ** 2) / boundM(truth, sigmaNs) ** 2;
  });
  return Math.sqrt(squares.reduce((a, b) => a + b) / pairs.length);
}

export const amongAnchors = (random) => ({ xM: random.uniform(1, 19), yM: random.uniform(1, 14) });

/** The hall's corners are 12.5 m from its centre. */
export function aroundHall(random, radiusM) {
  const heading = random.uniform(0, 2 * Math.PI);
  return { xM: 10 + radiusM * Math.cos(heading), yM: 7.5 + radiusM * Math.sin(heading) };
}
