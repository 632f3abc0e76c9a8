import { quote, UpError } from "../base/errors.ts";
import { chain, mapped, type Task } from "../base/task.ts";
import {
  type Absent,
  BYTES,
  isAbsent,
  LOSSY_TEXT,
  REAL_PATH,
  STATUS,
  type Status,
} from "../host/facts.ts";
import { denied } from "../host/permissions.ts";
import type { Session } from "../io/session.ts";
import { asPlainUtf8, decode, type Decoded, unifyLineEnds } from "./encoding.ts";
import { JSONC } from "./json.ts";
import { MAX_BYTES, tooMuch } from "./limits.ts";
import { type Document, parseError, positionAt } from "./syntax.ts";

/** The answer to a question about a file that has to be there and be readable. */
export function required<T>(answer: T | Absent, path: string): T {
  if (!isAbsent(answer)) return answer;
  if (answer.refusal) throw denied("read", path, answer.refusal);
  throw new UpError("ERR_UP_NOT_FOUND", `Cannot read ${quote(path)}: there is no such file`, {
    path,
  });
}

function notAFile(path: string, kind: Status["kind"]): UpError {
  const what = kind === "directory" ? "a directory" : "a device, pipe or socket";
  const message = `Cannot read ${quote(path)}: it is ${what}, name a file`;
  return new UpError("ERR_UP_NOT_FOUND", message, { path });
}

/**
 * The text of a file of bounded size. `known` is its status, where the caller has just probed it.
 */
export function* readText(io: Session, path: string, known?: Status): Task<Decoded> {
  const { kind, size } = known ?? required(yield* io.ask(STATUS, path), path);
  if (kind !== "file") throw notAFile(path, kind);
  if (size > MAX_BYTES) throw tooMuch(path, "size");
  // Knowing where a link leads lets `cache.clear(target)` forget what was read through it.
  if (io.isCached) yield* io.ask(REAL_PATH, path);
  // A user's `fs` need not know encodings.
  if (!io.disk.isNative) return yield* decodeFile(io, path);
  const text = required(yield* io.ask(LOSSY_TEXT, path), path);
  if (text.length > MAX_BYTES) throw tooMuch(path, "size");
  return asPlainUtf8(text) ?? (yield* decodeFile(io, path));
}

function* decodeFile(io: Session, path: string): Task<Decoded> {
  const bytes = required(yield* io.ask(BYTES, path), path);
  if (bytes.length > MAX_BYTES) throw tooMuch(path, "size");
  return decode(bytes, path);
}

/** A file's text as the parsers take it. */
export function parsableText(content: string, path: string): string {
  const text = unifyLineEnds(content);
  if (text.includes("\0")) {
    const reason = "it holds a NUL byte, so it is not text in UTF-8 or UTF-16";
    throw parseError(path, positionAt(text, text.indexOf("\0")), reason);
  }
  return text;
}

/** A JSON file, as `readDocument` gives and keeps it, for code that loads no other format. */
export function readJson(io: Session, path: string): Task<Document> {
  const parse = (read: Decoded) => {
    const text = parsableText(read.text, path);
    return mapped(JSONC.parse(text, path), (value = {}) => ({ path, text, syntax: JSONC, value }));
  };
  return io.remember(
    "file",
    `document ${JSONC.name}`,
    path,
    () => chain(readText(io, path), parse),
  );
}
