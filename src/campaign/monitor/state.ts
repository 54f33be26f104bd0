// What a monitor knows at one moment. It is plain JSON, and its size does not grow with time.
import type { AngleDelayMap } from '../../analysis/angle-delay-map.js';
import type { Anchor, MeasurementPoint, Position } from '../../channel/site.js';
import type { Fix } from '../../locate/fusion.js';
import type { CaptureQuality, RadioInfo } from '../results.js';

/** One anchor's part of one capture. */
export interface LinkReading extends Pick<
  CaptureQuality,
  'frames' | 'snrDb' | 'antennas' | 'calibrated' | 'uncalibratedAntennas' | 'warnings' | 'failure'
> {
  rssiDbm?: number;
  aoaDeg?: number;
  /** With a site model's offset taken out. */
  rangeM?: number;
  /** Of each antenna in the array's order, against the strongest. */
  levelsDb?: number[];
  /** Of each antenna against the first, averaged over the tones. */
  phasesDeg?: number[];
  spectrum?: Pick<AngleDelayMap, 'angles' | 'spectrumDb'>;
}

/** The position and the heading are the site model's, where there is one. */
export interface AnchorState extends Anchor, LinkReading {
  /** That reached the monitor lately, by the clock on the wall: pauses between captures count. */
  framesPerS?: number;
  /** A dropped capture is never opened, so it counts for as many frames as the next one that is. */
  droppedFrames: number;
}

export interface RadioState extends RadioInfo {
  method: string;
  /** `waiting`: no capture has been estimated since the radio came up. */
  status: 'waiting' | 'up' | 'down';
  /** Counts since the start. A capture is dropped when a newer one arrives before its turn. */
  captures: { estimated: number; dropped: number; failed: number };
  restarts: number;
  /** Since the end of the capture that is shown. */
  ageS?: number;
  /** From the end of that capture to its fix. */
  latencyMs?: number;
  /** Where a simulated or replayed client was. */
  client?: MeasurementPoint;
  /** The point whose recordings are shown, if the radio only replays. */
  replaying?: string;
  /** Tracked with the captures before it, unless the method is not the default or the client jumps from point to point. */
  fix?: Fix;
  /** From the newest capture alone. */
  captureFix?: Fix;
  /** Why the radio is down, or else why there is no fix. */
  reason?: string;
  /** Whether an angle comes from chains of unknown phase. */
  uncalibrated: boolean;
  /** The latest fixes, oldest first. */
  trail: Position[];
  anchors: AnchorState[];
}

export interface MonitorState {
  name: string;
  /** Since the radios came up. */
  elapsedS: number;
  /** The fused ones last. */
  radios: RadioState[];
}
