import type { Stats } from "node:fs";
import { perform, type Task } from "../base/task.ts";
import { fsCall, succeeds, usingDescriptor, withOpen } from "../io/calls.ts";
import type { Session } from "../io/session.ts";
import type { Destination } from "./destination.ts";
import { CHUNK, flushOpen, readChunk, writeAll } from "./open_file.ts";

/** Opens a file and writes to it. Deno's `appendFileSync` would fail on another user's file. */
export function writeWith(io: Session, path: string, flags: string, bytes: Uint8Array): Task<void> {
  return withOpen(io, path, flags, (fd) => writeAll(io, path, fd, bytes));
}

/** Copies a file piece by piece up to its true end, whatever size it claims to have. */
export function copyBytes(
  io: Session,
  from: string,
  to: string,
  { flush = true } = {},
): Task<void> {
  return withOpen(io, from, "r", (source) =>
    usingDescriptor(io, to, "w", function* (fd) {
      while (true) {
        const chunk = yield* readChunk(io, from, source, CHUNK, null);
        if (chunk.length === 0) break;
        yield* writeAll(io, to, fd, chunk);
      }
      // A device or a pipe has nothing to flush.
      if (flush) yield* succeeds(flushOpen(io, fd), "EINVAL", "ENOTSUP");
    }));
}

/**
 * Gives a file new content, and keeps the file itself. It is never emptied first, and after a fault
 * such as a full disk, what was overwritten is put back.
 */
function overwrite(io: Session, path: string, bytes: Uint8Array): Task<void> {
  return withOpen(io, path, "r+", function* (fd) {
    const { size } = yield* perform(fsCall<Stats>(io, "fstat", fd));
    const covered = yield* readChunk(io, path, fd, Math.min(size, bytes.length), 0);
    try {
      yield* writeAll(io, path, fd, bytes, 0);
      yield* flushOpen(io, fd);
      if (bytes.length < size) yield* perform(fsCall(io, "ftruncate", fd, bytes.length));
    } catch (error) {
      yield* perform(fsCall(io, "ftruncate", fd, size));
      yield* writeAll(io, path, fd, covered, 0);
      throw error;
    }
    if (bytes.length < size) yield* flushOpen(io, fd);
  });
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
