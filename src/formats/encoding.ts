import { parseError, positionAt } from "./syntax.ts";

/** How a text was saved. */
interface Encoding {
  readonly name: "UTF-8" | "UTF-16LE" | "UTF-16BE";
  readonly hasBom: boolean;
}

/** A file's text, without its byte-order mark, and how to save it the same way. */
export interface Decoded {
  readonly text: string;
  readonly encoding: Encoding;
}

const utf8 = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** Without a mark, UTF-16 shows in the zero byte of a first character that is ASCII. */
function detect(bytes: Uint8Array): Encoding["name"] | "UTF-32" {
  const { 0: a, 1: b, 2: c, 3: d } = bytes;
  const isLittle = (a === 0xff && b === 0xfe) || (a !== 0 && b === 0);
  if ((isLittle && c === 0 && d === 0) || (a === 0 && b === 0 && d)) return "UTF-32";
  if (isLittle) return "UTF-16LE";
  return (a === 0xfe && b === 0xff) || (a === 0 && b) ? "UTF-16BE" : "UTF-8";
}

function swapPairs(bytes: Uint8Array): Uint8Array {
  return Uint8Array.from(bytes, (byte, index) => bytes[index ^ 1] ?? byte);
}

function notValid(units: Uint8Array, label: string, name: string, path: string, cause: unknown) {
  const lossy = new TextDecoder(label).decode(units);
  const guess = name === "UTF-8" ? " (perhaps Windows-1252 or Latin-1)" : "";
  const reason = `its encoding is not valid ${name}${guess}, save it as UTF-8`;
  return parseError(path, positionAt(lossy, lossy.indexOf("\ufffd")), reason, cause);
}

function decodeUtf8(bytes: Uint8Array, path: string): string {
  try {
    return utf8.decode(bytes);
  } catch (cause) {
    throw notValid(bytes, "utf-8", "UTF-8", path, cause);
  }
}

function decodeUtf16(bytes: Uint8Array, name: Encoding["name"], path: string): string {
  const units = name === "UTF-16BE" ? swapPairs(bytes) : bytes;
  try {
    return new TextDecoder("utf-16le", { fatal: true, ignoreBOM: true }).decode(units);
  } catch (cause) {
    throw notValid(units, "utf-16le", name, path, cause);
  }
}

/** Decodes UTF-8 or UTF-16. Other bytes are an error, never replacement characters. */
export function decode(bytes: Uint8Array, path: string): Decoded {
  const name = detect(bytes);
  if (name === "UTF-32") {
    throw parseError(path, { line: 1, column: 1 }, "it is UTF-32 or binary, save it as UTF-8");
  }
  const text = name === "UTF-8" ? decodeUtf8(bytes, path) : decodeUtf16(bytes, name, path);
  const hasBom = text[0] === "\ufeff";
  return { text: hasBom ? text.replace(/^\ufeff+/, "") : text, encoding: { name, hasBom } };
}

/** The reverse of {@linkcode decode}. */
export function encode(content: string, { name, hasBom }: Encoding): Uint8Array {
  const text = hasBom ? `\ufeff${content}` : content;
  if (name === "UTF-8") return new TextEncoder().encode(text);
  const view = new DataView(new ArrayBuffer(text.length * 2));
  for (let i = 0; i < text.length; i++) {
    view.setUint16(i * 2, text.charCodeAt(i), name === "UTF-16LE");
  }
  return new Uint8Array(view.buffer);
}

/** The text with `\n` for every kind of line end. */
export function unifyLineEnds(text: string): string {
  return text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text;
}
