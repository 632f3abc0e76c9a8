import { perform, type Task } from "../base/task.ts";
import { canFlush } from "../host/permissions.ts";
import { fsCall, guarded } from "../io/calls.ts";
import type { Session } from "../io/session.ts";

/** How much is read at a time. */
export const CHUNK = 256 * 1024;

/** Up to `length` bytes of an open file; none at its end. With no position it reads on. */
export function* readChunk(
  io: Session,
  path: string,
  fd: number,
  length: number,
  position: number | null,
): Task<Uint8Array> {
  const chunk = new Uint8Array(length);
  const call = fsCall<number>(io, "read", fd, chunk, 0, length, position);
  return chunk.subarray(0, yield* guarded(io, "read", path, call));
}

export function toBytes(data: string | Uint8Array): Uint8Array {
  return typeof data === "string" ? new TextEncoder().encode(data) : data;
}

/** Writes all the bytes to an open file: at a position, or with `null`, where it stands. */
export function* writeAll(
  io: Session,
  path: string,
  fd: number,
  bytes: Uint8Array,
  position: number | null = null,
): Task<void> {
  for (let done = 0; done < bytes.length;) {
    const at = position === null ? null : position + done;
    const call = fsCall<number>(io, "write", fd, bytes, done, bytes.length - done, at);
    done += yield* guarded(io, "write", path, call);
  }
}

/** Makes sure that what was written to a descriptor is on the device, and not just in memory. */
export function* flushOpen(io: Session, fd: number): Task<void> {
  if (canFlush()) yield* perform(fsCall(io, "fsync", fd));
}
