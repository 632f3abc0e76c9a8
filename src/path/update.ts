import { aFunction, invalid } from "../base/checks.ts";
import { settle, type Task } from "../base/task.ts";
import { updatedText } from "../edit/update.ts";
import { decode, encode } from "../formats/encoding.ts";
import { syntaxOf } from "../formats/formats.ts";
import { MAX_BYTES, tooMuch } from "../formats/limits.ts";
import type { Session } from "../io/session.ts";
import { checked } from "./checks.ts";
import { type Destination, destinationOf } from "./destination.ts";
import { transact } from "./transaction.ts";
import type { UpdateOptions, WriteOptions } from "./types.ts";

/** Changes a file's text, in its own encoding. */
function transform(
  io: Session,
  destination: Destination,
  { atomic = true }: WriteOptions,
  change: (text: string) => Task<string>,
): Task<void> {
  return transact(io, destination, atomic, function* (bytes) {
    const { text, encoding } = decode(bytes, destination.path);
    const changed = yield* change(text);
    return changed === text ? undefined : encode(changed, encoding);
  });
}

export function* updateText(
  io: Session,
  path: string,
  change: (text: string) => unknown,
  options: WriteOptions,
): Task<void> {
  aFunction(change, "change");
  checked(options);
  yield* transform(io, yield* destinationOf(io, path), options, function* (text) {
    const changed = yield* settle(change(text), "change");
    if (typeof changed !== "string") throw invalid("change", "it to return the new text", changed);
    return changed;
  });
}

export function* update(
  io: Session,
  path: string,
  change: (value: never) => unknown,
  options: UpdateOptions,
): Task<void> {
  aFunction(change, "change");
  const named = syntaxOf(path, checked(options).format, io.rules);
  const destination = yield* destinationOf(io, path);
  if ((destination.old?.size ?? 0) > MAX_BYTES) throw tooMuch(path, "size");
  yield* transform(io, destination, options, (text) => updatedText(text, path, named, change));
}
