import t from 'tap';
import { intelRecord, range } from '#support/csi-captures.js';
import { opened, saved } from '#support/csi-channels.js';

const OTHER_RECORD = Buffer.from([0, 3, 0xc1, 1, 2]);

t.test('chains go to their antennas, and the clock is unwrapped', async (t) => {
  const orders = [
    [0, 1, 2],
    [2, 0, 1],
    [1, 2, 0],
  ];
  const records = orders.flatMap((antennas, i) => [
    OTHER_RECORD,
    intelRecord((_, chain) => [-10 * (antennas[chain] + 1), 0], {
      antennas,
      clockUs: (2 ** 32 - 150_000 + 100_000 * i) % 2 ** 32,
    }),
  ]);
  const { shape, frames, warnings } = await opened(saved(t, Buffer.concat(records)));
  t.same([shape, warnings], [[3, 30, 3, 1], []]);
  t.same(
    frames.map(({ values }) => [2, 4].map((at) => Math.round(values[at] / values[0]))),
    Array(3).fill([2, 3]),
  );
  t.same(
    frames.map(({ timeS }) => (timeS - frames[0].timeS).toFixed(6)),
    ['0.000000', '0.100000', '0.200000'],
  );
  t.equal(Math.round(frames[0].rssiDbm), 40 - 44 - 30);
});

t.test('the tones of each width, on the channel that the user names', async (t) => {
  const tonesOf = ({ layout }) => [...layout.toneOffsetsHz].map((hz) => hz / 312_500);
  const narrow = await opened(
    saved(
      t,
      intelRecord(() => [5, 5]),
    ),
  );
  t.same(tonesOf(narrow).slice(12, 18), [-4, -2, -1, 1, 3, 5]);
  t.match(narrow, { isCarrierAssumed: true });
  const wide = await opened(
    saved(
      t,
      intelRecord(() => [5, 5], { is40MHz: true }),
    ),
    { channel: '36' },
  );
  t.same(
    tonesOf(wide),
    range(30).map((group) => 4 * group - 58),
  );
  t.match(wide, { isCarrierAssumed: false, layout: { carrierHz: 5190e6 } });
});

t.test('a log that ends inside a record, or has a damaged one, gives the others', async (t) => {
  const record = intelRecord(() => [5, 5]);
  const damaged = Buffer.from(record).fill(9, 11, 12);
  const { shape, warnings } = await opened(saved(t, Buffer.concat([record, damaged, record, record.subarray(0, 50)])));
  t.equal(shape[0], 2);
  t.match(warnings, [/cut short after record 3/, /skipped 1 damaged/]);
});

t.test('a log that ends in zeros, as after a power cut, gives what is before them', async (t) => {
  const { shape, warnings } = await opened(saved(t, Buffer.concat([intelRecord(() => [5, 5]), Buffer.alloc(4096)])));
  t.equal(shape[0], 1);
  t.match(warnings, [/cut short after record 1/]);
});
