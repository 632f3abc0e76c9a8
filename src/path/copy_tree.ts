import type { Stats } from "node:fs";
import { codeOf, quote, UpError } from "../base/errors.ts";
import { child } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { denied } from "../host/permissions.ts";
import { demandLinks, fsCall, guarded, reading, writing } from "../io/calls.ts";
import type { Session } from "../io/session.ts";
import { flush } from "./staging.ts";
import { isAllowed } from "./status.ts";

function* copyFile(
  io: Session,
  from: string,
  to: string,
  stats: Stats,
  isMove: boolean,
): Task<void> {
  try {
    // The system copies it piece by piece, so its size does not matter.
    yield* guarded(io, "write", to, fsCall(io, "copyFile", from, to));
  } catch (error) {
    const isUnreadable = codeOf(error) === "ERR_UP_DENIED" &&
      !(yield* isAllowed(io, from, stats, 4));
    throw isUnreadable
      ? denied("read", from, { by: "system", cause: (error as Error).cause })
      : error;
  }
  if (!isMove) return;
  yield* writing(io, "chmod", to, 0o600);
  yield* flush(io, to);
}

/**
 * Copies a tree to a path that is free, with its modes, and its links as links. For a move, whose
 * source will be deleted, it keeps the times too, and waits for the data to reach the device.
 */
export function* copyTo(io: Session, from: string, to: string, isMove: boolean): Task<void> {
  const stats = yield* reading<Stats>(io, "lstat", from);
  if (stats.isSymbolicLink()) {
    demandLinks(io, from);
    const target = yield* reading<string>(io, "readlink", from);
    return yield* guarded(io, "write", to, fsCall(io, "symlink", target, to));
  }
  if (stats.isFile()) yield* copyFile(io, from, to, stats, isMove);
  else if (stats.isDirectory()) {
    yield* writing(io, "mkdir", to, { mode: 0o700 });
    for (const name of yield* reading<string[]>(io, "readdir", from)) {
      yield* copyTo(io, child(from, name, io.rules), child(to, name, io.rules), isMove);
    }
  } else {
    const message = `Cannot copy ${quote(from)}: ` +
      "it is a device, pipe or socket, move it out of the way";
    throw new UpError("ERR_UP_UNSUPPORTED", message, { path: from });
  }
  if (isMove) yield* writing(io, "utimes", to, stats.atime, stats.mtime);
  yield* writing(io, "chmod", to, stats.mode & 0o7777);
}
