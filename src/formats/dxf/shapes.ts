// What each kind of entity draws, seen from above. The group codes are those of Autodesk's DXF reference.
import { toRadians } from '../../dsp/units.js';
import type { DxfRecord } from './records.js';

export type Vertex = readonly [x: number, y: number];

/** A curve becomes chords between the multiples of this angle, so that those of concentric arcs are parallel. */
const CHORD_RAD = toRadians(15);
const TURN_RAD = 2 * Math.PI;

const POLYLINE_CLOSED = 1;
const POLYLINE_3D = 8;
const POLYLINE_MESH = 16 | 64;
const VERTEX_OF_SPLINE_FRAME = 16;
const MLINE_CLOSED = 2;

/** The vertices of an entity's path, which repeats its first if it is closed. Nothing for a kind that is not read. */
export function pathOf(entity: DxfRecord, vertices: readonly DxfRecord[]): Vertex[] | undefined {
  const flags = entity.number(70);
  const unmirrored = (path: Vertex[]): Vertex[] => (mirrorOf(entity) < 0 ? path.map(([x, y]) => [-x, y]) : path);
  switch (entity.type) {
    case 'LINE':
      return [vertexAt(entity, 10), vertexAt(entity, 11)];
    case 'LWPOLYLINE':
      return unmirrored(withBulges(cornersIn(entity, 10), flags & POLYLINE_CLOSED));
    case 'POLYLINE': {
      if (flags & POLYLINE_MESH) return undefined;
      const drawn = vertices.filter((vertex) => !(vertex.number(70) & VERTEX_OF_SPLINE_FRAME));
      const corners = drawn.map((vertex) => ({ at: vertexAt(vertex, 10), bulge: vertex.number(42) }));
      const path = withBulges(corners, flags & POLYLINE_CLOSED);
      return flags & POLYLINE_3D ? path : unmirrored(path);
    }
    case 'MLINE':
      return withBulges(cornersIn(entity, 11), entity.number(71) & MLINE_CLOSED);
    case 'ARC':
    case 'CIRCLE': {
      const [fromRad, toRad] = [entity.number(50), entity.number(51, 360)].map(toRadians);
      return unmirrored(arc(vertexAt(entity, 10), [entity.number(40), 0], 1, fromRad, sweepRad(fromRad, toRad)));
    }
    case 'ELLIPSE': {
      const [fromRad, toRad] = [entity.number(41), entity.number(42, TURN_RAD)];
      const ratio = mirrorOf(entity) * entity.number(40, 1);
      return arc(vertexAt(entity, 10), vertexAt(entity, 11), ratio, fromRad, sweepRad(fromRad, toRad));
    }
    default:
      return undefined;
  }
}

export function vertexAt(record: DxfRecord, code: number): Vertex {
  return [record.number(code), record.number(code + 10)];
}

/** A mirrored entity is stored as seen from below, where its own x runs the other way. */
export function mirrorOf(entity: DxfRecord): 1 | -1 {
  return entity.number(230, 1) < 0 ? -1 : 1;
}

interface Corner {
  at: Vertex;
  /** The tangent of a quarter of the angle through which the next edge turns. */
  bulge: number;
}

function cornersIn({ pairs, type }: DxfRecord, xCode: number): Corner[] {
  const corners: Corner[] = [];
  for (const [code, value] of pairs) {
    const last = corners.at(-1);
    if (code === xCode) corners.push({ at: [Number(value), NaN], bulge: 0 });
    else if (last && code === xCode + 10) last.at = [last.at[0], Number(value)];
    else if (last && code === 42 && type === 'LWPOLYLINE') last.bulge = Number(value);
  }
  return corners;
}

function withBulges(corners: readonly Corner[], closed: number): Vertex[] {
  const all = closed ? [...corners, ...corners.slice(0, 1)] : corners;
  return all.flatMap(({ at: [x, y], bulge }, i): Vertex[] => {
    if (i === all.length - 1 || Math.abs(bulge) < 1e-4) return [[x, y]];
    const [dx, dy] = [all[i + 1].at[0] - x, all[i + 1].at[1] - y];
    const leftward = (1 / bulge - bulge) / 4;
    const [toCentreX, toCentreY] = [dx / 2 - leftward * dy, dy / 2 + leftward * dx];
    const [radius, fromRad] = [Math.hypot(toCentreX, toCentreY), Math.atan2(-toCentreY, -toCentreX)];
    return arc([x + toCentreX, y + toCentreY], [radius, 0], 1, fromRad, 4 * Math.atan(bulge)).slice(0, -1);
  });
}

/** Counter-clockwise. Equal ends make a full turn. */
function sweepRad(fromRad: number, toRad: number): number {
  const sweep = (((toRad - fromRad) % TURN_RAD) + TURN_RAD) % TURN_RAD;
  return sweep < 1e-6 ? TURN_RAD : sweep;
}

/** centre + major · cos t + minor · sin t, where the minor axis is `ratio` times the major one, turned left. */
function arc([x, y]: Vertex, [majorX, majorY]: Vertex, ratio: number, fromRad: number, sweep: number): Vertex[] {
  const startRad = fromRad % TURN_RAD;
  const [leastRad, mostRad] = [Math.min(startRad, startRad + sweep), Math.max(startRad, startRad + sweep)];
  const anglesRad = [leastRad];
  for (let step = Math.ceil(leastRad / CHORD_RAD + 0.1); step < mostRad / CHORD_RAD - 0.1; step++) {
    anglesRad.push(step * CHORD_RAD);
  }
  anglesRad.push(mostRad);
  return (sweep < 0 ? anglesRad.reverse() : anglesRad).map((angleRad) => {
    const [along, across] = [Math.cos(angleRad), ratio * Math.sin(angleRad)];
    return [x + along * majorX - across * majorY, y + along * majorY + across * majorX];
  });
}
