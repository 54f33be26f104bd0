/** `Map.groupBy`, which Node 20 lacks. Groups come in the order of their first items. */
export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** The items that agree in every part of their key, group by group. */
export function groupsOf<Item>(items: Iterable<Item>, keyOf: (item: Item) => readonly unknown[]): Item[][] {
  return [...groupBy(items, (item) => JSON.stringify(keyOf(item))).values()];
}
