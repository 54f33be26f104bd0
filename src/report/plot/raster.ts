import { deflateSync } from 'node:zlib';
import * as Plot from '@observablehq/plot';
import { clamp } from '../../dsp/units.js';
import { crc32 } from '../../formats/crc32.js';

/** Enough that steps cannot be seen, and few enough to compress well. */
const SHADES = 64;
const PNG_SIGNATURE = Buffer.from('89504e470d0a1a0a', 'hex');

/** Viridis, which reads the same in grey and under colour blindness. */
const viridis = Plot.scale({ color: { type: 'linear', scheme: 'viridis', domain: [0, SHADES - 1] } });
const shades = Array.from({ length: SHADES }, (_, shade) => viridis.apply(shade) as string);
const paletteChunk = chunk('PLTE', Buffer.from(`ffffff${shades.map((color) => color.slice(1)).join('')}`, 'hex'));
const endChunk = chunk('IEND', Buffer.alloc(0));

/** The colour of a share of the way along a colour bar. */
export function shadeAt(share: number): string {
  return shades[Math.round(clamp(share, 0, 1) * (SHADES - 1))];
}

/**
 * Values as a PNG data URL, one pixel each, the first row at the bottom; what is not a number is white.
 * Plot's own raster mark needs a canvas, which Node lacks.
 */
export function rasterUrl(rows: readonly ArrayLike<number>[], [lowest, highest]: readonly [number, number]): string {
  const width = rows[0].length;
  // Each line starts with its filter type: zero, for none.
  const lines = Buffer.alloc(rows.length * (width + 1));
  const shadesPerUnit = (SHADES - 1) / (highest - lowest || 1);
  rows.forEach((row, index) => {
    const start = (rows.length - 1 - index) * (width + 1) + 1;
    for (let column = 0; column < width; column++) {
      const shade = clamp(Math.round((row[column] - lowest) * shadesPerUnit), 0, SHADES - 1);
      lines[start + column] = Number.isNaN(shade) ? 0 : shade + 1;
    }
  });
  // Width, height, then 8 bits a pixel into a palette.
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 3, 0, 0, 0]);
  header.writeUInt32BE(width, 0);
  header.writeUInt32BE(rows.length, 4);
  const png = [PNG_SIGNATURE, chunk('IHDR', header), paletteChunk, chunk('IDAT', deflateSync(lines)), endChunk];
  return `data:image/png;base64,${Buffer.concat(png).toString('base64')}`;
}

function chunk(type: string, data: Buffer): Buffer {
  const body = Buffer.concat([Buffer.from(type, 'latin1'), data]);
  const bytes = Buffer.alloc(body.length + 8);
  bytes.writeUInt32BE(data.length, 0);
  body.copy(bytes, 4);
  bytes.writeUInt32BE(crc32(body), body.length + 4);
  return bytes;
}
