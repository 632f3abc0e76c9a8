import { REAL_PATH, STATUS, type Status } from "./facts.ts";
import { absolute, fold, isWithin, parentOf, type Rules } from "./paths.ts";

/** Values by path. A promise stands for a request in flight. */
export type Table = Map<string, unknown>;

function tableIn(tables: Map<string, Table>, name: string): Table {
  let table = tables.get(name);
  if (!table) tables.set(name, table = new Map());
  return table;
}

/** Keeps a promise in a table while it is pending, and then its value. Failures are not kept. */
export function keep<T>(table: Table, path: string, promise: Promise<T>): Promise<T> {
  table.set(path, promise);
  promise.then(
    (value) => table.get(path) === promise && table.set(path, value),
    () => table.get(path) === promise && table.delete(path),
  );
  return promise;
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
