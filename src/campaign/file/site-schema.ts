import { z } from 'zod';
import { type Unit, UNITS_M } from '../../formats/dxf/drawing.js';
import { tableFileSchema } from '../../formats/table-file.js';
import { type Material, MATERIALS } from '../../sim/materials.js';
import { coordinateM, lengthM, name, pairM } from './values.js';

export const MAX_CORNERS = 1000;
export const MAX_WALLS = 2000;
export const DEFAULT_MATERIAL = 'drywall';

const material = z.enum(Object.keys(MATERIALS) as [Material, ...Material[]]);
const lossDb = z.number().min(0).max(200);

export const wallSchema = z.strictObject({
  fromM: pairM.describe('[x, y]'),
  toM: pairM.describe('[x, y]'),
  material: material.default(DEFAULT_MATERIAL),
  penetrationLossDb: lossDb.optional().describe("In place of the material's"),
  reflectionLossDb: lossDb.optional().describe("In place of the material's"),
});

export const outlineFileSchema = tableFileSchema.extend({
  file: z.string().min(1).describe('Path of a table or a DXF drawing'),
  layers: z.array(name).min(1).optional().describe('Of a drawing (default: all that are shown)'),
  units: z
    .enum(Object.keys(UNITS_M) as [Unit, ...Unit[]])
    .optional()
    .describe("In place of the drawing's own"),
  originM: pairM.optional().describe("Where the drawing's (0, 0) lies on the floor (default: [0, 0])"),
});

export const wallsFileSchema = outlineFileSchema.extend({
  layers: z
    .union([z.array(name).min(1), z.record(z.string(), material)], 'Give a list of layers, or layer: material')
    .optional()
    .describe('Of a drawing: a list, or layer: material (default: all that are shown)'),
  material: material.optional().describe(`Of the walls that have none (default: ${DEFAULT_MATERIAL})`),
  maxThicknessM: z.number().min(0).max(3).optional().describe('Parallel lines this close are one wall (default: 0.5)'),
});

const mark = z.strictObject({
  pixel: z
    .tuple([z.number().min(-1e6).max(1e6), z.number().min(-1e6).max(1e6)])
    .describe('[column, row] from the top left'),
  atM: pairM.describe('[x, y] on the floor'),
});

const picture = z.strictObject({
  file: z.string().min(1).describe('Path of a PNG, JPEG or SVG plan'),
  metresPerPixel: lengthM.optional(),
  widthM: lengthM.optional().describe('Of the whole picture, in place of metresPerPixel'),
  originM: pairM.optional().describe("[x, y] of its lower left corner (default: the floor's)"),
  turnDeg: z.number().optional().describe('Counter-clockwise'),
  marks: z
    .array(mark)
    .min(1)
    .max(2)
    .optional()
    .describe('One known pixel gives the place; two, the scale and turn too'),
});

export const floorSchema = z.strictObject({
  originM: pairM.optional().describe('[x, y] of the lower left corner (default: [0, 0])'),
  widthM: lengthM.optional().describe('Along x'),
  depthM: lengthM.optional().describe('Along y'),
  outlineM: z
    .array(pairM)
    .min(3)
    .max(MAX_CORNERS)
    .optional()
    .describe('[x, y] of each corner, in place of width and depth'),
  outerWalls: z.enum([...material.options, 'none']).default('concrete'),
  walls: z.array(wallSchema).max(MAX_WALLS).default([]),
  scatterers: z
    .array(z.strictObject({ xM: coordinateM, yM: coordinateM, crossSectionM2: z.number().positive().default(0.5) }))
    .max(10_000)
    .default([]),
  randomScatterers: z.int().min(0).max(10_000).default(0).describe('Further scatterers, placed by the seed'),
  picture: picture.optional(),
});

const wallsFile = z.union([wallsFileSchema.shape.file, wallsFileSchema]);

/** What users may write: a file can stand for the corners or for walls. */
export const floorFileSchema = floorSchema.extend({
  outlineM: z.union([floorSchema.shape.outlineM, outlineFileSchema.shape.file, outlineFileSchema]).optional(),
  walls: z.union([z.array(z.union([wallSchema, wallsFile])), wallsFile]).optional(),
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
    fromM: pairM.optional().describe('[x, y] of one corner. Without corners the grid covers the floor'),
    toM: pairM.optional().describe('[x, y] of the opposite corner'),
    stepM: z.number().positive(),
    clearanceM: z
      .number()
      .min(0)
      .optional()
      .describe('Points nearer to a wall are left out (default: 0.3, or 0.1 with corners)'),
  }),
});

export type WallEntry = z.infer<typeof wallSchema>;
export type WallsFile = z.infer<typeof wallsFileSchema>;
export type OutlineFile = z.infer<typeof outlineFileSchema>;
export type Grid = z.infer<typeof gridSchema>['grid'];
