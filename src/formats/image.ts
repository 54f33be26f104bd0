// A PNG, JPEG or SVG file, checked and measured. Only a browser ever decodes it.
import { imageMeta } from 'image-meta';
import { InputError } from '../core/errors.js';
import type { Log } from '../core/log.js';
import { crc32 } from './crc32.js';
import { inertSvg } from './svg.js';
import { decodeText, readBytes } from './text.js';

const SHRINK = 'Scale it down to about 3000 pixels across, and save it as a PNG or JPEG.';
/** Each exported figure of the floor holds a copy. */
const SIZE_LIMIT = { mebibytes: 8, kind: 'a picture', fix: SHRINK };
const MAX_MEGAPIXELS = 64;
/** Of a PNG, so many are checked. Encoders write chunks of 8 kB and more. */
const MAX_CHUNKS = 10_000;
const START_OF_SCAN = 0xda;

export interface Image {
  dataUrl: string;
  /** As a browser shows it, which turns a photograph upright. */
  widthPx: number;
  heightPx: number;
}

export function readImage(file: string, log: Log): Image {
  const bytes = readBytes(file, SIZE_LIMIT);
  const head = bytes.toString('latin1', 0, 256);
  if (head.startsWith('\x89PNG')) return raster(bytes, 'png', isWholePng, file);
  if (head.startsWith('\xff\xd8')) return raster(bytes, 'jpeg', isWholeJpeg, file);
  if (!/^[\s\0\xbb\xbf\xef\xfe\xff]*</.test(head)) {
    const problem = head.startsWith('%PDF') ? 'this is a PDF' : 'this is no PNG, JPEG or SVG picture';
    throw new InputError(problem, { file, fix: 'Export the plan as a PNG, a JPEG or an SVG.' });
  }
  const { text, ...size } = inertSvg(decodeText(bytes, file, log), file, log);
  return { dataUrl: dataUrlOf('svg+xml', Buffer.from(text)), ...size };
}

function raster(bytes: Buffer, type: 'png' | 'jpeg', isWhole: (bytes: Buffer) => boolean, file: string): Image {
  const { width = 0, height = 0, orientation = type === 'png' ? orientationOfPng(bytes) : 1 } = headerOf(bytes);
  if (width * height > MAX_MEGAPIXELS * 1e6) {
    const problem = `the picture has ${width} × ${height} pixels, over the limit of ${MAX_MEGAPIXELS} megapixels`;
    throw new InputError(problem, { file, fix: SHRINK });
  }
  if (!(width * height > 0 && isWhole(bytes))) {
    throw new InputError(`the ${type.toUpperCase()} is damaged or cut short`, {
      file,
      fix: 'Copy or export it again.',
    });
  }
  // EXIF orientations 5 to 8 lay the picture on its side.
  const [widthPx, heightPx] = orientation >= 5 ? [height, width] : [width, height];
  return { dataUrl: dataUrlOf(type, bytes), widthPx, heightPx };
}

function headerOf(bytes: Buffer): Partial<ReturnType<typeof imageMeta>> {
  try {
    return imageMeta(bytes);
  } catch {
    return {};
  }
}

/** A photograph keeps its EXIF data when it is saved as a PNG. The orientation is tag 0x0112, in either byte order. */
function orientationOfPng(bytes: Buffer): number {
  const start = bytes.subarray(0, bytes.indexOf('IDAT')).indexOf('eXIf');
  const exif = start < 0 ? '' : bytes.toString('hex', start, start + 1024);
  return Number(/(?:0112000300000001000|12010300010000000)([1-8])/.exec(exif)?.[1] ?? 1);
}

/** Each chunk is its length, its type, its data, and a checksum of the last two. */
function isWholePng(bytes: Buffer): boolean {
  let hasPixels = false;
  for (let start = 8, chunks = 0; start + 12 <= bytes.length; chunks++) {
    const end = start + 8 + bytes.readUInt32BE(start);
    if (end + 4 > bytes.length) return false;
    if (chunks < MAX_CHUNKS && crc32(bytes.subarray(start + 4, end)) !== bytes.readUInt32BE(end)) return false;
    const type = bytes.toString('latin1', start + 4, start + 8);
    if (type === 'IEND') return hasPixels;
    hasPixels ||= type === 'IDAT';
    start = end + 4;
  }
  return false;
}

/** The mark of the end must follow the scan: a thumbnail in the segments before it has one of its own. */
function isWholeJpeg(bytes: Buffer): boolean {
  for (let start = 2; start >= 0 && start + 4 <= bytes.length; start = bytes.indexOf(0xff, start)) {
    if (bytes[start + 1] === START_OF_SCAN) return bytes.includes('ffd9', start, 'hex');
    start += bytes[start + 1] === 0xff ? 1 : 2 + bytes.readUInt16BE(start + 2);
  }
  return false;
}

function dataUrlOf(type: string, bytes: Buffer): string {
  return `data:image/${type};base64,${bytes.toString('base64')}`;
}
