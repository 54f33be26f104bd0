import { existsSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { type Log, silentLog } from '../../core/log.js';
import { count } from '../../core/words.js';
import type { LoadedCampaign } from '../file/load.js';
import { manifestFile, readManifest } from '../store/manifest.js';

/** A run that began with its whole grid, or with a table that had no labels, is resumed with those points. */
export function withBegunPoints(
  loaded: LoadedCampaign,
  { directory, resume, log = silentLog }: { directory: string; resume?: boolean; log?: Log },
): LoadedCampaign {
  const { plainPoints: points, campaign, cases } = loaded;
  if (!resume || !points || isDeepStrictEqual(points, campaign.points) || !existsSync(manifestFile(directory)))
    return loaded;
  const stored = readManifest(directory);
  const begun = [stored, stored.corrections?.uncorrected].map((manifest) => manifest?.campaign.points);
  if (!begun.some((own) => isDeepStrictEqual(own, JSON.parse(JSON.stringify(points))))) return loaded;
  log.info(`The run goes on with its ${count(points.length, 'point')} as they were when it began`);
  return {
    ...loaded,
    campaign: { ...campaign, points },
    cases: cases.map((one) => ({ ...one, campaign: { ...one.campaign, points } })),
  };
}
