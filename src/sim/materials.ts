/** Round figures for indoor walls at 5 GHz and normal incidence. The simulator uses them at every carrier. */
export const MATERIALS = {
  concrete: { penetrationLossDb: 15, reflectionLossDb: 7 },
  brick: { penetrationLossDb: 10, reflectionLossDb: 9 },
  drywall: { penetrationLossDb: 5, reflectionLossDb: 11 },
  wood: { penetrationLossDb: 4, reflectionLossDb: 14 },
  glass: { penetrationLossDb: 3, reflectionLossDb: 8 },
  metal: { penetrationLossDb: 40, reflectionLossDb: 0.5 },
} as const;

export type Material = keyof typeof MATERIALS;
