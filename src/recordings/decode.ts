import type { Link } from '../channel/link.js';
import { InputError } from '../core/errors.js';
import type { Log } from '../core/log.js';
import { formatPath, type KeyPath, type Problem, validate } from '../core/validation.js';
import { LIGHT_M_PER_NS } from '../dsp/units.js';
import { lteDecoder } from './lte.js';
import type { Recording, RecordingDecoder } from './recording.js';
import { soundingDecoder } from './sounding.js';
import type { Strand } from './strand.js';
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
    ...settingProblems(kind, settings, ['settings']),
  ];
}

export function settingProblems(kind: Recording['kind'], settings: Record<string, unknown>, at: KeyPath): Problem[] {
  return validate(DECODERS[kind].settings, settings, at).problems ?? [];
}

export function settingNames(kind: Recording['kind']): string[] {
  return Object.keys(DECODERS[kind].settings.shape);
}

export async function decodeRecording(recording: Recording, log: Log): Promise<Link> {
  const { decoder, files, settings } = checked(recording);
  const link = await decoder.decode(files, settings, log);
  const { rangeM, rangeSigmaM, offsetNs = 0 } = settings;
  if (rangeM === undefined) return link;
  return { ...link, timing: { kind: 'reported', rangeM: rangeM + offsetNs * LIGHT_M_PER_NS, sigmaM: rangeSigmaM } };
}

/** The files of a long recording, ready to be read by windows. */
export function openStrands(recording: Recording, log: Log): Strand[] {
  const { decoder, files, settings } = checked(recording);
  if (settings.rangeM === undefined) return decoder.strands(files, settings, log, recording.anchor);
  const fix = 'Give the range its time, or give a table of time_s,range_m.';
  throw new InputError("the recording's rangeM cannot hold for a whole walk", { fix });
}

function checked(recording: Recording) {
  for (const { path, problem, fix } of recordingProblems(recording)) {
    throw new InputError(`the recording's ${formatPath(path)} ${problem}`, { fix });
  }
  const decoder = DECODERS[recording.kind];
  const settings = decoder.settings.parse(recording.settings ?? {});
  return { decoder, files: decoder.files.parse(recording.files), settings };
}
