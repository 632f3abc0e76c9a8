import { invalid } from "../base/checks.ts";
import { quote, UpError } from "../base/errors.ts";
import type { Task } from "../base/task.ts";
import { toText } from "../edit/write.ts";
import { syntaxOf } from "../formats/formats.ts";
import { STATUS } from "../host/facts.ts";
import { canFlush } from "../host/permissions.ts";
import { writing } from "../io/calls.ts";
import type { Session } from "../io/session.ts";
import { checkContent, checked } from "./checks.ts";
import { type Destination, prepareDestination } from "./destination.ts";
import { writeInPlace, writeWith } from "./in_place.ts";
import { toBytes } from "./open_file.ts";
import { queued } from "./queue.ts";
import { commit, MOUNT_POINT, startingMode, tryRename } from "./replace.ts";
import { staged } from "./staging.ts";
import { optional } from "./status.ts";
import type { SaveOptions, WriteOptions } from "./types.ts";

function* replace(
  io: Session,
  destination: Destination,
  data: string | Uint8Array,
  atomic: boolean,
): Task<void> {
  const replacing = staged(io, destination.target, function* (temporary) {
    const options = { flag: "wx", flush: canFlush(), mode: startingMode(destination) };
    yield* writing(io, "writeFile", temporary, data, options);
    yield* commit(io, temporary, destination);
  });
  const mayRename = atomic && !destination.isStream;
  if (mayRename && (yield* tryRename(io, destination, replacing)) !== MOUNT_POINT) return;
  yield* writeInPlace(io, destination, toBytes(data));
}

export function* write(
  io: Session,
  path: string,
  data: unknown,
  options: WriteOptions,
): Task<void> {
  checkContent(data);
  const { atomic = true } = checked(options);
  const destination = yield* prepareDestination(io, path);
  yield* queued(destination.target, replace(io, destination, data, atomic));
}

export function* append(io: Session, path: string, data: unknown): Task<void> {
  checkContent(data);
  const { target } = yield* prepareDestination(io, path);
  yield* queued(target, writeWith(io, path, "a", toBytes(data)));
}

export function* ensureFile(io: Session, path: string): Task<void> {
  const status = yield* optional(io, STATUS, path);
  if (status?.kind === "directory") {
    throw new UpError(
      "ERR_UP_EXISTS",
      `Cannot make the file ${quote(path)}: a directory is in the way, move it`,
      { path },
    );
  }
  // Appending nothing cannot empty a file that appeared since the check.
  if (!status) yield* append(io, path, "");
}

export function* save(io: Session, path: string, value: unknown, options: SaveOptions): Task<void> {
  const { format, indent = 2 } = checked(options);
  if (value === undefined) throw invalid("value", "something to save", value);
  const syntax = syntaxOf(path, format, io.rules);
  const unit = typeof indent === "number" ? " ".repeat(indent) : indent;
  yield* write(io, path, yield* toText(value, path, syntax, unit), options);
}
