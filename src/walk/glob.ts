import { aBoolean, aName, checkOptions, defineChecks, invalid } from "../base/checks.ts";
import { runSync } from "../base/drivers.ts";
import { perform, type Task } from "../base/task.ts";
import { PICOMATCH } from "../host/libraries.ts";

/** Options of {@linkcode glob}. */
export interface GlobOptions {
  /** Whether upper and lower case match each other. Default: `false`. */
  ignoreCase?: boolean | undefined;
}

const GLOB_CHECKS = defineChecks({ ignoreCase: aBoolean });

/** Where a RegExp keeps the glob it was made from: its own source has a `/` in every wildcard. */
const GLOB = Symbol.for("@x/up.glob");

/** Whether a pattern was written with a `/`, and so is about more than one name. */
export function spansNames(regexp: RegExp & { [GLOB]?: string }): boolean {
  return (regexp[GLOB] ?? regexp.source).includes("/");
}

/** {@linkcode glob} as a task, so that an async caller loads the library without blocking. */
export function* compileGlob(
  pattern: string,
  { ignoreCase, dot = true }: GlobOptions & { dot?: boolean } = {},
): Task<RegExp> {
  aName(pattern, "pattern");
  const { makeRe } = yield* perform(PICOMATCH);
  try {
    // The `s` flag lets a wildcard match a newline in a name.
    const flags = ignoreCase ? "is" : "s";
    const regexp = makeRe(pattern, { dot, windows: false, debug: true, flags });
    return Object.defineProperty(regexp, GLOB, { value: pattern });
  } catch (cause) {
    throw Object.assign(invalid("pattern", "a glob", pattern.slice(0, 200)), { cause });
  }
}

/**
 * Makes a `RegExp` from a glob, for use as a target. Wildcards match a leading dot too, and the
 * separator is `/` on every system.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { resolve } from "node:path";
 * import { findUp } from "@x/up";
 * import { glob } from "@x/up/path";
 *
 * assert.equal(await findUp(glob("deno.{json,jsonc}"), { cwd: "src" }), resolve("deno.json"));
 * ```
 */
export function glob(pattern: string, options: GlobOptions = {}): RegExp {
  checkOptions(options, GLOB_CHECKS);
  return runSync(compileGlob(pattern, { ignoreCase: options.ignoreCase }));
}
