import stripComments from "strip-json-comments";
import type { Task } from "../base/task.ts";
import { unifyLineEnds } from "../formats/encoding.ts";
import { parseText } from "../formats/formats.ts";
import { JSON5, JSONC, parseTree } from "../formats/json.ts";
import type { Syntax } from "../formats/syntax.ts";
import { editJson } from "./json.ts";
import { stringify } from "./stringify.ts";
import { verifiedText, wouldLose } from "./write.ts";
import { restringifyYaml } from "./yaml.ts";

const LOSES_COMMENTS = "that would lose comments, use updateText to keep them or save to drop them";

/** One step of the text's indentation. */
function indentOf(text: string): string | undefined {
  return /^[ \t]+(?=[^\s#/*])/m.exec(text)?.[0];
}

function commentsOf(text: string): string {
  const tokens = text.match(/"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*'|\/\/.*|\/\*[^]*?\*\//g) ?? [];
  return tokens.filter((token) => token[0] === "/").sort().join("\0");
}

function* rewriteJson(
  text: string,
  path: string,
  syntax: Syntax,
  before: unknown,
  after: unknown,
): Task<string> {
  const bare = stripComments(text).trim();
  const isCompact = bare.length > 2 && !bare.includes("\n");
  const unit = indentOf(text) ?? (isCompact ? "" : "  ");
  const mayHaveComments = text.includes("/");
  const treeOf = (source: string) => parseTree(source, path, syntax === JSON5 ? "json5" : "jsonc");
  const tree = bare === "" ? undefined : yield* treeOf(text);
  const writer = function* () {
    if (tree) return editJson(text, tree.body, before, after, unit);
    return `${text.replace(/[^\n]$/, "$&\n")}${yield* stringify(syntax, after, unit)}\n`;
  };
  const result = yield* verifiedText(after, path, syntax, writer());
  if (
    tree && mayHaveComments && commentsOf(text) !== commentsOf(result)
  ) {
    throw wouldLose(path, LOSES_COMMENTS);
  }
  return result;
}

/**
 * Whether a text has comments, by its own parser's judgement: each `#` and `;` gets a numbered
 * tag, and one whose tag does not turn up in the value started a comment.
 */
function* hasComments(text: string, path: string, syntax: Syntax): Task<boolean> {
  let count = 0;
  const tagged = text.replace(/[#;]/g, (mark) => `${mark}\ue000${count++}\ue000`);
  if (count === 0) return false;
  const value = yield* parseText(tagged, path, syntax);
  const shown = JSON.stringify(value, (_, item) => typeof item === "bigint" ? 0 : item);
  return new Set(shown.match(/\ue000\d+\ue000/g)).size < count;
}

function* rewriteWhole(text: string, path: string, syntax: Syntax, after: unknown): Task<string> {
  if (yield* hasComments(text, path, syntax)) throw wouldLose(path, LOSES_COMMENTS);
  const ending = text === "" || text.endsWith("\n") ? "\n" : "";
  const writer = function* () {
    const unit = indentOf(text) ?? "  ";
    const written = syntax.name === "YAML"
      ? yield* restringifyYaml(after, unit, text)
      : yield* stringify(syntax, after, unit, text);
    return written.replace(/\n$/, "") + ending;
  };
  return yield* verifiedText(after, path, syntax, writer());
}

/**
 * The text with a new value, in its own indentation and line ends. It loses nothing, or refuses.
 */
export function* rewrite(
  original: string,
  path: string,
  syntax: Syntax,
  before: unknown,
  after: unknown,
): Task<string> {
  const text = unifyLineEnds(original);
  const result = syntax === JSONC || syntax === JSON5
    ? yield* rewriteJson(text, path, syntax, before, after)
    : yield* rewriteWhole(text, path, syntax, after);
  return result.replaceAll("\n", /\r\n?|\n/.exec(original)?.[0] ?? "\n");
}
