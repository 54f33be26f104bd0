/**
 * Broadcom's complex float in one 32-bit word. From bit 0: a two's-complement exponent, the imaginary magnitude and
 * its sign, the real magnitude and its sign. Each part is sign · magnitude · 2^exponent.
 */
export interface PackedFormat {
  magnitudeBits: number;
  exponentBits: number;
}

/** BCM4366c0 and BCM43684. */
export const PACKED_11_6: PackedFormat = { magnitudeBits: 11, exponentBits: 6 };
/** BCM4358. */
export const PACKED_8_5: PackedFormat = { magnitudeBits: 8, exponentBits: 5 };

/** Index 2 · (exponent + 32) + sign bit. */
const SIGNED_POWERS = Float64Array.from({ length: 128 }, (_, i) => (i & 1 ? -1 : 1) * 2 ** ((i >> 1) - 32));

/** Decodes `count` tones from byte `at` of `view` into `values`, from complex index `first` on. */
export type ToneDecoder = (view: DataView, at: number, count: number, values: Float32Array, first: number) => void;

/** Two look-ups and a product per part, which is the fastest way in plain JavaScript. */
export function packedDecoder({ magnitudeBits, exponentBits }: PackedFormat): ToneDecoder {
  const [magnitudes, exponents] = [1 << magnitudeBits, 1 << exponentBits];
  const tables = {
    parts: Float64Array.from({ length: 2 * magnitudes }, (_, bits) => (bits < magnitudes ? bits : magnitudes - bits)),
    powers: Float64Array.from(
      { length: exponents },
      (_, bits) => 2 ** (bits < exponents / 2 ? bits : bits - exponents),
    ),
  };
  return (view, at, count, values, first) => {
    // Local copies and `| 0` spare the loop its checks for changed variables and for overflow.
    const { parts, powers } = tables;
    const partMask = (parts.length - 1) | 0;
    const powerMask = (powers.length - 1) | 0;
    const imaginaryShift = exponentBits | 0;
    const realShift = (exponentBits + magnitudeBits + 1) | 0;
    for (
      let index = (2 * first) | 0, end = (at + 4 * count) | 0;
      at < end;
      at = (at + 4) | 0, index = (index + 2) | 0
    ) {
      const word = view.getInt32(at, true);
      const power = powers[word & powerMask];
      values[index] = parts[(word >> realShift) & partMask] * power;
      values[(index + 1) | 0] = parts[(word >> imaginaryShift) & partMask] * power;
    }
  };
}

const float = new Float32Array(1);
const floatBits = new Int32Array(float.buffer);

/** The nearest word to re + j·im. */
export function packFloat(re: number, im: number, { magnitudeBits, exponentBits }: PackedFormat): number {
  const mask = (1 << magnitudeBits) - 1;
  const exponentLimit = 1 << (exponentBits - 1);
  float[0] = Math.max(Math.abs(re), Math.abs(im));
  const topBit = (floatBits[0] >> 23) - 127;
  const exponent = Math.max(1 - exponentLimit, Math.min(exponentLimit - 1, topBit + 1 - magnitudeBits));
  const scale = SIGNED_POWERS[64 - 2 * exponent];
  const real = Math.min(mask, Math.round(Math.abs(re) * scale)) | (re < 0 ? mask + 1 : 0);
  const imaginary = Math.min(mask, Math.round(Math.abs(im) * scale)) | (im < 0 ? mask + 1 : 0);
  return (((real << (magnitudeBits + 1)) | imaginary) << exponentBits) | (exponent & (2 * exponentLimit - 1));
}
