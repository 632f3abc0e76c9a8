import type { DocumentNode, ValueNode } from "@humanwhocodes/momoa";
import { messageOf, quote } from "../base/errors.ts";
import { perform, type Task } from "../base/task.ts";
import { define } from "../base/values.ts";
import { MOMOA, STRIP_COMMENTS } from "../host/libraries.ts";
import { MAX_NESTING, tooMuch } from "./limits.ts";
import { parseError, positionAt, type Syntax } from "./syntax.ts";

/** JSON with comments and trailing commas, or JSON5. */
type Dialect = "jsonc" | "json5";

/** The offset after the string whose opening quote is at `start`, or past the text's end. */
export function stringEnd(text: string, start: number, mark: string = text[start]!): number {
  for (let at = start + mark.length;; at++) {
    at = text.indexOf(mark, at);
    if (at < 0) return text.length + 1;
    let slashes = 0;
    while (text[at - slashes - 1] === "\\") slashes++;
    if (slashes % 2 === 0) return at + mark.length;
  }
}

/** Refuses deep nesting before a parser spends memory or stack on it. */
export function checkBrackets(text: string, path: string): void {
  let opened = 0;
  for (const bracket of "[{") {
    for (let at = text.indexOf(bracket); at >= 0 && opened <= MAX_NESTING; opened++) {
      at = text.indexOf(bracket, at + 1);
    }
  }
  if (opened <= MAX_NESTING) return;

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
export function keyOf({ name }: { name: { value: string } | { name: string } }): string {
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

function tryNative(
  text: string,
  revive?: (key: string, value: unknown) => unknown,
): { value: unknown } | undefined {
  try {
    return { value: JSON.parse(text, revive) };
  } catch {
    return undefined;
  }
}

// In both dialects each step is several times dearer than the one before it, and most files end at
// the first. The syntax tree takes a hundred times the text's memory, so it is there for faults.

export const JSONC: Syntax = {
  name: "JSON",
  *parse(text, path) {
    checkBrackets(text, path);
    const plain = tryNative(text);
    if (plain) return plain.value;
    const { default: stripComments } = yield* perform(STRIP_COMMENTS);
    const bare = stripComments(text, { whitespace: true });
    if (bare.trim() === "") return undefined;
    // A comma with no item before it is a fault that the stripping would hide.
    const isSound = !/[[{]\s*,/.test(bare);
    const relaxed = isSound && tryNative(stripComments(bare, { trailingCommas: true }));
    if (relaxed) return relaxed.value;
    return valueOf((yield* parseTree(text, path, "jsonc")).body, text, path);
  },
};

const ESCAPE = /\\(?:x([\da-fA-F]{2})|u([\da-fA-F]{4})|([^]))/g;
const ESCAPED: Record<string, string> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };

/** What a string or a name of JSON5, and so of JSON, stands for. */
export function unquote(token: string): string {
  const inner = token[0] === '"' || token[0] === "'" ? token.slice(1, -1) : token;
  if (!inner.includes("\\")) return inner;
  return inner.replace(ESCAPE, (_, byte, unit, char) => {
    if (char === undefined) return String.fromCharCode(parseInt(byte ?? unit, 16));
    return ESCAPED[char] ?? (char === "0" ? "\0" : char.replace(/[\n\u2028\u2029]/, ""));
  });
}

const TOKEN = /\s*(?:\/\/.*|\/\*[^]*?\*\/|([[\]{}:,"']|[^\s[\]{}:,"'/]+)|$)/y;
const NUMBER =
  /^([+-]?)(Infinity|NaN|0[xX][\da-fA-F]+|(?:(?:0|[1-9]\d*)(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)$/;
/** Stands for `NaN` on its way through `JSON.parse`. With half a surrogate pair it is no text. */
const NAN = "\udc00NaN";

/** A JSON5 token in JSON, given the one after it, or `undefined` if it is no token. */
function toJsonToken(token: string, next: string): string | undefined {
  if (token[0] === '"' || token[0] === "'") {
    const unescaped = token.replace(/\\(?:x[\da-fA-F]{2}|u[\da-fA-F]{4}|0(?!\d)|[^\dxu])/g, "");
    return /[\\\n]/.test(unescaped) ? undefined : JSON.stringify(unquote(token));
  }
  if ("[]{}:,".includes(token)) return token;
  if (next === ":") {
    const name = unquote(token);
    // Built only when needed: compiling Unicode's classes takes a millisecond.
    const isName = /^[a-z$_][\w$]*$/i.test(name) ||
      new RegExp(String.raw`^[\p{ID_Start}$_][\p{ID_Continue}$\u200c\u200d]*$`, "u").test(name);
    return isName && !/\\[^u]/.test(token) ? `"${name}"` : undefined;
  }
  const [, sign, digits] = NUMBER.exec(token) ?? [];
  if (digits === undefined) return /^(?:true|false|null)$/.test(token) ? token : undefined;
  if (digits === "NaN") return JSON.stringify(NAN);
  return `${sign === "-" ? "-" : ""}${Number(digits)} `.replace("Infinity", "1e999");
}

/** JSON5 respelled as JSON, token by token, or `undefined` if a string or comment is left open. */
function json5ToJson(text: string, path: string): string | undefined {
  let json = "";
  const pieces: string[] = [];
  let [previous, token, tokenStart] = ["", "", 0];
  for (let at = 0; at <= text.length;) {
    TOKEN.lastIndex = at;
    const match = TOKEN.exec(text);
    if (!match) return undefined;
    let next = match[1] ?? "";
    const start = TOKEN.lastIndex - next.length;
    at = next === '"' || next === "'" ? stringEnd(text, start) : TOKEN.lastIndex;
    if (at > text.length) return undefined;
    if (match[0] === "") at++;
    else if (next === "") continue;
    else next = text.slice(start, at);

    const isTrailingComma = token === "," && /^[\]}]/.test(next) && !/^[[{]/.test(previous);
    const piece = isTrailingComma ? " " : toJsonToken(token, next);
    if (piece === undefined) {
      const reason = "unexpected text, check the quotes and commas here";
      throw parseError(path, positionAt(text, tokenStart), reason);
    }
    // Joined in batches, since a string for each token would take ten times the text's memory.
    if (pieces.push(piece) === 4096) json += pieces.splice(0).join("");
    [previous, token, tokenStart] = [token, next, start];
  }
  return json + pieces.join("");
}

export function* parseJson5(text: string, path: string): Task<unknown> {
  checkBrackets(text, path);
  const plain = tryNative(text);
  if (plain) return plain.value;
  const json = json5ToJson(text, path);
  if (json === "") return undefined;
  const revive = (_: string, value: unknown) => value === NAN ? NaN : value;
  const relaxed = json && tryNative(json, text.includes("NaN") ? revive : undefined);
  if (relaxed) return relaxed.value;
  // The library would stop at a sound `-.5`, before the fault.
  yield* parseTree(text.replace(/[+-]\.(?=\d)/g, "10"), path, "json5");
  throw parseError(path, positionAt(text, text.length), "it is not JSON5, check its quotes");
}
