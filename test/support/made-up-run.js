import { hasLineOfSight, headingDeg } from '#dist/channel/site.js';
import { indices } from '#dist/channel/subset.js';
import { Random } from '#dist/dsp/random.js';
import { wrap } from '#dist/dsp/units.js';

const wall = (x1, y1, x2, y2) => ({
  from: { xM: x1, yM: y1 },
  to: { xM: x2, yM: y2 },
  material: 'drywall',
  penetrationLossDb: 5,
  reflectionLossDb: 11,
});

/** Points to the right of x = 12 m are NLOS. */
const FLOOR = { widthM: 20, depthM: 12, walls: [wall(12, 0, 12, 12)], scatterers: [] };
const ANCHORS = [
  { name: 'west', xM: 0.5, yM: 6, facingDeg: 0 },
  { name: 'south', xM: 6, yM: 0.5, facingDeg: 90 },
];

export const radio = (name, technology, simulated = true) => ({ name, technology, simulated, adapter: 'made-up' });

export const fusedRadio = (name, ...parts) => ({
  ...radio(
    name,
    'fused',
    parts.some(({ simulated }) => simulated),
  ),
  parts: parts.map((part) => part.name),
});

/** `count` points spread over the floor, the same for every call. */
export function somePoints(count) {
  const random = new Random('points');
  return indices(count).map((i) => ({ name: `p${i + 1}`, xM: random.uniform(1, 19), yM: random.uniform(1, 11) }));
}

/**
 * `RunResults` with errors of the test's choosing, and no radio behind them. `errorM` gets the point's index, the radio,
 * the method and the case's parameters, and gives a number, or the reason why there is no fix. For `walks`, each
 * `{ name, durationS, windowS, startS, hasTruth(secondsIn) }`, it gets the window's index and the `walk` too.
 */
export function madeUpRun({
  name = 'made up',
  points = somePoints(12),
  walks = [],
  anchors = ANCHORS,
  radios = [radio('lte', 'lte'), radio('ac', 'ac')],
  methods = ['default'],
  cases = [{}],
  originM,
  errorM = ({ index, radio }) => (index + 1) * (radio === 'lte' ? 0.2 : 0.05),
} = {}) {
  const results = {
    name,
    provenance: { formatVersion: 1, seed: 7, startedAt: '2024-05-06T07:08:09.000Z', software: {}, calibrations: [] },
    ...{ floor: FLOOR, anchors, points, radios, cases },
    ...{ summary: [], fixes: [], observations: [], pictures: [], quality: [] },
  };
  for (const [caseIndex, parameters] of cases.entries()) {
    const places = [points, ...walks.map(windowsOf)].flatMap((own) => [...own.entries()]);
    for (const [index, { walk, timeS, ...point }] of places) {
      for (const { name: radio, parts } of radios) {
        for (const method of methods) {
          const key = { caseIndex, point: point.name, radio, method, ...(walk && { walk, timeS }) };
          const lists = parts ? { ...results, observations: [] } : results;
          addOutcome(lists, key, point, errorM({ index, radio, method, parameters, walk }));
        }
        if (caseIndex === 0 && !walk && !parts) for (const anchor of anchors) addCapture(results, radio, point, anchor);
      }
    }
  }
  if (walks.length > 0) results.walks = walks.map(walkResultOf);
  return originM ? { ...moved(results, originM), floor: { ...moved(FLOOR, originM), originM } } : results;
}

/** Round an ellipse in 40 s, counter-clockwise from its right end. */
export function routeAt(secondsIn) {
  const phase = (2 * Math.PI * secondsIn) / 40;
  return { xM: 9 + 6 * Math.cos(phase), yM: 6 + 3.5 * Math.sin(phase) };
}

function windowsOf({ name, durationS = 60, windowS = 1, startS = 1000, hasTruth = () => true }) {
  return indices(durationS / windowS).map((index) => {
    const secondsIn = (index + 0.5) * windowS;
    const at = routeAt(secondsIn);
    return {
      name: `${name}@${secondsIn}`,
      walk: name,
      timeS: startS + secondsIn,
      ...(hasTruth(secondsIn) ? at : { at }),
    };
  });
}

function walkResultOf({ durationS = 60, windowS = 1, startS = 1000, hasTruth = () => true, ...rest }) {
  const truth = [[]];
  for (const secondsIn of indices(durationS + 1)) {
    if (hasTruth(secondsIn)) truth.at(-1).push({ timeS: startS + secondsIn, ...routeAt(secondsIn) });
    else truth.push([]);
  }
  const stretches = truth.filter(({ length }) => length > 0);
  return { startS, endS: startS + durationS, windowS, truth: stretches, notes: [], ...rest };
}

/** A copy with every position in it moved. */
function moved(value, [byXM, byYM]) {
  const shifts = { xM: byXM, trueXM: byXM, yM: byYM, trueYM: byYM };
  return JSON.parse(JSON.stringify(value, (key, inner) => (Object.hasOwn(shifts, key) ? inner + shifts[key] : inner)));
}

const aoaOf = (anchor, point) => wrap(headingDeg(anchor, point) - anchor.facingDeg, 360);
const whereabouts = (point) => ({ xM: 5, yM: 5, ...point.at, ...point });

/** The fix lies `errorM` to the right of the truth. Angles are out by 10° per metre of it, and ranges by half of it. */
function addOutcome({ floor, anchors, fixes, observations }, key, point, errorM) {
  const known = point.xM !== undefined;
  const at = whereabouts(point);
  const truth = known && {
    los: anchors.some((anchor) => hasLineOfSight(floor, anchor, at)),
    trueXM: at.xM,
    trueYM: at.yM,
  };
  if (typeof errorM === 'string') return fixes.push({ ...key, ...truth, status: 'failed', reason: errorM });
  const ellipse = { semiMajorM: 1, semiMinorM: 0.5, headingDeg: 30 };
  const fix = { xM: at.xM + errorM, yM: at.yM, sigmaM: 0.4, ellipse };
  fixes.push({ ...key, ...truth, status: 'ok', fix, errorM: known ? errorM : undefined });
  for (const anchor of anchors) {
    const [trueAoaDeg, trueRangeM] = [aoaOf(anchor, at), Math.hypot(at.xM - anchor.xM, at.yM - anchor.yM)];
    const [aoaErrorDeg, rangeErrorM] = [-10 * errorM, errorM / 2];
    observations.push({
      ...key,
      anchor: anchor.name,
      aoaDeg: trueAoaDeg + aoaErrorDeg,
      rangeM: trueRangeM + rangeErrorM,
      ...(known && { los: hasLineOfSight(floor, anchor, at), trueAoaDeg, trueRangeM, aoaErrorDeg, rangeErrorM }),
    });
  }
}

function addCapture({ pictures, quality }, radio, point, anchor) {
  const key = { point: point.name, radio, anchor: anchor.name };
  const direct = { gain: { re: 1, im: 0 }, delayNs: 130, aoaDeg: aoaOf(anchor, whereabouts(point)) };
  const echo = { gain: { re: 0.3, im: 0 }, delayNs: 170, aoaDeg: 45 };
  const spectrumDb = indices(37).map((i) => Math.max(-40, -(((5 * i - 90 - direct.aoaDeg) / 8) ** 2)));
  const map = {
    angles: { firstDeg: -90, stepDeg: 5, count: 37 },
    delays: { firstNs: 100, stepNs: 10, count: 11 },
    mapDb: indices(11).map((row) =>
      spectrumDb.map((levelDb) => Math.max(-40, Math.round(levelDb) - 3 * (row - 3) ** 2)),
    ),
    spectrumDb,
  };
  pictures.push({ ...key, map, paths: [direct, echo], direct });
  quality.push({ ...key, frames: 10, snrDb: 25, calibrated: true, warnings: [] });
}
