import { constants, statSync } from 'node:fs';
import { copyFile, mkdir, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { groupBy } from '../core/group-by.js';
import { count, someOf } from '../core/words.js';
import { sum } from '../dsp/statistics.js';
import { formatCsv } from '../formats/table.js';
import type { LinkNames } from '../recordings/file-pattern.js';
import { filesOf, mapFiles, type Recording, withPartner } from '../recordings/recording.js';
import type { Finding, PointCapture, RadioAdapter, RadioSite } from './adapter.js';
import { type Listing, listLinks, walkNamesOf } from './replay-links.js';
import { type ReplaySettings, replaySettings } from './replay-settings.js';
import { linkKey } from './replay-sources.js';

const COPY_BYTES_PER_S = 2e8;

/** Copies files that were recorded earlier into the run, as if the radio had just captured them. */
export const replayAdapter: RadioAdapter<ReplaySettings> = {
  settings: replaySettings,

  validate: (settings, site) => listLinks(settings, site).problems,

  check: (settings, site) => Promise.resolve(findingsOf(listLinks(settings, site), settings, site)),

  describe(settings, site) {
    const listing = listLinks(settings, site);
    const bytesOf = (names: readonly string[] = []): number => {
      const wanted = new Set(names);
      const files = listing.links.filter(({ point }) => wanted.has(point)).flatMap(filesOf);
      return sum([...new Set(files)].map((file) => statSync(file).size));
    };
    const bytesPerPoint = bytesOf(site.pointNames) / Math.max(1, site.pointNames?.length ?? 1);
    const walkBytes = bytesOf(walkNamesOf(site));
    const secondsPerPoint = bytesPerPoint / COPY_BYTES_PER_S;
    const { technology, simulated } = settings;
    const findings = findingsOf(listing, settings, site);
    return { technology, simulated, recorded: true, bytesPerPoint, secondsPerPoint, walkBytes, findings };
  },

  async start(settings, context) {
    const listing = listLinks(settings, context);
    for (const { status, detail } of findingsOf(listing, settings, context)) {
      context.log[status === 'ok' ? 'info' : 'warn'](`${context.radioName}: ${detail}`);
    }
    await writeFile(join(context.directory, 'links.csv'), linkTable(listing, settings, context));
    const byPoint = groupBy(listing.links, ({ point }) => point);
    // A file that serves many points, such as a calibration, is copied once.
    const copies = new Map<string, string>();
    const copy = async (file: string): Promise<void> => {
      if (copies.has(file)) return;
      const folder = join(context.directory, String(copies.size + 1));
      await mkdir(folder, { recursive: true });
      for (const part of withPartner(file))
        await copyFile(part, join(folder, basename(part)), constants.COPYFILE_FICLONE);
      copies.set(file, join(folder, basename(file)));
    };
    const capture = async ({ name }: { name: string }): Promise<PointCapture> => {
      const recordings: Recording[] = [];
      for (const { anchor, kind, files, settings, timeS } of byPoint.get(name) ?? []) {
        for (const file of Object.values(files)) await copy(file);
        recordings.push(mapFiles({ anchor, kind, files, settings, timeS }, (file) => copies.get(file)!));
      }
      return { recordings };
    };
    return {
      capture,
      // The files stay as they are, so all of a walk is one piece. It is read window by window all the same.
      walk: (plan) => Promise.resolve({ piece: async (index) => (index === 0 ? capture(plan) : undefined) }),
      stop: () => Promise.resolve(),
    };
  },
};

/** A written list is taken to be all that was meant. */
function missingLinks({ links }: Listing, { recordings }: ReplaySettings, site: RadioSite): LinkNames[] {
  if (Array.isArray(recordings)) return [];
  const found = new Set(links.map(linkKey));
  const wanted = [...(site.pointNames ?? []), ...walkNamesOf(site)].flatMap((point) =>
    site.anchors.map(({ name }) => ({ point, anchor: name })),
  );
  return wanted.filter((link) => !found.has(linkKey(link)));
}

function findingsOf(listing: Listing, settings: ReplaySettings, site: RadioSite): Finding[] {
  if (Array.isArray(settings.recordings)) return [];
  const { warnings } = listing;
  const links = Array.from(groupBy(listing.links, linkKey).values(), ([first]) => first);
  const missing = missingLinks(listing, settings, site);
  const perAnchor = site.anchors.map(
    ({ name }) => `${links.filter(({ anchor }) => anchor === name).length} at ${name}`,
  );
  const total = count(links.length + missing.length, 'link');
  const source = typeof settings.recordings === 'string' ? settings.recordings : settings.recordings.file;
  const matched = `${source} gives ${links.length} of ${total} (${someOf(perAnchor)})`;
  const gaps = missing.map(({ point, anchor }) => `${point} at ${anchor}`);
  const troubles = [...(gaps.length > 0 ? [`no recording of ${someOf(gaps, 12)}`] : []), ...warnings];
  return [
    { subject: 'recordings', status: 'ok', detail: matched },
    ...troubles.map((detail): Finding => ({ subject: 'recordings', status: 'warning', detail })),
  ];
}

/** Which file became which link, for the run's record. */
function linkTable(listing: Listing, settings: ReplaySettings, site: RadioSite): string {
  const found = listing.links.flatMap(({ point, anchor, files }) =>
    Object.entries(files).map(([role, file]) => [point, anchor, role, file]),
  );
  const missing = missingLinks(listing, settings, site).map(({ point, anchor }) => [point, anchor, 'missing', '']);
  return formatCsv(['point', 'anchor', 'role', 'file'], [...found, ...missing]);
}
