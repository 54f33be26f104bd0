import { z } from 'zod';
import { isOnFloor } from '../../channel/outline.js';
import type { KeyPath, Problem } from '../../core/validation.js';
import { tableFileSchema } from '../../formats/table-file.js';
import { shapeOf } from '../site.js';
import type { Campaign } from './schema.js';
import { name, pairM } from './values.js';

export const walkSchema = z.strictObject({
  name,
  route: z
    .array(pairM)
    .min(2)
    .max(10_000)
    .optional()
    .describe('[x, y] of each waypoint: the simulator follows them, and an operator marks them with a key'),
  speedMPerS: z.number().positive().max(30).default(1).describe('Of the simulated client'),
  durationS: z.number().positive().max(86_400).optional().describe('Default: until the route or the recordings end'),
  pieceS: z.number().min(1).max(600).default(10).describe('Captures are stored in pieces of this length'),
  truth: z
    .union([z.string().min(1), tableFileSchema])
    .optional()
    .describe('Path of a TUM file, or of a table time_s,x_m,y_m'),
  clockOffsetS: z
    .union([z.number(), z.literal('fit')])
    .optional()
    .describe("Added to the truth's times to give the radios', or `fit` to find it"),
  maxGapS: z.number().positive().optional().describe('The truth is not interpolated across a longer gap'),
  windowS: z.number().min(0.05).max(60).default(1).describe('The frames of one window give one fix'),
  tracker: z.enum(['smooth', 'live', 'none']).default('smooth').describe('`live` uses only the past'),
});

export type Walk = z.infer<typeof walkSchema>;

/** What the schema cannot see of a campaign's walks. */
export function walkProblems(campaign: Campaign): Problem[] {
  const { points, walks } = campaign;
  if (!walks) {
    const fix = 'Give at least one point, or a walk in `walks`.';
    return points.length > 0 ? [] : [{ path: ['points'], problem: 'is missing or empty', fix }];
  }
  const floor = shapeOf(campaign.floor);
  return walks.flatMap(({ name, route = [] }, index) => {
    const problems: Problem[] = [];
    const add = (path: KeyPath, problem: string, fix: string): number =>
      problems.push({ path: ['walks', index, ...path], problem, fix });
    if (walks.findIndex((walk) => walk.name === name) < index)
      add(['name'], `repeats "${name}"`, 'Use each name once.');
    // A replay names walks where it names points, and a walk's fixes are named NAME@TIME.
    const twin = points.find((point) => point.name === name || point.name.startsWith(`${name}@`));
    if (twin) add(['name'], `could be taken for point "${twin.name}"`, 'Rename one of them.');
    route.forEach(([xM, yM], waypoint) => {
      if (isOnFloor(floor, { xM, yM })) return;
      add(['route', waypoint], `at (${xM}, ${yM}) is off the floor`, 'Move it, or change the floor.');
    });
    if (route.length > 0 && route.every(([xM, yM]) => xM === route[0][0] && yM === route[0][1])) {
      add(['route'], 'has no length', 'Give it two different waypoints.');
    }
    return problems;
  });
}
