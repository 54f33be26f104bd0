import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import t from 'tap';
import { InputError } from '#dist/core/errors.js';
import { collectingLog, silentLog } from '#dist/core/log.js';
import { decodeChannels, encodeChannels } from '#dist/formats/iq.js';
import { openSigmfArray } from '#dist/formats/sigmf-collection.js';
import { writeSigmf } from '#dist/formats/sigmf-writer.js';
import { openSigmf } from '#dist/formats/sigmf.js';
import { scratchFolder } from '#support/cli.js';
import { writeMeta } from '#support/lte.js';

const folder = scratchFolder(t);
const stem = join(folder, 'rec');

function record(data, global, captures, annotations, name = stem) {
  writeFileSync(`${name}.sigmf-data`, data);
  return writeMeta(name, { 'core:sample_rate': 1e6, ...global }, captures, annotations);
}

/** ci8 samples whose I counts from `first`. */
const counting = (count, first = 0) => Int8Array.from({ length: 2 * count }, (_, i) => (i % 2 ? 0 : first + i / 2));
const CI8 = { 'core:datatype': 'ci8' };

async function countsAt(recording, from, most) {
  const stretch = await recording.read(from, most);
  if (!stretch) return undefined;
  const values = decodeChannels(recording, stretch).map((each) => [...each.filter((_, i) => i % 2 === 0)]);
  return [stretch.first, ...values.map((each) => each.map((value) => 128 * value))];
}

t.test('each complex type reads 0.5 - 0.25j', async (t) => {
  const bytes = {
    cf64_le: '000000000000e03f000000000000d0bf',
    cf64_be: '3fe0000000000000bfd0000000000000',
    cf32_le: '0000003f000080be',
    cf32_be: '3f000000be800000',
    ci32_le: '00000040000000e0',
    cu32_be: 'c000000060000000',
    ci16_le: '004000e0',
    ci16_be: '4000e000',
    cu16_le: '00c00060',
    ci8: '40e0',
    cu8: 'c060',
  };
  for (const [datatype, hex] of Object.entries(bytes)) {
    const recording = openSigmf(record(Buffer.from(hex, 'hex'), { 'core:datatype': datatype }), silentLog);
    t.same([...decodeChannels(recording, await recording.read(0, 9))[0]], [0.5, -0.25], datatype);
  }
});

t.test('channels lie instant by instant, and the data may begin like gzip', async (t) => {
  const file = record(Int8Array.of(0x1f, 0x8b, 2, 0, 3, 0, 4, 0), { ...CI8, 'core:num_channels': 2 });
  for (const name of [file, stem, `${stem}.sigmf-data`]) {
    t.same(await countsAt(openSigmf(name, silentLog), 0, 9), [0, [31, 3], [2, 4]]);
  }
});

t.test('captures join up, unless core:global_index records a gap', async (t) => {
  const captures = [
    { 'core:sample_start': 0, 'core:global_index': 1000, 'core:frequency': 1 },
    { 'core:sample_start': 2, 'core:global_index': 1002, 'core:frequency': 2 },
    { 'core:sample_start': 4, 'core:global_index': 1100, 'core:frequency': 3 },
  ];
  const recording = openSigmf(record(counting(6), CI8, captures), silentLog);
  t.same(await countsAt(recording, 1, 9), [1, [1, 2, 3]]);
  t.same(await countsAt(recording, 4, 9), [100, [4, 5]]);
  t.equal(await countsAt(recording, 102, 9), undefined);
  t.same(
    [0, 3, 101].map((sample) => recording.captureAt(sample)['core:frequency']),
    [1, 2, 3],
  );
});

t.test('a dataset with its own name, headers and trailer; an offset; no captures', async (t) => {
  writeFileSync(join(folder, 'raw.bin'), Int8Array.of(9, 9, 9, ...counting(2), 9, ...counting(2, 2), 9, 9));
  const captures = [
    { 'core:sample_start': 0, 'core:header_bytes': 3 },
    { 'core:sample_start': 2, 'core:header_bytes': 1 },
  ];
  const files = [
    () => record('', { ...CI8, 'core:dataset': 'raw.bin', 'core:trailing_bytes': 2 }, captures),
    () => record(counting(4), { ...CI8, 'core:offset': 500 }, [{ 'core:sample_start': 500 }]),
    () => record(counting(4), CI8, []),
  ];
  for (const file of files) {
    const warnings = [];
    t.same(await countsAt(openSigmf(file(), collectingLog(warnings)), 0, 9), [0, [0, 1, 2, 3]]);
    t.same(warnings, []);
  }
});

t.test('a collection is an array', async (t) => {
  record(counting(3), CI8, [], [], join(folder, 'a'));
  record(counting(2, 10), CI8, [], [], join(folder, 'b'));
  const file = join(folder, 'array.sigmf-collection');
  writeFileSync(file, JSON.stringify({ collection: { 'core:streams': [{ name: 'b', hash: '' }, ['a', '']] } }));
  t.same(await countsAt(openSigmfArray(file, silentLog), 0, 9), [0, [10, 11], [0, 1]]);
  record(counting(2), { ...CI8, 'core:sample_rate': 2e6 }, [], [], join(folder, 'a'));
  t.throws(() => openSigmfArray(file, silentLog), /a.sigmf-meta does not fit/);
});

t.test('a data file that is cut short gives its whole samples and a warning', async (t) => {
  const cases = [
    [/ends inside a sample/, () => record(counting(3).subarray(0, 5), CI8)],
    [/described up to 50/, () => record(counting(2), CI8, [{ 'core:sample_start': 0 }, { 'core:sample_start': 50 }])],
    [/described up to 7/, () => record(counting(2), CI8, [], [{ 'core:sample_start': 1, 'core:sample_count': 6 }])],
    [/core:sha512/, () => record(counting(2), { ...CI8, 'core:sha512': 'ab' })],
  ];
  for (const [warning, file] of cases) {
    const warnings = [];
    t.same(await countsAt(openSigmf(file(), collectingLog(warnings)), 0, 99), [0, [0, 1]]);
    t.match(warnings, [warning]);
  }
});

t.test('what cannot be read is refused with its cause', async (t) => {
  const alone = (name, text = 'x') => (writeFileSync(join(folder, name), text), join(folder, name));
  const cases = [
    [/its data file .*lost.sigmf-data is missing/, () => writeMeta(join(folder, 'lost'), { 'core:sample_rate': 1 })],
    [/its description .* is missing/, () => alone('bare.sigmf-data')],
    [/no such file/, () => join(folder, 'none.sigmf-meta')],
    [/the file is empty/, () => record('', {})],
    [/too short to hold a sample/, () => record('abc', {})],
    [/core:datatype is "rf32_le". Give a complex type/, () => record('abcd', { 'core:datatype': 'rf32_le' })],
    [/core:sample_rate is missing/, () => record('abcd', { 'core:sample_rate': undefined })],
    [/core:num_channels is 1000. Give at most 64/, () => record('abcd', { 'core:num_channels': 1000 })],
    [/same folder/, () => record('abcd', { 'core:dataset': '../other' })],
    [
      /out of order/,
      () =>
        record(
          counting(9),
          CI8,
          [0, 5, 2].map((start) => ({ 'core:sample_start': start })),
        ),
    ],
    [/line 2: this is not JSON/, () => alone('broken.sigmf-meta', '{\n"global": {,')],
    [/archive. Unpack it/, () => alone('packed.sigmf')],
    [/not a SigMF recording/, () => alone('samples.iq')],
  ];
  for (const [message, file] of cases) t.throws(() => openSigmf(file(), silentLog), { name: 'InputError', message });
});

t.test('what is written has the layout of the specification, and clips', async (t) => {
  const bytes = encodeChannels('ci16_le', [Float64Array.of(0.5, -0.25), Float64Array.of(2, -2)]);
  const format = { datatype: 'ci16_le', channels: 2, sampleRateHz: 5 };
  const file = writeSigmf(
    stem,
    format,
    [7, 70].map((first) => ({ first, bytes, carrierHz: 3 })),
  );
  t.equal(readFileSync(`${stem}.sigmf-data`, 'hex'), '004000e0ff7f0080'.repeat(2));
  t.same(JSON.parse(readFileSync(file, 'utf8')).captures[1], {
    'core:sample_start': 1,
    'core:global_index': 70,
    'core:frequency': 3,
  });
  const warnings = [];
  openSigmf(file, collectingLog(warnings));
  t.same(warnings, []);
});

t.test('damaged descriptions and data give samples or an InputError', async (t) => {
  const number = fc.oneof(fc.nat(12), fc.maxSafeInteger(), fc.double());
  const fields = (...keys) =>
    fc.record(Object.fromEntries(keys.map((key) => [`core:${key}`, number])), { requiredKeys: [] });
  const globals = fields('num_channels', 'offset', 'trailing_bytes');
  const captures = fc.array(fields('sample_start', 'global_index', 'header_bytes'), { maxLength: 3 });
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 2 });
  let opened = 0;
  const property = fc.asyncProperty(globals, captures, edits, fc.nat(80), async (global, listed, changes, size) => {
    const file = record(counting(40), { ...CI8, ...global }, listed);
    const text = readFileSync(file);
    for (const [at, value] of changes) text[at % text.length] = value;
    writeFileSync(file, text);
    truncateSync(`${stem}.sigmf-data`, size);
    try {
      const recording = openSigmf(file, silentLog);
      let total = 0;
      for (let from = 0, stretch; (stretch = await recording.read(from, 7)); from = stretch.first + stretch.count) {
        total += decodeChannels(recording, stretch).length * stretch.count;
        if (stretch.count < 1 || 2 * total > size) return false;
      }
      opened++;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  });
  await t.resolves(fc.assert(property, { seed: 3, numRuns: 800 }));
  t.ok(opened > 10, `${opened} could be read`);
});
