import type { Link } from '../channel/link.js';
import { InputError } from '../core/errors.js';
import type { Log } from '../core/log.js';
import { formatPath, type Problem, validate } from '../core/validation.js';
import { lteDecoder } from './lte.js';
import type { Recording, RecordingDecoder } from './recording.js';
import { soundingDecoder } from './sounding.js';
import { wifiDecoder } from './wifi.js';

const DECODERS: Record<Recording['kind'], RecordingDecoder> = {
  lte: lteDecoder,
  wifi: wifiDecoder,
  sounding: soundingDecoder,
};

/** What its decoder finds wrong with a recording's file roles and settings. No file is opened. */
export function recordingProblems({ kind, files, settings = {} }: Recording): Problem[] {
  return [
    ...(validate(DECODERS[kind].files, files, ['files']).problems ?? []),
    ...(validate(DECODERS[kind].settings, settings, ['settings']).problems ?? []),
  ];
}

export async function decodeRecording(recording: Recording, log: Log): Promise<Link> {
  for (const { path, problem, fix } of recordingProblems(recording)) {
    throw new InputError(`the recording's ${formatPath(path)} ${problem}`, { fix });
  }
  const decoder = DECODERS[recording.kind];
  return decoder.decode(decoder.files.parse(recording.files), decoder.settings.parse(recording.settings ?? {}), log);
}
