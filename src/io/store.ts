import { runAsync, runSync } from "../base/drivers.ts";
import { fold, isWithin, parentOf, type Rules } from "../base/paths.ts";
import { done, isThenable, type Task, waitFor } from "../base/task.ts";
import { REAL_PATH, STATUS, type Status } from "../host/facts.ts";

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
  readonly #files = new Map<string, Table>();
  readonly #searches = new Map<string, Table>();

  constructor(rules: Rules) {
    this.rules = rules;
  }

  /** A table of facts, each about the one path it is filed under. */
  files(name: string): Table {
    return tableIn(this.#files, name);
  }

  /** A table of whole results. Any change drops them all: the facts rebuild them without I/O. */
  searches(name: string, onDenied = "skip"): Table {
    return tableIn(this.#searches, onDenied === "skip" ? name : `${name}\0${onDenied}`);
  }

  /** Forgets what a change at the path can affect, or everything. */
  forget(path?: string): void {
    this.#searches.clear();
    if (path === undefined) return this.#files.clear();
    for (const alias of this.#aliases(this.rules.resolve(path))) {
      const changed = fold(alias);
      const above = this.#changedAncestors(alias);
      for (const table of this.#files.values()) {
        for (const key of table.keys()) {
          const known = fold(key);
          if (above.has(known) || isWithin(known, changed, this.rules)) table.delete(key);
        }
      }
    }
  }

  /** The path, and its other spellings through the links that have been resolved. */
  #aliases(path: string): Set<string> {
    const aliases = new Set([path]);
    const translate = (from: string, to: string) => {
      if (isWithin(path, from, this.rules)) aliases.add(to + path.slice(from.length));
      else if (isWithin(from, path, this.rules) && !isWithin(to, path, this.rules)) aliases.add(to);
    };
    for (const [link, real] of this.files(REAL_PATH.name)) {
      if (typeof real !== "string" || real === link) continue;
      translate(real, link);
      if (isWithin(path, link, this.rules)) translate(link, real);
    }
    return aliases;
  }

  /** The directories that may have been made for the path, and the one that was there before. */
  #changedAncestors(path: string): Set<string> {
    const statuses = this.files(STATUS.name);
    const changed = new Set<string>();
    for (let at = parentOf(path, this.rules); at !== undefined; at = parentOf(at, this.rules)) {
      changed.add(fold(at));
      if ((statuses.get(at) as Status | undefined)?.kind === "directory") break;
    }
    return changed;
  }
}
