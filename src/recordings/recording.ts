import type { z } from 'zod';
import type { Link } from '../channel/link.js';
import type { Log } from '../core/log.js';

/**
 * The raw files that one anchor gave at one point, and how to read them. It is stored in the run directory beside
 * them, so a run can be analysed again without the adapter that captured it.
 */
export interface Recording {
  anchor: string;
  /** Names the decoder. */
  kind: 'lte' | 'wifi' | 'sounding';
  /** Paths by the role that the decoder knows them by. Of a SigMF or sounding pair, name either file. */
  files: Record<string, string>;
  /** Plain JSON, as the decoder's schema describes it. */
  settings?: Record<string, unknown>;
}

/** Turns one kind of recording into a link. */
export interface RecordingDecoder<Files = unknown, Settings = unknown> {
  files: z.ZodType<Files>;
  settings: z.ZodType<Settings>;
  decode(files: Files, settings: Settings, log: Log): Promise<Link>;
}
