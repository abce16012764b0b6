/** Groups the items that are linked, directly or through others. Each group starts with its earliest item. */
export function connectedGroups<Item>(items: readonly Item[], areLinked: (a: Item, b: Item) => boolean): Item[][] {
  const left = new Set(items);
  const groups: Item[][] = [];
  for (const first of left) {
    left.delete(first);
    const group = [first];
    for (const member of group) {
      for (const other of left) if (areLinked(member, other) && left.delete(other)) group.push(other);
    }
    groups.push(group);
  }
  return groups;
}
