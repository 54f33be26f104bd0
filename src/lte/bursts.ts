import { z } from 'zod';
import type { IqFormat } from '../formats/iq.js';
import { writeSigmf } from '../formats/sigmf-writer.js';
import { type Cell, cellSchema } from './cell.js';
import { PREFIX_S } from './sc-fdma.js';
import { TTI_COUNT } from './schedule.js';
import { SYMBOL_S } from './srs.js';

/** Kept on each side of a symbol, for late paths and for drift. */
const MARGIN_S = 8e-6;

export const ttiSchema = z
  .int()
  .min(0)
  .max(TTI_COUNT - 1);
/** N_TA of TS 36.211 8.1. */
export const timingAdvanceSchema = z.number().min(0).max(20512);
export const receiverSchema = z.record(z.string(), z.union([z.string(), z.number(), z.boolean()]));

/** The settings of a receiver that its phases and its latency depend on, by any names. */
export type ReceiverSettings = z.infer<typeof receiverSchema>;

/** locbed's SigMF extension. With it a recording can be read with no other file. */
export const burstFieldsSchema = z.object({
  global: z.object({
    'locbed:cell': cellSchema.optional(),
    'locbed:first_tti': ttiSchema.optional(),
    'locbed:receiver': receiverSchema.optional(),
  }),
  captures: z.array(z.object({ 'locbed:timing_advance_ts': timingAdvanceSchema.optional() })),
});

export interface BurstHeader extends IqFormat {
  carrierHz: number;
  cell: Cell;
  /** The subframe that sample 0 of the stream starts, where the receiver has the eNB's timing. */
  firstTti?: number;
  receiver?: ReceiverSettings;
}

export interface Burst {
  /** Of its first sample, in the stream. Bursts ascend. */
  first: number;
  bytes: Uint8Array;
  timingAdvanceTs?: number;
}

/** The samples to keep of an SRS whose cyclic prefix ends at `startS`. */
export function burstSpan(sampleRateHz: number, startS: number): { first: number; count: number } {
  return {
    first: Math.floor((startS - PREFIX_S.normal - MARGIN_S) * sampleRateHz),
    count: Math.ceil((PREFIX_S.normal + SYMBOL_S + 2 * MARGIN_S) * sampleRateHz),
  };
}

/** Keeps the stretches of a stream that hold SRS, one SigMF capture each. Returns the path of the description. */
export function writeBursts(path: string, header: BurstHeader, bursts: readonly Burst[]): string {
  const { carrierHz, cell, firstTti, receiver } = header;
  const captures = bursts.map(({ first, bytes, timingAdvanceTs }) => ({
    first,
    bytes,
    carrierHz,
    fields: { 'locbed:timing_advance_ts': timingAdvanceTs },
  }));
  return writeSigmf(path, header, captures, {
    'core:description': 'LTE uplink, cut to its sounding reference signals',
    'locbed:cell': cell,
    'locbed:first_tti': firstTti,
    'locbed:receiver': receiver,
  });
}
