import { z } from 'zod';
import { type Material, MATERIALS } from '../../sim/materials.js';
import { coordinateM, lengthM, name, pairM } from './values.js';

const material = z.enum(Object.keys(MATERIALS) as [Material, ...Material[]]);
const lossDb = z.number().min(0).max(200);

const wall = z.strictObject({
  fromM: pairM.describe('[x, y]'),
  toM: pairM.describe('[x, y]'),
  material: material.default('drywall'),
  penetrationLossDb: lossDb.optional().describe("In place of the material's"),
  reflectionLossDb: lossDb.optional().describe("In place of the material's"),
});

export const floorSchema = z.strictObject({
  originM: pairM.optional().describe('[x, y] of the lower left corner (default: [0, 0])'),
  widthM: lengthM.optional().describe('Along x'),
  depthM: lengthM.optional().describe('Along y'),
  outlineM: z.array(pairM).min(3).max(1000).optional().describe('[x, y] of each corner, in place of width and depth'),
  outerWalls: z.enum([...material.options, 'none']).default('concrete'),
  walls: z.array(wall).max(1000).default([]),
  scatterers: z
    .array(z.strictObject({ xM: coordinateM, yM: coordinateM, crossSectionM2: z.number().positive().default(0.5) }))
    .max(10_000)
    .default([]),
  randomScatterers: z.int().min(0).max(10_000).default(0).describe('Further scatterers, placed by the seed'),
});

export const anchorSchema = z.strictObject({
  name,
  xM: coordinateM,
  yM: coordinateM,
  zM: coordinateM.optional(),
  facingDeg: z.number().default(0).describe("The array's broadside, counter-clockwise from +x"),
});

export const pointSchema = z.strictObject({
  name,
  xM: coordinateM.optional().describe('Leave out both xM and yM where the position is unknown'),
  yM: coordinateM.optional(),
  zM: coordinateM.optional().describe('The true height, in place of clientHeightM'),
  heightKnown: z.boolean().optional().describe('Whether the fusion may be told zM (default: as heightsKnown)'),
  facingDeg: z.number().optional().describe("Heading of the client's array"),
  tags: z.array(name).max(100).optional().describe('Your own words, by which the report groups points'),
  los: z.boolean().optional().describe('Whether an anchor was seen from here. It beats what the walls give'),
});

export const gridSchema = z.strictObject({
  grid: z.strictObject({
    fromM: pairM.describe('[x, y] of one corner'),
    toM: pairM.describe('[x, y] of the opposite corner'),
    stepM: z.number().positive(),
  }),
});
