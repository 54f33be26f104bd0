import type { Link } from '../channel/link.js';
import type { LinkMeasurement } from '../channel/observation.js';
import { InputError } from '../core/errors.js';

/** What one anchor took in during a window: a link to estimate, or ranges and angles that are finished. */
export interface Intake {
  link?: Link;
  finished?: (LinkMeasurement & { timeS: number })[];
}

/** The window that a time of the file falls in. Undefined leaves it out. */
export type WindowOf = (timeS: number) => number | undefined;

export interface StrandWindow extends Intake {
  index: number;
  /** Of its frames, on the file's clock. */
  timesS: number[];
}

/** One file of a long recording, or one pair of ranging captures, which is read window by window. */
export type Strand = (windowOf: WindowOf) => AsyncGenerator<StrandWindow>;

export interface OpenStrand<Item> {
  /** In the order of time. */
  items: Iterable<Item> | AsyncIterable<Item>;
  timeOf: (item: Item) => number | undefined;
  /** Makes one intake of a window's items. */
  join: (items: Item[]) => Intake;
}

/** The file is opened when the strand is first read, and no more than a window of it is held. */
export function strandOf<Item>(file: string, open: () => OpenStrand<Item> | Promise<OpenStrand<Item>>): Strand {
  return async function* (windowOf) {
    const { items, timeOf, join } = await open();
    let held: { index: number; timesS: number[]; items: Item[] } | undefined;
    for await (const item of items) {
      const timeS = timeOf(item);
      if (timeS === undefined) {
        const fix = 'A walk needs them: give a sounding file timesS, or list short captures, each with its time.';
        throw new InputError('its frames have no times', { file, fix });
      }
      const index = windowOf(timeS);
      if (index === undefined) continue;
      if (held?.index !== index) {
        if (held) yield { index: held.index, timesS: held.timesS, ...join(held.items) };
        held = { index, timesS: [], items: [] };
      }
      held.timesS.push(timeS);
      held.items.push(item);
    }
    if (held) yield { index: held.index, timesS: held.timesS, ...join(held.items) };
  };
}
