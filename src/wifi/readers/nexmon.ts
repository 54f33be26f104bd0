import { InputError, lookUp } from '../../core/errors.js';
import type { ByteSpan } from '../../formats/byte-source.js';
import { PACKED_11_6, PACKED_8_5, packedDecoder, type ToneDecoder } from '../packed-float.js';
import { type CsiDatagram, macAt, modesByChanspec, TONE_BYTES } from './datagram.js';

const HEADER_BYTES = 18;
/** Stood in the chip field before October 2019. */
const NO_CHIP_ID = 0xdead;

function int16Pairs(realFirst: boolean): ToneDecoder {
  const [realAt, imaginaryAt] = realFirst ? [0, 2] : [2, 0];
  return (view, at, count, values, first) => {
    for (let offset = at, index = 2 * first; index < 2 * (first + count); offset += TONE_BYTES, index += 2) {
      values[index] = view.getInt16(offset + realAt, true);
      values[index + 1] = view.getInt16(offset + imaginaryAt, true);
    }
  };
}

/** Firmware with the new header overwrites three slots with PHY status. */
const statusSlots = (widthMHz: number): number[] => (widthMHz === 20 ? [28, 29, 30] : [0, 1, 2]);

function defineChip(chip: string, ids: number[], indexAt: number, decodeOld: ToneDecoder, decodeNew = decodeOld) {
  return {
    ids,
    /** The byte that holds the core and the stream. */
    indexAt,
    oldHeader: { decode: decodeOld, modeOf: modesByChanspec(() => ({ format: 'nexmon', chip })) },
    newHeader: {
      decode: decodeNew,
      modeOf: modesByChanspec((widthMHz) => ({ format: 'nexmon', chip, unusable: statusSlots(widthMHz) })),
    },
  };
}

type Chip = ReturnType<typeof defineChip>;

// The firmware put the real part first when it took the new header. The second ids are those that CSIKit has met.
const CHIPS: Record<string, Chip> = {
  '4339': defineChip('4339', [0x0001], 12, int16Pairs(false), int16Pairs(true)),
  '43455c0': defineChip('43455c0', [0x0065, 0xa6dc], 12, int16Pairs(false), int16Pairs(true)),
  '4358': defineChip('4358', [0x0003], 12, packedDecoder(PACKED_8_5)),
  '4366c0': defineChip('4366c0', [0x006a, 0xe834], 13, packedDecoder(PACKED_11_6)),
};
const anyModeOf = CHIPS['4339'].oldHeader.modeOf;
const CHIPS_BY_ID = new Map(Object.values(CHIPS).flatMap((chip) => chip.ids.map((id) => [id, chip] as const)));

/** Each word format leaves its own top bits clear, while signed 16-bit pairs set them half of the time. */
function chipFromWords(view: DataView, at: number, tones: number): Chip {
  let topBits = 0;
  for (let tone = 0; tone < tones; tone++) topBits |= view.getUint32(at + TONE_BYTES * tone, true) >>> 23;
  if (topBits === 0) return CHIPS['4358'];
  return topBits >> 7 === 0 ? CHIPS['4366c0'] : CHIPS['4339'];
}

/** Makes the parser for one file of Nexmon CSI. `chipName` serves where a header names no known chip. */
export function nexmonParser(
  file: string,
  chipName?: string,
): (payload: ByteSpan, timeS: number | undefined) => CsiDatagram | undefined {
  let fallback = chipName === undefined ? undefined : lookUp(CHIPS, chipName.toLowerCase().replace(/^bcm/, ''), 'chip');
  return ({ view, at, length }, timeS) => {
    if (length <= HEADER_BYTES || view.getUint16(at) !== 0x1111) return undefined;
    const chanspec = view.getUint16(at + 14, true);
    const tones = (length - HEADER_BYTES) / TONE_BYTES;
    if (tones !== anyModeOf(chanspec)?.subcarriers.length) return undefined;
    const id = view.getUint16(at + 16, true);
    const tonesAt = at + HEADER_BYTES;
    const chip =
      CHIPS_BY_ID.get(id) ?? (fallback ??= id === NO_CHIP_ID ? chipFromWords(view, tonesAt, tones) : undefined);
    if (!chip) {
      throw new InputError(`the Nexmon header names an unknown chip, 0x${id.toString(16).padStart(4, '0')}`, {
        file,
        fix: `If this fork stores its values as one of ${Object.keys(CHIPS).join(', ')} does, name that with --chip.`,
      });
    }
    const isOld = view.getUint16(at + 2) === 0x1111;
    const { decode, modeOf } = isOld ? chip.oldHeader : chip.newHeader;
    const header = {
      mode: modeOf(chanspec)!,
      timeS,
      transmitter: macAt(view, at + 4),
      sequenceControl: view.getUint16(at + 10, true),
      rssiDbm: isOld ? undefined : [view.getInt8(at + 2)],
    };
    const index = view.getUint8(at + chip.indexAt);
    return { header, core: index & 7, stream: (index >> 3) & 7, firstSlot: 0, tones, view, tonesAt, decode };
  };
}
