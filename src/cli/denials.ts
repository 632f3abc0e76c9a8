import { quote } from "../base/errors.ts";
import { flagFor, isSandboxed } from "../host/permissions.ts";
import { nativeRules } from "../host/rules.ts";
import type { TraceEvent } from "../io/options.ts";

/** Says what was denied and what would help, or nothing if nothing was. */
export function describeDenials(events: readonly TraceEvent[]): string {
  const paths = events.filter(({ outcome }) => outcome === "denied").map(({ path }) => path);
  const [first] = paths;
  if (first === undefined) return "";
  const sandboxed = paths.find((path) => isSandboxed("read", path));
  const more = paths.length > 1 ? ` and ${paths.length - 1} more` : "";
  const help = sandboxed === undefined
    ? "the operating system refused, check owners and modes"
    : `run with ${flagFor("read", nativeRules.dirname(sandboxed))} or a directory above it`;
  return `; access was denied to ${quote(first)}${more}: ${help}`;
}
