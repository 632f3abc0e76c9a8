import { invalid, isBytes } from "../base/checks.ts";
import { codeOf, quote, UpError } from "../base/errors.ts";
import { isWindows } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { STATUS } from "../host/facts.ts";
import { canFlush } from "../host/permissions.ts";
import { succeeds, writing } from "../io/calls.ts";
import { systemCodeOf } from "../io/failures.ts";
import type { Session } from "../io/session.ts";
import { checked } from "./checks.ts";
import { checkWritable, type Destination, prepareDestination } from "./destination.ts";
import { overwrite, toBytes, writeWith } from "./in_place.ts";
import { mountsIn } from "./mounts.ts";
import { inherit } from "./ownership.ts";
import { inTurn } from "./queue.ts";
import { flushDirectory, rename, staged } from "./staging.ts";
import { optional } from "./status.ts";
import type { WriteOptions } from "./types.ts";

/** The mode to make a temporary file with: private, until it takes on that of the old file. */
export function startingMode({ old }: Destination): number {
  return old ? 0o600 : 0o666;
}

/** Gives a finished temporary file the owner and mode of the old one, and puts it in its place. */
export function* commit(io: Session, temporary: string, { target, old }: Destination): Task<void> {
  if (old) yield* inherit(io, temporary, old);
  yield* rename(io, temporary, target);
  yield* flushDirectory(io, io.rules.dirname(target));
}

/** Whether replacing a writable file failed because it is a mount point. */
export function* isMountFailure(io: Session, target: string, error: unknown): Task<boolean> {
  const code = systemCodeOf(error);
  if (isWindows(io.rules)) return false;
  // A file that can be written in a read-only directory lies on another mount.
  if (code === "EBUSY" || code === "EROFS") return true;
  return codeOf(error) === "ERR_UP_DENIED" && (yield* mountsIn(io, target)).length > 0;
}

/** What {@linkcode tryRename} gives for a file that only a write in place can change. */
export const MOUNT_POINT = "mount point";

/** Runs a task that replaces a file by a rename. A denial names the way out, where there is one. */
export function* tryRename<T>(
  io: Session,
  destination: Destination,
  task: Task<T>,
): Task<T | typeof MOUNT_POINT> {
  yield* checkWritable(io, destination);
  try {
    return yield* task;
  } catch (error) {
    if (!destination.old) throw error;
    if (yield* isMountFailure(io, destination.target, error)) return MOUNT_POINT;
    if (codeOf(error) !== "ERR_UP_DENIED") throw error;
    const { message, cause } = error as UpError;
    const advice = `${message}; or pass atomic: false to write in place`;
    throw new UpError("ERR_UP_DENIED", advice, { path: destination.target, cause });
  }
}

/** Writes to the file itself. */
export function* writeInPlace(
  io: Session,
  destination: Destination,
  bytes: Uint8Array,
): Task<void> {
  const { target, old, isStream } = destination;
  // Keeping the old bytes at hand needs read permission, which a write does not.
  if (old && !isStream && (yield* succeeds(overwrite(io, target, bytes), "EACCES"))) return;
  yield* writeWith(io, target, "w", bytes);
}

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

/** Throws unless this is text or bytes. */
export function checkContent(data: unknown): asserts data is string | Uint8Array {
  if (typeof data === "string" || isBytes(data)) return;
  throw invalid("data", "a string or a Uint8Array (save writes values)", data);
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
  yield* inTurn(destination.target, replace(io, destination, data, atomic));
}

export function* append(io: Session, path: string, data: unknown): Task<void> {
  checkContent(data);
  const { target } = yield* prepareDestination(io, path);
  yield* inTurn(target, writeWith(io, path, "a", toBytes(data)));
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
