import { LocbedError } from '../../core/errors.js';

/** The end of one subframe in which a UE was due to send an SRS, as the eNB received it. */
export interface SrsMessage {
  tti: number;
  rnti: number;
  /** N_TA: all the timing advance that the UE has been told, in units of 1 / 30.72 MHz. */
  advanceTs: number;
  sampleRateHz: number;
  firstSampleInSubframe: number;
  samples: Float32Array;
}

const HEADER_BYTES = 24;
const MAX_RATE_HZ = 30_720_000;
/** One subframe at the highest rate. */
export const MAX_MESSAGE_BYTES = HEADER_BYTES + 8 * (MAX_RATE_HZ / 1000);

/** Reads the format that srslte-patches/README.md describes. */
export function parseSrsMessage(bytes: Buffer): SrsMessage {
  if (bytes.length > HEADER_BYTES && bytes.length % 8 === 0 && bytes.toString('latin1', 0, 4) === 'SRS1') {
    const [tti, rnti, advanceTs, sampleRateHz, firstSampleInSubframe] = [4, 8, 12, 16, 20].map((offset) =>
      bytes.readUInt32LE(offset),
    );
    const samples = samplesOf(bytes.subarray(HEADER_BYTES));
    const endsSubframe = 1000 * (firstSampleInSubframe + samples.length / 2) === sampleRateHz;
    if (tti < 10240 && advanceTs <= 20512 && sampleRateHz <= MAX_RATE_HZ && endsSubframe) {
      return { tti, rnti, advanceTs, sampleRateHz, firstSampleInSubframe, samples };
    }
  }
  throw new LocbedError("the eNB published something that is no SRS. Patch srsRAN with this version's `locbed patch`.");
}

/** A copy, since ZeroMQ's buffers need not be aligned. */
export function samplesOf(bytes: Uint8Array): Float32Array {
  return new Float32Array(new Uint8Array(bytes).buffer, 0, 2 * Math.floor(bytes.length / 8));
}
