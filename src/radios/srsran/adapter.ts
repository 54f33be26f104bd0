import { LocbedError } from '../../core/errors.js';
import { burstSpan } from '../../lte/bursts.js';
import { srsPeriodMs } from '../../lte/schedule.js';
import type { RadioAdapter, RadioContext } from '../adapter.js';
import { probeZeromq } from '../doctor/system.js';
import { checkBench, settingsFindings } from './check.js';
import type { SrsranRadio } from './radio.js';
import { sampleRateHz, srsranSettings, type SrsranSettings } from './settings.js';
import { validateSettings } from './validate.js';

const BYTES_PER_INSTANT = { enb: 8, lmu: 16 };
/** For the subscriptions and the LMU's first sample. */
const START_S = 0.5;
/** On two cores. */
const VIRTUAL_SLOWDOWN = 10;

/** A patched srsRAN for the range and a GNU Radio LMU for the angle, on real radios or on the virtual testbed. */
export const srsranAdapter: RadioAdapter<SrsranSettings> = {
  settings: srsranSettings,
  validate: validateSettings,
  check: checkBench,
  start,

  describe(settings, site) {
    const { soundings, lmu, cell, virtual } = settings;
    const airS = START_S + settings.settleS + ((soundings + (lmu?.soundings ?? 0)) * srsPeriodMs(cell)) / 1000;
    const bytesOf = (atEnb: number, atLmu = 0): number =>
      atEnb * burstSpan(sampleRateHz(settings), 0).count * BYTES_PER_INSTANT.enb +
      (lmu ? atLmu * burstSpan(lmu.sampleRateHz, 0).count * BYTES_PER_INSTANT.lmu : 0);
    const perS = 1000 / srsPeriodMs(cell);
    const secondsPerPoint = airS * (virtual ? VIRTUAL_SLOWDOWN : 1);
    return {
      technology: 'lte',
      simulated: virtual,
      secondsPerPoint,
      bytesPerPoint: bytesOf(soundings, lmu?.soundings),
      bytesPerWalkS: bytesOf(perS, Math.min(perS, lmu?.soundingsPerS ?? 0)),
      findings: settingsFindings(settings, site),
    };
  },

  /** A start with nothing stored measures everything. */
  async calibrate(settings, context) {
    const radio = await start({ ...settings, calibration: undefined }, context);
    await radio.stop();
    return radio.calibrations[0];
  },
};

/** What needs ZeroMQ is loaded only now, so that `doctor` and a dry run work without it. */
async function start(settings: SrsranSettings, context: RadioContext): Promise<SrsranRadio> {
  const { status, detail, fix } = await probeZeromq();
  if (status !== 'ok') throw new LocbedError(`ZeroMQ cannot be loaded: ${detail}. ${fix}`);
  return (await import('./radio.js')).startRadio(settings, context);
}
