import { indices } from '../../channel/subset.js';

/** More marks than this make a figure slow to open, and no clearer. */
const MAX_MARKS = 2500;
/** A walk's successive windows are much alike. */
export const MAX_WINDOW_MARKS = 500;

/** All the items, or as many as a figure can take, evenly spread. */
export function thinned<Item>(items: readonly Item[], limit = MAX_MARKS): readonly Item[] {
  if (items.length <= limit) return items;
  return indices(limit).map((i) => items[Math.round((i * (items.length - 1)) / (limit - 1))]);
}

/** For a subtitle, if any were left out. */
export function shareShown(shown: readonly unknown[], all: readonly unknown[], noun = 'point'): string | false {
  return shown.length < all.length && `${shown.length} of ${all.length} ${noun}s shown`;
}
