import type { Stats } from "node:fs";
import { invalid, isBytes } from "../base/checks.ts";
import { codeOf, quote, UpError } from "../base/errors.ts";
import type { Task } from "../base/task.ts";
import { LINK_STATUS, STATUS } from "../host/facts.ts";
import { canFlush, grantedSpelling } from "../host/permissions.ts";
import { demand, reading, withOpen, writing } from "../io/calls.ts";
import type { Session } from "../io/session.ts";
import { realLocation } from "./identity.ts";
import { withLock } from "./lock.ts";
import { rename, staged } from "./staging.ts";
import { optional, stats } from "./status.ts";

/** The file that a write will replace or make. */
export interface Destination {
  /** Its path with every link followed, even to nothing. */
  readonly target: string;
  readonly old: Stats | undefined;
}

/** The number that Linux allows. */
const MAX_LINKS = 40;

export function* ensureDir(io: Session, path: string): Task<void> {
  const status = yield* io.ask(STATUS, path);
  if (status.kind === "directory") return;
  if (status.kind !== "missing" && status.kind !== "denied") {
    const message = `Cannot make the directory ${quote(path)}: a file is in the way, move it`;
    throw new UpError("ERR_UP_EXISTS", message, { path });
  }
  yield* writing(io, "mkdir", path, { recursive: true });
}

function* followLinks(io: Session, path: string): Task<string> {
  const locate = function* (given: string) {
    return grantedSpelling(yield* realLocation(io, given), given);
  };
  let target = yield* locate(path);
  for (let links = 0; (yield* optional(io, LINK_STATUS, target))?.kind === "symlink"; links++) {
    if (links === MAX_LINKS) {
      throw new UpError(
        "ERR_UP_CYCLE",
        `Cannot write ${quote(path)}: its links form a loop, remove one`,
        { path },
      );
    }
    const next = yield* reading<string>(io, "readlink", target);
    target = yield* locate(io.rules.resolve(io.rules.dirname(target), next));
  }
  return target;
}

/** A rename needs write permission on the directory only, so it would replace a read-only file. */
function* checkWritable(io: Session, path: string): Task<void> {
  try {
    yield* withOpen(io, path, "r+", function* () {});
  } catch (error) {
    // A running program cannot be opened for writing, but it can be replaced.
    if (codeOf(error) !== "ETXTBSY") throw error;
  }
}

/** Finds where a write goes, checks that it may, and makes the directories above. */
export function* destinationOf(io: Session, path: string): Task<Destination> {
  demand(io, "write", path, path, io.rules.dirname(path));
  const old = yield* stats(io, path, "stat");
  if (old?.isDirectory()) {
    throw new UpError(
      "ERR_UP_REFUSED",
      `Cannot write ${quote(path)}: it is a directory, name a file`,
      { path },
    );
  }
  if (old && !old.isFile()) return { target: path, old };
  if (old) yield* checkWritable(io, path);
  const target = yield* followLinks(io, path);
  if (!old) yield* ensureDir(io, io.rules.dirname(target));
  return { target, old };
}

/** The mode to make a temporary file with: private, until it takes on that of the old file. */
export function startingMode({ old }: Destination): { mode?: number } {
  return old ? { mode: 0o600 } : {};
}

/** Gives a finished temporary file the owner and mode of the old one, and puts it in its place. */
export function* commit(io: Session, temporary: string, { target, old }: Destination): Task<void> {
  if (old) {
    const made = yield* reading<Stats>(io, "stat", temporary);
    try {
      if (made.uid !== old.uid || made.gid !== old.gid) {
        yield* writing(io, "chown", temporary, old.uid, old.gid);
      }
    } catch (error) {
      // Only root may give a file away; anyone else who may write to it becomes its owner.
      if (codeOf(error) !== "ERR_UP_DENIED") throw error;
    }
    yield* writing(io, "chmod", temporary, old.mode & 0o7777);
  }
  yield* rename(io, temporary, target);
}

/** Replaces a file whole, or not at all. A device or a pipe can only be written to in place. */
export function replace(
  io: Session,
  destination: Destination,
  data: string | Uint8Array,
): Task<void> {
  const { target, old } = destination;
  if (old && !old.isFile()) return writing(io, "writeFile", target, data);
  return staged(io, target, function* (temporary) {
    yield* writing(io, "writeFile", temporary, data, {
      flag: "wx",
      flush: canFlush(),
      ...startingMode(destination),
    });
    yield* commit(io, temporary, destination);
  });
}

/** Throws unless this is text or bytes. */
export function checkContent(data: unknown): asserts data is string | Uint8Array {
  if (typeof data === "string" || isBytes(data)) return;
  throw invalid("data", "a string or a Uint8Array (save writes values)", data);
}

export function* write(io: Session, path: string, data: unknown): Task<void> {
  checkContent(data);
  const destination = yield* destinationOf(io, path);
  yield* withLock(destination.target, replace(io, destination, data));
}

export function* append(io: Session, path: string, data: unknown): Task<void> {
  checkContent(data);
  const { target } = yield* destinationOf(io, path);
  yield* withLock(target, writing(io, "appendFile", path, data));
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
