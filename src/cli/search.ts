import { quote } from "../base/errors.ts";
import type { FindUpOptions } from "../walk/types.ts";
import type { Command, Invocation } from "./command.ts";

/** The flags that end an upward search. */
export const STOP_FLAGS: Command["flags"] = {
  "stop-at": { value: "DIR", help: "The last directory to examine" },
  "stop-at-marker": { value: "NAME", help: "End at the first directory that holds this (repeats)" },
  "max-distance": { value: "N", help: "The most levels to go up; 0 is the start alone" },
};

/** The options that {@linkcode STOP_FLAGS} and the common flags stand for. */
export function stopOptions(call: Invocation): FindUpOptions {
  return {
    ...call.lookup,
    stopAt: call.text("stop-at"),
    stopAtMarker: call.texts("stop-at-marker"),
    maxDistance: call.count("max-distance"),
  };
}

/** Names as a message lists them. */
export function listNames(names: readonly string[]): string {
  return names.map(quote).join(", ");
}

/** Whether any of the names looks like a glob. */
export function hasWildcard(names: readonly string[]): boolean {
  return names.some((name) => /[*?]|\[.+\]|\{.+\}/.test(name));
}
