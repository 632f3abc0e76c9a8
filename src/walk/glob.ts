import { aBoolean, aName, checkOptions, defineChecks, invalid } from "../base/checks.ts";
import { runSync } from "../base/drivers.ts";
import { perform, type Task } from "../base/task.ts";
import { BRACE_EXPANSION, PICOMATCH } from "../host/libraries.ts";
import { forPicomatch } from "./glob_syntax.ts";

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

/** The marks that negate a glob. `!(` starts an extglob. */
const NEGATION = /^(?:!(?!\())*/;

/** Whether a pattern is a glob that matches all that its rest does not. */
export function isNegated(regexp: RegExp & { [GLOB]?: string }): boolean {
  return NEGATION.exec(regexp[GLOB] ?? "")![0].length % 2 === 1;
}

/** More patterns than this from one pair of braces or several are taken for a mistake. */
const MAX_ALTERNATIVES = 10_000;

const OPTIONS = {
  windows: false,
  debug: true,
  literalBrackets: false,
  fastpaths: false,
};

function* alternativesOf(pattern: string): Task<string[]> {
  if (!pattern.includes("{")) return [pattern];
  const { expand } = yield* perform(BRACE_EXPANSION);
  // The library takes one backslash off each pair, and with `$` before them leaves braces alone.
  const escaped = pattern.replaceAll("\\\\", "\\\\\\\\").replace(/\\?\$(?=\{)/g, "[$]");
  const alternatives = expand(escaped, { max: MAX_ALTERNATIVES + 1 });
  if (alternatives.length <= MAX_ALTERNATIVES) return alternatives;
  throw invalid(
    "pattern",
    `braces for ${MAX_ALTERNATIVES} patterns at most`,
    pattern.slice(0, 200),
  );
}

/** {@linkcode glob} as a task, so that an async caller loads the libraries without blocking. */
export function* compileGlob(
  pattern: string,
  { ignoreCase, dot = true }: GlobOptions & { dot?: boolean } = {},
): Task<RegExp> {
  aName(pattern, "pattern");
  const { makeRe } = yield* perform(PICOMATCH);
  const marks = NEGATION.exec(pattern)![0].length;
  const alternatives = (yield* alternativesOf(pattern.slice(marks))).map(forPicomatch);
  try {
    const sources = alternatives.map((text) => {
      // A star stands for a name, and there is none before the root.
      const guard = /^\*(?!\*)/.test(text) ? "(?!/)" : "";
      return text ? guard + makeRe(text, { ...OPTIONS, dot }).source : "^$";
    });
    const source = marks % 2 === 1 ? `^(?!${sources.join("|")})` : sources.join("|");
    // With `s` a wildcard matches a newline in a name, and with `u` a whole character.
    const regexp = new RegExp(source, ignoreCase ? "isu" : "su");
    return Object.defineProperty(regexp, GLOB, { value: pattern });
  } catch (cause) {
    throw Object.assign(invalid("pattern", "a glob", pattern.slice(0, 200)), { cause });
  }
}

/**
 * Makes a `RegExp` from a glob, for use as a target. It means what it does in sh, with braces and
 * extglobs; but wildcards match a leading dot too, and the separator is `/` on every system.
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
