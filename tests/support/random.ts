/** A seeded source of choices, so that a failing case can be run again. */
export function seeded(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1) >>> 0;
  const fraction = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
  const below = (count: number) => Math.floor(fraction() * count);
  return {
    below,
    chance: (odds: number) => fraction() < odds,
    pick: <T>(items: readonly T[]) => items[below(items.length)]!,
    /** Up to `count` different items, in random order. */
    some: <T>(items: readonly T[], count: number) => {
      const left = [...items];
      return Array.from(
        { length: Math.min(count, left.length) },
        () => left.splice(below(left.length), 1)[0]!,
      );
    },
  };
}
