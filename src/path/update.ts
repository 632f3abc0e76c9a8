import { aFunction, invalid } from "../base/checks.ts";
import { settle, type Task } from "../base/task.ts";
import { updatedText } from "../edit/update.ts";
import { toText, wouldLose } from "../edit/write.ts";
import { decode, encode } from "../formats/encoding.ts";
import { syntaxOf } from "../formats/formats.ts";
import { JSONC } from "../formats/json.ts";
import { MAX_BYTES, tooMuch } from "../formats/limits.ts";
import { STATUS } from "../host/facts.ts";
import type { Session } from "../io/session.ts";
import { checked } from "./checks.ts";
import { withLock } from "./lock.ts";
import { readBytes } from "./read.ts";
import { optional } from "./status.ts";
import type { LoadOptions, SaveOptions } from "./types.ts";
import { destinationOf, replace, write } from "./write.ts";

const MAX_ATTEMPTS = 1000;

export function* save(io: Session, path: string, value: unknown, options: SaveOptions): Task<void> {
  const { format, indent = 2 } = checked(options);
  if (value === undefined) throw invalid("value", "something to save", value);
  const syntax = syntaxOf(path, format, io.rules) ?? JSONC;
  const unit = typeof indent === "number" ? " ".repeat(indent) : indent;
  yield* write(io, path, yield* toText(value, path, syntax, unit));
}

/** Changes a file's text, in its own encoding. If the file changes meanwhile, it starts over. */
function* transform(io: Session, path: string, change: (text: string) => Task<string>): Task<void> {
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const bytes = yield* readBytes(io, path);
    const { text, encoding } = decode(bytes, path);
    const changed = yield* change(text);
    if (changed === text) return;
    const destination = yield* destinationOf(io, path);
    const replaceIfUnchanged = function* () {
      const now = yield* readBytes(io, path);
      const isUnchanged = now.length === bytes.length &&
        now.every((byte, index) => byte === bytes[index]);
      if (isUnchanged) yield* replace(io, destination, encode(changed, encoding));
      return isUnchanged;
    };
    if (yield* withLock(destination.target, replaceIfUnchanged())) return;
  }
  throw wouldLose(path, "it keeps changing while it is being updated, stop the other writer");
}

export function* updateText(
  io: Session,
  path: string,
  change: (text: string) => unknown,
): Task<void> {
  aFunction(change, "change");
  yield* transform(io, path, function* (text) {
    const changed = yield* settle(change(text), "change");
    if (typeof changed !== "string") throw invalid("change", "it to return the new text", changed);
    return changed;
  });
}

export function* update(
  io: Session,
  path: string,
  change: (value: never) => unknown,
  options: LoadOptions,
): Task<void> {
  aFunction(change, "change");
  const named = syntaxOf(path, checked(options).format, io.rules);
  if (((yield* optional(io, STATUS, path))?.size ?? 0) > MAX_BYTES) throw tooMuch(path, "size");
  yield* transform(io, path, (text) => updatedText(text, path, named, change));
}
