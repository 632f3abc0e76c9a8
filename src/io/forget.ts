// What `cache.clear` drops from a store.
import { fold, isWithin, parentOf, type Rules } from "../base/paths.ts";
import { isThenable } from "../base/task.ts";
import { REAL_PATH, STATUS, type Status } from "../host/facts.ts";
import type { Store, Table } from "./store.ts";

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

const indexes = /* @__PURE__ */ new WeakMap<Store, PathIndex>();

/** Forgets what a change at the path can affect, or everything. */
export function forget(store: Store, path?: string): void {
  store.searchTables.clear();
  if (path === undefined) {
    indexes.delete(store);
    return store.fileTables.clear();
  }
  const index = indexes.get(store) ?? new PathIndex(store.rules);
  indexes.set(store, index);
  const realPaths = store.files(REAL_PATH.name);
  index.update(store.fileTables.values(), realPaths);
  for (const alias of aliasesOf(store, store.rules.resolve(path), index)) {
    const above = changedAncestors(store, alias).flatMap((ancestor) => index.at(ancestor) ?? []);
    for (const place of [...index.within(alias).reverse(), ...above]) {
      for (const key of place.keys.splice(0)) {
        const real = realPaths.get(key);
        if (typeof real === "string") index.at(real)?.links?.delete(key);
        for (const table of store.fileTables.values()) table.delete(key);
      }
      index.prune(place);
    }
  }
}

/** The path, and its other spellings through the links that have been resolved. */
function aliasesOf(store: Store, path: string, index: PathIndex): Set<string> {
  const { rules } = store;
  const realPaths = store.files(REAL_PATH.name);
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
function changedAncestors(store: Store, path: string): string[] {
  const statuses = store.files(STATUS.name);
  const changed: string[] = [];
  for (let at = parentOf(path, store.rules); at !== undefined; at = parentOf(at, store.rules)) {
    changed.push(at);
    if ((statuses.get(at) as Status | undefined)?.kind === "directory") break;
  }
  return changed;
}
