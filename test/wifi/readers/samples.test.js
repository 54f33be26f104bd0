// Real captures, against the values that other readers gave for them.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import t from 'tap';
import { openCapture } from '#dist/wifi/open-capture.js';
import { near } from '#support/assert.js';
import { range } from '#support/csi-captures.js';
import { dataFile, needsData } from '#support/data.js';

const expectedIn = (...parts) => JSON.parse(readFileSync(dataFile(...parts), 'utf8'));
const expectedSamples = (pattern) =>
  readdirSync(dataFile('csi/expected'))
    .filter((name) => pattern.test(name))
    .map((name) => expectedIn('csi/expected', name));
const framesIn = async (...parts) => [...(await openCapture(dataFile(...parts))).frames];
const digestOf = (integers) => createHash('sha256').update(Int32Array.from(integers)).digest('hex');

function valuesOf({ mode }, chain) {
  const values = new Float32Array(2 * mode.subcarriers.length);
  chain.decodeInto(values);
  return values;
}

/** The integers of the expected files: by datagram, in the file's order of slots and parts. */
function storedIntegers(frames, { whole_file: whole, header, tones }) {
  const [scale, swap] = whole.fixed16 ? [65536, 0] : [1, Number(header === 'old')];
  const zeroed = whole.slots_zeroed_before_digest ?? [];
  return frames.flatMap((frame) =>
    frame.chains.flatMap((chain) => {
      const values = valuesOf(frame, chain);
      return range(2 * tones).map((i) => (zeroed.includes(i >> 1) ? 0 : Math.trunc(scale * values[i ^ tones ^ swap])));
    }),
  );
}

t.test('Nexmon and AX-CSI captures', needsData, async (t) => {
  const samples = expectedSamples(/^(nexmon|axcsi)/);
  t.equal(samples.length, 9);
  for (const expected of samples) {
    const frames = await framesIn('csi', expected.file);
    const { sha256_int32le: digest } = expected.whole_file.fixed16 ?? expected.whole_file.int16_pairs;
    t.equal(digestOf(storedIntegers(frames, expected)), digest, `every value of ${expected.file}`);
    t.equal(frames.length, expected.counts.frames ?? expected.derived_not_from_a_peer.frames, 'frames');
    t.match(frames[0].mode, { format: expected.format, chip: expected.chip });
    const datagrams = frames.flatMap((frame) =>
      frame.chains.map((chain) => ({ ...frame, core: chain.core, stream: chain.stream })),
    );
    const headers = expected.sampled_datagrams.map(({ index }) => datagrams[index]);
    t.same(
      headers.map(({ transmitter, sequenceControl, core, stream, mode }) => [
        transmitter,
        sequenceControl,
        core,
        stream,
        mode.channel.chanspec,
      ]),
      expected.sampled_datagrams.map((d) => [d.source_mac, d.sequence_control, d.core, d.stream, d.chanspec]),
      'headers',
    );
    const [first] = expected.sampled_datagrams;
    near(t, frames[0].timeS, first.ts_sec + first.ts_usec / 1e6, 1e-6, 'time');
    if (expected.header === 'new') t.same(frames[0].rssiDbm, [first.rssi], 'RSSI');
  }
});

t.test("the AX-CSI converter's text gives what its pcap gives", needsData, async (t) => {
  const expected = expectedIn('csi/expected/axcsi_vht40_4cores.json');
  const [text, pcap] = await Promise.all(
    ['converter-output.txt', 'pcap'].map((end) => framesIn(`csi/samples/axcsi_vht40_4cores.${end}`)),
  );
  t.equal(digestOf(storedIntegers(text, expected)), expected.whole_file.fixed16.sha256_int32le);
  const headerOf = ({ mode, chains, timeS, ...header }) => ({
    ...header,
    time: timeS.toFixed(5),
    channel: mode.channel,
    chains: chains.length,
  });
  t.strictSame(text.map(headerOf), pcap.map(headerOf));
});

t.test('Intel 5300 logs', needsData, async (t) => {
  const samples = expectedSamples(/^intel/);
  t.equal(samples.length, 2);
  for (const expected of samples) {
    const frames = await framesIn('csi', expected.file);
    const byGroup = (frame, groups) => {
      const chains = frame.chains
        .toSorted((a, b) => a.core - b.core || a.stream - b.stream)
        .map((chain) => valuesOf(frame, chain));
      return groups.flatMap((group) => chains.flatMap((values) => [values[2 * group], values[2 * group + 1]]));
    };
    t.equal(
      digestOf(frames.flatMap((frame) => byGroup(frame, range(30)))),
      expected.whole_file.raw.sha256_int32le,
      expected.file,
    );
    for (const { index, scaled, timestamp_low: clockUs } of expected.sampled_records) {
      const errors = byGroup(frames[index], expected.sampled_groups).map((x, i) =>
        Math.abs(x * frames[index].gain - scaled.flat()[i]),
      );
      near(t, Math.max(...errors), 0, 1e-6, `scaled values of record ${index}`);
      t.equal(Math.round(frames[index].timeS * 1e6) % 2 ** 32, clockUs);
    }
  }
});

t.test('UbiLocate captures', needsData, async (t) => {
  const files = Object.entries(expectedIn('ubilocate/expected/csi_decode.json').files);
  t.equal(files.length, 6);
  for (const [name, expected] of files) {
    const frames = await framesIn('ubilocate', name);
    t.equal(frames.length, expected.frames, name);
    const energies = frames.flatMap((frame) =>
      frame.chains.map((chain) => valuesOf(frame, chain).reduce((sum, x) => sum + x * x, 0)),
    );
    near(t, energies.reduce((a, b) => a + b) / expected.exact_sum_abs2, 1, 1e-9, 'energy of all values');
    for (const sample of expected.samples) {
      const frame = frames[sample.frame];
      t.same(
        [frame.transmitter, frame.sequenceControl >> 4, frame.frameCounter, frame.receiveCounter ?? 0, frame.rssiDbm],
        [sample.source_mac, sample.sequence_number, sample.frame_counter, sample.rx_counter_raw, sample.rssi_dbm],
      );
      const found = sample.values.map(({ core, stream }) => {
        const values = valuesOf(
          frame,
          frame.chains.find((chain) => chain.core === core && chain.stream === stream),
        );
        return [0, 1].map((part) => expected.sample_subcarriers.map((k) => values[2 * k + expected.fft_size + part]));
      });
      t.same(
        found,
        sample.values.map((chain) => [chain.exact_re, chain.exact_im]),
        `values of frame ${sample.frame}`,
      );
    }
  }
});
