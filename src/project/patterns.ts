// What the patterns in a workspace's list of members mean to each tool.

import * as posix from "../base/posix.ts";
import { perform, type Task } from "../base/task.ts";
import { BRACE_EXPANSION, PICOMATCH } from "../host/libraries.ts";
import type { Tool } from "./tools.ts";

/** One level of a pattern. */
export type Segment =
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "wildcard"; readonly regexp: RegExp }
  | { readonly kind: "globstar"; readonly regexp: RegExp };

/** The names that lead from the root of a workspace to a directory. */
export type Names = readonly string[];

/** An entry of the list, without its `!`. */
export interface Entry {
  readonly text: string;
  readonly index: number;
  readonly isNegated: boolean;
}

const NO_NAME: Segment = { kind: "wildcard", regexp: /(?!)/ };
const SH_WILDCARD = /[*?]|\[.+\]|[@!+]\(.*\)/s;
const ESCAPE = /\\(.)/gs;

/** The source of a RegExp for one name in which only `*` and `?` are special. */
export function wildcardSource(glob: string): string {
  const escaped = glob.replace(/[$()+.[\\\]^{|}]/g, "\\$&");
  return escaped.replaceAll("?", "[^/]").replace(/\*+/g, "[^/]*");
}

/** The source of a RegExp for one name, as a tool reads its wildcards. */
function* sourceOf(glob: string, tool: Tool): Task<string> {
  // Nearly every pattern has only these two, and loading picomatch costs more than the search.
  if (tool.syntax === "wildcards" || !/[[(\\]/.test(glob)) return `^${wildcardSource(glob)}$`;
  const { makeRe } = yield* perform(PICOMATCH);
  const options = { posix: true, windows: false, nonegate: true, nobrace: true };
  if (tool.name === "yarn") return makeRe(glob, options).source;
  // To picomatch, as to Yarn, bare parentheses are a group, and `[id]` also matches itself. To the
  // other tools they are plain text, even around a `|`, which `forPicomatch` takes for a group.
  const plain = glob.replace(/\\.|[@!+*?]\(|\(([^()]*)\)/gs, (all, inner?: string) => {
    return inner === undefined ? all : `\\(${inner.replaceAll("|", "\\|")}\\)`;
  });
  const written = tool.name === "pnpm" ? plain.replaceAll("[^", "[\\^") : plain;
  return makeRe(written, { ...options, dot: true, literalBrackets: false }).source;
}

/** Whether a level has wildcards. `bare` is its text with each escape masked. */
function hasWildcards(bare: string, tool: Tool, before: readonly Segment[]): boolean {
  // From its first wildcard on, Deno matches every name, and in any case.
  if (tool.syntax === "wildcards") return /[*?]/.test(bare) || !isPath(before);
  return tool.syntax === "sh" && (SH_WILDCARD.test(bare) || isYarnGroup(bare, tool));
}

function isYarnGroup(bare: string, tool: Tool): boolean {
  return tool.name === "yarn" && /\(.*\)/s.test(bare);
}

/** Whether a level says for itself if it matches a leading dot. */
function decidesOnDot(text: string, tool: Tool): boolean {
  return /^(?:\.|\[\.\])/.test(text) || (tool.name === "yarn" && /^(?:\[|!\()/.test(text));
}

/** The levels of a pattern that has no braces. With `dot`, wildcards match a leading dot. */
export function* compile(pattern: string, tool: Tool, { dot }: { dot: boolean }): Task<Segment[]> {
  const segments: Segment[] = [];
  for (const text of posix.collapse(pattern).split("/").filter(Boolean)) {
    const bare = text.replace(ESCAPE, "_");
    // Yarn looks for a leading `(a)` as it is written, and then matches that against `a`.
    const isPlainGroup = isYarnGroup(bare, tool) && !SH_WILDCARD.test(bare) && !bare.includes("|");
    if (isPlainGroup && isPath(segments)) return [...segments, NO_NAME];
    if (!hasWildcards(bare, tool, segments)) {
      segments.push({ kind: "name", name: text.replace(ESCAPE, "$1") });
    } else if (text === "**") {
      segments.push({ kind: "globstar", regexp: dot ? /^/ : /^(?!\.)/ });
    } else {
      const guard = dot || decidesOnDot(text, tool) ? "" : "(?!\\.)";
      const regexp = RegExp(
        guard + (yield* sourceOf(text, tool)),
        tool.name === "deno" ? "is" : "s",
      );
      segments.push({ kind: "wildcard", regexp });
    }
  }
  return segments;
}

function isPath(segments: readonly Segment[]): boolean {
  return segments.every(({ kind }) => kind === "name");
}

/** The patterns that one with braces stands for. */
export function* alternativesOf({ text: pattern, isNegated }: Entry, tool: Tool): Task<string[]> {
  if (tool.syntax !== "sh" || !pattern.includes("{")) return [pattern];
  // Bun matches one level at a time, so braces around a `/` match nothing.
  if (tool.name === "bun" && /\{[^}]*\//.test(pattern) && !isNegated) return [];
  const { expand } = yield* perform(BRACE_EXPANSION);
  // pnpm has no ranges: braces without a comma hold one alternative.
  return expand(tool.name === "pnpm" ? pattern.replace(/\{([^{},]*)\}/g, "$1") : pattern);
}

/** Whether the levels of a pattern match a path, whole. */
export function matches(segments: readonly Segment[], names: Names): boolean {
  // The numbers of names that the segments so far can have matched.
  let counts = new Set([0]);
  for (const segment of segments) {
    const next = segment.kind === "globstar" ? counts : new Set<number>();
    for (const count of counts) {
      const name = names[count];
      if (name === undefined) continue;
      if (segment.kind === "name" ? segment.name === name : segment.regexp.test(name)) {
        next.add(count + 1);
      }
    }
    counts = next;
  }
  return counts.has(names.length);
}

export function entryOf(written: string, index: number, tool: Tool): Entry {
  const marks = tool.syntax === "none" ? 0 : /^!*/.exec(written)![0].length;
  const text = tool.hasEscapes ? written : written.replaceAll("\\", "/");
  return { text: text.slice(marks), index, isNegated: marks % 2 === 1 };
}

/** Whether npm takes the text of a pattern for a path that a negation matches. */
function* covers(negation: Entry, { text }: Entry, tool: Tool): Task<boolean> {
  if (negation.text.endsWith("/") && !text.endsWith("/")) return false;
  const names = posix.collapse(text).split("/");
  for (const alternative of yield* alternativesOf(negation, tool)) {
    const segments = yield* compile(alternative, tool, { dot: false });
    // Here `a/**` needs something after `a`, if only a slash.
    const needsMore = segments.at(-1)?.kind === "globstar" && !text.endsWith("/");
    if (matches(segments, names) && (!needsMore || matches(segments, names.slice(0, -1)))) {
      return true;
    }
  }
  return false;
}

/** For npm, a pattern cancels the earlier negations that cover it, and falls to a later one. */
export function* inForceForNpm(written: readonly Entry[], tool: Tool): Task<Entry[]> {
  const entries = written.map((entry) => ({ ...entry, text: entry.text.replace(/^\.?\/+/, "") }));
  const kept = new Set(entries);
  const negations = entries.filter(({ isNegated }) => isNegated);
  const patterns = entries.filter(({ isNegated }) => !isNegated);
  for (const negation of negations) {
    const covered: Entry[] = [];
    for (const pattern of patterns) {
      if (yield* covers(negation, pattern, tool)) covered.push(pattern);
    }
    const isCancelled = covered.some(({ index }) => index > negation.index);
    for (const entry of isCancelled ? [negation] : covered) kept.delete(entry);
  }
  return [...kept];
}
