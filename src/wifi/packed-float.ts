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

/** Decodes the little-endian words of `bytes` into `values`, starting at complex index `at`. */
export function unpackFloats(bytes: Uint8Array, format: PackedFormat, values: Float32Array, at = 0): void {
  const { magnitudeBits, exponentBits } = format;
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const mask = (1 << magnitudeBits) - 1;
  const spareBits = 32 - exponentBits;
  for (let offset = 0, index = 2 * at, end = bytes.length - 3; offset < end; offset += 4, index += 2) {
    const word = words.getInt32(offset, true);
    const power = 2 * ((word << spareBits) >> spareBits) + 64;
    const im = word >> exponentBits;
    const re = im >> (magnitudeBits + 1);
    values[index] = (re & mask) * SIGNED_POWERS[power + ((re >> magnitudeBits) & 1)];
    values[index + 1] = (im & mask) * SIGNED_POWERS[power + ((im >> magnitudeBits) & 1)];
  }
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
