import { gzipSync } from 'node:zlib';

/** Node has zlib.crc32 only from 20.15, but the same checksum ends every gzip stream. */
export function crc32(bytes: Buffer): number {
  const gzip = gzipSync(bytes, { level: 0 });
  return gzip.readUInt32LE(gzip.length - 8);
}
