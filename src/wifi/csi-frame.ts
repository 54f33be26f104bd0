import type { WidthMHz, WifiChannel } from './chanspec.js';
import type { Phy } from './tone-plan.js';

export type CsiFormat = 'nexmon' | 'ubilocate' | 'ax-csi' | 'ax-csi-text' | 'intel5300' | 'mat' | 'sounding';

/** How a frame was measured. Readers give frames of one mode the same object. */
export interface CsiMode {
  format: CsiFormat;
  chip?: string;
  /** Where the file or its user tells. */
  channel?: WifiChannel;
  /** The centre of the receiver's band. */
  carrierHz: number;
  isCarrierAssumed?: boolean;
  /** Where the file tells. */
  phy?: Phy;
  /** Of the receiver. A frame may be narrower. */
  widthMHz: WidthMHz;
  spacingHz: number;
  /** The signed index of each stored tone, ascending: every FFT bin, except on the Intel 5300. */
  subcarriers: readonly number[];
  /** Subcarriers that hold no channel: the firmware's status words, or gaps that a script left. */
  unusable?: readonly number[];
}

/** The channel from one spatial stream to one receive core. */
export interface Chain {
  core: number;
  stream: number;
  /** False where a slice of its tones was lost. */
  isWhole: boolean;
  /** Writes re, im for each of the mode's subcarriers, exactly as stored; NaN where a slice was lost. */
  decodeInto(values: Float32Array): void;
}

/** What a receiver reports of a frame besides its channel. Each format has some of these. */
export interface FrameHeader {
  mode: CsiMode;
  timeS?: number;
  /** A MAC address, in lower case with colons. */
  transmitter?: string;
  /** The 802.11 field: the sequence number is its upper 12 bits. */
  sequenceControl?: number;
  /** The receiver's count of captured frames, 16 bits. */
  frameCounter?: number;
  /** By core; Nexmon gives one value for all. */
  rssiDbm?: readonly number[];
  /** The factor that takes the receiver's automatic gain out of the stored values. */
  gain?: number;
  /** The fast counter at reception, as stored: it counts down, in 32 bits (UbiLocate) or 48 (AX-CSI, unverified). */
  receiveCounter?: number;
  /** AX-CSI, unverified: the sender's 48-bit counter when it sent the frame that has this sequence control. */
  sent?: { counter: number; sequenceControl: number };
}

/** One received Wi-Fi frame, not yet cleaned or calibrated. Its values are decoded only when asked for. */
export interface CsiFrame extends FrameHeader {
  chains: Chain[];
}

/** The frames of one file. They can be gone through any number of times. */
export interface WifiCapture {
  name: string;
  frames: Iterable<CsiFrame>;
}

export function chainOf(frame: CsiFrame, core: number, stream: number): Chain | undefined {
  return frame.chains.find((chain) => chain.core === core && chain.stream === stream);
}

/** Every bin of an FFT, ascending. */
export function fftSubcarriers(fftSize: number): number[] {
  return Array.from({ length: fftSize }, (_, bin) => bin - fftSize / 2);
}
