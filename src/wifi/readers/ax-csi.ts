// The layout is known from VHT and legacy frames up to 80 MHz on stream 0. Slices, HE, other streams and the
// timestamps follow the authors' description and their converter's columns: no public capture has them.
import type { ByteSpan } from '../../formats/byte-source.js';
import type { CsiFormat, CsiMode } from '../csi-frame.js';
import { PACKED_11_6, packedDecoder } from '../packed-float.js';
import type { Phy } from '../tone-plan.js';
import { type CsiDatagram, macAt, modesByChanspec, TONE_BYTES } from './datagram.js';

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
const decode = packedDecoder(PACKED_11_6);

const uint48At = (view: DataView, at: number): number =>
  view.getUint32(at, true) + view.getUint16(at + 4, true) * 2 ** 32;

/** AX-CSI on the RT-AX86U. It has no magic number, so every field that can be checked is. */
export function parseAxCsi({ view, at, length }: ByteSpan, timeS: number | undefined): CsiDatagram | undefined {
  if (length <= HEADER_BYTES) return undefined;
  const word = (offset: number): number => view.getUint16(at + offset, true);
  const mode = modeOf(view.getUint8(at + 23), word(52));
  const [core, stream] = [word(8), word(10)];
  if (!mode || core > 3 || stream > 3) return undefined;
  const tones = (length - HEADER_BYTES) / TONE_BYTES;
  const firstSlot = sliceStart(mode, word(12), word(14), tones);
  if (firstSlot === undefined) return undefined;
  const sentCounter = uint48At(view, at + 32);
  const header = {
    mode,
    timeS,
    transmitter: macAt(view, at),
    sequenceControl: word(18),
    frameCounter: word(6),
    rssiDbm: view.getInt32(at + 44) === 0 ? undefined : [47, 46, 45, 44].map((offset) => view.getInt8(at + offset)),
    receiveCounter: uint48At(view, at + 24) || undefined,
    sent: sentCounter === 0 ? undefined : { counter: sentCounter, sequenceControl: word(38) },
  };
  return { header, core, stream, firstSlot, tones, view, tonesAt: at + HEADER_BYTES, decode };
}
