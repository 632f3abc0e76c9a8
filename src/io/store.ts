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

/** A place in the tree of the paths that a store knows, by their folded spelling. */
interface Place {
  readonly folded: string;
  readonly parent: Place | undefined;
  /** The spellings under which tables hold it. */
  keys: string[];
  children?: Set<Place>;
  /** The other paths whose real path this is. */
  links?: Set<string>;
}

/**
 * The keys of a store's tables as a tree, so that forgetting costs what is forgotten. Lookups never
 * touch it: it catches up with the tables before each use, and sees each key once.
 */
class PathIndex {
  readonly #rules: Rules;
  readonly #places = new Map<string, Place>();
  readonly #cursors = new Map<Table, Iterator<[string, unknown]>>();
  /** The keys whose real path was still being asked for. */
  #pending: string[] = [];
  #rounds = 0;

  constructor(rules: Rules) {
    this.#rules = rules;
  }

  /** Files the keys that are new since the last call. */
  update(tables: Iterable<Table>, realPaths: Table): void {
    for (const key of this.#pending.splice(0)) this.#addLink(key, realPaths.get(key));
    // An iterator sees later insertions only until it has ended, so a mark stops it short of that.
    // The mark is new each time, since a Map slows down on a key that is deleted over and over.
    const mark = `\0${this.#rounds++}`;
    for (const table of tables) {
      const cursor = this.#cursors.get(table) ?? table.entries();
      this.#cursors.set(table, cursor);
      table.set(mark, undefined);
      while (true) {
        const [key, value] = cursor.next().value as [string, unknown];
        if (key === mark) break;
        const place = this.#ensure(fold(key));
        if (!place.keys.includes(key)) place.keys = place.keys.concat(key);
        if (table === realPaths) this.#addLink(key, value);
      }
      table.delete(mark);
    }
  }

  at(path: string): Place | undefined {
    return this.#places.get(fold(path));
  }

  /** The place of a path, and all below it. */
  within(path: string): Place[] {
    const top = this.at(path);
    const places = top ? [top] : [];
    for (const { children } of places) children?.forEach((child) => places.push(child));
    return places;
  }

  /** Drops a place that has no keys, unless something else still needs it. */
  prune(place: Place): void {
    if (place.children?.size || place.links?.size) return;
    this.#places.delete(place.folded);
    place.parent?.children?.delete(place);
  }

  #addLink(key: string, real: unknown): void {
    if (isThenable(real)) this.#pending.push(key);
    if (typeof real !== "string" || real === key) return;
    (this.#ensure(fold(real)).links ??= new Set()).add(key);
  }

  #ensure(folded: string): Place {
    let place = this.#places.get(folded);
    if (place) return place;
    const above = parentOf(folded, this.#rules);
    const parent = above === undefined ? undefined : this.#ensure(above);
    this.#places.set(folded, place = { folded, parent, keys: [] });
    if (parent) (parent.children ??= new Set()).add(place);
    return place;
  }
}

/** What is known about one file system. */
export class Store {
  readonly rules: Rules;
  readonly #files = new Map<string, Table>();
  readonly #searches = new Map<string, Table>();
  #index: PathIndex | undefined;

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
    if (path === undefined) {
      this.#index = undefined;
      return this.#files.clear();
    }
    const index = this.#index ??= new PathIndex(this.rules);
    const realPaths = this.files(REAL_PATH.name);
    index.update(this.#files.values(), realPaths);
    for (const alias of this.#aliases(this.rules.resolve(path), index)) {
      const above = this.#changedAncestors(alias).flatMap((ancestor) => index.at(ancestor) ?? []);
      for (const place of [...index.within(alias).reverse(), ...above]) {
        for (const key of place.keys.splice(0)) {
          const real = realPaths.get(key);
          if (typeof real === "string") index.at(real)?.links?.delete(key);
          for (const table of this.#files.values()) table.delete(key);
        }
        index.prune(place);
      }
    }
  }

  /** The path, and its other spellings through the links that have been resolved. */
  #aliases(path: string, index: PathIndex): Set<string> {
    const { rules } = this;
    const realPaths = this.files(REAL_PATH.name);
    const aliases = new Set([path]);
    const translate = (from: unknown, to: unknown) => {
      if (typeof from !== "string" || typeof to !== "string") return;
      if (isWithin(path, from, rules)) aliases.add(to + path.slice(from.length));
      else if (isWithin(from, path, rules) && !isWithin(to, path, rules)) aliases.add(to);
    };
    const toLinks = (place?: Place) =>
      place?.links?.forEach((link) => translate(realPaths.get(link), link));
    for (let at: string | undefined = path; at !== undefined; at = parentOf(at, rules)) {
      const place = index.at(at);
      toLinks(place);
      for (const link of place?.keys ?? []) translate(link, realPaths.get(link));
    }
    index.within(path).forEach(toLinks);
    return aliases;
  }

  /** The directories that may have been made for the path, and the one that was there before. */
  #changedAncestors(path: string): string[] {
    const statuses = this.files(STATUS.name);
    const changed: string[] = [];
    for (let at = parentOf(path, this.rules); at !== undefined; at = parentOf(at, this.rules)) {
      changed.push(at);
      if ((statuses.get(at) as Status | undefined)?.kind === "directory") break;
    }
    return changed;
  }
}
