// What a method in Python may return, and the change between its snake_case and locbed's camelCase.
import { z } from 'zod';

const value = z.number().optional();
const sigma = z.number().positive().optional();
const share = z.number().min(0).max(1);

const hypothesis = z.strictObject({
  weight: share,
  aoa_deg: value,
  elevation_deg: value,
  cosine_sigma: sigma,
  range_m: value,
  range_sigma_m: sigma,
});

export const RESULTS = {
  estimate_link: {
    example: '{"aoa_deg": ..., "range_m": ...}, or {} for a link that gives neither',
    schema: z.strictObject({
      aoa_deg: value,
      aoa_sigma_deg: sigma,
      elevation_deg: value,
      full_circle: z.boolean().optional(),
      range_m: value,
      range_sigma_m: sigma,
      hypotheses: z.array(hypothesis).optional(),
      mean_excess_delay_ns: value,
      direct_power_share: share.optional(),
      snr_db: value,
      extra: z.unknown().optional(),
    }),
  },
  fuse: {
    example: '{"x_m": ..., "y_m": ...}, or {} for a point that has no fix',
    schema: z.strictObject({
      x_m: value,
      y_m: value,
      sigma_m: sigma,
      ellipse: z
        .strictObject({ semi_major_m: sigma.unwrap(), semi_minor_m: sigma.unwrap(), heading_deg: z.number() })
        .optional(),
    }),
  },
};

export const asSnakeCase = (given: unknown): unknown =>
  renamed(given, (key) => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`));

export const asCamelCase = (given: unknown): unknown =>
  renamed(given, (key) => key.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase()));

/** None and NaN both arrive as null, and mean that there is no such value. */
export const withoutNulls = (given: unknown): unknown => renamed(given, (key) => key);

/** Leaves out the nulls. `extra` is the method's own, and stays as it is. */
function renamed(given: unknown, rename: (key: string) => string): unknown {
  if (Array.isArray(given)) return given.map((item) => renamed(item, rename));
  if (typeof given !== 'object' || given === null) return given;
  const fields = Object.entries(given as Record<string, unknown>).filter(([, field]) => field !== null);
  return Object.fromEntries(
    fields.map(([key, field]) => [rename(key), key === 'extra' ? field : renamed(field, rename)]),
  );
}
