import t from 'tap';
import { fft, inverseFft } from '#dist/dsp/fft.js';
import { Random } from '#dist/dsp/random.js';
import { atMost } from '#support/assert.js';

function definition(input, sign) {
  const size = input.length / 2;
  const output = new Float64Array(input.length);
  for (let k = 0; k < size; k++) {
    for (let n = 0; n < size; n++) {
      const phase = (sign * 2 * Math.PI * k * n) / size;
      output[2 * k] += input[2 * n] * Math.cos(phase) - input[2 * n + 1] * Math.sin(phase);
      output[2 * k + 1] += input[2 * n] * Math.sin(phase) + input[2 * n + 1] * Math.cos(phase);
    }
  }
  return output;
}

const worstError = (a, b) => Math.max(...a.map((value, i) => Math.abs(value - b[i])));

for (const size of [1, 2, 3, 8, 61, 256, 1536]) {
  t.test(`${size} points follow the definition`, async (t) => {
    const input = new Float32Array(2 * size);
    new Random(size).addNoiseInPlace(input, 1);
    atMost(t, worstError(fft(input), definition(input, -1)), 1e-8, 'forward');
    const inverse = definition(input, 1).map((value) => value / size);
    atMost(t, worstError(inverseFft(input), inverse), 1e-8, 'inverse');
  });
}
