import type { DocumentNode, ValueNode } from "@humanwhocodes/momoa";
// Imported at once, as no other library is: on Deno, requiring it for a deno.jsonc would double the
// time of a first sync lookup.
import stripComments from "strip-json-comments";
import { messageOf, quote } from "../base/errors.ts";
import { done, perform, type Task } from "../base/task.ts";
import { define } from "../base/values.ts";
import { MOMOA } from "../host/libraries.ts";
import { MAX_NESTING, tooMuch } from "./limits.ts";
import { parseError, positionAt, stringEnd, type Syntax } from "./syntax.ts";

/** JSON with comments and trailing commas, or JSON5. */
type Dialect = "jsonc" | "json5";

/** How often a bracket stands in a text, counted no further than the limit needs. */
function countOf(bracket: string, text: string): number {
  let count = 0;
  for (let at = text.indexOf(bracket); at >= 0 && count <= MAX_NESTING; count++) {
    at = text.indexOf(bracket, at + 1);
  }
  return count;
}

/** Refuses deep nesting before a parser spends memory or stack on it. */
export function checkBrackets(text: string, path: string): void {
  if (countOf("[", text) + countOf("{", text) > MAX_NESTING) checkDepth(text, path);
}

function checkDepth(text: string, path: string): void {
  const skipTo = (end: string, from: number) => {
    const at = text.indexOf(end, from);
    return at < 0 ? text.length : at + end.length - 1;
  };
  for (let at = 0, depth = 0; at < text.length; at++) {
    const char = text[at];
    if (char === '"' || char === "'") at = stringEnd(text, at) - 1;
    else if (char === "/" && text[at + 1] === "/") at = skipTo("\n", at);
    else if (char === "/" && text[at + 1] === "*") at = skipTo("*/", at + 2);
    else if (char === "]" || char === "}") depth--;
    else if ((char === "[" || char === "{") && ++depth > MAX_NESTING) {
      throw tooMuch(path, "nesting");
    }
  }
}

/** The syntax tree. Its errors are the same on every runtime. */
export function* parseTree(text: string, path: string, mode: Dialect | "json"): Task<DocumentNode> {
  const { parse } = yield* perform(MOMOA);
  try {
    return parse(text, { mode, allowTrailingCommas: mode !== "json" });
  } catch (cause) {
    const { offset = text.length } = cause as { offset?: number };
    const rest = text.slice(offset);
    // At the end of the text, the parser may blame the last token that it read.
    const isLast = /^(?:[[{:,]|"[^"]*"|-?\d+|true|false|null)?\s*$/.test(rest) &&
      !/[\]}]$/.test(text.slice(0, offset).trimEnd());
    if (isLast || /end of input|'\uffff'/.test(messageOf(cause))) {
      const reason = "the text ends too soon, close every string, comment and bracket";
      throw parseError(path, positionAt(text, text.length), reason, cause);
    }
    // Anything but punctuation may be a secret.
    const met = /^[[\]{}:,'/#]/.test(rest) ? quote(rest[0]!) : "text";
    throw parseError(
      path,
      positionAt(text, offset),
      `unexpected ${met}, check the quotes and commas here`,
      cause,
    );
  }
}

/** The name of an object's member. */
function keyOf({ name }: { name: { value: string } | { name: string } }): string {
  return "value" in name ? name.value : name.name;
}

/** The value of a node. The library's own `evaluate` lets a `__proto__` key set a prototype. */
function valueOf(node: ValueNode, text: string, path: string): unknown {
  switch (node.type) {
    case "String": {
      // The library lets a string run over a line end, which hides a missing quote.
      const { start, end } = node.loc;
      const lineEnd = text.slice(start.offset, end.offset).search(/(?<!\\)\n/);
      if (lineEnd < 0) return node.value;
      throw parseError(
        path,
        positionAt(text, start.offset + lineEnd),
        "a string has no closing quote",
      );
    }
    case "Object": {
      const object = {};
      for (const member of node.members) {
        define(object, keyOf(member), valueOf(member.value, text, path));
      }
      return object;
    }
    case "Array":
      return node.elements.map((element) => valueOf(element.value, text, path));
    case "Null":
      return null;
    default:
      return "value" in node ? node.value : undefined;
  }
}

/** The value of plain JSON, or `undefined` if the text is not that. */
export function tryNative(
  text: string,
  revive?: (key: string, value: unknown) => unknown,
): { value: unknown } | undefined {
  try {
    return { value: JSON.parse(text, revive) };
  } catch {
    return undefined;
  }
}

/** The syntax tree takes a hundred times the text's memory, so it is only there for faults. */
function* parseByTree(text: string, path: string): Task<unknown> {
  return valueOf((yield* parseTree(text, path, "jsonc")).body, text, path);
}

function parseWithComments(text: string, path: string): Task<unknown> {
  const bare = stripComments(text, { whitespace: true });
  if (bare.trim() === "") return done(undefined);
  // A comma with no item before it is a fault that the stripping would hide.
  const isSound = !/[[{]\s*,/.test(bare);
  const relaxed = isSound && tryNative(stripComments(bare, { trailingCommas: true }));
  return relaxed ? done(relaxed.value) : parseByTree(text, path);
}

export const JSONC: Syntax = {
  name: "JSON",
  parse(text, path) {
    checkBrackets(text, path);
    const plain = tryNative(text);
    return plain ? done(plain.value) : parseWithComments(text, path);
  },
};
