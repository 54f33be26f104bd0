import type { Fix } from '../../locate/fusion.js';
import { measurementCount, sightingsOf } from '../../locate/sightings.js';
import type { FusionInput } from '../estimation/fusion.js';
import { mergeInputs } from '../fuse/merge.js';
import type { RadioInfo } from '../results.js';
import type { RadioState } from './state.js';
import { Trace } from './trace.js';

/** One track from the captures of several radios, which take turns. */
export class FusedGauge {
  /** By part, in the order in which they were first heard. */
  readonly #scenes = new Map<string, FusionInput['scene']>();
  #trace = new Trace();
  #latest: { fix: Fix; endMs: number } | undefined;
  #estimated = 0;

  constructor(private readonly radio: RadioInfo) {}

  record(part: string, { observations, scene }: FusionInput, capturedMs: number): void {
    if (!this.radio.parts?.includes(part) || measurementCount(sightingsOf(observations, scene)) === 0) return;
    // A tracker knows its anchors from the start.
    if (!this.#scenes.has(part)) this.#trace = new Trace();
    this.#scenes.set(part, scene);
    const inputs = Array.from(this.#scenes, ([name, own]) => ({
      scene: own,
      observations: name === part ? observations : [],
    }));
    // A slow radio's estimate may be overtaken by the next radio's.
    const endMs = Math.max(capturedMs, this.#latest?.endMs ?? capturedMs);
    this.#latest = { fix: this.#trace.track(mergeInputs(inputs), endMs), endMs };
    this.#estimated++;
  }

  /** It has no links of its own, and is down when all its parts are. */
  state(radios: readonly RadioState[]): RadioState {
    const parts = radios.filter(({ name }) => this.radio.parts?.includes(name));
    const isDown = parts.every(({ status }) => status === 'down');
    const latest = isDown ? undefined : this.#latest;
    return {
      ...this.radio,
      method: 'default',
      status: isDown ? 'down' : latest ? 'up' : 'waiting',
      captures: { estimated: this.#estimated, dropped: 0, failed: 0 },
      restarts: 0,
      ageS: latest && (performance.now() - latest.endMs) / 1000,
      fix: latest?.fix,
      reason: isDown ? 'all its radios are down' : undefined,
      uncalibrated: parts.some(({ uncalibrated }) => uncalibrated),
      trail: this.#trace.trail,
      anchors: [],
    };
  }
}
