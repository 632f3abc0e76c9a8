import { fold } from "../base/paths.ts";
import { perform, type Task } from "../base/task.ts";

// The last writer in line for each path. It is empty whenever nothing is being written.
const lines = new Map<string, Promise<void>>();

async function waitInLine(key: string): Promise<() => void> {
  const before = lines.get(key);
  let leave!: () => void;
  const turn = new Promise<void>((resolve) => leave = resolve);
  lines.set(key, turn);
  await before;
  return () => {
    if (lines.get(key) === turn) lines.delete(key);
    leave();
  };
}

/**
 * Runs a task that checks and then changes a path, while no other async one in this process does.
 */
export function* withLock<T>(path: string, task: Task<T>): Task<T> {
  const leave = yield* perform({ sync: () => () => {}, async: () => waitInLine(fold(path)) });
  try {
    return yield* task;
  } finally {
    leave();
  }
}
