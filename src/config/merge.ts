import { invalid } from "../base/checks.ts";
import { done, settle, type Task } from "../base/task.ts";
import { copy, define, isPlain, own, type Plain } from "../base/values.ts";
import type { LayerOptions } from "./types.ts";

/**
 * Merges plain objects down to `depth` levels, and changes neither. An `undefined` sets nothing,
 * so a flag that was not given can be passed on as an override.
 */
export function mergeTo(
  depth: number,
  lower: unknown,
  higher: unknown,
  open: unknown[] = [],
): unknown {
  if (depth === 0 || lower === higher || !isPlain(lower) || !isPlain(higher)) return higher;
  // A script may export a cycle.
  if (open.includes(higher)) return higher;
  const merged = { ...lower };
  const inner = [...open, higher];
  for (const [key, value] of Object.entries(higher)) {
    if (value !== undefined) define(merged, key, mergeTo(depth - 1, own(lower, key), value, inner));
  }
  return merged;
}

/** Puts values on one another, lowest first, as the `merge` option says. */
export function mergeAll(values: readonly unknown[], merge: LayerOptions["merge"]): Task<unknown> {
  if (typeof merge === "function") return mergeWith(merge, values);
  const depth = merge === "shallow" ? 1 : Infinity;
  return done(values.slice(1).reduce((all, next) => mergeTo(depth, all, next), values[0] ?? {}));
}

function* mergeWith(
  merge: (lower: Plain, higher: Plain) => unknown,
  values: readonly unknown[],
): Task<unknown> {
  let merged: unknown = values[0] ?? {};
  for (const higher of values.slice(1)) {
    merged = yield* settle(merge(copy(merged) as Plain, copy(higher) as Plain), "merge");
    if (merged === undefined) throw invalid("merge", "it to return the merged value", merged);
  }
  return merged;
}
