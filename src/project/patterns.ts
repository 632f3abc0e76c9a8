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

const NOTHING: Segment = { kind: "wildcard", regexp: /(?!)/ };
const NO_DOT = "(?!\\.)";
const SH_MAGIC = /[*?]|\[.+\]|[@!+]\(.*\)/s;
const UNESCAPED = /\\(.)/gs;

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
  // To picomatch, as to Yarn, bare parentheses are a group, and `[id]` also matches itself.
  const plain = glob.replace(/\\.|[@!+*?]\(|\(([^()]*)\)/gs, (all, inner?: string) => {
    return inner === undefined ? all : `\\(${inner.replaceAll("|", "\\|")}\\)`;
  });
  const written = tool.name === "pnpm" ? plain.replaceAll("[^", "[\\^") : plain;
  return makeRe(written, { ...options, dot: true, literalBrackets: false }).source;
}

/** The levels of a pattern that has no braces. With `dot`, wildcards match a leading dot. */
export function* compile(pattern: string, tool: Tool, dot: boolean): Task<Segment[]> {
  const segments: Segment[] = [];
  const { syntax, name: toolName } = tool;
  for (const text of posix.collapse(pattern).split("/").filter(Boolean)) {
    const bare = text.replace(UNESCAPED, "_");
    const isGroup = toolName === "yarn" && /\(.*\)/s.test(bare);
    // Yarn looks for a leading `(a)` as it is written, and then matches that against `a`.
    if (isGroup && isPath(segments) && !SH_MAGIC.test(bare) && !bare.includes("|")) {
      return [...segments, NOTHING];
    }
    // From its first wildcard on, Deno matches every name, and in any case.
    const isMagic = syntax === "wildcards"
      ? /[*?]/.test(bare) || !isPath(segments)
      : syntax === "sh" && (SH_MAGIC.test(bare) || isGroup);
    if (!isMagic) segments.push({ kind: "name", name: text.replace(UNESCAPED, "$1") });
    else if (text === "**") segments.push({ kind: "globstar", regexp: dot ? /^/ : /^(?!\.)/ });
    else {
      const hasOwnDotRule = toolName === "yarn" && /^(?:\[|!\()/.test(text);
      const guard = dot || hasOwnDotRule || /^(?:\.|\[\.\])/.test(text) ? "" : NO_DOT;
      const source = guard + (yield* sourceOf(text, tool));
      segments.push({ kind: "wildcard", regexp: RegExp(source, toolName === "deno" ? "is" : "s") });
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

/** An entry of the list, without its `!`. */
export interface Entry {
  readonly text: string;
  readonly index: number;
  readonly isNegated: boolean;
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
    const segments = yield* compile(alternative, tool, false);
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
