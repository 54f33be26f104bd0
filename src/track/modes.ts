import { centreOfMass, spreadAbout } from '../locate/ellipse.js';
import type { Gaussian } from '../locate/fusion.js';
import { type Cell, densestCell, massOf } from '../locate/search.js';

/** One hill of a posterior. */
export interface Mode extends Gaussian {
  mass: number;
  cells: Cell[];
}

/** Two hills are apart if the density between them falls this far below the highest. */
const VALLEY_NATS = 4;

/** Heaviest first. A cell in the valleys belongs to the hill with the nearest top. */
export function modesOf(cells: readonly Cell[]): Mode[] {
  const floor = densestCell(cells).logDensity - VALLEY_NATS;
  const hills: Cell[][] = [];
  for (let left = cells.filter(({ logDensity }) => logDensity >= floor); left.length > 0;) {
    const hill = left.splice(0, 1);
    for (const cell of hill) left = left.filter((other) => !touches(cell, other) || !hill.push(other));
    hills.push(hill);
  }
  const tops = hills.map(densestCell);
  for (const cell of cells.filter(({ logDensity }) => logDensity < floor)) {
    const squaresM2 = tops.map(({ xM, yM }) => (xM - cell.xM) ** 2 + (yM - cell.yM) ** 2);
    hills[squaresM2.indexOf(Math.min(...squaresM2))].push(cell);
  }
  return hills.map(modeOf).sort((a, b) => b.mass - a.mass);
}

function modeOf(cells: Cell[]): Mode {
  const centre = centreOfMass(cells);
  return { ...centre, covarianceM2: spreadAbout(cells, centre), mass: massOf(cells), cells };
}

/** With some slack, since cells are only nearly square. */
function touches(a: Cell, b: Cell): boolean {
  const reachM = 0.75 * (a.sideM + b.sideM);
  return Math.abs(a.xM - b.xM) < reachM && Math.abs(a.yM - b.yM) < reachM;
}
