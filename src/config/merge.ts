import { invalid } from "../base/checks.ts";
import { settle, type Task } from "../base/task.ts";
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

/** Puts one layer on another, as the `merge` option says. */
export function* mergeLayer(
  lower: unknown,
  higher: unknown,
  merge: LayerOptions["merge"],
): Task<unknown> {
  if (typeof merge !== "function") {
    return mergeTo(merge === "shallow" ? 1 : Infinity, lower, higher);
  }
  const merged = yield* settle(merge(copy(lower) as Plain, copy(higher) as Plain), "merge");
  if (merged === undefined) throw invalid("merge", "it to return the merged value", merged);
  return merged;
}
