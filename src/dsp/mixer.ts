/** Multiplies value n by exp(j2π · (firstCycles + n · cyclesPerStep)): a shift in frequency, or in time of a spectrum. */
export function mixInPlace(values: Float64Array, firstCycles: number, cyclesPerStep: number): Float64Array {
  const stepRe = Math.cos(2 * Math.PI * cyclesPerStep);
  const stepIm = Math.sin(2 * Math.PI * cyclesPerStep);
  let re = Math.cos(2 * Math.PI * firstCycles);
  let im = Math.sin(2 * Math.PI * firstCycles);
  for (let i = 0; i < values.length; i += 2) {
    const valueRe = values[i];
    values[i] = valueRe * re - values[i + 1] * im;
    values[i + 1] = valueRe * im + values[i + 1] * re;
    const nextRe = re * stepRe - im * stepIm;
    im = re * stepIm + im * stepRe;
    re = nextRe;
  }
  return values;
}
