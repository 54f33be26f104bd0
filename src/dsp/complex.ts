export interface Complex {
  re: number;
  im: number;
}

/** Complex values, interleaved: re, im, re, im. Stored data is 32-bit; sums are taken in 64. */
export type ComplexArray = Float32Array | Float64Array;

export function fromPolar(magnitude: number, phaseRad: number): Complex {
  return { re: magnitude * Math.cos(phaseRad), im: magnitude * Math.sin(phaseRad) };
}

export function multiply(a: Complex, b: Complex): Complex {
  return { re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re };
}

/** |z|² */
export function power({ re, im }: Complex): number {
  return re * re + im * im;
}

export function phaseRad({ re, im }: Complex): number {
  return Math.atan2(im, re);
}

/** Σ |x|² */
export function energy(values: ComplexArray): number {
  // With two sums, one addition need not wait for the last.
  let even = values.length % 2 ? values[values.length - 1] ** 2 : 0;
  let odd = 0;
  for (let i = 1; i < values.length; i += 2) {
    even += values[i - 1] * values[i - 1];
    odd += values[i] * values[i];
  }
  return even + odd;
}

/** Σ conj(a) · b */
export function innerProduct(a: ComplexArray, b: ComplexArray): Complex {
  let re = 0;
  let im = 0;
  for (let i = 0; i < a.length; i += 2) {
    re += a[i] * b[i] + a[i + 1] * b[i + 1];
    im += a[i] * b[i + 1] - a[i + 1] * b[i];
  }
  return { re, im };
}

/** exp(j · phase) for each phase. */
export function phasors(phasesRad: ArrayLike<number>): Float64Array {
  const values = new Float64Array(2 * phasesRad.length);
  for (let i = 0; i < phasesRad.length; i++) {
    values[2 * i] = Math.cos(phasesRad[i]);
    values[2 * i + 1] = Math.sin(phasesRad[i]);
  }
  return values;
}

/** exp(j · (start + slope · x)) for each x. An even step costs one product in place of a sine and a cosine. */
export function rampPhasors(xs: ArrayLike<number>, slopeRad: number, startRad = 0): Float64Array {
  const values = new Float64Array(2 * xs.length);
  const step = xs[1] - xs[0];
  const stepRe = Math.cos(slopeRad * step);
  const stepIm = Math.sin(slopeRad * step);
  for (let i = 0, at = 0; i < xs.length; i++, at += 2) {
    if (i > 0 && xs[i] - xs[i - 1] === step) {
      values[at] = values[at - 2] * stepRe - values[at - 1] * stepIm;
      values[at + 1] = values[at - 2] * stepIm + values[at - 1] * stepRe;
    } else {
      values[at] = Math.cos(startRad + slopeRad * xs[i]);
      values[at + 1] = Math.sin(startRad + slopeRad * xs[i]);
    }
  }
  return values;
}

/** Multiplies element `index` by re + j·im. */
export function multiplyInPlace(values: ComplexArray, index: number, re: number, im: number): void {
  const oldRe = values[2 * index];
  const oldIm = values[2 * index + 1];
  values[2 * index] = oldRe * re - oldIm * im;
  values[2 * index + 1] = oldRe * im + oldIm * re;
}
