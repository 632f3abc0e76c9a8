import { UpError } from "../base/errors.ts";
import { child } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { Environment } from "../host/environment.ts";
import { LINK_STATUS, NAMES } from "../host/facts.ts";
import { temporaryDirectory } from "../host/locations.ts";
import { checkGrant, fsCall, guarded, writing } from "../io/calls.ts";
import { explain } from "../io/failures.ts";
import type { Session } from "../io/session.ts";
import { checked } from "./checks.ts";
import { ensureDir } from "./directories.ts";
import { optional } from "./status.ts";
import type { TempDirOptions } from "./types.ts";

/** Twelve random hexadecimal digits. */
export function randomId(): string {
  return crypto.randomUUID().slice(-12);
}

/** Throws, naming the target and its directory, unless the sandbox allows a path beside it. */
export function checkGrantBeside(io: Session, path: string, target: string): void {
  const directory = io.rules.dirname(target);
  for (const access of ["write", "read"] as const) checkGrant(io, access, path, target, directory);
}

/** An unused path beside the target: on the same device, so that a rename can replace it whole. */
export function besidePath(io: Session, target: string, ending = "tmp"): string {
  const path = child(io.rules.dirname(target), `.up-${randomId()}.${ending}`, io.rules);
  checkGrantBeside(io, path, target);
  return path;
}

/** Renames, with a failure reported for the new path. */
export function rename(io: Session, from: string, to: string): Task<void> {
  return guarded(io, "write", to, fsCall(io, "rename", from, to));
}

/** Removes a path and all below it, unguarded. A link goes, and what it leads to stays. */
export function removeTree(io: Session, path: string): Task<void> {
  return writing(io, "rm", path, { recursive: true, force: true });
}

/** A copy keeps the modes of its directories, which may forbid removing what is in them. */
function* makeRemovable(io: Session, path: string): Task<void> {
  if ((yield* optional(io, LINK_STATUS, path))?.kind !== "directory") return;
  yield* writing(io, "chmod", path, 0o700);
  for (const name of (yield* optional(io, NAMES, path)) ?? []) {
    yield* makeRemovable(io, child(path, name, io.rules));
  }
}

/**
 * Removes a temporary path of ours. A first failure may be transient, or due to a mode.
 */
export function* discard(io: Session, path: string): Task<void> {
  try {
    yield* removeTree(io, path);
  } catch {
    yield* makeRemovable(io, path);
    yield* removeTree(io, path);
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
  return isAboutTemporary ? explain(error.cause, "write", target, io.rules) : error;
}

/** Builds something beside the target. If that fails, nothing of it is left. */
export function* staged<T>(
  io: Session,
  target: string,
  build: (temporary: string) => Task<T>,
): Task<T> {
  const temporary = besidePath(io, target);
  try {
    return yield* build(temporary);
  } catch (error) {
    throw yield* abandon(io, temporary, target, error);
  }
}

/** Makes a new directory that only this user can enter. */
export function* makeTempDir(io: Session, options: TempDirOptions): Task<string> {
  const { prefix = "up-" } = checked(options);
  const parent = temporaryDirectory(new Environment(), io.rules);
  const path = io.rules.join(parent, prefix + randomId());
  if (!io.disk.isReal) yield* ensureDir(io, parent);
  checkGrant(io, "write", path, path, parent);
  yield* writing(io, "mkdir", path, { mode: 0o700 });
  return path;
}
