import { define, isContainer, isPlain, own } from "../base/values.ts";

/** The way to a value: the key at each level. */
export type Keys = readonly string[];

/** The value at the end of the keys, by own properties alone. */
export function valueAt(root: unknown, keys: Keys): unknown {
  return keys.reduce(own, root);
}

/** Whether a key is the number of a list item. */
export function isIndex(key: string): boolean {
  return /^(?:0|[1-9]\d*)$/.test(key);
}

/** Why a key cannot be set in the value that the keys `above` lead to, if it cannot. */
export function obstacleTo(key: string, parent: unknown, above: Keys): string | undefined {
  const name = above.join(".") || "the value";
  if (!isContainer(parent)) return `${name} is no object, set it as a whole`;
  if (!Array.isArray(parent) || (isIndex(key) && +key <= parent.length)) return undefined;
  return `${name} is a list, set it as a whole or an item from 0 to ${parent.length}`;
}

/** An object that holds just this value under these keys. */
export function nest(keys: Keys, value: unknown): unknown {
  return keys.reduceRight((inner, key) => {
    const outer = {};
    define(outer, key, inner);
    return outer;
  }, value);
}

/** Splits a dotted key. Where `root` has a key with dots in it, that one is taken whole. */
export function splitKey(dotted: string, root: unknown): Keys {
  const keys: string[] = [];
  const parts = dotted === "" ? [] : dotted.split(".");
  for (let value = root; parts.length > 0; value = own(value, keys.at(-1)!)) {
    let count = parts.length;
    while (count > 1 && own(value, parts.slice(0, count).join(".")) === undefined) count--;
    keys.push(parts.splice(0, count).join("."));
  }
  return keys;
}

/** Each value that is no plain object with content, and the way to it. */
export function leavesOf(value: unknown, above: readonly unknown[] = []): [Keys, unknown][] {
  const entries = isPlain(value) && !above.includes(value) ? Object.entries(value) : [];
  if (entries.length === 0) return [[[], value]];
  return entries.flatMap(([key, item]) =>
    leavesOf(item, [...above, value]).map(([keys, leaf]): [Keys, unknown] => [[key, ...keys], leaf])
  );
}

/** The keys of a JSON Pointer in the form of a URL's fragment, such as `#/a/b`. */
export function pointerKeys(pointer: string): Keys {
  return pointer.split("/").slice(1)
    .map((part) => decodeURIComponent(part).replaceAll("~1", "/").replaceAll("~0", "~"));
}
