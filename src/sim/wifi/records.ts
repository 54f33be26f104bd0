// The bytes that the routers' extractors hand to tcpdump. Fields that no reader knows are left at zero.
import { clamp } from '../../dsp/units.js';
import { MONITOR_RECORD } from '../../wifi/ranging/trace.js';
import type { ReceivedFrame, Signal } from './radio-link.js';

export interface FrameLabel {
  transmitter: string;
  sequenceNumber: number;
  /** Of the frames that this receiver captured. */
  frameCounter: number;
  /** In ranging: when this frame arrived, and when the sender's frame before it left. */
  counters?: { received: number; sentBefore?: number };
}

const UDP_PAYLOAD_AT = 42;
/** From "NEXMON" and 10.10.10.10:5500 to everyone. Lengths and the IP checksum are filled in. */
const ENVELOPE = Buffer.from(
  'ffffffffffff4e45584d4f4e0800' + '4500000000004000401100000a0a0a0affffffff' + '157c157c00000000',
  'hex',
);
const UBILOCATE = { headerBytes: 18, trailerBytes: 128, trailerStart: Buffer.from('afde2708', 'hex') };
const AX_CSI = { headerBytes: 54, sliceTones: 256, phyCodes: { legacy: 0, ht: 1, vht: 2, he: 3 } };

const sequenceControl = (sequenceNumber: number): number => (sequenceNumber & 0xfff) << 4;
const macBytes = (mac: string): Buffer => Buffer.from(mac.replaceAll(':', ''), 'hex');
const rssiByte = (dbm: number): number => clamp(Math.round(dbm), -127, -1);

/** The packets that one received frame leaves in a capture. */
export function encodeFrame(signal: Signal, frame: ReceivedFrame, label: FrameLabel): Buffer[] {
  if (signal.format === 'ax-csi') return axCsiDatagrams(signal, frame, label);
  return [...(label.counters ? [monitorRecord(label)] : []), ...ubilocateDatagrams(signal, frame, label)];
}

function datagram(header: Buffer, words: Uint32Array, trailer: Uint8Array = new Uint8Array()): Buffer {
  const values = new Uint8Array(words.buffer, words.byteOffset, words.byteLength);
  const packet = Buffer.concat([ENVELOPE, header, values, trailer]);
  packet.writeUInt16BE(packet.length - 14, 16);
  packet.writeUInt16BE(packet.length - UDP_PAYLOAD_AT + 8, 38);
  let checksum = 0;
  for (let at = 14; at < 34; at += 2) checksum += packet.readUInt16BE(at);
  packet.writeUInt16BE(0xffff - (checksum % 0xffff), 24);
  return packet;
}

function ubilocateDatagrams(signal: Signal, frame: ReceivedFrame, label: FrameLabel): Buffer[] {
  const { antennas, streams, plan } = signal;
  const header = Buffer.alloc(UBILOCATE.headerBytes);
  header.set([0x11, 0x11, 2 ** antennas - 1, 2 ** streams - 1, ...macBytes(label.transmitter)]);
  header.writeUInt16LE(sequenceControl(label.sequenceNumber), 10);
  header.writeUInt16LE(signal.channel.chanspec, 14);
  header.writeUInt16LE(label.frameCounter & 0xffff, 16);
  const trailer = Buffer.alloc(UBILOCATE.trailerBytes);
  trailer.set(UBILOCATE.trailerStart);
  frame.rssiDbm.forEach((dbm, core) => trailer.writeInt8(rssiByte(dbm), 7 + core));
  trailer.writeUInt32LE(label.counters?.received ?? 0, 50);
  return Array.from({ length: antennas * streams }, (_, chain) => {
    header[12] = (Math.floor(chain / streams) << 2) | (chain % streams);
    if (chain === 1) trailer.fill(0, UBILOCATE.trailerStart.length);
    return datagram(header, frame.words.subarray(chain * plan.fftSize, (chain + 1) * plan.fftSize), trailer);
  });
}

function monitorRecord({ transmitter, sequenceNumber, counters }: FrameLabel): Buffer {
  const record = Buffer.alloc(MONITOR_RECORD.bytes);
  const counter = counters?.sentBefore ?? 0;
  record.set(MONITOR_RECORD.start);
  record.writeUInt16LE(MONITOR_RECORD.frameControl, MONITOR_RECORD.frameAt);
  record.fill(0xff, MONITOR_RECORD.transmitterAt - 6, MONITOR_RECORD.transmitterAt);
  record.set(macBytes(transmitter), MONITOR_RECORD.transmitterAt);
  record.writeUInt16LE(counter >>> 16, MONITOR_RECORD.counterHighAt);
  record.writeUInt16LE(counter & 0xffff, MONITOR_RECORD.counterLowAt);
  record.writeUInt16LE(sequenceControl(sequenceNumber - 1), MONITOR_RECORD.stampedSequenceAt);
  record.writeUInt16LE(sequenceControl(sequenceNumber), MONITOR_RECORD.ownSequenceAt);
  return record;
}

function axCsiDatagrams(signal: Signal, frame: ReceivedFrame, label: FrameLabel): Buffer[] {
  const { streams, plan } = signal;
  const tones = Math.min(plan.fftSize, AX_CSI.sliceTones);
  const header = Buffer.alloc(AX_CSI.headerBytes);
  header.set(macBytes(label.transmitter));
  header.writeUInt16LE(label.frameCounter & 0xffff, 6);
  header.writeUInt16LE(tones, 16);
  for (const at of [18, 30]) header.writeUInt16LE(sequenceControl(label.sequenceNumber), at);
  header[20] = streams << 4;
  header[23] = AX_CSI.phyCodes[plan.phy];
  header.writeUIntLE(label.counters?.received ?? 0, 24, 6);
  if (label.counters?.sentBefore !== undefined) {
    header.writeUIntLE(label.counters.sentBefore, 32, 6);
    header.writeUInt16LE(sequenceControl(label.sequenceNumber - 1), 38);
  }
  frame.rssiDbm.forEach((dbm, core) => header.writeInt8(rssiByte(dbm), 47 - core));
  header.writeUInt16LE(signal.channel.chanspec, 52);
  return Array.from({ length: frame.words.length / tones }, (_, slice) => {
    const [chain, firstTone] = [Math.floor((slice * tones) / plan.fftSize), (slice * tones) % plan.fftSize];
    [Math.floor(chain / streams), chain % streams, firstTone, firstTone + tones - 1].forEach((field, index) =>
      header.writeUInt16LE(field, 8 + 2 * index),
    );
    return datagram(header, frame.words.subarray(slice * tones, (slice + 1) * tones));
  });
}
