import { codeOf, UpError } from "../base/errors.ts";
import { isWindows } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { succeeds, withOpen } from "../io/calls.ts";
import { systemCodeOf } from "../io/failures.ts";
import type { Session } from "../io/session.ts";
import { inherit } from "./access.ts";
import type { Destination } from "./destination.ts";
import { flushDirectory } from "./directories.ts";
import { mountsIn } from "./mounts.ts";
import { rename } from "./staging.ts";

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

/** `O_WRONLY`, which no string of flags gives without making or emptying the file. */
const WRITE_ONLY = 1;

/** A rename needs write permission on the directory only, so it would replace a read-only file. */
function* checkWritable(io: Session, { target, old }: Destination): Task<void> {
  if (!old) return;
  // A running program cannot be opened for writing, but it can be replaced.
  yield* succeeds(withOpen(io, target, WRITE_ONLY, function* () {}), "ETXTBSY", "ENOENT");
}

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
