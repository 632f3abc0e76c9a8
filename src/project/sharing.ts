// All the imports of a project may be asked for at once. Async lookups that need the same work wait
// for the first one to do it, and then find its result in the cache.

import type { Task } from "../base/task.ts";
import type { Session } from "../io/session.ts";
import { once, type Table } from "../io/store.ts";

function* ignoringFaults(work: () => Task<unknown>): Task<void> {
  try {
    yield* work();
  } catch {
    // Each lookup meets the fault again, and reports it as its own.
  }
}

/** Runs work that fills a cache, once the first run under this key of `pending` has ended. */
export function* afterFirst<T>(pending: Table, key: string, work: () => Task<T>): Task<T> {
  yield* once(pending, key, () => ignoringFaults(work), "async");
  return yield* work();
}

/** Computes a result once a cache, even for concurrent lookups. It must not ask for its own key. */
export function shared<T>(
  io: Session,
  table: string,
  key: string,
  compute: () => Task<T>,
): Task<T> {
  if (!io.isCached) return compute();
  const remembered = () => io.remember("search", table, key, compute);
  const pending = io.mode === "async" && io.results(`pending ${table}`);
  return pending ? afterFirst(pending, key, remembered) : remembered();
}
