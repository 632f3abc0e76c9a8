import { runAsync, runSync } from "../base/drivers.ts";
import { REAL_PATH, STATUS, type Status } from "../host/facts.ts";
import { absolute, fold, isWithin, parentOf, type Rules } from "../base/paths.ts";
import { perform, type Task } from "../base/task.ts";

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

/** Keeps a promise in a slot while it is pending, and then its value. Failures are not kept. */
export function keep<Key, T>(slots: Slots<Key>, key: Key, promise: Promise<T>): Promise<T> {
  slots.set(key, promise);
  promise.then(
    (value) => slots.get(key) === promise && slots.set(key, value),
    () => slots.get(key) === promise && slots.delete(key),
  );
  return promise;
}

/** Fills a slot once, however many async lookups want it at the same time. */
export function once<Key, T>(slots: Slots<Key>, key: Key, compute: () => Task<T>): Task<T> {
  return perform({
    sync() {
      if (!slots.has(key) || slots.get(key) instanceof Promise) slots.set(key, runSync(compute()));
      return slots.get(key) as T;
    },
    async: () => slots.has(key) ? slots.get(key) as T : keep(slots, key, runAsync(compute())),
  });
}

/** What is known about one file system. */
export class Store {
  readonly rules: Rules;
  readonly #facts = new Map<string, Table>();
  readonly #results = new Map<string, Table>();

  constructor(rules: Rules) {
    this.rules = rules;
  }

  /** A table of facts, each about the one path it is filed under. */
  facts(name: string): Table {
    return tableIn(this.#facts, name);
  }

  /** A table of whole results. Any change drops them all: the facts rebuild them without I/O. */
  results(key: string): Table {
    return tableIn(this.#results, key);
  }

  /** Forgets what a change at the path can affect, or everything. */
  forget(path?: string): void {
    this.#results.clear();
    if (path === undefined) return this.#facts.clear();
    for (const alias of this.#aliases(absolute(path, this.rules))) {
      const changed = fold(alias);
      const above = this.#changedAncestors(alias);
      for (const table of this.#facts.values()) {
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
    for (const [link, real] of this.facts(REAL_PATH.name)) {
      if (typeof real !== "string" || real === link) continue;
      translate(real, link);
      if (isWithin(path, link, this.rules)) translate(link, real);
    }
    return aliases;
  }

  /** The directories that may have been made for the path, and the one that was there before. */
  #changedAncestors(path: string): Set<string> {
    const statuses = this.facts(STATUS.name);
    const changed = new Set<string>();
    for (let at = parentOf(path, this.rules); at !== undefined; at = parentOf(at, this.rules)) {
      changed.add(fold(at));
      if ((statuses.get(at) as Status | undefined)?.kind === "directory") break;
    }
    return changed;
  }
}
