import { quote } from "../base/errors.ts";
import { perform } from "../base/task.ts";
import { INI as LIBRARY } from "../host/libraries.ts";
import { acceptTree, MAX_NESTING, tooMuch } from "./limits.ts";
import { parseError, type Syntax } from "./syntax.ts";

// The library rejects nothing: it takes a faulty line for a key, cuts `a=b#c` short, and lets one
// section replace another. So each line is checked, and handed over in a form with one reading.

const COMMENT = /^[#;]|^$/;
const SECTION = /^\[([^\]]+)\]\s*(?:[#;].*)?$/s;
const FLAG = /^([\p{L}\p{N}_.@/-]+)\s*(?:\s[#;].*)?$/su;
const QUOTED = /^(?:"([^"\\]*(?:\\.[^"\\]*)*)"|'([^']*)')\s*(?:[#;].*)?$/s;

/** A value as a JSON string, or `undefined` if a quote is left open. */
function toJsonString(raw: string): string | undefined {
  const quoted = QUOTED.exec(raw.trim());
  if (quoted?.[2] !== undefined) return JSON.stringify(quoted[2]);
  // Only `\"` and `\\` are escapes, so that "C:\new" stays a path.
  if (quoted) return JSON.stringify(quoted[1]!.replace(/\\(["\\])/g, "$1"));
  if (/^\s*(?:"[^"]*|'[^']*)$/.test(raw)) return undefined;
  // After a space a comment starts, unless it is all there is and looks like `#fff`.
  const lead = /^\s*#(?=\S)/.exec(raw)?.[0].length ?? 0;
  const comment = raw.slice(lead).search(/\s[#;]/);
  const bare = comment < 0 ? raw : raw.slice(0, lead + comment);
  return JSON.stringify(bare.trim().replace(/\\([#;])/g, "$1"));
}

function normalize(text: string, path: string): string {
  const sections = [{ parts: [] as string[], lines: [] as string[] }];
  const taken = new Map<string, "key" | "list" | "section">();
  for (const [index, rawLine] of text.split("\n").entries()) {
    const line = rawLine.trim();
    if (COMMENT.test(line)) continue;
    const fail = (reason: string) =>
      parseError(path, { line: index + 1, column: rawLine.search(/\S/) + 1 }, reason);
    const claim = (parts: string[], kind: "key" | "list" | "section") => {
      const before = taken.get(parts.join("\n"));
      if (before && (before !== kind || kind === "key")) {
        throw fail(`${quote(parts.join("."))} is set twice, remove one or write name[] for a list`);
      }
      taken.set(parts.join("\n"), kind);
    };

    if (line.startsWith("[")) {
      const name = SECTION.exec(line)?.[1]?.trim();
      if (!name) throw fail("expected a section such as [name]");
      const parts = name.split(/(?<!\\)\./, MAX_NESTING + 1);
      if (parts.length > MAX_NESTING) throw tooMuch(path, "nesting");
      parts.forEach((_, depth) => claim(parts.slice(0, depth + 1), "section"));
      sections.push({ parts, lines: [`[${JSON.stringify(name)}]`] });
      continue;
    }
    const equals = line.indexOf("=");
    const key = equals < 0 ? FLAG.exec(line)?.[1] : line.slice(0, equals).trim();
    if (!key) throw fail("expected key = value, a [section] or a comment");
    const value = equals < 0 ? "true" : toJsonString(line.slice(equals + 1));
    if (value === undefined) throw fail(`the value of ${quote(key)} has no closing quote`);
    const { parts, lines } = sections.at(-1)!;
    claim([...parts, key.replace(/\[\]$/, "")], key.endsWith("[]") ? "list" : "key");
    // The library's pattern for a line stops at the two separators that JSON leaves unescaped.
    const safe = value.replace(
      /[\u2028\u2029]/g,
      (char) => `\\u${char.charCodeAt(0).toString(16)}`,
    );
    lines.push(`${/^(["']).*\1$/.test(key) ? key : JSON.stringify(key)}=${safe}`);
  }
  sections.sort((a, b) => a.parts.length - b.parts.length);
  return sections.map(({ lines }) => lines.join("\n")).join("\n");
}

export const INI: Syntax = {
  name: "INI",
  *parse(text, path) {
    const normal = normalize(text, path);
    return acceptTree((yield* perform(LIBRARY)).parse(normal), path);
  },
  *stringify(value, _indent, original = "") {
    const whitespace = !/^[^=\n]*[^=\s]=/m.test(original);
    return (yield* perform(LIBRARY)).stringify(value, { whitespace, platform: "linux" });
  },
};
