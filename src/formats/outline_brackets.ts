import { unquote } from "./json5.ts";
import { type Entry, type Layout, type Outline, skip, stringEnd } from "./syntax.ts";

// These functions find boundaries in a text that its parser has accepted, and check nothing. They
// look into a value only when asked to: the libraries' syntax trees do not fit a lockfile in memory.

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

function bracketsEnd(grammar: Grammar, text: string, start: number): number {
  let at = start;
  for (let depth = 0; at < text.length; at = skip(INERT, text, at)) {
    const char = text[at];
    if (char === '"' || char === "'") at = grammar.stringEnd(text, at);
    else if (char === "/" || char === "#") at = Math.max(at + 1, skip(grammar.gap, text, at));
    else {
      at++;
      depth += char === "{" || char === "[" ? 1 : -1;
      if (depth === 0) break;
    }
  }
  return at;
}

function valueAt(grammar: Grammar, text: string, key: string, start: number, head: number): Entry {
  const at = skip(grammar.gap, text, head);
  const char = text[at];
  if (char === "{" || char === "[") {
    return entryAt(key, "brackets", start, head, at, bracketsEnd(grammar, text, at));
  }
  const isString = char === '"' || char === "'";
  const end = isString ? grammar.stringEnd(text, at) : skip(grammar.word, text, at);
  return entryAt(key, "scalar", start, head, at, end);
}

/** Adds the `key: value` at an offset to its parent, through its dotted keys, and returns it. */
export function addPair(
  grammar: Grammar,
  text: string,
  start: number,
  parent: Entry,
  branches: Branches,
): Entry {
  const [keys, head] = grammar.key(text, start);
  const entry = valueAt(grammar, text, keys.pop()!, start, head);
  return adopt(
    keys.reduce((above, key) => branch(branches, above, key, "dotted", start), parent),
    entry,
  );
}

/** The children of an entry. Those between brackets are found on the first call. */
export function childrenOf(grammar: Grammar, text: string, parent: Entry): Entry[] {
  if (parent.children || parent.layout !== "brackets") return parent.children ?? [];
  parent.children = [];
  const branches: Branches = new Map();
  const isList = text[parent.valueStart] === "[";
  for (let at = skip(grammar.gap, text, parent.valueStart + 1); at < parent.end - 1;) {
    const { end } = isList
      ? adopt(parent, valueAt(grammar, text, "", at, at))
      : addPair(grammar, text, at, parent, branches);
    at = skip(grammar.gap, text, Math.max(end, at + 1));
    if (text[at] === ",") at = skip(grammar.gap, text, at + 1);
  }
  return parent.children;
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
  const last = text.trimEnd().length;
  // With no comment at the end, the last bracket closes the first, and the text need not be read.
  const isWhole = /[[{]/.test(text[start] ?? "") && /[\]}]/.test(text[last - 1]!) &&
    !text.includes("/", text.lastIndexOf("\n", last - 1) + 1);
  const root = isWhole
    ? entryAt("", "brackets", start, start, start, last)
    : start < text.length
    ? valueAt(JSON_GRAMMAR, text, "", start, start)
    : undefined;
  return { root, childrenOf: (entry) => childrenOf(JSON_GRAMMAR, text, entry) };
}
