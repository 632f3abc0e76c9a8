import stripComments from "strip-json-comments";
import type { Task } from "../io/task.ts";
import { editJson } from "./edit_json.ts";
import { unifyLineEnds } from "./encoding.ts";
import { parseText } from "./formats.ts";
import { JSON5, JSONC, parseTree } from "./json.ts";
import type { Syntax } from "./syntax.ts";
import { faithfully, wouldLose } from "./write.ts";

const LOSES_COMMENTS = "that would lose comments, use updateText to keep them or save to drop them";

/** One step of the text's indentation. */
function indentOf(text: string): string | undefined {
  return /^[ \t]+(?=[^\s#/*])/m.exec(text)?.[0];
}

function* jsonComments(text: string, path: string, syntax: Syntax): Task<string> {
  const { tokens = [] } = yield* parseTree(text, path, syntax === JSON5 ? "json5" : "jsonc", true);
  return tokens.filter(({ type }) => type.endsWith("Comment"))
    .map(({ loc }) => text.slice(loc.start.offset, loc.end.offset)).sort().join("\0");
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
  if (bare === "") {
    return `${text.replace(/[^\n]$/, "$&\n")}${yield* syntax.stringify(after, unit)}\n`;
  }
  const { body } = yield* parseTree(text, path, syntax === JSON5 ? "json5" : "jsonc");
  return editJson(text, body, before, after, unit);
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
  let result: string;
  if (syntax === JSONC || syntax === JSON5) {
    result = yield* faithfully(after, path, syntax, rewriteJson(text, path, syntax, before, after));
    const hadValue = stripComments(text).trim() !== "";
    if (
      hadValue && text.includes("/") &&
      (yield* jsonComments(text, path, syntax)) !== (yield* jsonComments(result, path, syntax))
    ) {
      throw wouldLose(path, LOSES_COMMENTS);
    }
  } else {
    if (yield* hasComments(text, path, syntax)) throw wouldLose(path, LOSES_COMMENTS);
    const ending = text === "" || text.endsWith("\n") ? "\n" : "";
    const writer = function* () {
      return (yield* syntax.stringify(after, indentOf(text) ?? "  ", text)).replace(/\n$/, "") +
        ending;
    };
    result = yield* faithfully(after, path, syntax, writer());
  }
  return result.replaceAll("\n", /\r\n?|\n/.exec(original)?.[0] ?? "\n");
}
