import { UpError } from "../base/errors.ts";
import { child } from "../base/paths.ts";
import { perform, type Task } from "../base/task.ts";
import { LINK_STATUS, NAMES } from "../host/facts.ts";
import { canFlush, denied } from "../host/permissions.ts";
import { demand, fsCall, guarded, withOpen, writing } from "../io/calls.ts";
import type { Session } from "../io/session.ts";
import { optional } from "./status.ts";

/** An unused path beside the target: on the same device, so that a rename can replace it whole. */
export function besidePath(io: Session, target: string): string {
  const directory = io.rules.dirname(target);
  const path = child(directory, `.up-${crypto.randomUUID().slice(-12)}.tmp`, io.rules);
  for (const access of ["write", "read"] as const) demand(io, access, path, target, directory);
  return path;
}

/** Renames, with a failure reported for the new path. */
export function rename(io: Session, from: string, to: string): Task<void> {
  return guarded(io, "write", to, fsCall(io, "rename", from, to));
}

/** Removes a path and all below it, unguarded. A link goes, and what it leads to stays. */
export function erase(io: Session, path: string): Task<void> {
  return writing(io, "rm", path, { recursive: true, force: true });
}

/** A copy keeps the modes of its directories, which may forbid removing what is in them. */
function* unlock(io: Session, path: string): Task<void> {
  if ((yield* optional(io, LINK_STATUS, path))?.kind !== "directory") return;
  yield* writing(io, "chmod", path, 0o700);
  for (const name of (yield* optional(io, NAMES, path)) ?? []) {
    yield* unlock(io, child(path, name, io.rules));
  }
}

/**
 * Removes a temporary path of ours. A first failure may be passing, or due to a locked directory.
 */
export function* discard(io: Session, path: string): Task<void> {
  try {
    yield* erase(io, path);
  } catch {
    yield* unlock(io, path);
    yield* erase(io, path);
  }
}

/**
 * Cleans up after a failure, and gives the error to throw: about the target, not the temporary
 * path.
 */
export function* abandon(
  io: Session,
  temporary: string,
  target: string,
  error: unknown,
): Task<unknown> {
  try {
    yield* discard(io, temporary);
  } catch {
    // The first fault is the one that explains what went wrong.
  }
  const isAboutTemporary = error instanceof UpError && error.code === "ERR_UP_DENIED" &&
    error.path === temporary;
  return isAboutTemporary ? denied("write", target, { by: "system", cause: error.cause }) : error;
}

/** Builds something beside the target. If that fails, nothing of it is left. */
export function* staged(
  io: Session,
  target: string,
  build: (temporary: string) => Task<void>,
): Task<void> {
  const temporary = besidePath(io, target);
  try {
    yield* build(temporary);
  } catch (error) {
    throw yield* abandon(io, temporary, target, error);
  }
}

/** Makes sure that a file's content is on the device, and not just in memory. */
export function* flush(io: Session, path: string): Task<void> {
  if (canFlush()) yield* withOpen(io, path, "r+", (fd) => perform(fsCall(io, "fsync", fd)));
}
