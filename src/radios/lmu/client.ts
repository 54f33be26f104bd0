import { Subscriber } from 'zeromq';
import { LocbedError } from '../../core/errors.js';
import type { Log } from '../../core/log.js';
import { decodeChannels, type IqStretch } from '../../formats/iq.js';
import { type BurstHeader, burstSpan, type ReceiverSettings, writeBursts } from '../../lte/bursts.js';
import type { Cell } from '../../lte/cell.js';
import { arrivalS, findSrs } from '../../lte/find.js';
import { nextOccasion } from '../../lte/schedule.js';
import { SUBFRAME_S } from '../../lte/srs.js';
import { withDeadline } from '../process/deadline.js';
import { askFlowgraph, FlowgraphControl, type FlowgraphState } from './control.js';
import { QUIET_MS, requestedSource } from './requested-source.js';
import { Timeline } from './timeline.js';

const CONNECT_S = 30;
const DEFAULT_STALL_S = 60;
/** Up to 64 kB each. The long queue is the flowgraph's. */
const QUEUED_MESSAGES = 256;
const MAX_MESSAGE_BYTES = 16 << 20;
/** A capture is this much longer than its SRS need, for those that are skipped or lost. It ends once it has enough. */
const SPARE = 1.5;
const CLIPPING_LEVEL = 0.98;
const CLIPPING_WARNING = "The LMU's samples reach full scale: lower its gain or the UE's, and calibrate again.";
/** Longer than any walk. */
const ENDLESS_S = 1e6;
/** A capture without end is checked for losses and clipping this often. */
const CHECK_S = 5;

export interface LmuOptions {
  dataEndpoint: string;
  controlEndpoint: string;
  cell: Cell;
  /** How long the source may give nothing. */
  stallS?: number;
  signal?: AbortSignal;
  log: Log;
}

export interface LmuCaptureOptions extends LmuOptions {
  /** How many SRS to keep. */
  soundings: number;
  /** The SigMF recording to write. */
  file: string;
}

/** The samples around one SRS, and how to store them. */
export interface LmuBurst extends IqStretch {
  header: BurstHeader;
}

export interface LmuCapture {
  soundings: number;
  /** Dropped by ZeroMQ, because this computer or the network was too slow. */
  lostSamples: number;
  /** Of the radio, because the flowgraph's computer or the link to the radio was, or this one lagged too far. */
  overflows: number;
  /** How many the flowgraph sent: all while the SRS was searched for, and then only those around each. */
  sentSamples: number;
  receiver: ReceiverSettings;
}

/** The settings that a calibration of the running flowgraph holds for. */
export async function describeReceiver(controlEndpoint: string, signal?: AbortSignal): Promise<ReceiverSettings> {
  return (await askFlowgraph(controlEndpoint, { command: 'status' }, signal)).receiver;
}

/** Has the flowgraph make one capture, finds the SRS in it as it arrives, and keeps only their bursts. */
export async function captureSrs(options: LmuCaptureOptions): Promise<LmuCapture> {
  const { controlEndpoint, cell, file, signal, log } = options;
  const seconds = captureSeconds(cell, options.soundings);
  const bursts: LmuBurst[] = [];
  const { timeline, receiver } = await listen(options, seconds, (burst) => bursts.push(burst) < options.soundings);

  const { lostSamples, overflows } = timeline;
  const losses = describeLosses(timeline, receiver.sampleRateHz);
  if (bursts.length > 0) writeBursts(file, bursts[0].header, bursts);
  await askFlowgraph(controlEndpoint, { command: 'stop' }, signal);
  if (bursts.length === 0) {
    const fix = 'Check that the UE is sending, and the antennas, gain and uplink frequency of the LMU.';
    throw new LocbedError([`the LMU found no SRS in ${seconds.toFixed(2)} s.`, ...losses, fix].join(' '));
  }
  for (const loss of losses) log.warn(loss);
  if (bursts.length < options.soundings) log.warn(`The LMU found ${bursts.length} of ${options.soundings} SRS.`);
  if (bursts.some(isClipped)) log.warn(CLIPPING_WARNING);
  return { soundings: bursts.length, lostSamples, overflows, sentSamples: timeline.nextOffset, receiver };
}

/** One capture that lasts until `stopped` is aborted, and hands on each SRS as it is found. */
export async function followSrs(
  options: LmuOptions,
  onBurst: (burst: LmuBurst) => void,
  stopped: AbortSignal,
): Promise<void> {
  const { controlEndpoint, signal, log } = options;
  let checkedS = -Infinity;
  const warned = { ofLosses: 0, ofClipping: false };
  const wantsMore = (burst: LmuBurst, timeline: Timeline): boolean => {
    onBurst(burst);
    const { sampleRateHz } = burst.header;
    if (burst.first / sampleRateHz < checkedS + CHECK_S) return true;
    checkedS = burst.first / sampleRateHz;
    const losses = timeline.lostSamples + timeline.overflows;
    if (losses > warned.ofLosses) for (const loss of describeLosses(timeline, sampleRateHz)) log.warn(loss);
    warned.ofLosses = losses;
    if (!warned.ofClipping && (warned.ofClipping = isClipped(burst))) log.warn(CLIPPING_WARNING);
    return true;
  };
  try {
    await listen({ ...options, signal: AbortSignal.any([stopped, ...(signal ? [signal] : [])]) }, ENDLESS_S, wantsMore);
    throw new LocbedError("the LMU's samples have ended. See its log.");
  } catch (error) {
    if (!stopped.aborted) throw error;
  }
  await askFlowgraph(controlEndpoint, { command: 'stop' }, signal);
}

/** Starts a capture of this length, and reads it while `wantsMore` says so. */
async function listen(
  options: LmuOptions,
  seconds: number,
  wantsMore: (burst: LmuBurst, timeline: Timeline) => boolean,
): Promise<{ timeline: Timeline; receiver: FlowgraphState['receiver'] }> {
  const { controlEndpoint, cell, stallS = DEFAULT_STALL_S, signal } = options;
  // With nothing running and a new socket, no sample of an earlier capture can reach this one.
  const { receiver } = await askFlowgraph(controlEndpoint, { command: 'stop' }, signal);
  const { carrierHz, sampleRateHz, channels } = receiver;
  const format = { datatype: 'ci16_le', sampleRateHz, channels };
  const header = { ...format, carrierHz, cell, receiver };
  const timeline = new Timeline(format);
  const socket = new Subscriber({
    linger: 0,
    receiveTimeout: QUIET_MS,
    receiveHighWaterMark: QUEUED_MESSAGES,
    maxMessageSize: MAX_MESSAGE_BYTES,
  });
  const control = new FlowgraphControl(controlEndpoint, signal);
  try {
    await subscribe(socket, options);
    await control.ask({ command: 'capture', samples: Math.ceil(seconds * sampleRateHz), onRequest: true });
    const source = requestedSource(format, { socket, control, timeline, stallS, signal });
    for await (const occasion of findSrs(source, cell)) {
      const { first, count } = burstSpan(sampleRateHz, arrivalS(occasion));
      const burst = await source.read(first, count);
      // One that a gap has cut into might not be found again.
      if (burst?.first === first && burst.count === count && !wantsMore({ ...burst, header }, timeline)) break;
    }
  } finally {
    socket.close();
    control.close();
  }
  return { timeline, receiver };
}

function isClipped(burst: LmuBurst): boolean {
  return decodeChannels(burst.header, burst).some((values) => values.some((value) => Math.abs(value) > CLIPPING_LEVEL));
}

function captureSeconds(cell: Cell, soundings: number): number {
  const first = nextOccasion(cell, 0);
  let last = first;
  for (let count = 0; count <= SPARE * soundings; count++) last = nextOccasion(cell, last + 1);
  return (last - first) * SUBFRAME_S;
}

/** A publisher discards what it sends before a subscriber is there. */
async function subscribe(socket: Subscriber, { dataEndpoint, signal }: LmuOptions): Promise<void> {
  const connected = new Promise((resolve) => socket.events.on('handshake', resolve));
  socket.subscribe();
  socket.connect(dataEndpoint);
  const late = (): string => `the LMU's samples are not on ${dataEndpoint} after ${CONNECT_S} s`;
  await withDeadline({ seconds: CONNECT_S, signal, late }, () => connected);
}

function describeLosses({ lostSamples, overflows, overflowSamples }: Timeline, sampleRateHz: number): string[] {
  const duration = (samples: number): string => `${((1e3 * samples) / sampleRateHz).toFixed(1)} ms`;
  return [
    lostSamples > 0 &&
      `ZeroMQ dropped ${duration(lostSamples)} of the LMU's samples: this computer or the network to the LMU is too slow.`,
    overflows > 0 &&
      `The LMU's radio overflowed ${overflows === 1 ? 'once' : `${overflows} times`} and lost ${duration(overflowSamples)}: check its 10 GbE link, MTU 9000 and net.core.rmem_max, and that this computer keeps up.`,
  ].filter((text) => text !== false);
}
