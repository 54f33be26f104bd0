import { gzipSync } from 'node:zlib';
import t from 'tap';
import { atMost, near } from '#support/assert.js';
import {
  axPayloads,
  ipPacket,
  LINKS,
  nexmonPayload,
  pcapngOf,
  pcapOf,
  START_S,
  ubilocatePayload,
} from '#support/csi-captures.js';
import { errorDb, framesOf, onAir, opened, saved } from '#support/csi-channels.js';

const nexmon = (at, options) => nexmonPayload(onAir('vht80', at), { ...at, ...options });
const payloads = framesOf({ frames: 3, rx: 2, tx: 2 }, nexmon);

t.test('every container gives the channel and the times', async (t) => {
  const forms = {
    pcap: pcapOf(payloads),
    'big-endian pcap': pcapOf(payloads, { bigEndian: true }),
    'nanosecond pcap': pcapOf(payloads, { nanoseconds: true }),
    'big-endian nanosecond pcap': pcapOf(payloads, { nanoseconds: true, bigEndian: true }),
    'padded records': pcapOf(payloads, { padding: 4 }),
    'padding cut by the snap length': pcapOf(payloads, { padding: 4, snapLength: 1084 }),
    ...Object.fromEntries(
      Object.entries(LINKS).map(([name, link]) => [`link type ${name}`, pcapOf(payloads, { link })]),
    ),
    pcapng: pcapngOf(payloads),
    'big-endian pcapng': pcapngOf(payloads, { bigEndian: true, link: LINKS.cooked2 }),
    'nanosecond pcapng with an offset': pcapngOf(payloads, { decimals: 9, offsetS: START_S - 5 }),
    gzip: gzipSync(pcapOf(payloads)),
    'gzipped pcapng': gzipSync(pcapngOf(payloads)),
  };
  for (const [name, bytes] of Object.entries(forms)) {
    const sounding = await opened(saved(t, bytes));
    t.same([sounding.shape, sounding.warnings], [[3, 234, 2, 2], []], name);
    atMost(t, errorDb(sounding, 2), -55, 'error in dB');
    near(t, sounding.frames[2].timeS, START_S + 0.08, 1e-6, 'time');
  }
});

t.test('pcapng sections may differ in byte order, and simple packets have no time', async (t) => {
  const bytes = Buffer.concat([
    pcapngOf(payloads.slice(0, 8)),
    pcapngOf(payloads.slice(8), { bigEndian: true, simple: true }),
  ]);
  const { frames } = await opened(saved(t, bytes));
  t.strictSame(
    frames.map(({ timeS }) => timeS === undefined),
    [false, false, true],
  );
});

t.test('datagrams that -i any saw on two interfaces count once', async (t) => {
  const twice = payloads.flatMap((payload) => [payload, payload]);
  const { shape, warnings } = await opened(saved(t, pcapOf(twice, { link: LINKS.cooked, intervalUs: 20 })));
  t.same([shape, warnings], [[3, 234, 2, 2], []]);
});

t.test("Kuznetzov's pcap has longer record headers", async (t) => {
  const plain = pcapOf([nexmon({})]);
  const bytes = Buffer.concat([
    Buffer.from('34cdb2a1', 'hex'),
    plain.subarray(4, 40),
    Buffer.alloc(8),
    plain.subarray(40),
  ]);
  atMost(t, errorDb(await opened(saved(t, bytes))), -55);
});

t.test('each Nexmon chip, with either header', async (t) => {
  for (const [chip, limitDb] of [
    ['4339', -40],
    ['43455c0', -40],
    ['4358', -38],
    ['4366c0', -55],
  ]) {
    for (const rssiDbm of [undefined, -50]) {
      const sounding = await opened(
        saved(t, pcapOf(framesOf({ frames: 1, rx: 2, tx: 2 }, (at) => nexmon(at, { chip, rssiDbm })))),
      );
      t.same(
        sounding.shape,
        [1, rssiDbm ? 233 : 234, 2, 2],
        `${chip}, ${rssiDbm ? 'new header without subcarrier 2' : 'old header'}`,
      );
      atMost(t, errorDb(sounding), limitDb, 'error in dB');
      t.equal(sounding.frames[0].rssiDbm, rssiDbm);
    }
  }
});

t.test('a header that names no chip is told by its words', async (t) => {
  for (const chip of ['4339', '4358', '4366c0']) {
    atMost(t, errorDb(await opened(saved(t, pcapOf([nexmon({}, { chip, chipId: 0xdead })])))), -38, chip);
  }
});

t.test('an unknown chip is refused until it is named', async (t) => {
  const path = saved(t, pcapOf([nexmon({}, { chipId: 0x1234 })]));
  await t.rejects(opened(path), { name: 'InputError', message: /unknown chip, 0x1234.*--chip/ });
  await t.rejects(opened(path, { chip: '9999' }), { message: /unknown chip "9999".*4366c0/ });
  atMost(t, errorDb(await opened(path, { chip: 'BCM4366C0' })), -55);
});

t.test('status words do not reach the sounding', async (t) => {
  const withStatus = (k) => (k >= 28 && k <= 30 ? [32000, -32000] : onAir('vht20')(k));
  const sounding = await opened(
    saved(t, pcapOf([nexmonPayload(withStatus, { chip: '43455c0', channel: '6/20', rssiDbm: -60 })])),
  );
  t.same([sounding.shape[1], sounding.layout.carrierHz], [51, 2437e6]);
  atMost(t, errorDb(sounding), -40);
});

t.test('UbiLocate', async (t) => {
  const sounding = await opened(
    saved(t, pcapOf(framesOf({ frames: 2, rx: 4, tx: 4 }, (at) => ubilocatePayload(onAir('vht80', at), at)))),
  );
  t.same([sounding.shape, sounding.layout.carrierHz], [[2, 234, 4, 4], 5775e6]);
  atMost(t, errorDb(sounding), -55);
});

t.test('AX-CSI slices are joined', async (t) => {
  const cases = [
    ['vht', '36/160', 468],
    ['vht', '36/160', 468, (slice) => 1024 * slice],
    ['he', '6/20', 234],
    ['he', '36/40', 468],
    ['he', '36/80', 980],
    ['he', '36/160', 1960],
  ];
  for (const [phy, channel, tones, labelOf] of cases) {
    const slicesOf = (at) =>
      axPayloads(onAir(phy + channel.split('/')[1], at), { ...at, phy, channel, labelOf }).toReversed();
    const sounding = await opened(saved(t, pcapOf(framesOf({ frames: 2, rx: 2, tx: 2 }, slicesOf))));
    t.same(sounding.shape, [2, tones, 2, 2], `${phy} on ${channel}`);
    atMost(t, errorDb(sounding, 1), -55, 'error in dB');
  }
});

t.test('a frame that lost a slice is left out', async (t) => {
  const slices = framesOf({ frames: 3 }, (at) => axPayloads(onAir('he80'), { ...at, phy: 'he' }));
  const { frames, warnings } = await opened(saved(t, pcapOf(slices.toSpliced(5, 1))));
  t.same(
    frames.map(({ index }) => index),
    [0, 2],
  );
  t.match(warnings, [/left out 1 incomplete frame/]);
});

t.test('frames with one sequence number stay apart, even if one lost its first datagram', async (t) => {
  const levelled = (at) =>
    nexmonPayload(onAir('vht80', { ...at, hardware: () => [at.sequence + 1, 0] }), { core: at.core });
  const { frames, warnings } = await opened(saved(t, pcapOf(framesOf({ frames: 4, rx: 4 }, levelled).toSpliced(4, 1))));
  const levelOn = ({ values }, core) => Math.round(values[2 * core] / frames[0].values[2 * core]);
  t.same(
    frames.map((frame) => [levelOn(frame, 0), levelOn(frame, 3)]),
    [
      [1, 1],
      [3, 3],
      [4, 4],
    ],
  );
  t.match(warnings, [/1 incomplete frame/]);
});

t.test('other traffic is passed over, even inside a frame', async (t) => {
  const foreign = [
    { ip: ipPacket(Buffer.alloc(1042, 7), { source: [192, 168, 1, 9] }) },
    { ip: ipPacket(Buffer.from('hello'), { source: [192, 168, 1, 9] }) },
    { ip: ipPacket(payloads[0], { port: 53 }) },
    { ip: Buffer.alloc(40, 0x60) },
  ];
  const sounding = await opened(saved(t, pcapOf([foreign[0], ...payloads.toSpliced(2, 0, ...foreign)])));
  t.same(sounding.shape, [3, 234, 2, 2]);
  t.match(sounding.warnings, [/skipped 3 datagrams on port 5500/]);
});

t.test('a file cut short gives its whole frames and a warning', async (t) => {
  for (const whole of [pcapOf(payloads), pcapngOf(payloads), gzipSync(pcapOf(payloads), { level: 0 })]) {
    const sounding = await opened(saved(t, whole.subarray(0, -1500)));
    t.same(sounding.shape, [2, 234, 2, 2]);
    t.match(sounding.warnings.join(), /cut short/);
  }
});

t.test('what holds no CSI is refused, with the cause', async (t) => {
  const huge = pcapOf(payloads);
  huge.writeUInt32LE(0x7fffffff, 24 + 1100 + 8);
  const damagedGzip = gzipSync(pcapOf(payloads));
  damagedGzip[damagedGzip.length - 6] ^= 1;
  const cases = [
    [Buffer.alloc(0), /the file is empty/],
    [gzipSync(''), /the file is empty/],
    [pcapOf([]), /holds no packets/],
    [pcapOf([]).subarray(0, 10), /ends inside its pcap header/],
    [pcapOf(payloads).subarray(0, 500), /cut short.*no whole/],
    [pcapOf(payloads, { snapLength: 96 }), /record 1: the snap length kept only 96 of the packet's 1084 bytes.*-s 0/],
    [pcapOf(payloads, { snapLength: 30 }), /snap length kept only 30/],
    [
      pcapOf(
        framesOf({ frames: 2 }, (at) => axPayloads(onAir('vht80'), at)),
        { snapLength: 608 },
      ),
      /snap length/,
    ],
    [
      pcapOf(payloads.map((payload) => Buffer.concat([payload.subarray(0, 4), Buffer.alloc(4), payload.subarray(4)]))),
      /unknown CSI header.*fork/,
    ],
    [pcapOf([{ ip: ipPacket(Buffer.alloc(9), { port: 53 }) }]), /no CSI in its 1 packet/],
    [pcapOf(payloads, { link: { type: 127, header: '' } }), /link type, 127/],
    [huge, /record 2: it claims 2147483647 bytes.*limit/],
    [damagedGzip, /compressed data is damaged/],
    ['12:00:01.000123 IP 10.10.10.10.5500 > 255.255.255.255.5500: UDP, length 1042\n', /tcpdump's text output.*-w/],
    ['    1   0.000000  10.10.10.10 → 255.255.255.255 UDP 1084 5500 → 5500 Len=1042\n', /tshark's text output/],
    ['version https://git-lfs.github.com/spec/v1\n', /Git LFS pointer/],
    ['something else altogether', /no capture that locbed knows/],
  ];
  for (const [bytes, message] of cases)
    await t.rejects(opened(saved(t, bytes)), { name: 'InputError', message }, String(message));
  await t.rejects(opened('no-such.pcap'), { name: 'InputError', message: /no such file/ });
});

t.test('gzip that expands without measure is refused', async (t) => {
  const member = gzipSync(Buffer.alloc(16 << 20));
  await t.rejects(opened(saved(t, Buffer.concat(Array(40).fill(member)))), {
    message: /expands beyond the limit of 256 MiB/,
  });
});
