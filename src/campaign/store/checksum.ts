import { createHash } from 'node:crypto';
import { createReadStream, existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';

/** A calibration capture belongs to every point of its session, and is read once. */
const known = new Map<string, { stamp: string; sha256: string }>();
const MAX_KNOWN = 256;

export async function sha256Of(file: string): Promise<string> {
  const { ino, size, ctimeNs } = await stat(file, { bigint: true });
  const stamp = `${ino} ${size} ${ctimeNs}`;
  const cached = known.get(file);
  if (cached?.stamp === stamp) return cached.sha256;
  const hash = createHash('sha256');
  await pipeline(createReadStream(file, { highWaterMark: Math.min(2 ** 20, Number(size) + 1) }), hash);
  if (known.size >= MAX_KNOWN) known.clear();
  known.set(file, { stamp, sha256: hash.digest('hex') });
  return known.get(file)!.sha256;
}

/** What is wrong with a file, if it is not as it was when its checksum was taken. */
export async function damageOf(file: string, sha256: string): Promise<string | undefined> {
  if (!existsSync(file)) return 'is missing';
  return (await sha256Of(file)) === sha256 ? undefined : 'has changed since it was captured';
}
