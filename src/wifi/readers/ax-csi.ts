// The layout is known from VHT and legacy frames up to 80 MHz on stream 0. Slices, HE, other streams and the
// timestamps follow the authors' description and their converter's columns: no public capture has them.
import type { CsiFormat, CsiMode } from '../csi-frame.js';
import { PACKED_11_6, unpackFloats } from '../packed-float.js';
import type { Phy } from '../tone-plan.js';
import { type CsiDatagram, macAt, modesByChanspec, type WordDecoder } from './datagram.js';

const HEADER_BYTES = 54;
const MAX_SLICE_TONES = 256;
/** The chip's table gives each stream this many entries. */
const TABLE_STRIDE = 2048;
/** Where the table keeps the second half of a VHT160 frame. */
const SECOND_SEGMENT = 1024;
const PHYS: readonly Phy[] = ['legacy', 'ht', 'vht', 'he'];

/** Gives the mode for a PHY code and a chanspec. */
export function axModes(format: CsiFormat): (phyCode: number, chanspec: number) => CsiMode | undefined {
  const byPhy = PHYS.map((phy) => modesByChanspec(() => ({ format, chip: '43684', phy })));
  return (phyCode, chanspec) => byPhy.at(phyCode)?.(chanspec);
}

/** Where a slice of `tones` tones starts in FFT order, or nothing if it is no slice of this mode. */
export function sliceStart(mode: CsiMode, firstTone: number, lastTone: number, tones: number): number | undefined {
  const fftSize = mode.subcarriers.length;
  if (tones !== Math.min(fftSize, MAX_SLICE_TONES) || lastTone - firstTone + 1 !== tones) return undefined;
  const inStream = firstTone % TABLE_STRIDE;
  const slot = mode.phy !== 'he' && inStream === SECOND_SEGMENT ? MAX_SLICE_TONES : inStream;
  return slot % tones === 0 && slot < fftSize ? slot : undefined;
}

const modeOf = axModes('ax-csi');
const decode: WordDecoder = (bytes, values, at) => unpackFloats(bytes, PACKED_11_6, values, at);

/** AX-CSI on the RT-AX86U. It has no magic number, so every field that can be checked is. */
export function parseAxCsi(payload: Buffer, timeS: number | undefined): CsiDatagram | undefined {
  if (payload.length <= HEADER_BYTES) return undefined;
  const mode = modeOf(payload[23], payload.readUInt16LE(52));
  const [core, stream] = [payload.readUInt16LE(8), payload.readUInt16LE(10)];
  if (!mode || core > 3 || stream > 3) return undefined;
  const tones = (payload.length - HEADER_BYTES) / 4;
  const firstSlot = sliceStart(mode, payload.readUInt16LE(12), payload.readUInt16LE(14), tones);
  if (firstSlot === undefined) return undefined;
  const sentCounter = payload.readUIntLE(32, 6);
  const header = {
    mode,
    timeS,
    transmitter: macAt(payload, 0),
    sequenceControl: payload.readUInt16LE(18),
    frameCounter: payload.readUInt16LE(6),
    rssiDbm: payload.readInt32LE(44) === 0 ? undefined : [47, 46, 45, 44].map((at) => payload.readInt8(at)),
    receiveCounter: payload.readUIntLE(24, 6) || undefined,
    sent: sentCounter === 0 ? undefined : { counter: sentCounter, sequenceControl: payload.readUInt16LE(38) },
  };
  return { header, core, stream, firstSlot, tones, words: payload.subarray(HEADER_BYTES), decode };
}
