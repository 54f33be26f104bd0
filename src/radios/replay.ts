import { constants, statSync } from 'node:fs';
import { copyFile, mkdir } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { z } from 'zod';
import { useOneOf } from '../core/validation.js';
import { sum } from '../dsp/statistics.js';
import { recordingProblems } from '../recordings/decode.js';
import { filesOf, mapFiles, type Recording, RECORDING_KINDS, withPartner } from '../recordings/recording.js';
import { type RadioAdapter, type RadioSite, type SettingsProblem, TECHNOLOGIES } from './adapter.js';

const VARIABLE = /\$\{(\w+)\}/g;
const COPY_BYTES_PER_S = 2e8;

const settingsSchema = z.strictObject({
  technology: z.enum(TECHNOLOGIES),
  simulated: z.boolean().default(false).describe('Set where the files came from a simulation'),
  folder: z.string().default('.').describe('Where the paths of the files start; ${NAME} is an environment variable'),
  recordings: z
    .array(
      z.strictObject({
        point: z.string(),
        anchor: z.string(),
        kind: z.enum(RECORDING_KINDS).optional().describe('The decoder (default: that of the technology)'),
        files: z.record(z.string(), z.string()).default({}),
        settings: z.record(z.string(), z.json()).optional(),
      }),
    )
    .min(1),
});

type Settings = z.infer<typeof settingsSchema>;
type Listed = Recording & { point: string };

/** Copies files that were recorded earlier into the run, as if the radio had just captured them. */
export const replayAdapter: RadioAdapter<Settings> = {
  settings: settingsSchema,

  validate(settings, site, points) {
    for (const [, name] of settings.folder.matchAll(VARIABLE)) {
      if (process.env[name]) continue;
      return [
        { path: ['folder'], problem: `needs ${name}`, fix: 'Set that environment variable, or write the folder here.' },
      ];
    }
    const known = {
      point: new Set(points.map(({ name }) => name)),
      anchor: new Set(site.anchors.map(({ name }) => name)),
    };
    const links = new Set<string>();
    return listedRecordings(settings, site).flatMap((recording, index) => {
      const problems = [...recordingProblems(recording), ...missingFiles(recording)];
      for (const key of ['point', 'anchor'] as const) {
        if (known[key].has(recording[key])) continue;
        problems.push({ path: [key], problem: `is "${recording[key]}"`, fix: useOneOf([...known[key]]) });
      }
      const link = JSON.stringify([recording.point, recording.anchor]);
      if (links.has(link))
        problems.push({ path: [], problem: 'repeats a point and anchor', fix: 'Give it its own point.' });
      links.add(link);
      return problems.map((problem) => ({ ...problem, path: ['recordings', index, ...problem.path] }));
    });
  },

  describe(settings, site) {
    const listed = listedRecordings(settings, site);
    const bytes = sum([...new Set(listed.flatMap(filesOf))].map((file) => statSync(file).size));
    const bytesPerPoint = bytes / new Set(listed.map(({ point }) => point)).size;
    const { technology, simulated } = settings;
    return { technology, simulated, recorded: true, bytesPerPoint, secondsPerPoint: bytesPerPoint / COPY_BYTES_PER_S };
  },

  start(settings, context) {
    const listed = listedRecordings(settings, context);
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
    return Promise.resolve({
      async capture({ name }) {
        const recordings: Recording[] = [];
        for (const { point, ...recording } of listed) {
          if (point !== name) continue;
          for (const file of Object.values(recording.files)) await copy(file);
          recordings.push(mapFiles(recording, (file) => copies.get(file)!));
        }
        return { recordings };
      },
      stop: () => Promise.resolve(),
    });
  },
};

function listedRecordings({ technology, folder, recordings }: Settings, { baseDirectory }: RadioSite): Listed[] {
  const expanded = folder.replace(VARIABLE, (_, name: string) => process.env[name] ?? '');
  return recordings.map(({ point, kind = technology === 'lte' ? 'lte' : 'wifi', ...recording }) => ({
    point,
    ...mapFiles({ kind, ...recording }, (file) => resolve(baseDirectory, expanded, file)),
  }));
}

function missingFiles({ files }: Recording): SettingsProblem[] {
  return Object.entries(files)
    .filter(([, file]) => !statSync(file, { throwIfNoEntry: false })?.isFile())
    .map(([role, file]) => ({ path: ['files', role], problem: `names no file (${file})`, fix: 'Check the path.' }));
}
