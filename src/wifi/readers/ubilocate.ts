import type { ByteSpan } from '../../formats/byte-source.js';
import { PACKED_11_6, packedDecoder } from '../packed-float.js';
import { type CsiDatagram, macAt, modesByChanspec, TONE_BYTES } from './datagram.js';

const HEADER_BYTES = 18;
const TRAILER_BYTES = 128;

const modeOf = modesByChanspec(() => ({ format: 'ubilocate', chip: '4366c0' }));
const decode = packedDecoder(PACKED_11_6);

/** UbiLocate's extractor on the RT-AC86U. Its trailer is valid only in a frame's first datagram. */
export function parseUbilocate({ view, at, length }: ByteSpan, timeS: number | undefined): CsiDatagram | undefined {
  const tones = (length - HEADER_BYTES - TRAILER_BYTES) / TONE_BYTES;
  if (tones <= 0 || view.getUint16(at) !== 0x1111) return undefined;
  const mode = modeOf(view.getUint16(at + 14, true));
  if (tones !== mode?.subcarriers.length) return undefined;
  const core = (view.getUint8(at + 12) >> 2) & 3;
  const stream = view.getUint8(at + 12) & 3;
  const coreMask = view.getUint8(at + 2);
  const isFirst = stream === 0 && (coreMask & ((1 << core) - 1)) === 0;
  const trailer = at + length - TRAILER_BYTES;
  const hasRssi = isFirst && view.getUint32(trailer + 7) !== 0;
  const header = {
    mode,
    timeS,
    transmitter: macAt(view, at + 4),
    sequenceControl: view.getUint16(at + 10, true),
    frameCounter: view.getUint16(at + 16, true),
    rssiDbm: hasRssi ? [7, 8, 9, 10].map((offset) => view.getInt8(trailer + offset)) : undefined,
    receiveCounter: (isFirst && view.getUint32(trailer + 50, true)) || undefined,
  };
  return { header, core, stream, firstSlot: 0, tones, view, tonesAt: at + HEADER_BYTES, decode };
}
