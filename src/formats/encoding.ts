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

function decodeAs(name: Encoding["name"], bytes: Uint8Array, path: string): string {
  const units = name === "UTF-16BE" ? swapPairs(bytes) : bytes;
  const label = name === "UTF-8" ? "utf-8" : "utf-16le";
  try {
    return new TextDecoder(label, { fatal: true, ignoreBOM: true }).decode(units);
  } catch (cause) {
    const lossy = new TextDecoder(label).decode(units);
    const guess = name === "UTF-8" ? " (perhaps Windows-1252 or Latin-1)" : "";
    const reason = `its encoding is not valid ${name}${guess}, save it as UTF-8`;
    throw parseError(path, positionAt(lossy, lossy.indexOf("\ufffd")), reason, cause);
  }
}

/** Decodes UTF-8 or UTF-16. Other bytes are an error, never replacement characters. */
export function decode(bytes: Uint8Array, path: string): Decoded {
  const name = detect(bytes);
  if (name === "UTF-32") {
    throw parseError(path, { line: 1, column: 1 }, "it is UTF-32 or binary, save it as UTF-8");
  }
  const text = decodeAs(name, bytes, path);
  const hasBom = text[0] === "\ufeff";
  return { text: hasBom ? text.replace(/^\ufeff+/, "") : text, encoding: { name, hasBom } };
}

/** What {@linkcode decode} would give for a file that was read as UTF-8, if that shows in the text. */
export function asPlainUtf8(text: string): Decoded | undefined {
  const needsBytes = text[0] === "\ufeff" || text.includes("\ufffd") || text.includes("\0");
  return needsBytes ? undefined : { text, encoding: { name: "UTF-8", hasBom: false } };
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
