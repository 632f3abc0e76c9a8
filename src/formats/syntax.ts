// What the parsers and outlines of all formats share.
import type { Event } from "js-yaml";
import { quote, UpError } from "../base/errors.ts";
import type { Task } from "../base/task.ts";

/** How a data format is read. The text has `\n` line ends. */
export interface Syntax {
  readonly name: "JSON" | "JSON5" | "YAML" | "TOML" | "INI" | ".env";
  /** Gives `undefined` for a text with no value in it. */
  parse(text: string, path: string, kept?: ParserOutput): Task<unknown>;
}

/** Where a parser leaves its work for an outline that follows at once, which uses it up. */
export interface ParserOutput {
  yaml?: YamlEvents;
}

/** A YAML text as its parser took it. */
export interface YamlEvents {
  readonly events: Event[];
  /** What the offsets of the events count in: the text, perhaps with some lines indented. */
  readonly source: string;
  /** An offset of `source` as one of the text, where the two differ. */
  readonly unshift?: (offset: number) => number;
}

/**
 * How a value is written.
 *
 * - `scalar`: as one piece, with no entries of its own.
 * - `alias`: as the name of another value, `*base`.
 * - `brackets`: as entries between `{}` or `[]`, with commas.
 * - `block`: as indented lines.
 * - `section`: as lines under a `[header]`, and sections of its own. The header may be implied.
 * - `sections`: as a list of `[[sections]]`.
 * - `dotted`: as keys that start alike, `a.x` and `a.y`.
 * - `repeated`: as one line for each item of a list.
 */
export type Layout =
  | "scalar"
  | "alias"
  | "brackets"
  | "block"
  | "section"
  | "sections"
  | "dotted"
  | "repeated";

/** Where a key or a list item stands in a text. */
export interface Entry {
  /** `""` for a list item. */
  readonly key: string;
  layout: Layout;
  /** The offset of its key, dash or header. */
  start: number;
  /** The offset after its `:`, `=` or dash, or after its key if it has none. */
  head: number;
  valueStart: number;
  /** The offset after its value. For a section, after its header; `start` if it has none. */
  end: number;
  /** In the order of the text, with a key that is set twice in it twice. */
  children: Entry[] | undefined;
  /** What an alias names. */
  target?: Entry | undefined;
  /** The name that YAML's `&` gives it. */
  anchor?: string;
  /** Set for YAML's `<<`. */
  isMerge?: true;
  /** The later headers of an INI section that is opened again. */
  reopenings?: Entry[];
}

/** Where each key of a text stands. */
export interface Outline {
  /** `undefined` if the text holds no value. */
  readonly root: Entry | undefined;
  /** The children of an entry. Those between brackets may be found only now. */
  childrenOf(entry: Entry): Entry[];
}

/** A data file as it was read. */
export interface Document {
  readonly path: string;
  /** With `\n` line ends. */
  readonly text: string;
  readonly syntax: Syntax;
  readonly value: unknown;
  /** Kept here by the first question about a key's place, for the next. */
  locate?: (keys: readonly string[]) => Position | undefined;
}

/** A place in a text, counted from 1. */
export interface Position {
  line: number;
  column: number;
}

/** The offset after what a sticky pattern matches at an offset. */
export function skip(pattern: RegExp, text: string, offset: number): number {
  pattern.lastIndex = offset;
  return pattern.test(text) ? pattern.lastIndex : offset;
}

/** The offset after the string whose opening quote is at `start`, or past the text's end. */
export function stringEnd(text: string, start: number, mark: string = text[start]!): number {
  for (let at = start + mark.length;; at++) {
    at = text.indexOf(mark, at);
    if (at < 0) return text.length + 1;
    let slashes = 0;
    while (text[at - slashes - 1] === "\\") slashes++;
    if (slashes % 2 === 0) return at + mark.length;
  }
}

/**
 * `text.replace(escape, meaningOf)` for a global pattern. That would first collect every match,
 * which takes seconds and a gigabyte for megabytes of escapes.
 */
export function replaceEscapes(
  text: string,
  escape: RegExp,
  meaningOf: (match: string) => string,
): string {
  let result = "";
  const pieces: string[] = [];
  let end = 0;
  escape.lastIndex = 0;
  for (let match = escape.exec(text); match; match = escape.exec(text)) {
    pieces.push(text.slice(end, match.index), meaningOf(match[0]));
    end = escape.lastIndex;
    if (pieces.length > 4096) result += pieces.splice(0).join("");
  }
  return end === 0 ? text : result + pieces.join("") + text.slice(end);
}

/** The first index below `length` that fails a test which all before it pass, by binary search. */
export function partitionPoint(length: number, isBefore: (index: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isBefore(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The line and column of an offset. */
export function positionAt(text: string, offset: number): Position {
  let line = 1;
  let start = 0;
  for (let at = text.indexOf("\n"); at >= 0 && at < offset; at = text.indexOf("\n", at + 1)) {
    line++;
    start = at + 1;
  }
  return { line, column: offset - start + 1 };
}

/** The error for a fault in a file. The reason must quote no value, since one may be a secret. */
export function parseError(path: string, at: Position, reason: string, cause?: unknown): UpError {
  const { line, column } = at;
  const message = `Cannot parse ${quote(path)} at line ${line}, column ${column}: ${reason}`;
  return new UpError("ERR_UP_PARSE", message, { path, line, column, cause });
}
