// A link's budget, and the errors of its range and angle. docs/plan.md states the model.
import { dbToPower, LIGHT_M_PER_S, powerToDb, THERMAL_NOISE_DBM_PER_HZ, toRadians } from '../../dsp/units.js';
import { PRIORS } from '../../locate/priors.js';
import { DRIFT } from '../../sim/parameters.js';
import { WALL_EXCESS_M } from '../../sim/room/rays.js';
import type { Simulation } from '../../sim/settings.js';
import type { Way } from './propagation.js';
import type { RadioModel } from './radio-model.js';

/** Standard deviations: infinite for what is not measured. */
export interface LinkErrors {
  rangeSigmaM: number;
  /** Of the sine of the angle from broadside, which is what a line of antennas measures. */
  sineSigma: number;
}

/** Wi-Fi must decode a frame to report its channel. An SRS is found by correlation over hundreds of tones. */
const LEAST_SNR_DB = { wifi: 4, lte: -10 };
/** The fewest tones that any of the radios sums over. Echoes set the error long before noise does. */
const TONES = 50;
/** Of c / bandwidth: a fit of several paths parts later echoes from the direct one. Chosen on the simulated example sites. */
const UNRESOLVED_SHARE = 1 / 6;
/** What calibrating at a known distance leaves. */
const RANGE_OFFSET_SIGMA_M = 0.1;
/** Of a sine that is spread evenly. */
const BLIND_SINE_SIGMA = 1 / Math.sqrt(3);

/** Nothing if the anchor does not hear the client. */
export function linkErrors(radio: RadioModel, way: Way, conditions: Simulation): LinkErrors | undefined {
  const { technology, carrierHz, bandwidthHz, antennas, streams, exchanges } = radio;
  const { slantM, directPower, echoPowerPerM, decayM } = way;
  const power = directPower + echoPowerPerM * decayM;
  const freeSpaceDbm = radio.txPowerDbm + 2 * powerToDb(LIGHT_M_PER_S / (4 * Math.PI * carrierHz * slantM));
  const noiseDbm = THERMAL_NOISE_DBM_PER_HZ + powerToDb(bandwidthHz) + radio.noiseFigureDb;
  const snrDb = radio.snrDb ?? freeSpaceDbm + powerToDb(power) - noiseDbm;
  if (!(snrDb >= LEAST_SNR_DB[technology === 'lte' ? 'lte' : 'wifi'])) return undefined;

  // Noise and unresolved echoes over the direct path, at one antenna of each end.
  const resolutionM = LIGHT_M_PER_S / bandwidthHz;
  const echoPower = echoPowerPerM * decayM * (1 - Math.exp((-UNRESOLVED_SHARE * resolutionM) / decayM));
  const disturbance = (echoPower + power / (dbToPower(snrDb) * TONES)) / directPower;
  const surveyM = conditions.surveyErrorM;

  // The Cramér-Rao bound of a phase's slope along a line of antennas, whose own phases err too.
  const phaseVariance = disturbance / (2 * streams) + toRadians(radio.antennaErrorDeg) ** 2;
  const slopeVariance = (12 * phaseVariance) / (antennas * (antennas ** 2 - 1));
  const arraySigma = Math.min(BLIND_SINE_SIGMA, Math.sqrt(slopeVariance) / (2 * Math.PI * radio.spacingWavelengths));
  const sineSigma = Math.hypot(arraySigma, toRadians(conditions.surveyErrorDeg), surveyM / slantM);

  // An echo moves the delay by its own detour times its share of the field. At worst the range is that of an echo.
  const detourM = Math.min(UNRESOLVED_SHARE * resolutionM, decayM);
  const echoM = Math.min(detourM * Math.sqrt(disturbance / 2), PRIORS.detourM + PRIORS.detourShare * slantM);
  const rangeSigmaM = Math.hypot(
    echoM,
    radio.timingSigmaM / Math.sqrt(exchanges),
    way.walls * WALL_EXCESS_M,
    RANGE_OFFSET_SIGMA_M,
    conditions.drift ? DRIFT.rangeM : 0,
    surveyM,
  );
  return { rangeSigmaM, sineSigma: antennas > 1 ? sineSigma : Infinity };
}
