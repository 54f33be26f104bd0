import { InputError } from '../core/errors.js';
import type { Log } from '../core/log.js';
import { type LoadedCampaign, type LoadOptions, resolveCampaign } from './file/load.js';
import type { Overrides } from './file/overrides.js';
import { keepPicture } from './floor/kept-picture.js';
import { keepReadingChanges, READING_KEY, readingChanges } from './reading-changes.js';
import { keepSites, sitesOf } from './store/inputs.js';
import { type Manifest, manifestFile } from './store/manifest.js';

/** Ways of looking at the captures. They hold for one analysis. */
const VIEW_KEY =
  /^(name|methods|fuse|analysis|sweep|moduleTimeoutS)(\.|$)|^radios\..+\.(methods|anchors)$|^walks\..+\.(windowS|tracker)$/;
/** Facts about the bench. Like the readings, they stay with the run. */
const SURVEY_KEY =
  /^(floor|clientHeightM|heightsKnown|site)(\.|$)|^(anchors|points)\..+\.(xM|yM|zM|facingDeg|heightKnown|tags|los)$|^walks\..+\.(truth|clockOffsetS|maxGapS)(\.|$)/;

const entriesWhere = (set: Overrides, keep: (key: string) => boolean): Overrides =>
  Object.fromEntries(Object.entries(set).filter(([key]) => keep(key)));

/** A run's campaign with its corrections. It needs neither the campaign file nor the adapters. */
export function storedCampaign(directory: string, manifest: Manifest, options: LoadOptions = {}): LoadedCampaign {
  const source = { file: manifestFile(directory), data: manifest.campaign, placeOf: () => undefined };
  return resolveCampaign(source, manifest.baseDirectory, options);
}

/** What a resumed run is scored with: the file's campaign, but with the corrections that were made since it began. */
export function resumedCampaign(directory: string, manifest: Manifest, loaded: LoadedCampaign): LoadedCampaign {
  if (!manifest.corrections) return loaded;
  const { hooks, moduleTimeoutS } = loaded.campaign;
  const campaign = { ...manifest.campaign, hooks, moduleTimeoutS };
  return storedCampaign(directory, { ...manifest, campaign, baseDirectory: loaded.baseDirectory });
}

export function withoutCorrections({ corrections, ...manifest }: Manifest): Manifest {
  return { ...manifest, ...corrections?.uncorrected };
}

/** The keys of `analyze --set`, checked against a run. */
export interface Changes {
  /** The campaign to analyse now. */
  loaded: LoadedCampaign;
  /** Copies the files that the keys name into a run directory, and gives the manifest that it should have. */
  keepIn: (directory: string) => Manifest;
}

/** With `keepViews` the methods and analysis settings become the run's own too, as they do for a new run directory. */
export function planChanges(
  directory: string,
  manifest: Manifest,
  { set, keepViews, log }: { set: Overrides; keepViews: boolean; log: Log },
): Changes {
  const isReading = (key: string): boolean => READING_KEY.test(key);
  for (const key of Object.keys(set)) {
    if (isReading(key) || VIEW_KEY.test(key) || SURVEY_KEY.test(key)) continue;
    throw new InputError(`--set ${key} would need new captures`, {
      file: directory,
      fix:
        'Here, set methods, fuse, analysis, sweep, site, the floor, the positions of anchors and points, or how recordings ' +
        'are read: radios.NAME.settings.cores, .settings.offsetNs, .reference, or those under radios.NAME.perAnchor.NAME.',
    });
  }
  const readings = readingChanges(entriesWhere(set, isReading), manifest);
  const campaignWith = (changes: Overrides, log?: Log): LoadedCampaign =>
    storedCampaign(directory, manifest, { set: entriesWhere(changes, (key) => !isReading(key)), log });
  const loaded = campaignWith(set, log);
  const lasting = entriesWhere(set, (key) => keepViews || isReading(key) || !VIEW_KEY.test(key));

  const keepIn = (target: string): Manifest => {
    // A model that is named again may have been learned again.
    const named = sitesOf(loaded.campaign).filter((site) => site === set.site || !manifest.sites?.[site]);
    const copies = keepSites(target, named, ['.', manifest.baseDirectory]);
    const withSites = copies ? { ...manifest, sites: { ...manifest.sites, ...copies } } : manifest;
    if (Object.keys(lasting).length === 0) return withSites;
    const { campaign, sites, picture } = manifest;
    const earlier = manifest.corrections ?? { set: {}, readings: {}, uncorrected: { campaign, sites, picture } };
    const corrections = {
      set: { ...entriesWhere(earlier.set, (key) => !Object.hasOwn(lasting, key)), ...lasting },
      readings: keepReadingChanges(target, earlier.readings, readings),
      uncorrected: earlier.uncorrected,
    };
    const isNamedAnew = Object.keys(set).some((key) => /^floor(\.picture(\.file)?)?$/.test(key));
    const kept = isNamedAnew ? keepPicture(target, loaded.campaign, ['.', manifest.baseDirectory], log) : picture;
    return { ...withSites, picture: kept, campaign: campaignWith(lasting).campaign, corrections };
  };
  return { loaded, keepIn };
}
