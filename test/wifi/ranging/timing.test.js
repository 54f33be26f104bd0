// Captures written here byte by byte from the UbiLocate layout, with ideal clocks and channels, and no simulator.
import t from 'tap';
import { measureRanges } from '#dist/analysis/range.js';
import { encodePcap } from '#dist/formats/pcap.js';
import { near } from '#support/assert.js';
import { inMemory } from '#support/wifi.js';

const TICKS_PER_NS = 2 ** 26 / 348_436 / 1000;
const FLIGHT_NS = 40;
const NODES = [
  { id: 3, rate: 1 + 8e-6, startTicks: 2 ** 32 - 2e7 },
  { id: 4, rate: 1 - 5e-6, startTicks: 1e9 },
];

const counterOf = ({ rate, startTicks }, timeNs) =>
  2 ** 32 - 1 - (Math.floor(startTicks + timeNs * rate * TICKS_PER_NS) % 2 ** 32);

function word(re, im) {
  const part = (value) => Math.round(Math.abs(value)) | (value < 0 ? 1 << 11 : 0);
  return (part(re) << 18) | (part(im) << 6);
}

function csiRecord(sender, number, counter, taps) {
  const record = Buffer.alloc(1212);
  record.write(
    'ffffffffffff4e45584d4f4e0800450004ae00004000401100000a0a0a0affffffff157c157c049a0000111101010012345600',
    'hex',
  );
  record[51] = sender.id;
  [number << 4, 0, 0xe29b, number].forEach((field, index) => record.writeUInt16LE(field, 52 + 2 * index));
  for (let k = -122; k <= 122; k++) {
    const part = (of) =>
      taps.reduce((sum, [gain, ns]) => sum + gain * of(-2 * Math.PI * k * 312.5e-6 * ns), 0) * (k < -64 ? -600 : 600);
    if (Math.abs(k) >= 2) record.writeUInt32LE(word(part(Math.cos), part(Math.sin)), 60 + 4 * (k & 255));
  }
  record.writeUInt32LE(counter, 1084 + 50);
  return record;
}

function monitorRecord(sender, number, counterBefore) {
  const record = Buffer.alloc(174);
  record.write('410000009000', 'hex');
  record.write('88020000ffffffffffff0012345600', 144, 'hex');
  record[159] = sender.id;
  const fields = [counterBefore >>> 16, counterBefore & 0xffff, (number - 1) << 4, number << 4];
  fields.forEach((field, index) => record.writeUInt16LE(field, 160 + 2 * index));
  return record;
}

/** `echoes` are pairs of gain and delay after the first path. */
function captures(echoes) {
  return NODES.map((receiver, index) => {
    const sender = NODES[1 - index];
    const sentNs = (number) => (number + index / 2) * 4.19e6 + 977 * Math.sin(number);
    const packets = Array.from({ length: 200 }, (_, i) => i + 1).flatMap((number) => {
      const lateNs = 15 + 30 * Math.sin(7 * number + index);
      const counter = counterOf(receiver, sentNs(number) + FLIGHT_NS + lateNs);
      const taps = [[1, 0], ...echoes].map(([gain, ns]) => [gain, ns - lateNs]);
      const records = [
        monitorRecord(sender, number, counterOf(sender, sentNs(number - 1))),
        csiRecord(sender, number, counter, taps),
      ];
      return records.map((data) => ({ timeS: sentNs(number) / 1e9, data }));
    });
    return encodePcap(packets);
  });
}

for (const echoes of [[], [[1.5, 35]]]) {
  t.test(`the half round trip is the flight time, with ${echoes.length} echoes`, async (t) => {
    const [link] = await measureRanges(inMemory(captures(echoes)), { offsetNs: 0 });
    near(t, link.halfRoundTripNs, FLIGHT_NS, 0.5, 'half round trip');
    near(t, link.skewPpm, 13, 0.01, 'skew');
  });
}
