import { type PathLike, type Rules, toPath } from "../base/paths.ts";
import { nativeRules } from "../host/rules.ts";
import { forget } from "./forget.ts";
import { Store, STORE_FOR, type Stores } from "./store.ts";

/** What lookups have learned about the disk. Make one with {@linkcode createCache}. */
export interface Cache {
  /** Forgets what a change at the path can affect, or with no path everything. */
  clear(path?: PathLike): void;
}

class StoreCache implements Cache, Stores {
  readonly #stores = new Map<object | undefined, Store>();

  [STORE_FOR](fs: object | undefined, rules: Rules): Store {
    let store = this.#stores.get(fs);
    if (!store) this.#stores.set(fs, store = new Store(rules));
    return store;
  }

  clear(path?: PathLike): void {
    if (path !== undefined) toPath(path, "path", nativeRules);
    for (const store of this.#stores.values()) {
      forget(store, path === undefined ? path : toPath(path, "path", store.rules));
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
