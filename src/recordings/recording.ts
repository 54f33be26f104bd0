import { existsSync } from 'node:fs';
import { z } from 'zod';
import type { Link } from '../channel/link.js';
import type { Log } from '../core/log.js';
import type { Strand } from './strand.js';

export const RECORDING_KINDS = ['lte', 'wifi', 'sounding'] as const;

/**
 * The raw files that one anchor gave at one point, and how to read them. It is stored in the run directory beside
 * them, so a run can be analysed again without the adapter that captured it.
 */
export interface Recording {
  anchor: string;
  /** Names the decoder. */
  kind: (typeof RECORDING_KINDS)[number];
  /** Paths by the role that the decoder knows them by. Of a SigMF or sounding pair, name either file. */
  files: Record<string, string>;
  /** Plain JSON, as the decoder's schema describes it. */
  settings?: Record<string, unknown>;
  /** On a walk, for a short capture: the time of all its frames. */
  timeS?: number;
  /** On a walk, for a long capture: added to the times that the files hold, it gives the walk's. */
  clockOffsetS?: number;
}

/** The settings that every kind of recording takes. */
export const rangeSettings = z.strictObject({
  rangeM: z.number().optional().describe("A finished range, such as FTM's, in place of one from the files"),
  rangeSigmaM: z.number().positive().optional(),
  offsetNs: z.number().optional().describe("Added to the time of flight, in place of a calibration's offset"),
  clockOffsetS: z.number().optional().describe("On a walk: added to the recording's times, to match the others'"),
});

/** Turns one kind of recording into a link, or on a walk into one for each window. */
export interface RecordingDecoder<Files = unknown, Settings = z.infer<typeof rangeSettings>> {
  files: z.ZodType<Files>;
  settings: z.ZodType<Settings> & { shape: object };
  decode(files: Files, settings: Settings, log: Log): Promise<Link>;
  strands(files: Files, settings: Settings, log: Log, anchor: string): Strand[];
}

export function mapFiles(recording: Recording, move: (path: string) => string): Recording {
  const files = Object.entries(recording.files).map(([role, path]) => [role, move(path)] as const);
  return { ...recording, files: Object.fromEntries(files) };
}

const PAIRS = [
  ['.sigmf-meta', '.sigmf-data'],
  ['.npy', '.json'],
];

/** The file, and with it the other half of a SigMF or sounding pair. */
export function withPartner(path: string): string[] {
  const pair = PAIRS.find((endings) => endings.some((ending) => path.endsWith(ending))) ?? [];
  const partners = pair.map((ending) => path.slice(0, path.lastIndexOf('.')) + ending);
  return [path, ...partners.filter((partner) => partner !== path && existsSync(partner))];
}

export function filesOf(recording: Recording): string[] {
  return [...new Set(Object.values(recording.files).flatMap(withPartner))];
}
