import { existsSync } from 'node:fs';
import { join } from 'node:path';

const folder = process.env.LOCBED_DATA;
const present = Boolean(folder) && existsSync(folder);

/** Tap options that skip a test when something is missing, except in CI, where that is a failure. */
export function needs(isPresent, what) {
  if (!isPresent && process.env.CI) throw new Error(`CI must provide ${what}`);
  return isPresent ? {} : { skip: `needs ${what}` };
}

/** Tap options for a test that reads the third-party captures. */
export const needsData = needs(present, 'the sample captures: set LOCBED_DATA to their folder');

export const dataFile = (...parts) => join(folder ?? '', ...parts);
