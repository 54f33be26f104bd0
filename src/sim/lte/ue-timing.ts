import type { Path } from '../../channel/path.js';
import { indices } from '../../channel/subset.js';
import { correlationPeakS } from '../../lte/correlation-peak.js';
import { TONE_SPACING_HZ, TS_S } from '../../lte/srs.js';
import { airChannels } from '../air.js';

/** TS 36.213 4.2.3. */
const ADVANCE_STEP_TS = 16;
const MAX_ADVANCE_TS = 20512;

/** When a UE takes the downlink to arrive: at the peak of its correlation over this bandwidth, not at the first path. */
export function downlinkArrivalS(paths: readonly Path[], bandwidthHz: number): number {
  const tones = Math.round(bandwidthHz / TONE_SPACING_HZ);
  const offsetsHz = indices(tones).map((tone) => (tone - (tones - 1) / 2) * TONE_SPACING_HZ);
  return correlationPeakS(airChannels(paths, offsetsHz), paths[0].delayNs * 1e-9);
}

/** The N_TA that an eNB commands for this round trip. */
export function timingAdvanceTs(roundTripS: number): number {
  return Math.min(MAX_ADVANCE_TS, ADVANCE_STEP_TS * Math.max(0, Math.round(roundTripS / TS_S / ADVANCE_STEP_TS)));
}

/** A UE's sample clock, against the eNB's. */
export interface UeClock {
  sampleRateHz: number;
  /** Where its samples lie between the eNB's at time zero, from 0 to 1. */
  phase: number;
  driftPpm: number;
}

/** The UE can start a subframe only on a sample of its own. As its clock drifts, the error sweeps ±half a sample. */
export function nearestUeSampleS({ sampleRateHz, phase, driftPpm }: UeClock, wantedS: number, timeS: number): number {
  const shift = phase + driftPpm * 1e-6 * timeS * sampleRateHz;
  return (Math.round(wantedS * sampleRateHz - shift) + shift) / sampleRateHz;
}
