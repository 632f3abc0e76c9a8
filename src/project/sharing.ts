import type { Task } from "../base/task.ts";
import type { Session } from "../io/session.ts";
import { once } from "../io/store.ts";

/** A result that is kept. One for which the sandbox hid every candidate is a guess. */
interface Kept<T> {
  readonly value: T;
  readonly isGuess: boolean;
}

function* toKept<T>(io: Session, compute: () => Task<T>): Task<Kept<T>> {
  const value = yield* compute();
  return { value, isGuess: io.trace.sandboxed !== undefined };
}

/**
 * Computes a result once a cache, even for concurrent lookups: all the imports of a project may be
 * asked for at once, and each needs its configuration. `compute` must not ask for its own key.
 */
export function* shared<T>(
  io: Session,
  table: string,
  key: string,
  compute: () => Task<T>,
): Task<T> {
  const results = io.results(table);
  const kept = results && (yield* once(results, key, () => toKept(io, compute), io.mode));
  if (!kept || kept.isGuess) return yield* compute();
  io.trace.reportRest();
  return kept.value;
}
