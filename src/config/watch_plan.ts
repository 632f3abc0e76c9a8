import { fold, parentOf } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { isAbsent, REAL_PATH, STATUS } from "../host/facts.ts";
import { watchPath } from "../host/watch.ts";
import type { TraceEvent } from "../io/options.ts";
import type { Session } from "../io/session.ts";

/** The directories to watch, each with the folded names that matter in it. */
export type WatchPlan = Map<string, Set<string>>;

/**
 * Plans to watch every candidate of a load. A directory is watched, not the file, because saving
 * by rename replaces the file; for a candidate whose directory is missing, the nearest that exists.
 */
export function* planFor(io: Session, events: readonly TraceEvent[]): Task<WatchPlan> {
  const plan: WatchPlan = new Map();
  function* add(path: string): Task<void> {
    const directory = parentOf(path, io.rules);
    if (directory === undefined) return;
    const { kind } = yield* io.ask(STATUS, directory);
    if (kind === "denied") return;
    const isNew = !plan.has(directory);
    if (kind === "directory") {
      plan.set(directory, (plan.get(directory) ?? new Set()).add(fold(io.rules.basename(path))));
    }
    // The directories above are watched too, to see this one appear, move or be replaced.
    if (isNew) yield* add(directory);
  }
  for (const { path, outcome } of events) {
    if (outcome !== "denied") yield* add(path);
    const real = outcome === "found" ? yield* io.ask(REAL_PATH, path) : path;
    if (real !== path && !isAbsent(real)) yield* add(real);
  }
  return plan;
}

/** Whether watching by `plan` sees all that watching by `other` would. */
export function covers(plan: WatchPlan, other: WatchPlan): boolean {
  return [...other].every(([directory, names]) =>
    [...names].every((name) => plan.get(directory)?.has(name))
  );
}

/** Starts to watch by a plan. Returns the function that stops it. */
export function startWatching(
  io: Session,
  plan: WatchPlan,
  onChange: () => void,
  onError: (error: unknown) => void,
): () => void {
  const stops: (() => void)[] = [];
  const stopAll = () => stops.splice(0).forEach((stop) => stop());
  try {
    for (const [directory, names] of plan) {
      const onEvent = (_: string, name: string | undefined) => {
        if (name === undefined || names.has(fold(name))) onChange();
      };
      const stop = watchPath(io.disk, directory, { onEvent, onError });
      if (!isAbsent(stop)) stops.push(stop);
    }
  } catch (error) {
    stopAll();
    throw error;
  }
  return stopAll;
}
