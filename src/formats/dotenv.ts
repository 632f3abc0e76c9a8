import type { Task } from "../base/task.ts";
import { define } from "../base/values.ts";
import { parseError, positionAt, replaceEscapes, stringEnd } from "./syntax.ts";

// `util.parseEnv` passes over a faulty line in silence, tells no positions, treats a backslash
// differently on each runtime, and is missing from Deno before 2.6.

const BLANK = /[ \t]*(?:#[^\n]*)?(?:\n|$)/y;
const NAME = /([ \t]*(?:export[ \t]+)?)([\w.-]+)[ \t]*=[ \t]*/y;
/** Any value but one in double quotes, whose escapes would cost a pattern stack without bound. */
const VALUE = /'[^']*'|`[^`]*`|(?!["'`])[^\n#]*/y;
const ESCAPE = /\\[nr"\\]/g;
const ESCAPED: Record<string, string> = { n: "\n", r: "\r", '"': '"', "\\": "\\" };

/** One `NAME=value` of a `.env` file. */
export interface Assignment {
  readonly name: string;
  readonly value: string;
  /** The quote around the value, or `""`. */
  readonly quote: string;
  /** The offsets of the name, and of the value with its quotes. */
  readonly start: number;
  readonly valueStart: number;
  readonly end: number;
}

function unquote(raw: string, quote: string): string {
  if (!quote) return raw;
  const inner = raw.slice(1, -1);
  return quote === '"' ? replaceEscapes(inner, ESCAPE, (escape) => ESCAPED[escape[1]!]!) : inner;
}

/** The assignments of a text with `\n` line ends, in order. Of two to one name the last counts. */
export function* assignmentsOf(text: string, path: string): Generator<Assignment> {
  let offset = 0;
  const take = (pattern: RegExp) => {
    pattern.lastIndex = offset;
    const match = pattern.exec(text);
    offset += match?.[0].length ?? 0;
    return match;
  };
  const takeString = () => {
    const [start, end] = [offset, stringEnd(text, offset)];
    if (end > text.length) return undefined;
    offset = end;
    return text.slice(start, end);
  };
  const fail = (reason: string) => parseError(path, positionAt(text, offset), reason);
  while (offset < text.length) {
    if (take(BLANK)) continue;
    const head = take(NAME);
    if (!head) throw fail("expected NAME=value or a comment");
    const [name, start, valueStart] = [head[2]!, head.index + head[1]!.length, offset];
    const raw = text[offset] === '"' ? takeString() : take(VALUE)?.[0].trimEnd();
    if (raw === undefined) throw fail(`the value of ${name} has no closing quote`);
    const quote = /^["'`]/.test(raw) ? raw[0]! : "";
    if (text[offset] === "#" && !quote && /\S/.test(text[offset - 1]!)) {
      throw fail(`a # would cut the value of ${name} short, quote it or put a space before the #`);
    }
    if (!take(BLANK)) throw fail(`text follows the closing quote of ${name}, quote all of it`);
    const value = unquote(raw.trimStart(), quote);
    yield { name, value, quote, start, valueStart, end: valueStart + raw.length };
  }
}

// deno-lint-ignore require-yield
export function* parseDotenv(text: string, path: string): Task<unknown> {
  const variables = {};
  for (const { name, value } of assignmentsOf(text, path)) define(variables, name, value);
  return variables;
}
