// Builds captures byte by byte from the published layouts. It shares no code with the readers.

export const SENDER = '00:12:34:56:78:9b';
export const CHANSPECS = { '6/20': 0x1006, '36/40': 0xd826, '36/80': 0xe02a, '157/80': 0xe29b, '36/160': 0xe832 };
export const CHIP_IDS = { 4339: 0x0001, 4358: 0x0003, '43455c0': 0x0065, '4366c0': 0x006a };

export const range = (count, first = 0) => Array.from({ length: count }, (_, i) => first + i);
const macBytes = (mac) => Buffer.from(mac.replaceAll(':', ''), 'hex');

function packedWord([re, im], magnitudeBits, exponentBits) {
  const largest = Math.max(Math.abs(re), Math.abs(im));
  const exponent = Math.max(-(2 ** (exponentBits - 1)), Math.floor(Math.log2(largest)) + 1 - magnitudeBits);
  const part = (x) => Math.floor(Math.abs(x) / 2 ** exponent) + (x < 0 ? 2 ** magnitudeBits : 0);
  return (part(re) * 2 ** (magnitudeBits + 1) + part(im)) * 2 ** exponentBits + (exponent & (2 ** exponentBits - 1));
}

const WORDS = {
  packed11: (value) => packedWord(value, 11, 6),
  packed8: (value) => packedWord(value, 8, 5),
  realFirst: ([re, im]) => (Math.round(re) & 0xffff) + (Math.round(im) & 0xffff) * 0x10000,
  imaginaryFirst: ([re, im]) => WORDS.realFirst([im, re]),
};

/** `valueAt(k)` gives [re, im] of subcarrier k. */
function wordsOf(fftSize, valueAt, format) {
  const subcarriers = range(fftSize).map((slot) => (slot < fftSize / 2 ? slot : slot - fftSize));
  return Buffer.from(Uint32Array.from(subcarriers, (k) => WORDS[format](valueAt(k))).buffer);
}

const widthOf = (channel) => Number(channel.split('/')[1]);

export function nexmonPayload(valueAt, options = {}) {
  const { chip = '4366c0', channel = '36/80', mac = SENDER, sequence = 0, core = 0, stream = 0, rssiDbm } = options;
  const header = Buffer.alloc(18, 0x11);
  if (rssiDbm !== undefined) header.set([rssiDbm & 0xff, 0x88], 2);
  header.set(macBytes(mac), 4);
  header.writeUInt16LE((sequence << 4) & 0xffff, 10);
  header.writeUInt16LE((core | (stream << 3)) << (chip === '4366c0' ? 8 : 0), 12);
  header.writeUInt16LE(CHANSPECS[channel], 14);
  header.writeUInt16LE(options.chipId ?? CHIP_IDS[chip], 16);
  const int16 = rssiDbm === undefined ? 'imaginaryFirst' : 'realFirst';
  const format = { 4358: 'packed8', '4366c0': 'packed11' }[chip] ?? int16;
  return Buffer.concat([header, wordsOf(3.2 * widthOf(channel), valueAt, format)]);
}

export function ubilocatePayload(
  valueAt,
  { channel = '157/80', mac = SENDER, sequence = 0, core = 0, stream = 0 } = {},
) {
  const header = Buffer.alloc(18);
  header.set([0x11, 0x11, 0x0f, 0x0f, ...macBytes(mac)]);
  [(sequence << 4) & 0xffff, stream | (core << 2), CHANSPECS[channel], sequence].forEach((word, i) =>
    header.writeUInt16LE(word, 10 + 2 * i),
  );
  return Buffer.concat([header, wordsOf(3.2 * widthOf(channel), valueAt, 'packed11'), Buffer.alloc(128)]);
}

/** The slices of one core and stream. `labelOf` gives the first tone that each is labelled with. */
export function axPayloads(valueAt, options = {}) {
  const { phy = 'vht', channel = '36/80', mac = SENDER, sequence = 0, core = 0, stream = 0 } = options;
  const { labelOf = (slice) => 256 * slice } = options;
  const fftSize = (phy === 'he' ? 12.8 : 3.2) * widthOf(channel);
  const tones = Math.min(256, fftSize);
  const words = wordsOf(fftSize, valueAt, 'packed11');
  return range(fftSize / tones).map((slice) => {
    const header = Buffer.alloc(54);
    header.set(macBytes(mac));
    const fields = [
      sequence,
      core,
      stream,
      labelOf(slice),
      labelOf(slice) + tones - 1,
      tones,
      (sequence << 4) & 0xffff,
    ];
    fields.forEach((word, i) => header.writeUInt16LE(word, 6 + 2 * i));
    header[23] = ['legacy', 'ht', 'vht', 'he'].indexOf(phy);
    header.writeUInt16LE(CHANSPECS[channel], 52);
    return Buffer.concat([header, words.subarray(4 * tones * slice, 4 * tones * (slice + 1))]);
  });
}

/** An IPv4 packet as the extractors send it. */
export function ipPacket(payload, { port = 5500, source = [10, 10, 10, 10] } = {}) {
  const header = Buffer.from([
    0x45,
    0,
    0,
    0,
    0,
    1,
    0,
    0,
    1,
    17,
    0,
    0,
    ...source,
    255,
    255,
    255,
    255,
    ...Array(8).fill(0),
  ]);
  header.writeUInt16BE(28 + payload.length, 2);
  [port, port, 8 + payload.length].forEach((word, i) => header.writeUInt16BE(word, 20 + 2 * i));
  return Buffer.concat([header, payload]);
}

export const LINKS = {
  ethernet: { type: 1, header: 'ffffffffffff4e45584d4f4e0800' },
  vlan: { type: 1, header: 'ffffffffffff4e45584d4f4e810000070800' },
  cooked: { type: 113, header: '0001000100064e45584d4f4e00000800' },
  cooked2: { type: 276, header: '0800000000000003000101064e45584d4f4e0000' },
  raw: { type: 101, header: '' },
};

export const START_S = 1_700_000_000;

/** An entry is a UDP payload, or `{ip}` with a whole IP packet. */
function packetsOf(payloads, link, intervalUs = 10_000) {
  return payloads.map((payload, i) => ({
    timeUs: START_S * 1e6 + intervalUs * i,
    data: Buffer.concat([Buffer.from(link.header, 'hex'), payload.ip ?? ipPacket(payload)]),
  }));
}

function integers(bigEndian, sizeBytes, values) {
  const bytes = Buffer.alloc(sizeBytes * values.length);
  values.forEach((value, i) => bytes[bigEndian ? 'writeUIntBE' : 'writeUIntLE'](value, sizeBytes * i, sizeBytes));
  return bytes;
}

export function pcapOf(
  payloads,
  { link = LINKS.ethernet, bigEndian, nanoseconds, snapLength = 262_144, padding = 0, intervalUs } = {},
) {
  const words = (...values) => integers(bigEndian, 4, values);
  const records = packetsOf(payloads, link, intervalUs).flatMap(({ timeUs, data }) => {
    const kept = Buffer.concat([data, Buffer.alloc(padding)]).subarray(0, snapLength);
    return [
      words(Math.floor(timeUs / 1e6), (timeUs % 1e6) * (nanoseconds ? 1000 : 1), kept.length, data.length + padding),
      kept,
    ];
  });
  const head = [
    words(nanoseconds ? 0xa1b23c4d : 0xa1b2c3d4),
    integers(bigEndian, 2, [2, 4]),
    words(0, 0, snapLength, link.type),
  ];
  return Buffer.concat([...head, ...records]);
}

/** One section, with an unused interface and an unknown block as tshark's files have. */
export function pcapngOf(payloads, { link = LINKS.ethernet, bigEndian, decimals = 6, offsetS = 0, simple } = {}) {
  const [halves, words] = [2, 4].map(
    (size) =>
      (...values) =>
        integers(bigEndian, size, values),
  );
  const block = (type, ...parts) => {
    const body = Buffer.concat(parts);
    const length = 12 + 4 * Math.ceil(body.length / 4);
    return Buffer.concat([words(type, length), body, Buffer.alloc(length - 12 - body.length), words(length)]);
  };
  const options = [
    halves(2, 3),
    Buffer.from('eth\0'),
    halves(9, 1),
    Buffer.of(decimals, 0, 0, 0),
    halves(14, 8),
    bigEndian ? words(0, offsetS) : words(offsetS, 0),
    halves(0, 0),
  ];
  const interfaces = [block(1, halves(link.type, 0), words(0), ...options), block(1, halves(127, 0), words(0))];
  const packets = packetsOf(payloads, link).map(({ timeUs, data }) => {
    if (simple) return block(3, words(data.length), data);
    const ticks = (BigInt(timeUs - offsetS * 1e6) * 10n ** BigInt(decimals)) / 1_000_000n;
    return block(6, words(1, Number(ticks >> 32n), Number(ticks & 0xffffffffn), data.length, data.length), data);
  });
  const section = block(0x0a0d0d0a, words(0x1a2b3c4d), halves(1, 0), Buffer.alloc(8, 0xff));
  return Buffer.concat([
    section,
    ...(simple ? interfaces : interfaces.toReversed()),
    ...packets,
    block(5, words(0, 0, 0)),
  ]);
}

/** One record of the Linux 802.11n CSI Tool. `valueAt(group, chain, stream)` gives signed bytes. */
export function intelRecord(valueAt, { rx = 3, tx = 1, clockUs = 0, antennas = [0, 1, 2], is40MHz } = {}) {
  const bits = range(30).flatMap((group) => {
    const bytes = range(rx).flatMap((chain) => range(tx).flatMap((stream) => valueAt(group, chain, stream)));
    return [0, 0, 0, ...bytes.flatMap((byte) => range(8).map((bit) => (byte >> bit) & 1))];
  });
  const record = Buffer.alloc(23 + Math.ceil(bits.length / 8));
  record.writeUInt16BE(record.length - 2);
  record[2] = 0xbb;
  record.writeUInt32LE(clockUs, 3);
  record.set(
    [rx, tx, 40, 40, 40, -127 & 0xff, 30, antennas.reduce((code, antenna, i) => code | (antenna << (2 * i)), 0)],
    11,
  );
  record.writeUInt16LE(record.length - 23, 19);
  record.writeUInt16LE(is40MHz ? 0x900 : 0x100, 21);
  bits.forEach((bit, i) => (record[23 + (i >> 3)] |= bit << (i & 7)));
  return record;
}
