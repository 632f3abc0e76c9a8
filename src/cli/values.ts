import { isRegExp } from "../base/checks.ts";
import type { Answer } from "./command.ts";

/**
 * Any value as JSON. What JSON has no form for, as a script may export, is described in a string.
 */
export function toJson(root: unknown, indent = 0): string {
  const above: unknown[] = [];
  return JSON.stringify(root, function (this: unknown, _key, value: unknown) {
    if (typeof value === "function") return `[Function ${value.name}]`;
    const isUnwritable = typeof value === "bigint" || isRegExp(value) ||
      (typeof value === "number" && !Number.isFinite(value));
    if (isUnwritable) return String(value);
    if (typeof value !== "object" || value === null) return value;
    above.length = above.indexOf(this) + 1;
    if (above.includes(value)) return "[Circular]";
    above.push(value);
    return value;
  }, indent) ?? "null";
}

/** The answer for a value: a string as it is, so that a shell can use it, and all else as JSON. */
export function valueAnswer(value: unknown, notFound: string): Answer {
  if (value === undefined) return { json: null, lines: [], notFound };
  return {
    json: value,
    lines: [typeof value === "string" ? value : toJson(value, 2)],
    isText: true,
  };
}
