import { runAsync, runSync } from "../base/drivers.ts";
import type { Rules } from "../base/paths.ts";
import { done, isThenable, type Task, waitFor } from "../base/task.ts";

/** Values by path. A promise stands for a request in flight. */
export type Table = Map<string, unknown>;

function tableIn(tables: Map<string, Table>, name: string): Table {
  let table = tables.get(name);
  if (!table) tables.set(name, table = new Map());
  return table;
}

/** What `keep` needs of a `Map` or `WeakMap`. */
type Slots<Key> = Pick<Map<Key, unknown>, "get" | "has" | "delete"> & {
  set(key: Key, value: unknown): unknown;
};

/**
 * What a slot holds, or else a new promise, which the slot keeps while it is pending, and then its
 * value. Failures are not kept.
 */
export function keep<Key, T>(slots: Slots<Key>, key: Key, start: () => Promise<T>): T | Promise<T> {
  if (slots.has(key)) return slots.get(key) as T;
  const promise = start();
  slots.set(key, promise);
  promise.then(
    (value) => slots.get(key) === promise && slots.set(key, value),
    () => slots.get(key) === promise && slots.delete(key),
  );
  return promise;
}

/** Fills a slot once, however many async lookups want it at the same time. */
export function once<Key, T>(
  slots: Slots<Key>,
  key: Key,
  compute: () => Task<T>,
  mode: "sync" | "async",
): Task<T> {
  const known = slots.get(key) as T | Promise<T>;
  if (!isThenable(known) && (known !== undefined || slots.has(key))) return done(known);
  if (mode === "async") return waitFor(() => keep(slots, key, () => runAsync(compute())));
  const value = runSync(compute());
  slots.set(key, value);
  return done(value);
}

/** What is known about one file system. */
export class Store {
  readonly rules: Rules;
  readonly fileTables: Map<string, Table> = new Map();
  readonly searchTables: Map<string, Table> = new Map();

  constructor(rules: Rules) {
    this.rules = rules;
  }

  /** A table of facts, each about the one path it is filed under. */
  files(name: string): Table {
    return tableIn(this.fileTables, name);
  }

  /** A table of whole results. Any change drops them all: the facts rebuild them without I/O. */
  searches(name: string, onDenied = "skip"): Table {
    return tableIn(this.searchTables, onDenied === "skip" ? name : `${name}\0${onDenied}`);
  }
}

/** Each entry is a bundle of its own, and one cache serves them all: its class cannot mark it. */
export const STORE_FOR: unique symbol = Symbol.for("@x/up.cache.1");

/** What a session needs of a cache. */
export interface Stores {
  /** The part of the cache that is about one file system. */
  [STORE_FOR](fs: object | undefined, rules: Rules): Store;
}
