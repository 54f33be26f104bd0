import type { Shape } from '../../channel/sounding.js';
import { indices } from '../../channel/subset.js';
import { multiplyInPlace, phaseRad } from '../../dsp/complex.js';
import { median } from '../../dsp/statistics.js';
import { toRadians, wrap } from '../../dsp/units.js';
import type { CleanFrame } from './clean-sounding.js';

/** On each side. */
const NEIGHBOURS = 3;
/** The RT-AC86U jumps by about 100°, and its cores otherwise keep within 7° of each other. */
const JUMP_RAD = toRadians(45);
const STEADY_RAD = toRadians(20);
/** Below this, two frames show different channels and say nothing about each other. */
const MIN_COHERENCE = 0.6;
const TONES_COMPARED = 48;

interface Jump {
  rx: number;
  angleRad: number;
}

/** Compares the phases between antennas in two frames. Each frame's own phase and delay cancel. */
class FrameComparer {
  readonly #tones: number[];
  readonly #products: Float64Array;

  constructor(readonly shape: Shape) {
    const stride = Math.ceil(shape.tones / TONES_COMPARED);
    this.#tones = indices(shape.tones).filter((tone) => tone % stride === 0);
    this.#products = new Float64Array(2 * shape.rx * this.#tones.length);
  }

  /** w[r, tone] = Σ over streams of frame · conj(other) */
  load(frame: Float32Array, other: Float32Array): void {
    const { rx, tx } = this.shape;
    for (let r = 0, to = 0; r < rx; r++) {
      for (const tone of this.#tones) {
        let re = 0;
        let im = 0;
        for (let at = 2 * tx * (tone * rx + r), end = at + 2 * tx; at < end; at += 2) {
          re += frame[at] * other[at] + frame[at + 1] * other[at + 1];
          im += frame[at + 1] * other[at] - frame[at] * other[at + 1];
        }
        this.#products[to++] = re;
        this.#products[to++] = im;
      }
    }
  }

  /** How far antenna `r` has turned against antenna `base`: arg Σ w[r] · conj(w[base]). NaN if the channel changed. */
  turnRad(r: number, base: number): number {
    const [w, length] = [this.#products, 2 * this.#tones.length];
    let re = 0;
    let im = 0;
    let magnitude = 0;
    for (let a = r * length, b = base * length, end = a + length; a < end; a += 2, b += 2) {
      const termRe = w[a] * w[b] + w[a + 1] * w[b + 1];
      const termIm = w[a + 1] * w[b] - w[a] * w[b + 1];
      re += termRe;
      im += termIm;
      magnitude += Math.sqrt(termRe * termRe + termIm * termIm);
    }
    return Math.sqrt(re * re + im * im) > MIN_COHERENCE * magnitude ? phaseRad({ re, im }) : NaN;
  }

  isSteady(): boolean {
    for (let r = 1; r < this.shape.rx; r++) if (!(Math.abs(this.turnRad(r, 0)) < STEADY_RAD)) return false;
    return true;
  }

  /** The one antenna that has turned while the others kept their phases. */
  jump(): Jump | undefined {
    const all = indices(this.shape.rx);
    for (const rx of all.toReversed()) {
      const [base, ...others] = all.filter((r) => r !== rx);
      const angleRad = this.turnRad(rx, base);
      if (!(Math.abs(angleRad) > JUMP_RAD)) continue;
      if (others.every((r) => Math.abs(this.turnRad(r, base)) < STEADY_RAD)) return { rx, angleRad };
    }
    return undefined;
  }
}

/** The jump that most of a frame's neighbours agree on. A step that lasts, or a moving client, has no such majority. */
function agreedJump(frame: CleanFrame, neighbours: CleanFrame[], comparer: FrameComparer): Jump | undefined {
  const votes = neighbours.flatMap((neighbour) => {
    comparer.load(frame.values, neighbour.values);
    return comparer.jump() ?? [];
  });
  // With two antennas any change of angle looks like a jump, so nearly all neighbours must agree.
  const needed =
    comparer.shape.rx === 2 ? Math.max(3, neighbours.length - 1) : Math.max(2, (neighbours.length + 1) / 2);
  for (const { rx, angleRad } of votes) {
    const offsetsRad = votes
      .filter((vote) => vote.rx === rx)
      .map((vote) => wrap(vote.angleRad - angleRad, 2 * Math.PI))
      .filter((offsetRad) => Math.abs(offsetRad) < STEADY_RAD);
    if (offsetsRad.length >= needed) return { rx, angleRad: angleRad + median(offsetsRad) };
  }
  return undefined;
}

/** Finds the isolated frames in which one core's phase jumps, and turns that core back. */
export function* repairPhaseJumps(frames: Iterable<CleanFrame>, shape: Shape): Generator<CleanFrame> {
  if (shape.rx < 2) {
    yield* frames;
    return;
  }
  const comparer = new FrameComparer(shape);
  const [before, ahead]: CleanFrame[][] = [[], []];
  const settle = (): void => {
    const frame = ahead.shift()!;
    const previous = before.at(-1);
    if (previous) comparer.load(frame.values, previous.values);
    const jump = previous && comparer.isSteady() ? undefined : agreedJump(frame, [...before, ...ahead], comparer);
    if (jump) {
      const [re, im] = [Math.cos(jump.angleRad), -Math.sin(jump.angleRad)];
      for (let tone = 0; tone < shape.tones; tone++) {
        for (let s = 0; s < shape.tx; s++)
          multiplyInPlace(frame.values, (tone * shape.rx + jump.rx) * shape.tx + s, re, im);
      }
      frame.repairedRx = jump.rx;
    }
    before.push(frame);
  };
  // A frame is passed on only when no other needs it, since whoever takes it may change it.
  for (const frame of frames) {
    if (ahead.push(frame) > NEIGHBOURS) settle();
    if (before.length > NEIGHBOURS) yield before.shift()!;
  }
  while (ahead.length > 0) {
    settle();
    if (before.length > NEIGHBOURS) yield before.shift()!;
  }
  yield* before;
}
