import { define } from "../base/values.ts";
import { builtin } from "../host/runtime.ts";
import { parseError, positionAt, type Syntax } from "./syntax.ts";

// `parseEnv` passes over a faulty line in silence, and each runtime has its own idea of a
// backslash. So each assignment is checked and handed over alone, with its backslashes out of
// sight.

const BLANK = /[ \t]*(?:#[^\n]*)?(?:\n|$)/y;
const NAME = /[ \t]*(?:export[ \t]+)?([\w.-]+)[ \t]*=[ \t]*/y;
const VALUE = /"[^"\\]*(?:\\[^][^"\\]*)*"|'[^']*'|`[^`]*`|(?!["'`])[^\n#]*/y;
const ESCAPES: Record<string, string> = { n: "\n", r: "\r", '"': '"', "\\": "\\" };

function unquote(raw: string): string {
  const hidden: string[] = [];
  const masked = raw.replace(raw.startsWith('"') ? /\\[nr"\\]?/g : /\\/g, (escape) => {
    hidden.push(ESCAPES[escape[1] ?? ""] ?? escape);
    return "\0";
  });
  let next = 0;
  const { VALUE: value = "" } = builtin("util").parseEnv(`VALUE=${masked}`) as { VALUE?: string };
  return value.replaceAll("\0", () => hidden[next++]!);
}

export const DOTENV: Syntax = {
  name: ".env",
  // deno-lint-ignore require-yield
  *parse(text, path) {
    const variables = {};
    let offset = 0;
    const take = (pattern: RegExp) => {
      pattern.lastIndex = offset;
      const match = pattern.exec(text);
      offset += match?.[0].length ?? 0;
      return match;
    };
    const fail = (reason: string) => parseError(path, positionAt(text, offset), reason);
    while (offset < text.length) {
      if (take(BLANK)) continue;
      const name = take(NAME)?.[1];
      if (!name) throw fail("expected NAME=value or a comment");
      const raw = take(VALUE)?.[0];
      if (raw === undefined) throw fail(`the value of ${name} has no closing quote`);
      if (text[offset] === "#" && !/^["'`]/.test(raw) && /\S/.test(text[offset - 1]!)) {
        throw fail(
          `a # would cut the value of ${name} short, quote it or put a space before the #`,
        );
      }
      if (!take(BLANK)) throw fail(`text follows the closing quote of ${name}, quote all of it`);
      define(variables, name, unquote(raw.trim()));
    }
    return variables;
  },
  // deno-lint-ignore require-yield
  *stringify(value, _indent, original = "") {
    const prefix = /^export /m.test(original) ? "export " : "";
    return Object.entries(value as object).filter(([, item]) => item !== undefined).map(
      ([name, item]) => {
        const text = String(item);
        const escaped = text.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n").replaceAll(
          "\r",
          "\\r",
        );
        return `${prefix}${name}=${/^[\w./:@+,$-]*$/.test(text) ? text : `"${escaped}"`}\n`;
      },
    ).join("");
  },
};
