// Walks past anchors that cannot place a single point for sure.
import { indices } from '#dist/channel/subset.js';
import { toDegrees, toRadians } from '#dist/dsp/units.js';
import { angleOnly, CORNERS, noisy, observe, rangeOnly } from './observations.js';

const LEVELS = { rangeSigmaM: 0.4, aoaSigmaDeg: 2 };
const anchorsAt = (...places) => places.map(([xM, yM], i) => ({ name: `a${i}`, xM, yM, facingDeg: 0 }));
export const ranges = (anchor, truth, random) => noisy(rangeOnly(observe(anchor, truth)), random, LEVELS);

/** Antennas a wavelength apart give the sine less the nearest whole number. */
function wideAngles(anchor, truth, random) {
  const sine = Math.sin(toRadians(noisy(angleOnly(observe(anchor, truth)), random, LEVELS).aoaDeg));
  return { anchor: anchor.name, aoaDeg: toDegrees(Math.asin(sine - Math.round(sine))), spacingWavelengths: 1 };
}

/** Each is also a scene for the fusion. `hears` says which anchor hears which of the 80 points. */
export const AMBIGUOUS_SITES = {
  'four ranges from a row': { anchors: anchorsAt([0, 0], [4, 0], [8, 0], [12, 0]), measure: ranges },
  'four ranges from a row that is 0.5 m off straight': {
    anchors: anchorsAt([0, 0], [4, 0.5], [8, -0.5], [12, 0]),
    measure: ranges,
  },
  'two ranges, and a third at every tenth point': {
    anchors: anchorsAt([0, 0], [12, 0], [6, 9]),
    measure: ranges,
    hears: (anchor, point) => anchor < 2 || point % 10 === 5,
  },
  'two angles from lines spaced a wavelength': { anchors: CORNERS.slice(0, 2), measure: wideAngles },
  'three angles from lines spaced a wavelength': { anchors: CORNERS.slice(0, 3), measure: wideAngles },
};

/** 40 s at walking pace in a room of 12 m by 8 m, at least 3 m from the wall along x. */
export function walkPast({ anchors, measure, hears = () => true }, random) {
  const [phaseX, phaseY] = indices(2).map(() => random.uniform(0, 2 * Math.PI));
  return indices(80).map((point) => {
    const timeS = point / 2;
    const truth = { xM: 6 + 4.5 * Math.sin(0.2 * timeS + phaseX), yM: 5 + 2 * Math.sin(0.3 * timeS + phaseY) };
    const heard = anchors.filter((_, anchor) => hears(anchor, point));
    return { timeS, truth, observations: heard.map((anchor) => measure(anchor, truth, random)) };
  });
}
