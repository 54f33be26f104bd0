import { InputError } from '../../core/errors.js';
import { groupBy } from '../../core/group-by.js';
import { type Log, silentLog } from '../../core/log.js';
import { argMax, median } from '../../dsp/statistics.js';
import type { ByteSource } from '../../formats/byte-source.js';
import { formatMac } from '../../formats/mac.js';
import type { Packet } from '../../formats/packet.js';
import { chainOf, type CsiFrame } from '../csi-frame.js';
import { readPcapFrames } from '../readers/pcap-frames.js';
import { COUNTER_PERIODS, elapsedNs } from './counter.js';

/** A frame with its receive timestamp, and the channel between the first antennas of both ends. */
export type Reception = CsiFrame & { transmitter: string; sequenceControl: number; receiveCounter: number };

/** When a node sent one of its frames. The node tells that in its next frame. */
export interface TransmitStamp {
  transmitter: string;
  sequenceControl: number;
  counter: number;
  /** When the capturing node was told. */
  timeS?: number;
}

/** What one node heard of all the others. It does not hold the node's own address. */
export interface NodeTrace {
  name: string;
  counterPeriod: number;
  receptions: Reception[];
  stamps: TransmitStamp[];
}

/** The capture is sound, but cannot range. */
export class NoTimestampsError extends InputError {}

/** A Prism header of 144 bytes, then a broadcast QoS data frame whose third address carries the stamp. */
export const MONITOR_RECORD = {
  start: Buffer.from('4100000090000000', 'hex'),
  frameAt: 144,
  frameControl: 0x0288,
  transmitterAt: 154,
  counterHighAt: 160,
  counterLowAt: 162,
  stampedSequenceAt: 164,
  ownSequenceAt: 166,
  bytes: 174,
} as const;

function stampInMonitorRecord({ data, timeS }: Packet): TransmitStamp | undefined {
  const { start, frameAt, frameControl, transmitterAt, counterHighAt, counterLowAt } = MONITOR_RECORD;
  if (data.length < MONITOR_RECORD.ownSequenceAt || !start.equals(data.subarray(0, start.length))) return undefined;
  if (data.readUInt16LE(frameAt) !== frameControl) return undefined;
  return {
    transmitter: formatMac(data.readUIntBE(transmitterAt, 6)),
    sequenceControl: data.readUInt16LE(MONITOR_RECORD.stampedSequenceAt),
    counter: data.readUInt16LE(counterHighAt) * 0x10000 + data.readUInt16LE(counterLowAt),
    timeS,
  };
}

function isReception(frame: CsiFrame): frame is Reception {
  const { transmitter, sequenceControl, receiveCounter } = frame;
  const isStamped = transmitter !== undefined && sequenceControl !== undefined && receiveCounter !== undefined;
  return isStamped && chainOf(frame, 0, 0)?.isWhole === true;
}

/** All are held in memory. This many are three minutes from one peer. */
const MAX_RECEPTIONS = 50_000;
/** Other people's broadcasts look like stamps. */
const MAX_STAMPS = 1_000_000;

/** Reads a ranging capture as far as it is asked to, and holds what has not been dropped. */
export class TraceReader {
  readonly #frames: Iterator<CsiFrame>;
  #receptions: Reception[] = [];
  #stamps: TransmitStamp[] = [];
  #isAx = false;

  constructor(
    private readonly source: ByteSource,
    log: Log,
  ) {
    const onOtherPacket = (packet: Packet): void => this.#keep(stampInMonitorRecord(packet));
    this.#frames = readPcapFrames(source, { onOtherPacket }, log)[Symbol.iterator]();
  }

  /** The host's time of the first reception that is left. Infinite if there is none. */
  get startS(): number {
    while (this.#receptions.length === 0 && this.#readFrame());
    return this.#receptions.at(0)?.timeS ?? Infinity;
  }

  get isFull(): boolean {
    return this.#receptions.length >= MAX_RECEPTIONS;
  }

  /** All that is held, once the capture is read to this time of its host. */
  upTo(endS: number): NodeTrace {
    while (!this.isFull && (this.#receptions.at(-1)?.timeS ?? -Infinity) < endS && this.#readFrame());
    const counterPeriod = COUNTER_PERIODS[this.#isAx ? 'ax-csi' : 'ubilocate'];
    const receptions = ofCommonestMode(this.#receptions);
    return { name: this.source.name, counterPeriod, receptions, stamps: this.#stamps };
  }

  dropBefore(startS: number): void {
    const isKept = ({ timeS = -Infinity }): boolean => timeS >= startS;
    this.#receptions = this.#receptions.filter(isKept);
    this.#stamps = this.#stamps.filter(isKept);
  }

  #readFrame(): boolean {
    const next = this.#frames.next();
    if (next.done) return false;
    const { mode, sent, transmitter, timeS } = next.value;
    this.#isAx = mode.format === 'ax-csi';
    if (sent && transmitter) this.#keep({ ...sent, transmitter, timeS });
    if (isReception(next.value)) this.#receptions.push(next.value);
    return true;
  }

  #keep(stamp: TransmitStamp | undefined): void {
    if (stamp && this.#stamps.length < MAX_STAMPS) this.#stamps.push(stamp);
  }
}

/** Reads a UbiLocate or AX-CSI ranging capture. */
export function readTrace(source: ByteSource, log: Log = silentLog): NodeTrace {
  const reader = new TraceReader(source, log);
  const trace = reader.upTo(Infinity);
  if (reader.isFull) log.warn(`${source.name}: only its first ${MAX_RECEPTIONS} frames are used.`);
  return checkedTrace(trace);
}

/** Refuses a trace that cannot range. */
export function checkedTrace(trace: NodeTrace): NodeTrace {
  const { name, counterPeriod, receptions, stamps } = trace;
  const isAx = counterPeriod === COUNTER_PERIODS['ax-csi'];
  if (receptions.length === 0 || stamps.length === 0) {
    throw new NoTimestampsError(`the capture has no ${receptions.length > 0 ? 'transmit ' : ''}timestamps`, {
      file: name,
      fix: isAx
        ? 'The public AX-CSI build records none: locate by angle alone.'
        : "Record with UbiLocate's ranging software, without a filter for port 5500.",
    });
  }
  if (isAx) checkCounterRate(trace);
  return trace;
}

/** Frames of another width or PHY are other people's. */
function ofCommonestMode(receptions: Reception[]): Reception[] {
  const groups = [...groupBy(receptions, ({ mode }) => mode).values()];
  return groups.at(argMax(groups.map(({ length }) => length))) ?? [];
}

const RATE_TOLERANCE = 0.1;

/** No public AX-CSI capture has timestamps, so their meaning is held against the host's clock before it is trusted. */
function checkCounterRate({ name, receptions, counterPeriod }: NodeTrace): void {
  const lag = Math.ceil(receptions.length / 2);
  const ratios = receptions.slice(lag).map((later, index) => {
    const { receiveCounter, timeS = NaN } = receptions[index];
    return elapsedNs(receiveCounter, later.receiveCounter, counterPeriod) / 1e9 / ((later.timeS ?? NaN) - timeS);
  });
  const ratio = median(ratios);
  if (!(Math.abs(ratio - 1) > RATE_TOLERANCE)) return;
  throw new NoTimestampsError(`its timestamps run at ${ratio.toPrecision(3)} times the expected rate`, {
    file: name,
    fix: 'This AX-CSI build stores them in an unknown way: locate by angle alone.',
  });
}
