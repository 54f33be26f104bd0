import type { Sounding } from './sounding.js';

/**
 * Two free-running clocks that exchange timestamped frames, as Wi-Fi nodes do. Index i of every field is exchange i,
 * and each frame's time zero is its receive timestamp:
 * flight time = halfRoundTripsNs[i] + (first path of atAnchor[i] + first path of atClient[i]) / 2 + offsetNs.
 */
export interface ExchangeTiming {
  kind: 'exchange';
  /** Calibrated, on the first antenna of each end. */
  atAnchor: Sounding;
  atClient: Sounding;
  /** From the timestamps alone, clock skew removed. */
  halfRoundTripsNs: Float64Array;
  offsetNs: number;
}

/**
 * A client that takes its clock from the anchor's downlink, as an LTE UE does. Each frame's time zero is the anchor's
 * own grid, so its delays are round trips: flight time = (delay in frame i + advancesNs[i]) / 2 + offsetNs.
 */
export interface EchoTiming {
  kind: 'echo';
  atAnchor: Sounding;
  /** How early the client was told to send each frame. */
  advancesNs: Float64Array;
  /** Of the anchor's receiver: the step of a whole-sample correlation. */
  sampleRateHz: number;
  offsetNs: number;
  /** The offset's standard deviation, where its calibration states one. */
  offsetSigmaNs?: number;
}

/** A radio that gives a finished range, such as an FTM or UWB chip. */
export interface ReportedRange {
  kind: 'reported';
  rangeM: number;
  sigmaM?: number;
}

export type Timing = ExchangeTiming | EchoTiming | ReportedRange;

/** All that one anchor measured of the client at one point. It never holds the truth. */
export interface Link {
  /** Calibrated frames of the anchor's array. Each has its own gain, common phase and time zero. */
  sounding?: Sounding;
  timing?: Timing;
  /** Set on a walk, where the channel changes from one frame to the next. */
  isMoving?: boolean;
  rssiDbm?: number;
  /** The power received at 1 m, where the radio's transmit power is known: P0 of thesis eq. 2.28. */
  rssiAtOneMetreDbm?: number;
}
