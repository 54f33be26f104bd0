import { type ByteSpan, bytesOf } from './byte-source.js';
import { LINK_ETHERNET, type Packet } from './packet.js';

export interface UdpDatagram {
  /** The IPv4 address as a number. */
  sourceAddress: number;
  destinationPort: number;
  /** What the UDP header says; the packet may be padded beyond that, or cut before it. */
  claimedBytes: number;
  payload: ByteSpan;
}

/** Linux cooked captures, from tcpdump -i any. */
const [LINK_COOKED, LINK_COOKED_2] = [113, 276];
const ETHERTYPE_IPV4 = 0x0800;
const ETHERTYPES_VLAN = [0x8100, 0x88a8];
const PROTOCOL_UDP = 17;
const IP_AND_UDP_BYTES = 28;

/** By link type: where the EtherType is, if there is one, and where the network layer starts. */
const LINK_HEADERS = new Map<number, { etherTypeAt?: number; bytes: number }>([
  [LINK_ETHERNET, { etherTypeAt: 12, bytes: 14 }],
  [LINK_COOKED, { etherTypeAt: 14, bytes: 16 }],
  [LINK_COOKED_2, { etherTypeAt: 0, bytes: 20 }],
  [0, { bytes: 4 }], // BSD loopback
  [101, { bytes: 0 }], // raw IP
  [228, { bytes: 0 }], // raw IPv4
]);

export function carriesIp(linkType: number): boolean {
  return LINK_HEADERS.has(linkType);
}

const COPY_WITHIN_S = 0.0005;

/** With `-i any`, a broadcast that crosses a bridge is recorded once on each of its interfaces. */
export function bridgeCopyDetector(): (packet: Packet, udp: UdpDatagram) => boolean {
  let last: { timeS: number; payload: Buffer } | undefined;
  return ({ linkType, timeS }, udp) => {
    if (linkType !== LINK_COOKED && linkType !== LINK_COOKED_2) return false;
    const payload = bytesOf(udp.payload);
    if (last && Math.abs(timeS - last.timeS) < COPY_WITHIN_S && payload.equals(last.payload)) return true;
    last = { timeS, payload };
    return false;
  };
}

/** The UDP-over-IPv4 datagram in a packet, if it holds one. */
export function udpDatagramOf({ linkType, span: { view, at, length } }: Packet): UdpDatagram | undefined {
  const link = LINK_HEADERS.get(linkType);
  if (!link || length < link.bytes + IP_AND_UDP_BYTES) return undefined;
  const end = at + length;
  let ip = at + link.bytes;
  if (link.etherTypeAt !== undefined) {
    let etherType = view.getUint16(at + link.etherTypeAt);
    while (ETHERTYPES_VLAN.includes(etherType) && ip + 4 + IP_AND_UDP_BYTES <= end) {
      etherType = view.getUint16(ip + 2);
      ip += 4;
    }
    if (etherType !== ETHERTYPE_IPV4) return undefined;
  }
  const udp = ip + 4 * (view.getUint8(ip) & 0x0f);
  const isUdp = view.getUint8(ip) >> 4 === 4 && view.getUint8(ip + 9) === PROTOCOL_UDP;
  const isLaterFragment = (view.getUint16(ip + 6) & 0x1fff) !== 0;
  if (!isUdp || isLaterFragment || udp + 8 > end) return undefined;
  const claimedBytes = Math.max(0, view.getUint16(udp + 4) - 8);
  return {
    sourceAddress: view.getUint32(ip + 12),
    destinationPort: view.getUint16(udp + 2),
    claimedBytes,
    payload: { view, at: udp + 8, length: Math.min(claimedBytes, end - udp - 8) },
  };
}
