// A drawing shows a wall by its two faces, its layers and its ends. A ray must lose power at it only once.
import { distanceToSegmentM } from '../../channel/outline.js';
import { distanceM, ON_WALL_M, type Position, type Segment } from '../../channel/site.js';
import { toRadians } from '../../dsp/units.js';

const PARALLEL_SINE = Math.sin(toRadians(2));
/** Two walls that meet at less than this have no sharp corner to close. */
const CORNER_SINE = Math.sin(toRadians(10));

type Range = readonly [leastM: number, mostM: number];

/** The rectangle that some parallel lines fill, along and across the longest of them. */
interface Band<Line> {
  longest: Line;
  cos: number;
  sin: number;
  along: Range;
  across: Range;
}

/**
 * One line along the middle of each set of lines that run side by side within `maxThicknessM`, with the other fields
 * of the longest. Nothing if there are far more than `most` of them.
 */
export function centreLines<Line extends Segment>(
  lines: readonly Line[],
  maxThicknessM: number,
  most: number,
): Line[] | undefined {
  let bands: Band<Line>[] = [];
  for (const line of lines.filter((one) => lengthOf(one) > 0).sort((a, b) => lengthOf(b) - lengthOf(a))) {
    let joined = bandOf(line);
    const absorbed = new Set<Band<Line>>();
    // A face may overlap several pieces of the other face, and so join them.
    for (const band of bands) {
      const both = united(band, joined, maxThicknessM);
      if (!both) continue;
      joined = both;
      absorbed.add(band);
    }
    if (absorbed.size > 0) bands = bands.filter((band) => !absorbed.has(band));
    // Each wall may bring two ends, and doors add jambs.
    if (bands.push(joined) > 4 * most) return undefined;
  }
  const thick = bands.filter(({ across }) => sizeOf(across) > ON_WALL_M);
  const isEnd = (band: Band<Line>): boolean =>
    sizeOf(band.along) <= maxThicknessM + ON_WALL_M &&
    thick.some((other) => sizeOf(other.along) > sizeOf(band.along) && holds(other, middleOf(band)));
  const walls = bands.filter((band) => !isEnd(band));
  return walls.length > most ? undefined : withCornersClosed(walls);
}

function bandOf<Line extends Segment>(line: Line): Band<Line> {
  const [{ from, to }, lengthM] = [line, lengthOf(line)];
  const [cos, sin] = [(to.xM - from.xM) / lengthM, (to.yM - from.yM) / lengthM];
  return { longest: line, cos, sin, along: [0, lengthM], across: [0, 0] };
}

function united<Line extends Segment>(a: Band<Line>, b: Band<Line>, maxThicknessM: number): Band<Line> | undefined {
  if (Math.abs(a.cos * b.sin - a.sin * b.cos) > PARALLEL_SINE) return undefined;
  if (Math.abs(offsetM(a, b.longest.from)) > maxThicknessM + PARALLEL_SINE * b.along[1] + ON_WALL_M) return undefined;
  const [main, other] = lengthOf(a.longest) >= lengthOf(b.longest) ? [a, b] : [b, a];
  const corners = other.along.flatMap((alongM) => other.across.map((acrossM) => placeIn(other, alongM, acrossM)));
  const { along, across } = extentIn(main, corners);
  const both = { ...main, along: spanOf([...main.along, ...along]), across: spanOf([...main.across, ...across]) };
  const sharedM = sizeOf(main.along) + sizeOf(along) - sizeOf(both.along);
  const isInLine = sizeOf(both.across) <= Math.max(sizeOf(main.across), sizeOf(other.across)) + ON_WALL_M / 10;
  const isOneWall = sharedM > (isInLine ? -ON_WALL_M : ON_WALL_M);
  return isOneWall && sizeOf(both.across) <= maxThicknessM + ON_WALL_M / 10 ? both : undefined;
}

/** Faces end at the face of the wall that they meet, and a ray would slip through between there and its middle. */
function withCornersClosed<Line extends Segment>(bands: readonly Band<Line>[]): Line[] {
  const middles = bands.map(middleOf);
  return bands.map((band, index) => {
    const [from, to] = [middles[index].from, middles[index].to].map((end) => {
      let [best, leastM] = [end, Infinity];
      bands.forEach((other, i) => {
        const sine = band.sin * other.cos - band.cos * other.sin;
        if (Math.abs(sine) < CORNER_SINE) return;
        const stepM = (centreOf(other.across) - offsetM(other, end)) / sine;
        const reachM = (sizeOf(band.across) + sizeOf(other.across)) / Math.abs(sine) + 2 * ON_WALL_M;
        if (Math.abs(stepM) > Math.min(reachM, leastM, sizeOf(band.along) / 2)) return;
        const corner = { xM: end.xM + stepM * band.cos, yM: end.yM + stepM * band.sin };
        if (distanceToSegmentM(middles[i], corner) <= reachM) [best, leastM] = [corner, Math.abs(stepM)];
      });
      return best;
    });
    return { ...band.longest, from, to };
  });
}

function holds(band: Band<Segment>, { from, to }: Segment): boolean {
  const extent = extentIn(band, [from, to]);
  return (['along', 'across'] as const).every(
    (axis) => extent[axis][0] >= band[axis][0] - ON_WALL_M && extent[axis][1] <= band[axis][1] + ON_WALL_M,
  );
}

function middleOf(band: Band<Segment>): Segment {
  const [from, to] = band.along.map((alongM) => placeIn(band, alongM, centreOf(band.across)));
  return { from, to };
}

function placeIn({ longest: { from }, cos, sin }: Band<Segment>, alongM: number, acrossM: number): Position {
  return { xM: from.xM + alongM * cos - acrossM * sin, yM: from.yM + alongM * sin + acrossM * cos };
}

function extentIn(band: Band<Segment>, places: readonly Position[]): { along: Range; across: Range } {
  const { from } = band.longest;
  return {
    along: spanOf(places.map(({ xM, yM }) => (xM - from.xM) * band.cos + (yM - from.yM) * band.sin)),
    across: spanOf(places.map((place) => offsetM(band, place))),
  };
}

/** To the left of the band's longest line. */
function offsetM({ longest: { from }, cos, sin }: Band<Segment>, { xM, yM }: Position): number {
  return (yM - from.yM) * cos - (xM - from.xM) * sin;
}

const lengthOf = ({ from, to }: Segment): number => distanceM(from, to);
const spanOf = (valuesM: readonly number[]): Range => [Math.min(...valuesM), Math.max(...valuesM)];
const sizeOf = ([leastM, mostM]: Range): number => mostM - leastM;
const centreOf = ([leastM, mostM]: Range): number => (leastM + mostM) / 2;
