import { z } from 'zod';
import { IQ_DATATYPE } from './iq.js';

export const MAX_CHANNELS = 64;
const MAX_CAPTURES = 1_000_000;

const count = z.int().min(0);

export const siblingName = z
  .string()
  .max(255)
  .regex(/^[^/\\\0]+$/, 'Give the name of a file in the same folder.');

const captureSchema = z.looseObject({
  'core:sample_start': count.default(0),
  'core:global_index': count.optional(),
  'core:header_bytes': count.default(0),
  'core:frequency': z.number().optional(),
  'core:datetime': z.string().optional(),
});

/** The part of SigMF 1.2 that says where the samples are. Other fields pass through. */
export const sigmfMetaSchema = z.looseObject({
  global: z.looseObject({
    'core:datatype': z
      .string()
      .regex(IQ_DATATYPE, 'Give a complex type with its byte order, such as cf32_le, ci16_le, ci8 or cu8.'),
    'core:sample_rate': z.number().positive(),
    'core:num_channels': z.int().min(1).max(MAX_CHANNELS).default(1),
    'core:offset': count.default(0),
    'core:trailing_bytes': count.default(0),
    'core:dataset': siblingName.optional(),
    'core:sha512': z.string().optional(),
  }),
  captures: z.array(captureSchema).max(MAX_CAPTURES).default([]),
  annotations: z
    .array(z.looseObject({ 'core:sample_start': count.default(0), 'core:sample_count': count.default(0) }))
    .default([]),
});

export type SigmfMeta = z.infer<typeof sigmfMetaSchema>;
export type SigmfCapture = z.infer<typeof captureSchema>;

/** The two files of a recording, from the name of either or from what they have in common. */
export function sigmfPair(path: string): { metaFile: string; dataFile: string } {
  const stem = path.replace(/\.sigmf-(meta|data)$/, '');
  return { metaFile: `${stem}.sigmf-meta`, dataFile: `${stem}.sigmf-data` };
}
