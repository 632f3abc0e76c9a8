// JSON5 is respelled as JSON, which `JSON.parse` reads in a fraction of a syntax tree's memory.
import type { Task } from "../base/task.ts";
import { checkBrackets, parseTree, tryNative } from "./json.ts";
import { parseError, positionAt, replaceEscapes, stringEnd } from "./syntax.ts";

const ESCAPE = /\\(?:x[\da-fA-F]{2}|u[\da-fA-F]{4}|[^])/g;
const ESCAPED: Record<string, string> = {
  ...{ b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v", 0: "\0" },
  // A line continuation.
  ...{ "\n": "", "\u2028": "", "\u2029": "" },
};

function meaningOf(escape: string): string {
  if (escape.length > 2) return String.fromCharCode(parseInt(escape.slice(2), 16));
  return ESCAPED[escape[1]!] ?? escape[1]!;
}

/** What a string or a name of JSON5, and so of JSON, stands for. */
export function unquote(token: string): string {
  const inner = token[0] === '"' || token[0] === "'" ? token.slice(1, -1) : token;
  return inner.includes("\\") ? replaceEscapes(inner, ESCAPE, meaningOf) : inner;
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
