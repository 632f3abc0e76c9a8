import { fold } from "../base/paths.ts";
import { perform, type Task } from "../base/task.ts";
import { processWide } from "../host/runtime.ts";

/** Resolves, when it is the caller's turn, to the function that ends it. */
async function waitInLine(key: string, limit: number | undefined): Promise<() => void> {
  // The last in line for each key. It is empty whenever nothing is being written.
  const lines = processWide("write-queues", () => new Map<string, Promise<void>>());
  const before = lines.get(key);
  let letNextIn!: () => void;
  const turn = new Promise<void>((resolve) => letNextIn = resolve);
  lines.set(key, turn);
  await before;
  const timer = limit === undefined ? undefined : setTimeout(letNextIn, limit);
  return () => {
    clearTimeout(timer);
    if (lines.get(key) === turn) lines.delete(key);
    letNextIn();
  };
}

/**
 * Runs a task once the async ones of this process that asked earlier for the same key have ended.
 * One that takes over `limit` milliseconds holds up the next no longer. A sync task cannot wait.
 */
export function* queued<T>(key: string, task: Task<T>, limit?: number): Task<T> {
  const leave = yield* perform({ sync: () => () => {}, async: () => waitInLine(fold(key), limit) });
  try {
    return yield* task;
  } finally {
    leave();
  }
}
