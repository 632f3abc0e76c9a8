import { type Check, satisfying } from "../base/checks.ts";
import { type PathLike, type Rules, toPath } from "../base/paths.ts";
import type { FileSystem } from "../host/disk.ts";
import { nativeRules } from "../host/rules.ts";
import { Store } from "./store.ts";

/** What lookups have learned about the disk. Make one with {@linkcode createCache}. */
export interface Cache {
  /** Forgets what a change at the path can affect, or with no path everything. */
  clear(path?: PathLike): void;
}

/** Each entry is a bundle of its own, and one cache serves them all: its class cannot mark it. */
const STORE_FOR: unique symbol = Symbol.for("@x/up.cache.1");

class StoreCache implements Cache {
  readonly #stores = new Map<FileSystem | undefined, Store>();

  [STORE_FOR](fs: FileSystem | undefined, rules: Rules): Store {
    let store = this.#stores.get(fs);
    if (!store) this.#stores.set(fs, store = new Store(rules));
    return store;
  }

  clear(path?: PathLike): void {
    if (path !== undefined) toPath(path, "path", nativeRules);
    for (const store of this.#stores.values()) {
      store.forget(path === undefined ? path : toPath(path, "path", store.rules));
    }
  }
}

/**
 * Makes a cache for the `cache` option. One serves every entry, sync and async, and concurrent
 * lookups share its requests in flight. It never expires: call `clear` when the disk changes.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { createCache, findUp } from "@x/up";
 *
 * const cache = createCache();
 * const first = await findUp("deno.json", { cwd: "src/io", cache });
 * assert.equal(await findUp("deno.json", { cwd: "src/walk", cache }), first);
 * ```
 */
export function createCache(): Cache {
  return new StoreCache();
}

/** Accepts a cache. */
export const aCache: Check = satisfying(
  "a cache from createCache()",
  (value) => (value as Partial<StoreCache> | null)?.[STORE_FOR] !== undefined,
);

/** The part of a cache that is about one file system. */
export function storeOf(cache: Cache, fs: FileSystem | undefined, rules: Rules): Store {
  return (cache as StoreCache)[STORE_FOR](fs, rules);
}
