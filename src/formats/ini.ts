import { quote } from "../base/errors.ts";
import type { Task } from "../base/task.ts";
import { define, isContainer, isPlain, own, type Plain } from "../base/values.ts";
import { MAX_NESTING, tooMuch } from "./limits.ts";
import { parseError, positionAt, replaceEscapes, stringEnd } from "./syntax.ts";

// INI has no standard, and no library that reads more than one tool's kind of it. npm's `ini` also
// rejects nothing: it takes a faulty line for a key, and lets one section replace another.

/** The tool whose kind of INI a file is. */
export type Dialect = "npm" | "git" | "editorconfig" | "python";

const NAMES: readonly (readonly [Dialect, RegExp])[] = [
  ["npm", /[/\\.]npmrc$/i],
  ["git", /[/\\.](?:git(?:config(?:\.\w+)?|modules|[/\\]config)|lfsconfig)$/i],
  ["editorconfig", /[/\\]\.editorconfig$/i],
  [
    "python",
    /[/\\.](?:setup\.cfg|pip\.(?:conf|ini)|(?:tox|pytest|mypy|alembic)\.ini|flake8|(?:pylint|coverage|pypi)rc)$/i,
  ],
];

/** The dialect that a file's name tells. */
export function dialectByName(path: string): Dialect | undefined {
  return NAMES.find(([, name]) => name.test(path))?.[0];
}

/** The dialect that a file's name tells, or else a section such as `[remote "origin"]`. */
export function dialectOf(text: string, path: string): Dialect | undefined {
  return dialectByName(path) ?? (/^[ \t]*\[[\w.-]+ ".*"\]/m.test(text) ? "git" : undefined);
}

/** A `[section]` line. */
interface Header {
  readonly keys: readonly string[];
  readonly start: number;
  readonly end: number;
}

/** A `name = value` line with the lines that continue it, or a bare name. */
interface Pair {
  readonly name: string;
  /** Whether it is written `name[]`. */
  readonly isItem: boolean;
  value: string;
  readonly start: number;
  /** The offset after the `=`. */
  readonly head: number;
  readonly valueStart: number;
  end: number;
}

/** A value, and the length of its text without a comment. */
type Spelled = readonly [value: string, length: number];

/** A header. One level of brackets may stand in it, as in `[*.[ch]]`. */
export const SECTION = /^\[([^[\]]*(?:\[[^[\]]*\][^[\]]*){0,64}|[^\]]+)\](?=\s*(?:[#;]|$))/;
const FLAG = /^[\w.@/\u00a1-\uffff-]+(?=\s*$|\s+[#;])/;
const GIT_ESCAPES: Record<string, string> = { n: "\n", t: "\t", b: "\b", "\n": "" };
const WORDS = new Map([["true", true], ["false", false], ["null", null]]);

/** A name whose first dot is part of a file pattern, as in `*.md` or `{a.json,b.yml}`. */
const FILE_PATTERN = /^(?:[^".]*\*\.|[^".{]*\{[^{},]*,[^{}]*\})/;

/** Whether the dots in a section's name are those of a pattern, of files or of mypy's modules. */
function isPattern(name: string, dialect: Dialect | undefined): boolean {
  if (dialect === "python") return /^mypy-.*\*/.test(name);
  return dialect ? dialect === "editorconfig" : FILE_PATTERN.test(name);
}

/** The keys of a section's name. Dots part them, but not in a pattern or in git's quotes. */
export function sectionKeys(name: string, dialect: Dialect | undefined): string[] {
  // Where a dot is escaped, the writer meant the others to part.
  const hasEscapes = name.includes("\\.");
  if (!hasEscapes && isPattern(name, dialect)) return [name];
  const quotesStart = !hasEscapes && /^(?:[^"]*\s)?".*"$/.test(name) ? name.indexOf('"') : Infinity;
  const keys: string[] = [];
  let start = 0;
  for (const { index } of name.matchAll(/(?<!\\)\./g)) {
    if (index > quotesStart || keys.length > MAX_NESTING) break;
    keys.push(name.slice(start, index));
    start = index + 1;
  }
  return [...keys, name.slice(start)].map((key) => key.replaceAll("\\.", "."));
}

/** The value in what follows a separator, or `undefined` if a quote is left open. */
function plainValue(spaced: string, dialect: Dialect | undefined): Spelled | undefined {
  const rest = spaced.trimStart();
  const end = rest[0] === '"' ? stringEnd(rest, 0) : rest[0] === "'" ? rest.indexOf("'", 1) + 1 : 0;
  if (end > 0 && end <= rest.length && /^\s*(?:[#;]|$)/.test(rest.slice(end))) {
    const inner = rest.slice(1, end - 1);
    // Only `\"` and `\\` are escapes, so that "C:\new" stays a path.
    return [rest[0] === '"' ? inner.replace(/\\(["\\])/g, "$1") : inner, end];
  }
  if (/^(?:"[^"]*|'[^']*)$/.test(rest)) return undefined;
  // After a space a comment starts, unless it is all there is and looks like `#fff`.
  if (rest !== spaced && /^(?:;|#(?!\S))/.test(rest)) return ["", 0];
  // Python's requirements have conditions: `tomli ; python_version < "3.11"`.
  const comment = rest.search(dialect === "python" ? /\s#/ : /\s[#;]/);
  const bare = comment < 0 ? rest : rest.slice(0, comment).trimEnd();
  return [bare.replace(/\\([#;])/g, "$1"), bare.length];
}

/** The value at an offset by git's rules, or `undefined` if git would reject it. */
function gitValue(text: string, start: number): Spelled | undefined {
  let [end, isQuoted] = [start, false];
  for (; end < text.length && text[end] !== "\n"; end++) {
    const char = text[end];
    if (char === '"') isQuoted = !isQuoted;
    else if (char === "\\" && !'\nntb"\\'.includes(text[++end] ?? " ")) return undefined;
    else if (!isQuoted && (char === "#" || char === ";")) break;
  }
  if (isQuoted) return undefined;
  const raw = text.slice(start, end).trimEnd();
  const meaningOf = (escape: string) => GIT_ESCAPES[escape.slice(1)] ?? escape.slice(1);
  return [replaceEscapes(raw, /\\[^]|"/g, meaningOf), raw.length];
}

/** Where a line's name ends: at `=`, or at the `:` that Python takes as well. */
function separatorOf(line: string, { dialect, isInSection }: Scan): number {
  const equals = line.indexOf("=");
  const takesColon = isInSection && (dialect === "python" || (!dialect && equals < 0));
  if (!takesColon || (equals >= 0 && /^["']/.test(line))) return equals;
  const colon = line.search(equals < 0 && dialect ? /:/ : /:(?!\s*=)(?:\s|$)/);
  return colon > 0 && (equals < 0 || colon < equals) ? colon : equals;
}

function nameOf(written: string): string {
  if (!/^(["']).*\1$/.test(written)) return written;
  try {
    return written[0] === '"' ? JSON.parse(written) : written.slice(1, -1);
  } catch {
    return written;
  }
}

/** Whether a line that is indented deeper than a pair goes on with its value, as in Python. */
function continues(pair: Pair, line: string, dialect: Dialect | undefined): boolean {
  if (pair.value === "true" && pair.head === pair.end) return false;
  if (dialect) return dialect === "python";
  // Other tools ignore indentation, so a line that can stand alone does so after a whole value.
  return pair.value === "" || pair.value.includes("\n") ||
    !/^(?:\[|[^\s=<>!~]+\s*=(?!=))/.test(line);
}

/** The text that is read, and where its reader stands. */
interface Scan {
  readonly text: string;
  readonly path: string;
  readonly dialect: Dialect | undefined;
  isInSection: boolean;
}

/** The header on a line, which is trimmed and starts at an offset. */
function headerAt({ text, path, dialect }: Scan, line: string, start: number): Header {
  const [header = "", name = ""] = SECTION.exec(line) ?? [];
  if (name.trim() === "") {
    throw parseError(path, positionAt(text, start), "expected a section such as [name]");
  }
  const keys = sectionKeys(name.trim(), dialect);
  if (keys.length > MAX_NESTING - 1) throw tooMuch(path, "nesting");
  return { keys, start, end: start + header.length };
}

/** The pair on a line, as for {@linkcode headerAt}. Git's may end on a later one. */
function pairAt(scan: Scan, line: string, start: number, indent: number): Pair {
  const { text, path, dialect } = scan;
  const flag = FLAG.exec(line)?.[0];
  if (flag) {
    const end = start + flag.length;
    return { name: flag, isItem: false, value: "true", start, head: end, valueStart: end, end };
  }
  const fail = (reason: string) => parseError(path, positionAt(text, start), reason);
  const separator = separatorOf(line, scan);
  if (separator <= 0) throw fail("expected key = value, a [section] or a comment");
  const written = nameOf(line.slice(0, separator).trimEnd());
  const isItem = written.length > 2 && written.endsWith("[]");
  const name = isItem ? written.slice(0, -2) : written;
  const head = start + separator + 1;
  const rest = line.slice(separator + 1);
  const restStart = start + line.length - rest.trimStart().length;
  // Git indents what it writes. A line at the margin may be another writer's, with other escapes.
  const byGit = dialect === "git" && indent > 0 ? gitValue(text, restStart) : undefined;
  const spelled = byGit ?? plainValue(rest, dialect);
  if (!spelled) throw fail(`the value of ${quote(name)} has no closing quote`);
  const [value, length] = spelled;
  const valueStart = length === 0 ? head : restStart;
  return { name, isItem, value, start, head, valueStart, end: valueStart + length };
}

function lineEndAt(text: string, offset: number): number {
  const end = text.indexOf("\n", offset);
  return end < 0 ? text.length : end;
}

function* scanLines(scan: Scan): Generator<Header | Pair> {
  const { text, dialect } = scan;
  /** The last pair, which further lines may continue. */
  let open: Pair | undefined;
  let [openIndent, blanks] = [0, 0];
  for (let lineStart = 0, lineEnd = 0; lineStart < text.length; lineStart = lineEnd + 1) {
    lineEnd = lineEndAt(text, lineStart);
    const indented = text.slice(lineStart, lineEnd).trimEnd();
    const line = indented.trimStart();
    if (line === "") blanks++;
    if (line === "" || line[0] === "#" || line[0] === ";") continue;
    const indent = indented.length - line.length;
    const start = lineStart + indent;
    if (open && indent > openIndent && continues(open, line, dialect)) {
      open.value += "\n".repeat(blanks + 1) + line;
      [open.end, blanks] = [start + line.length, 0];
      continue;
    }
    if (open) yield open;
    [open, openIndent, blanks] = [undefined, indent, 0];
    if (line[0] === "[") {
      scan.isInSection = true;
      yield headerAt(scan, line, start);
    } else {
      open = pairAt(scan, line, start, indent);
      if (open.end > lineEnd) lineEnd = lineEndAt(text, open.end);
    }
  }
  if (open) yield open;
}

/**
 * Keeps whole the name of each section that would nest in a value, as `[options.packages.find]` of
 * setup.cfg would in the `packages` of `[options]`.
 */
function unnestFromValues(statements: (Header | Pair)[], text: string): (Header | Pair)[] {
  const values = new Set<string>();
  let section: readonly string[] = [];
  for (const statement of statements) {
    if ("keys" in statement) section = statement.keys;
    else values.add([...section, statement.name].join("\n"));
  }
  return statements.map((statement) => {
    if (!("keys" in statement)) return statement;
    const { keys, start, end } = statement;
    const isInValue = keys.some((_, depth) => values.has(keys.slice(0, depth + 1).join("\n")));
    return isInValue ? { keys: [text.slice(start + 1, end - 1).trim()], start, end } : statement;
  });
}

/** The headers and pairs of a text, in order. */
export function statementsOf(text: string, path: string): Iterable<Header | Pair> {
  const dialect = dialectOf(text, path);
  const statements = scanLines({ text, path, dialect, isInSection: false });
  return dialect === "python" ? unnestFromValues([...statements], text) : statements;
}

// deno-lint-ignore require-yield
export function* parseIni(text: string, path: string): Task<unknown> {
  const dialect = dialectOf(text, path);
  const isGit = dialect === "git";
  const lastWins = dialect === "npm" || dialect === "editorconfig";
  const root: Plain = {};
  let [section, above]: [Plain, readonly string[]] = [root, []];
  const setTwice = (keys: readonly string[], start: number) => {
    const reason = `${quote(keys.join("."))} is set twice, remove one or write name[] for a list`;
    return parseError(path, positionAt(text, start), reason);
  };
  for (const statement of statementsOf(text, path)) {
    if ("keys" in statement) {
      above = statement.keys;
      section = above.reduce((parent, key, depth) => {
        if (!Object.hasOwn(parent, key)) define(parent, key, {});
        const child = parent[key];
        if (isPlain(child)) return child;
        throw setTwice(above.slice(0, depth + 1), statement.start);
      }, root);
      continue;
    }
    const { name, isItem, value: written, start } = statement;
    const value = WORDS.has(written) ? WORDS.get(written) : written;
    const known = own(section, name);
    if (known === undefined) define(section, name, isItem ? [value] : value);
    else if (Array.isArray(known) && (isItem || isGit)) known.push(value);
    else if (isGit && !isPlain(known)) define(section, name, [known, value]);
    else if (lastWins && !isItem && !isContainer(known)) define(section, name, value);
    else throw setTwice([...above, name], start);
  }
  return root;
}
