import { z } from 'zod';
import { OBSTACLES, STOREY, SURVEY_ERROR, TAIL } from './parameters.js';

/** A campaign's `simulation`. It holds for all its simulated radios, as they share the room and the anchors. */
export const simulationSchema = z.strictObject({
  exact: z.boolean().optional().describe('Turn off every imperfection that is not set beside this key'),
  ceilingM: z.number().min(1.5).max(100).optional().describe('Height of the ceiling (default: 3)'),
  floorAndCeiling: z.boolean().optional().describe('Whether they reflect'),
  absorption: z
    .number()
    .min(0.1)
    .max(1)
    .optional()
    .describe("Of the room's surfaces; 1 for no diffuse tail (default: 0.5)"),
  obstaclesPerM2: z.number().min(0).max(1).optional().describe('People and furniture that block paths (default: 0.04)'),
  surveyErrorM: z.number().min(0).max(10).optional().describe("Of each anchor's x and y (default: 0.03)"),
  surveyErrorDeg: z.number().min(0).max(90).optional().describe("Of each anchor's heading (default: 1)"),
  coupling: z.boolean().optional().describe("Whether an array's antennas couple"),
  drift: z.boolean().optional().describe('Whether receivers have drifted since their calibration'),
  ownFilters: z.boolean().optional().describe('Whether each radio has a band filter of its own'),
});

export type SimulationSettings = z.infer<typeof simulationSchema>;
export type Simulation = Required<Omit<SimulationSettings, 'exact'>>;

const REALISTIC: Simulation = {
  ceilingM: STOREY.ceilingM,
  floorAndCeiling: true,
  absorption: TAIL.absorption,
  obstaclesPerM2: OBSTACLES.perM2,
  surveyErrorM: SURVEY_ERROR.positionM,
  surveyErrorDeg: SURVEY_ERROR.facingDeg,
  coupling: true,
  drift: true,
  ownFilters: true,
};

export const EXACT: Simulation = {
  ceilingM: STOREY.ceilingM,
  floorAndCeiling: false,
  absorption: 1,
  obstaclesPerM2: 0,
  surveyErrorM: 0,
  surveyErrorDeg: 0,
  coupling: false,
  drift: false,
  ownFilters: false,
};

export function simulationOf({ exact, ...given }: SimulationSettings = {}): Simulation {
  return { ...(exact ? EXACT : REALISTIC), ...given };
}
