import type { MeasurementPoint } from '../../channel/site.js';
import { InputError } from '../../core/errors.js';
import { quoted, quotedList } from '../../formats/table-header.js';
import type { Campaign } from '../file/schema.js';

/** The walks that a survey learns from. A table of known points names a whole walk, or some of its windows. */
export class ChosenWalks {
  /** Into the campaign's walks. */
  readonly indices: number[];
  readonly #walks: string[];
  readonly #listed: Map<string, MeasurementPoint> | undefined;

  constructor({ walks = [] }: Campaign, listed?: readonly MeasurementPoint[]) {
    this.#walks = walks.map(({ name }) => name);
    this.#listed = listed && new Map(listed.map((point) => [point.name, point]));
    this.indices = this.#walks.flatMap((walk, index) =>
      (listed?.some(({ name }) => isPartOf(walk, name)) ?? true) ? index : [],
    );
  }

  get isEmpty(): boolean {
    return this.indices.length === 0;
  }

  isOfWalk(name: string): boolean {
    return this.#walks.some((walk) => isPartOf(walk, name));
  }

  /** The window with the position that the table gives it, or else its own. Undefined if it is not chosen. */
  chosen(walk: string, window: MeasurementPoint): MeasurementPoint | undefined {
    const listed = this.#listed?.get(window.name);
    if (listed) return { ...window, ...listed };
    return (this.#listed?.has(walk) ?? true) ? window : undefined;
  }
}

/** As rows of such a table. */
export function namedWalks(
  { walks = [] }: Campaign,
  names: readonly string[] | undefined,
  directory: string,
): MeasurementPoint[] | undefined {
  const known = walks.map(({ name }) => name);
  const stray = names?.find((name) => !known.includes(name));
  if (stray === undefined) return names?.map((name): MeasurementPoint => ({ name }));
  const fix = known.length > 0 ? `Its walks are ${quotedList(known)}.` : 'It has only points: leave out --walk.';
  throw new InputError(`the run has no walk ${quoted(stray)}`, { file: directory, fix });
}

const isPartOf = (walk: string, name: string): boolean => name === walk || name.startsWith(`${walk}@`);
