// A run keeps one copy of the floor's picture. Its manifest and its results only name it.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Floor, FloorPicture } from '../../channel/site.js';
import { InputError } from '../../core/errors.js';
import { type Log, silentLog } from '../../core/log.js';
import { readImage } from '../../formats/image.js';
import type { Campaign } from '../file/schema.js';
import { keepInput } from '../store/inputs.js';
import { relativePath } from '../store/stored-json.js';
import { findPicture, readPicture } from './picture.js';

/** Copies the picture into the run. Gives its path from the run directory. */
export function keepPicture(
  directory: string,
  { floor }: Campaign,
  starts: readonly string[],
  log: Log = silentLog,
): string | undefined {
  const found = findPicture(floor, starts, log);
  return found && keepInput(directory, found.file);
}

/** The run's copy, where the campaign now places it. */
export function keptPicture(
  directory: string,
  file: string | undefined,
  { floor }: Campaign,
): FloorPicture | undefined {
  if (!floor.picture || file === undefined) return undefined;
  const copy = join(directory, file);
  if (existsSync(copy)) return { ...readPicture(copy, floor, silentLog), file };
  throw new InputError("the run has lost its copy of the floor's picture", {
    file: copy,
    fix: 'Name it again with `locbed analyze --set floor.picture.file=FILE`, or do without: --set floor.picture=null.',
  });
}

/** As results store it. */
export function withoutPictureData(floor: Floor): Floor {
  return floor.picture?.file === undefined ? floor : { ...floor, picture: { ...floor.picture, dataUrl: '' } };
}

/** Results open without a picture whose copy is gone. */
export function withPictureData(stored: Floor, directory: string): Floor {
  const { picture, ...floor } = stored;
  if (picture?.file === undefined) return stored;
  const copy = join(directory, picture.file);
  const isKept = relativePath.safeParse(picture.file).success && existsSync(copy);
  return isKept ? { ...floor, picture: { ...picture, dataUrl: readImage(copy, silentLog).dataUrl } } : floor;
}
