import { LINK_ETHERNET, type Packet } from './packet.js';

export interface UdpDatagram {
  /** The IPv4 address as a number. */
  sourceAddress: number;
  destinationPort: number;
  /** What the UDP header says; the packet may be padded beyond that, or cut before it. */
  claimedBytes: number;
  payload: Buffer;
}

const ETHERTYPE_IPV4 = 0x0800;
const ETHERTYPES_VLAN = [0x8100, 0x88a8];
const PROTOCOL_UDP = 17;

/** By link type: where the EtherType is, if there is one, and where the network layer starts. */
const LINK_HEADERS = new Map<number, { etherTypeAt?: number; bytes: number }>([
  [LINK_ETHERNET, { etherTypeAt: 12, bytes: 14 }],
  [113, { etherTypeAt: 14, bytes: 16 }], // Linux cooked, from tcpdump -i any
  [276, { etherTypeAt: 0, bytes: 20 }], // Linux cooked, version 2
  [0, { bytes: 4 }], // BSD loopback
  [101, { bytes: 0 }], // raw IP
  [228, { bytes: 0 }], // raw IPv4
]);

export function carriesIp(linkType: number): boolean {
  return LINK_HEADERS.has(linkType);
}

/** The UDP-over-IPv4 datagram in a packet, if it holds one. */
export function udpDatagramOf({ linkType, data }: Packet): UdpDatagram | undefined {
  const link = LINK_HEADERS.get(linkType);
  if (!link || data.length < link.bytes + 28) return undefined;
  let ip = link.bytes;
  if (link.etherTypeAt !== undefined) {
    let etherType = data.readUInt16BE(link.etherTypeAt);
    for (; ETHERTYPES_VLAN.includes(etherType) && data.length >= ip + 32; ip += 4)
      etherType = data.readUInt16BE(ip + 2);
    if (etherType !== ETHERTYPE_IPV4) return undefined;
  }
  const udp = ip + 4 * (data[ip] & 0x0f);
  const isLaterFragment = (data.readUInt16BE(ip + 6) & 0x1fff) !== 0;
  if (data[ip] >> 4 !== 4 || data[ip + 9] !== PROTOCOL_UDP || isLaterFragment || udp + 8 > data.length)
    return undefined;
  const claimedBytes = Math.max(0, data.readUInt16BE(udp + 4) - 8);
  return {
    sourceAddress: data.readUInt32BE(ip + 12),
    destinationPort: data.readUInt16BE(udp + 2),
    claimedBytes,
    payload: data.subarray(udp + 8, udp + 8 + claimedBytes),
  };
}
