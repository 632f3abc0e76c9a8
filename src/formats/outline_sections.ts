import { perform, type Task } from "../base/task.ts";
import { own } from "../base/values.ts";
import { SMOL_TOML } from "../host/libraries.ts";
import { assignmentsOf } from "./dotenv.ts";
import { statementsOf } from "./ini.ts";
import {
  adopt,
  BracketScanner,
  branch,
  type Branches,
  entryAt,
  type Grammar,
} from "./outline_brackets.ts";
import { type Document, type Entry, type Outline, skip, stringEnd } from "./syntax.ts";

const SPACES = /[ \t]*/y;
const BARE_KEY = /[\w-]*/y;
const EXTRA_QUOTES = { '"': /"{0,2}/y, "'": /'{0,2}/y };

function tomlStringEnd(text: string, start: number): number {
  const char = text[start] as '"' | "'";
  const mark = text.startsWith(char.repeat(3), start) ? char.repeat(3) : char;
  const end = char === '"'
    ? stringEnd(text, start, mark)
    : text.indexOf(mark, start + mark.length) + mark.length;
  return mark === char ? end : skip(EXTRA_QUOTES[char], text, end);
}

function tomlGrammar(parse: (text: string) => object): Grammar {
  const unquote = (key: string) =>
    key.includes("\\") ? Object.keys(parse(`${key}=0`))[0]! : key.slice(1, -1);
  return {
    gap: /\s*(?:#[^\n]*\s*)*/y,
    word: /(?:\d{4}-\d\d-\d\d (?=\d))?[^\s,\]}#]*/y,
    stringEnd: tomlStringEnd,
    key(text, start) {
      const keys: string[] = [];
      let at = start;
      do {
        const from = skip(SPACES, text, at);
        const isQuoted = text[from] === '"' || text[from] === "'";
        const end = isQuoted ? tomlStringEnd(text, from) : skip(BARE_KEY, text, from);
        keys.push(isQuoted ? unquote(text.slice(from, end)) : text.slice(from, end));
        at = skip(SPACES, text, end) + 1;
      } while (text[at - 1] === ".");
      return [keys, at];
    },
  };
}

/** The section that a header's keys lead to. Through a list of sections they lead to its last. */
function sectionAt(branches: Branches, root: Entry, keys: readonly string[], start: number): Entry {
  return keys.reduce((parent, key) => {
    const child = branch(branches, parent, key, "section", start);
    return child.layout === "sections" ? child.children!.at(-1)! : child;
  }, root);
}

/** Gives a section its header. It may have been implied by one further up. */
function open(section: Entry, start: number, end: number): Entry {
  if (section.end === section.start) Object.assign(section, { start, end });
  else (section.reopenings ??= []).push(entryAt(section.key, "section", start, end));
  return section;
}

export function* outlineToml({ text }: Document): Task<Outline> {
  const grammar = tomlGrammar((yield* perform(SMOL_TOML)).parse);
  const scanner = new BracketScanner(grammar, text);
  const branches: Branches = new Map();
  const root = entryAt("", "section", 0);
  let section = root;
  for (let at = skip(grammar.gap, text, 0); at < text.length; at = skip(grammar.gap, text, at)) {
    const start = at;
    if (text[start] !== "[") {
      at = scanner.addPair(start, section, branches).end;
      continue;
    }
    const isItem = text[start + 1] === "[";
    const [keys, closed] = grammar.key(text, start + (isItem ? 2 : 1));
    at = closed + (isItem ? 1 : 0);
    if (isItem) {
      const parent = sectionAt(branches, root, keys.slice(0, -1), start);
      const list = branch(branches, parent, keys.at(-1)!, "sections", start);
      section = open(adopt(list, entryAt("", "section", start)), start, at);
    } else section = open(sectionAt(branches, root, keys, start), start, at);
  }
  return { root, childrenOf: (entry) => scanner.childrenOf(entry) };
}

function flatOutline(root: Entry): Outline {
  return { root, childrenOf: (entry) => entry.children ?? [] };
}

export function outlineIni({ text, path, value }: Document): Outline {
  const branches: Branches = new Map();
  const root = entryAt("", "section", 0);
  let [section, values] = [root, value];
  for (const statement of statementsOf(text, path)) {
    const { start, end } = statement;
    if ("keys" in statement) {
      section = open(sectionAt(branches, root, statement.keys, start), start, end);
      values = statement.keys.reduce(own, value);
      continue;
    }
    const { name, head, valueStart } = statement;
    const isItem = Array.isArray(own(values, name));
    const parent = isItem ? branch(branches, section, name, "repeated", start) : section;
    adopt(parent, entryAt(isItem ? "" : name, "scalar", start, head, valueStart, end));
  }
  return flatOutline(root);
}

export function outlineDotenv({ text, path }: Document): Outline {
  const root = entryAt("", "section", 0);
  for (const { name, start, valueStart, end } of assignmentsOf(text, path)) {
    const head = text.indexOf("=", start) + 1;
    // The space after an empty value belongs to the comment.
    const [from, to] = valueStart === end ? [head, head] : [valueStart, end];
    adopt(root, entryAt(name, "scalar", start, head, from, to));
  }
  return flatOutline(root);
}
