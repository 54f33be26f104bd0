import fc from 'fast-check';
import t from 'tap';
import { parseSrsMessage } from '#dist/radios/srsran/srs-message.js';
import { ChannelFilter } from '#dist/radios/srsran/virtual/channel-filter.js';
import { Resampler } from '#dist/radios/srsran/virtual/resampler.js';
import { srsMessage } from '#support/srsran.js';

const RATE_HZ = 23.04e6;
/** Near the edge of a 20 MHz cell, where interpolation is hardest. */
const TONE_HZ = 8.6e6;
const SIZES = [1, 5000, 7, 23040, 1, 1, 11951];

const phaseAt = (timeS) => 2 * Math.PI * TONE_HZ * timeS;
const tone = (count) =>
  Float32Array.from({ length: 2 * count }, (_, i) => Math[i % 2 ? 'sin' : 'cos'](phaseAt((i >> 1) / RATE_HZ)));

/** Pushes a tone through in blocks of these sizes. */
function pushed(push, sizes) {
  const input = tone(sizes.reduce((a, b) => a + b));
  let start = 0;
  return sizes.flatMap((size) => Array.from(push(input.subarray(start, (start += 2 * size)))));
}

/** The largest distance from Σ gain · exp(j · phase), past the start. */
function worstError(values, terms) {
  let worst = 0;
  for (let n = 200; 2 * n < values.length; n++) {
    let [re, im] = values.slice(2 * n, 2 * n + 2);
    for (const [gain, phase] of terms(n)) [re, im] = [re - gain * Math.cos(phase), im - gain * Math.sin(phase)];
    worst = Math.max(worst, Math.hypot(re, im));
  }
  return worst;
}

t.test('the channel delays each path by its fraction of a sample, however the stream is cut', (t) => {
  const paths = [
    { gain: { re: 0.8, im: 0 }, delayNs: 17 },
    { gain: { re: 0, im: 0.4 }, delayNs: 731 },
  ];
  const filter = new ChannelFilter(RATE_HZ);
  const output = pushed((block) => filter.push(block, paths), SIZES);
  const lateS = (n) => (n - 9.5) / RATE_HZ;
  const terms = (n) => [
    [0.8, phaseAt(lateS(n) - 17e-9)],
    [0.4, phaseAt(lateS(n) - 731e-9) + Math.PI / 2],
  ];
  t.equal(output.length, 2 * 40001);
  t.ok(worstError(output, terms) < 0.02);
  t.end();
});

for (const offsetPpm of [50, -50]) {
  t.test(`a clock that is off by ${offsetPpm} ppm slips by whole samples, and the signal does not jump`, (t) => {
    const filter = new ChannelFilter(RATE_HZ, offsetPpm);
    const output = pushed(
      (block) => filter.push(block, [{ gain: { re: 1, im: 0 }, delayNs: 0 }]),
      Array(600).fill(100),
    );
    t.equal(output.length / 2, 60_000 + 3 * Math.sign(offsetPpm));
    t.ok(worstError(output, (n) => [[1, phaseAt((n - 9.5) / RATE_HZ / (1 + offsetPpm * 1e-6))]]) < 0.03);
    t.end();
  });
}

for (const toHz of [25e6, 20e6]) {
  t.test(`resampling to ${toHz / 1e6} Msps keeps a tone, however the stream is cut`, (t) => {
    const resampler = new Resampler(RATE_HZ, toHz);
    const output = pushed((block) => resampler.push(block), SIZES);
    t.equal(output.length / 2, Math.ceil((40001 * toHz) / RATE_HZ));
    t.ok(worstError(output, (n) => [[1, phaseAt(n / toHz - 9 / RATE_HZ)]]) < 0.02);
    t.end();
  });
}

t.test("the eNB's message is read, and a damaged one is read or refused", (t) => {
  const samples = tone(20);
  const message = srsMessage({ tti: 10239, advanceTs: 32, samples });
  const unaligned = Buffer.concat([Buffer.of(0), message]).subarray(1);
  t.same(parseSrsMessage(unaligned), {
    tti: 10239,
    rnti: 0x46,
    advanceTs: 32,
    sampleRateHz: 5.76e6,
    firstSampleInSubframe: 5740,
    samples,
  });
  const damage = fc.tuple(fc.nat(23), fc.nat(255), fc.oneof(fc.constant(message.length), fc.nat(message.length)));
  const outcomes = fc.sample(damage, { seed: 1, numRuns: 500 }).map(([at, value, length]) => {
    try {
      const read = parseSrsMessage(
        Buffer.from(message)
          .fill(value, at, at + 1)
          .subarray(0, length),
      );
      return read.tti < 10240 && read.samples.length === samples.length ? 'read' : 'misread';
    } catch (error) {
      return error.name;
    }
  });
  t.same([...new Set(outcomes)].sort(), ['LocbedError', 'read']);
  t.end();
});
