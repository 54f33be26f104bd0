import { PACKED_11_6, unpackFloats } from '../packed-float.js';
import { type CsiDatagram, macAt, modesByChanspec, type WordDecoder } from './datagram.js';

const HEADER_BYTES = 18;
const TRAILER_BYTES = 128;

const modeOf = modesByChanspec(() => ({ format: 'ubilocate', chip: '4366c0' }));
const decode: WordDecoder = (bytes, values, at) => unpackFloats(bytes, PACKED_11_6, values, at);

/** UbiLocate's extractor on the RT-AC86U. Its trailer is valid only in a frame's first datagram. */
export function parseUbilocate(payload: Buffer, timeS: number | undefined): CsiDatagram | undefined {
  const trailer = payload.length - TRAILER_BYTES;
  if (trailer < HEADER_BYTES || payload.readUInt16LE(0) !== 0x1111) return undefined;
  const mode = modeOf(payload.readUInt16LE(14));
  if (!mode || trailer !== HEADER_BYTES + 4 * mode.subcarriers.length) return undefined;
  const [core, stream] = [(payload[12] >> 2) & 3, payload[12] & 3];
  const isFirst = stream === 0 && (payload[2] & ((1 << core) - 1)) === 0;
  const rssiDbm = isFirst ? [7, 8, 9, 10].map((at) => payload.readInt8(trailer + at)) : undefined;
  const header = {
    mode,
    timeS,
    transmitter: macAt(payload, 4),
    sequenceControl: payload.readUInt16LE(10),
    frameCounter: payload.readUInt16LE(16),
    rssiDbm: rssiDbm?.some(Boolean) ? rssiDbm : undefined,
    receiveCounter: (isFirst && payload.readUInt32LE(trailer + 50)) || undefined,
  };
  const words = payload.subarray(HEADER_BYTES, trailer);
  return { header, core, stream, firstSlot: 0, tones: words.length / 4, words, decode };
}
