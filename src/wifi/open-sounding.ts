import { type Log, silentLog } from '../core/log.js';
import { formatMac, parseMac } from '../formats/mac.js';
import { calibrate } from './calibration/calibrate.js';
import { averageReference, type Reference } from './calibration/reference.js';
import { cleanCapture } from './clean/clean-capture.js';
import { type CleaningOptions, cleanSoundingFile } from './clean/clean-sounding-file.js';
import { type CleanFrame, type CleanSounding, repeatable } from './clean/clean-sounding.js';
import type { FrameSelection } from './clean/survey.js';
import { type Capture, isSoundingFile, openCapture, type ReadOptions } from './open-capture.js';

export interface CaptureOptions extends ReadOptions, FrameSelection {
  /** The path of a reference capture, in any format, to divide by. */
  calibration?: string;
}

export type ReferenceOptions = ReadOptions & CleaningOptions;

/** Opens any capture or sounding file as clean channel estimates. Frames are read as they are needed. */
export async function openSounding(
  path: string,
  options: CaptureOptions = {},
  log: Log = silentLog,
): Promise<CleanSounding> {
  const sounding = clean(await openCapture(path, options, log), options, log);
  return withJumpWarning(await calibratedAsAsked(sounding, options, log), log);
}

/** Opens a reference capture, taken through a splitter, and averages it. It may be from another sender than `mac`. */
export async function openReference(
  path: string,
  options: ReferenceOptions = {},
  log: Log = silentLog,
): Promise<Reference> {
  const capture = await openCapture(path, options, log);
  const wanted = options.mac && formatMac(parseMac(options.mac));
  let mac: string | undefined;
  for (const { transmitter } of wanted && !isSoundingFile(capture) ? capture.frames : []) {
    if (transmitter === wanted) mac = wanted;
  }
  return averageReference(clean(capture, { ...options, mac }, log), log);
}

function clean(capture: Capture, selection: CleaningOptions, log: Log): CleanSounding {
  return isSoundingFile(capture) ? cleanSoundingFile(capture, selection, log) : cleanCapture(capture, selection, log);
}

export async function calibratedAsAsked(
  sounding: CleanSounding,
  options: CaptureOptions,
  log: Log,
): Promise<CleanSounding> {
  if (options.calibration === undefined) return sounding;
  const { chip, channel, cores, fullest = cores !== undefined } = options;
  const reference = await openReference(
    options.calibration,
    { chip, channel, fullest, mac: sounding.transmitter, leftoversOfCapture: sounding.leftovers },
    log,
  );
  return calibrate(sounding, reference, log);
}

/** Counts the repaired frames, and warns once all have been seen. */
export function withJumpWarning(sounding: CleanSounding, log: Log): CleanSounding {
  let hasWarned = false;
  const frames = repeatable(function* (): Generator<CleanFrame> {
    let repaired = 0;
    for (const frame of sounding.frames) {
      if (frame.repairedRx !== undefined) repaired++;
      yield frame;
    }
    if (repaired === 0 || hasWarned) return;
    hasWarned = true;
    log.warn(
      `${sounding.name}: the phase of one core jumped in ${repaired} of ${sounding.frameCount} frames, and was repaired.`,
    );
  });
  return { ...sounding, frames };
}
