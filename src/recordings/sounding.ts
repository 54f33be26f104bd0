import { z } from 'zod';
import { openSounding } from '../wifi/open-sounding.js';
import type { RecordingDecoder } from './recording.js';

const files = z.strictObject({ sounding: z.string().optional(), reference: z.string().optional() });
const settings = z.strictObject({
  rangeM: z.number().optional(),
  rangeSigmaM: z.number().positive().optional(),
  rssiDbm: z.number().optional(),
});

/** For radios that locbed does not know: channel estimates in a sounding file, a finished range, or both. */
export const soundingDecoder: RecordingDecoder<z.infer<typeof files>, z.infer<typeof settings>> = {
  files,
  settings,
  async decode({ sounding, reference }, { rangeM, rangeSigmaM, rssiDbm }, log) {
    const stream = sounding === undefined ? undefined : await openSounding(sounding, { calibration: reference }, log);
    return {
      sounding: stream && { layout: stream.layout, frames: [...stream.frames] },
      timing: rangeM === undefined ? undefined : { kind: 'reported', rangeM, sigmaM: rangeSigmaM },
      rssiDbm,
    };
  },
};
