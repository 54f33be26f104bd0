// The block layouts are those of the IETF's draft-ietf-opsawg-pcapng.
import type { Log } from '../core/log.js';
import { ByteCursor, type ByteSource } from './byte-source.js';
import { cutShortWarning, damagedRecord, type Packet } from './packet.js';

const SECTION_HEADER = 0x0a0d0d0a;
const INTERFACE = 1;
const OBSOLETE_PACKET = 2;
const SIMPLE_PACKET = 3;
const ENHANCED_PACKET = 6;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const OPTION_TIME_RESOLUTION = 9;
const OPTION_TIME_OFFSET = 14;
/** Type and length in front, and the length again behind. */
const FRAMING_BYTES = 12;
/** libpcap's limit. */
const MAX_BLOCK_BYTES = 16 << 20;

interface Interface {
  linkType: number;
  snapLength: number;
  ticksPerS: number;
  offsetS: number;
}

class Block {
  readonly #view: DataView;

  constructor(
    readonly bytes: Buffer,
    readonly littleEndian: boolean,
  ) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  uint16 = (at: number): number => this.#view.getUint16(at, this.littleEndian);
  uint32 = (at: number): number => this.#view.getUint32(at, this.littleEndian);
  int64 = (at: number): number => Number(this.#view.getBigInt64(at, this.littleEndian));
}

export function isPcapng(source: ByteSource): boolean {
  const head = source.read(0, 4);
  return head.length === 4 && head.readUInt32LE() === SECTION_HEADER;
}

export function* readPcapng(source: ByteSource, log: Log): Generator<Packet> {
  const cursor = new ByteCursor(source);
  let littleEndian = true;
  let interfaces: Interface[] = [];
  let number = 1;
  const damaged = (problem: string): Error => damagedRecord(source.name, number, problem);
  while (cursor.remainingBytes > 0) {
    const head = cursor.take(FRAMING_BYTES);
    if (!head) return log.warn(cutShortWarning(source.name, number - 1));
    if (head.readUInt32LE(0) === SECTION_HEADER) {
      littleEndian = head.readUInt32LE(8) === BYTE_ORDER_MAGIC;
      if (!littleEndian && head.readUInt32BE(8) !== BYTE_ORDER_MAGIC) throw damaged('a section has no byte order');
      interfaces = [];
    }
    const length = littleEndian ? head.readUInt32LE(4) : head.readUInt32BE(4);
    if (length < FRAMING_BYTES || length > MAX_BLOCK_BYTES || length % 4 !== 0) {
      throw damaged(`a block claims ${length} bytes, not a multiple of 4 up to the limit of ${MAX_BLOCK_BYTES}`);
    }
    cursor.offset -= FRAMING_BYTES;
    const bytes = cursor.take(length);
    if (!bytes) return log.warn(cutShortWarning(source.name, number - 1));
    const block = new Block(bytes, littleEndian);
    if (block.uint32(length - 4) !== length) throw damaged('the two lengths of a block differ');
    const type = block.uint32(0);
    if (type === INTERFACE) {
      if (length < FRAMING_BYTES + 8) throw damaged('an interface block is too short');
      interfaces.push(parseInterface(block));
    } else if (type === ENHANCED_PACKET || type === OBSOLETE_PACKET || type === SIMPLE_PACKET) {
      const packet = (type === SIMPLE_PACKET ? parseSimplePacket : parsePacket)(block, interfaces, number);
      if (!packet) throw damaged('the packet does not fit its block, or names an unknown interface');
      yield packet;
      number++;
    }
  }
}

function parseInterface(block: Block): Interface {
  const found = { linkType: block.uint16(8), snapLength: block.uint32(12) || Infinity, ticksPerS: 1e6, offsetS: 0 };
  const end = block.bytes.length - 4;
  for (let at = 16; at + 4 <= end;) {
    const [code, length] = [block.uint16(at), block.uint16(at + 2)];
    at += 4;
    if (code === 0 || at + length > end) break;
    if (code === OPTION_TIME_RESOLUTION && length === 1) {
      found.ticksPerS = (block.bytes[at] & 0x80 ? 2 : 10) ** (block.bytes[at] & 0x7f);
    }
    if (code === OPTION_TIME_OFFSET && length === 8) found.offsetS = block.int64(at);
    at += 4 * Math.ceil(length / 4);
  }
  return found;
}

function parsePacket(block: Block, interfaces: Interface[], number: number): Packet | undefined {
  const roomBytes = block.bytes.length - FRAMING_BYTES - 20;
  if (roomBytes < 0 || block.uint32(20) > roomBytes) return undefined;
  const link = interfaces.at(block.uint32(0) === OBSOLETE_PACKET ? block.uint16(8) : block.uint32(8));
  if (!link) return undefined;
  return {
    number,
    timeS: link.offsetS + (block.uint32(12) * 2 ** 32 + block.uint32(16)) / link.ticksPerS,
    linkType: link.linkType,
    data: block.bytes.subarray(28, 28 + block.uint32(20)),
    originalLength: block.uint32(24),
  };
}

function parseSimplePacket(block: Block, interfaces: Interface[], number: number): Packet | undefined {
  const roomBytes = block.bytes.length - FRAMING_BYTES - 4;
  const link = interfaces.at(0);
  if (roomBytes < 0 || !link) return undefined;
  const originalLength = block.uint32(8);
  const data = block.bytes.subarray(12, 12 + Math.min(roomBytes, originalLength, link.snapLength));
  return { number, timeS: NaN, linkType: link.linkType, data, originalLength };
}
