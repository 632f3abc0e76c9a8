import { isContainer, isPlain, isSame, own, type Plain } from "../base/values.ts";
import { type Entry, partitionPoint } from "../formats/syntax.ts";

/** A key or list item of the new value. */
export interface Slot {
  /** For a list item, its new index. */
  readonly key: string;
  readonly after: unknown;
  /** Where it stood, and with what value, unless it is new. */
  readonly entry: Entry | undefined;
  readonly before: unknown;
}

/** A slot that has a place in the old text. */
export type OldSlot = Slot & { readonly entry: Entry };

/** What becomes of the children of a mapping or list. */
export interface Plan {
  readonly isList: boolean;
  /** The old children, in the order of the text. */
  readonly children: readonly Entry[];
  /** Those that stay in place with a new value. */
  readonly changed: OldSlot[];
  /** Those that leave their place, for good or for another. */
  readonly removed: Set<Entry>;
  /** What comes after a child that stays, or under `undefined` before them all. */
  readonly added: Map<Entry | undefined, Slot[]>;
}

/** Which of these distinct ranks form a longest rising run. A negative rank is in none. */
function longestRise(ranks: readonly number[]): boolean[] {
  const tails: number[] = [];
  const previous = ranks.map((rank, index) => {
    if (rank < 0) return -1;
    const length = partitionPoint(tails.length, (at) => ranks[tails[at]!]! < rank);
    tails[length] = index;
    return tails[length - 1] ?? -1;
  });
  const rises = ranks.map(() => false);
  for (let at = tails.at(-1) ?? -1; at >= 0; at = previous[at]!) rises[at] = true;
  return rises;
}

function fingerprint(value: unknown): string {
  return JSON.stringify(value, (_, item) => typeof item === "bigint" ? `${item}n` : item);
}

/** A record's first field, which mostly names it. */
function firstField(value: unknown): string | undefined {
  const field = isPlain(value) ? Object.entries(value)[0] : undefined;
  return field && !isContainer(field[1]) ? fingerprint(field) : undefined;
}

/** For each new item, the index of the old one that it comes from, or -1. */
function pairItems(before: readonly unknown[], after: readonly unknown[]): number[] {
  const sources = Array.from(after, () => -1);
  const taken = before.map(() => false);
  const pair = (index: number, source: number) => {
    sources[index] = source;
    taken[source] = true;
  };
  const shift = before.length - after.length;
  let head = 0;
  for (; head < Math.min(before.length, after.length); head++) {
    if (isSame(before[head], after[head])) pair(head, head);
    else if (shift !== 0) break;
  }
  for (let at = after.length - 1; at >= head && at + shift >= head; at--) {
    if (!isSame(before[at + shift], after[at])) break;
    pair(at, at + shift);
  }
  for (const identify of [fingerprint, firstField]) {
    const free = new Map<string | undefined, number[]>();
    for (let source = before.length - 1; source >= 0; source--) {
      const name = taken[source] ? undefined : identify(before[source]);
      if (name !== undefined) (free.get(name) ?? free.set(name, []).get(name)!).push(source);
    }
    for (let index = 0; index < after.length && free.size > 0; index++) {
      const source = sources[index]! < 0 ? free.get(identify(after[index]))?.pop() : undefined;
      if (source !== undefined) pair(index, source);
    }
  }
  // What is left takes the place of the item that followed its neighbour.
  for (let index = 0, next = 0; index < after.length; index++) {
    if (sources[index]! < 0 && taken[next] === false) pair(index, next);
    if (sources[index]! >= 0) next = sources[index]! + 1;
  }
  return sources;
}

/** Keeps as many slots in place as their order allows. `removed` has those that are gone. */
function arrange(
  isList: boolean,
  children: readonly Entry[],
  slots: readonly Slot[],
  ranks: readonly number[],
  removed: Set<Entry>,
): Plan {
  const plan: Plan = { isList, children, changed: [], removed, added: new Map() };
  const stays = longestRise(ranks);
  let [anchor, run]: [Entry | undefined, Slot[]] = [undefined, []];
  const close = () => {
    if (run.length === 0) return;
    plan.added.set(anchor, [...plan.added.get(anchor) ?? [], ...run]);
    run = [];
  };
  slots.forEach((slot, index) => {
    if (stays[index]) {
      close();
      anchor = slot.entry;
      if (!isSame(slot.before, slot.after)) plan.changed.push(slot as OldSlot);
    } else {
      run.push(slot);
      if (slot.entry) removed.add(slot.entry);
    }
  });
  anchor = children.findLast((child) => !removed.has(child));
  close();
  return plan;
}

export function planList(
  children: readonly Entry[],
  before: readonly unknown[],
  after: readonly unknown[],
): Plan {
  const sources = pairItems(before, after);
  const slots = sources.map((source, index) => {
    return {
      key: `${index}`,
      after: after[index],
      entry: children[source],
      before: before[source],
    };
  });
  const kept = new Set(sources);
  const removed = new Set(children.filter((_, index) => !kept.has(index)));
  return arrange(true, children, slots, sources, removed);
}

/** Plans for those `keys` of the new value that these children are to hold. */
export function planMapping(
  children: readonly Entry[],
  before: Plain,
  after: Plain,
  keys: readonly string[],
): Plan {
  // Mostly the keys are those of the text, in its order, and need no index.
  if (keys.length === children.length && keys.every((key, at) => key === children[at]!.key)) {
    const changed = children.filter(({ key }) => !isSame(before[key], after[key])).map((entry) => {
      return { key: entry.key, entry, before: before[entry.key], after: after[entry.key] };
    });
    return { isList: false, children, changed, removed: new Set(), added: new Map() };
  }
  // Of a key that is set twice, the last counts.
  const entries = new Map<string, Entry>();
  for (const child of children) if (!child.isMerge) entries.set(child.key, child);
  // An object lists whole numbers first, so order is judged against the old value, not the text.
  const oldRanks = new Map<string, number>();
  for (const key of Object.keys(before)) oldRanks.set(key, oldRanks.size);
  const isNewNumber = (key: string) => !entries.has(key) && /^(?:0|[1-9]\d*)$/.test(key);
  const slots = [...keys.filter((key) => !isNewNumber(key)), ...keys.filter(isNewNumber)].map(
    (key) => ({ key, after: after[key], entry: entries.get(key), before: own(before, key) }),
  );
  const ranks = slots.map(({ key, entry }) => entry ? oldRanks.get(key) ?? -1 : -1);
  for (const key of keys) entries.delete(key);
  const removed = new Set(children.filter((child) => !child.isMerge && entries.has(child.key)));
  return arrange(false, children, slots, ranks, removed);
}

/** The keys of a mapping that have a value. */
export function keysOf(mapping: Plain): string[] {
  return Object.keys(mapping).filter((key) => mapping[key] !== undefined);
}

/** The old children that a plan adds in another place. */
export function movedIn(added: Plan["added"]): Set<Entry> {
  return new Set([...added.values()].flat().flatMap(({ entry }) => entry ?? []));
}
