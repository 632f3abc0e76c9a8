import { unquote } from "./json5.ts";
import { type Entry, type Layout, type Outline, skip, stringEnd } from "./syntax.ts";

// This finds boundaries in a text that its parser has accepted, and checks nothing. It looks into a
// value only when asked to: the libraries' syntax trees do not fit a lockfile in memory.

/** What sets a format's bracketed values apart. */
export interface Grammar {
  /** Matches white space and comments. Sticky. */
  readonly gap: RegExp;
  /** Matches a number, word or date. Sticky. */
  readonly word: RegExp;
  /** The offset after the string that starts at an offset. */
  stringEnd(text: string, start: number): number;
  /** The parts of the key that starts at an offset, and the offset after its `:` or `=`. */
  key(text: string, start: number): [keys: string[], head: number];
}

/** An entry. All are made here, so that they share one shape. */
export function entryAt(
  key: string,
  layout: Layout,
  start: number,
  head: number = start,
  valueStart: number = head,
  end: number = valueStart,
): Entry {
  return { key, layout, start, head, valueStart, end, children: undefined };
}

/** The children of entries by key, while an outline is built. Only those that have children. */
export type Branches = Map<Entry, Map<string, Entry>>;

/** Adds a child to an entry, and returns it. */
export function adopt(parent: Entry, child: Entry): Entry {
  if (parent.children) parent.children.push(child);
  else parent.children = [child];
  return child;
}

/** The child that gathers what is written under a key. It is made when first asked for. */
export function branch(
  branches: Branches,
  parent: Entry,
  key: string,
  layout: Layout,
  start: number,
): Entry {
  const byKey = branches.get(parent) ?? branches.set(parent, new Map()).get(parent)!;
  return byKey.get(key) ?? byKey.set(key, adopt(parent, entryAt(key, layout, start))).get(key)!;
}

/**
 * Matches all up to the next bracket or comment, or to a string that needs a closer look. The count
 * bounds the stack that the pattern takes.
 */
const INERT = /[^"'/#[\]{}]*(?:"[^"\\]+"[^"'/#[\]{}]*){0,256}/y;

/** Brackets around fewer characters than this are passed again sooner than remembered. */
const MIN_REMEMBERED = 128;

/** Finds the entries of a text between brackets. */
export class BracketScanner {
  readonly #grammar: Grammar;
  readonly #text: string;
  /** The ends of brackets by their starts, so that each level down does not pass them again. */
  readonly #ends = new Map<number, number>();

  constructor(grammar: Grammar, text: string) {
    this.#grammar = grammar;
    this.#text = text;
  }

  #bracketsEnd(start: number): number {
    const text = this.#text;
    const opened: number[] = [];
    for (let at = start; at < text.length; at = skip(INERT, text, at)) {
      const char = text[at];
      if (char === '"' || char === "'") at = this.#grammar.stringEnd(text, at);
      else if (char === "/" || char === "#") at = Math.max(at + 1, this.#nextToken(at));
      else if (char === "{" || char === "[") opened.push(at++);
      else {
        const from = opened.pop()!;
        at++;
        if (opened.length === 0) return at;
        if (at - from >= MIN_REMEMBERED) this.#ends.set(from, at);
      }
    }
    return text.length;
  }

  #nextToken(offset: number): number {
    return skip(this.#grammar.gap, this.#text, offset);
  }

  /** The entry whose value follows the offset `head`. */
  valueAt(key: string, start: number, head: number): Entry {
    const text = this.#text;
    const at = this.#nextToken(head);
    const char = text[at];
    if (char === "{" || char === "[") {
      return entryAt(key, "brackets", start, head, at, this.#ends.get(at) ?? this.#bracketsEnd(at));
    }
    const isString = char === '"' || char === "'";
    const end = isString ? this.#grammar.stringEnd(text, at) : skip(this.#grammar.word, text, at);
    return entryAt(key, "scalar", start, head, at, end);
  }

  /** Adds the `key: value` at an offset to its parent, through its dotted keys, and returns it. */
  addPair(start: number, parent: Entry, branches: Branches): Entry {
    const [keys, head] = this.#grammar.key(this.#text, start);
    const entry = this.valueAt(keys.pop()!, start, head);
    for (const key of keys) parent = branch(branches, parent, key, "dotted", start);
    return adopt(parent, entry);
  }

  /** The children of an entry. Those between brackets are found on the first call. */
  childrenOf(parent: Entry): Entry[] {
    if (parent.children || parent.layout !== "brackets") return parent.children ?? [];
    parent.children = [];
    const branches: Branches = new Map();
    const isList = this.#text[parent.valueStart] === "[";
    for (let at = this.#nextToken(parent.valueStart + 1); at < parent.end - 1;) {
      const { end } = isList
        ? adopt(parent, this.valueAt("", at, at))
        : this.addPair(at, parent, branches);
      at = this.#nextToken(Math.max(end, at + 1));
      if (this.#text[at] === ",") at = this.#nextToken(at + 1);
    }
    return parent.children;
  }
}

const JSON_GRAMMAR: Grammar = {
  gap: /\s*(?:(?:\/\/.*|\/\*[^]*?(?:\*\/|$))\s*)*/y,
  word: /[^\s[\]{}:,/]*/y,
  stringEnd,
  key(text, start) {
    const isString = text[start] === '"' || text[start] === "'";
    const end = isString ? stringEnd(text, start) : skip(this.word, text, start);
    return [[unquote(text.slice(start, end))], skip(this.gap, text, end) + 1];
  },
};

/** The outline of JSON, with or without comments, or of JSON5. */
export function outlineJson(text: string): Outline {
  const start = skip(JSON_GRAMMAR.gap, text, 0);
  const scanner = new BracketScanner(JSON_GRAMMAR, text);
  const childrenOf = (entry: Entry) => scanner.childrenOf(entry);
  if (start === text.length) return { root: undefined, childrenOf };
  const end = text.trimEnd().length;
  // With no comment at the end, the last bracket closes the first, and the text need not be read.
  const isWhole = "[{".includes(text[start]!) && "]}".includes(text[end - 1]!) &&
    !text.includes("/", text.lastIndexOf("\n", end - 1) + 1);
  const root = isWhole
    ? entryAt("", "brackets", start, start, start, end)
    : scanner.valueAt("", start, start);
  return { root, childrenOf };
}
