import { messageOf, quote } from "../base/errors.ts";
import { isWindows, type PathLike } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { LINK_STATUS, STATUS } from "../host/facts.ts";
import { succeeds } from "../io/calls.ts";
import type { Session } from "../io/session.ts";
import { checked } from "./checks.ts";
import { TreeCopy } from "./copy_tree.ts";
import { destinationOf } from "./destination.ts";
import { ensureParents, flushDirectory } from "./directories.ts";
import { refused } from "./guards.ts";
import { copyBytes } from "./in_place.ts";
import { otherPath } from "./locate.ts";
import { refuseMounts } from "./mounts.ts";
import { queued } from "./queue.ts";
import { isMountFailure } from "./replace.ts";
import { besidePath, discard, rename, staged } from "./staging.ts";
import { optional } from "./status.ts";
import { alreadyThere, planTransfer, type Transfer } from "./transfer_plan.ts";
import type { TransferOptions } from "./types.ts";

/** The error for a replacement that stopped half-way. */
function halfReplaced(path: string, aside: string, cause: unknown): unknown {
  const reason = `its old content is now at ${quote(aside)}, move it back (${messageOf(cause)})`;
  return refused("replace", path, reason, cause);
}

/** Moves a directory out of the way, to a name that tells what it was. */
function* moveAside(io: Session, path: string): Task<string> {
  const aside = besidePath(io, path, `${[...io.rules.basename(path)].slice(0, 50).join("")}.old`);
  if (yield* succeeds(rename(io, path, aside), "EXDEV")) return aside;
  // An overlay cannot rename a directory of a lower layer.
  const copy = new TreeCopy(io, "move");
  yield* staged(io, path, function* (temporary) {
    yield* copy.copy(path, temporary);
    yield* rename(io, temporary, aside);
  });
  try {
    yield* flushDirectory(io, io.rules.dirname(path));
    yield* removeOriginals(copy, path, aside);
  } catch (cause) {
    throw halfReplaced(path, aside, cause);
  }
  return aside;
}

function* putBack(io: Session, aside: string, path: string, attempts = 2): Task<void> {
  try {
    yield* rename(io, aside, path);
  } catch (cause) {
    if (attempts === 1) throw halfReplaced(path, aside, cause);
    yield* putBack(io, aside, path, attempts - 1);
  }
}

/** Renames something onto the target. No rename replaces a full directory, so that steps aside. */
function* putInPlace(io: Session, ready: string, transfer: Transfer): Task<void> {
  const { to } = transfer;
  const old = yield* optional(io, LINK_STATUS, to);
  if (old && !transfer.overwrite) throw alreadyThere(transfer);
  if (old?.kind !== "directory") {
    yield* rename(io, ready, to);
    if (old) yield* flushDirectory(io, io.rules.dirname(to));
    return;
  }
  const aside = yield* moveAside(io, to);
  let isPlaced = false;
  try {
    yield* rename(io, ready, to);
    isPlaced = true;
    yield* flushDirectory(io, io.rules.dirname(to));
  } catch (error) {
    if (isPlaced) yield* rename(io, to, ready);
    yield* putBack(io, aside, to);
    throw error;
  }
  yield* discard(io, aside);
}

function* removeOriginals(copy: TreeCopy, from: string, to: string): Task<void> {
  const kept = yield* copy.removeOriginals();
  if (kept === undefined) return;
  const reason = `it was copied to ${quote(to)}, but ${quote(kept)} changed meanwhile, ` +
    "move what is left again";
  throw refused("move", from, reason);
}

function* copyOver(io: Session, transfer: Transfer, copy: TreeCopy): Task<void> {
  const { action, from, to, isReplacing } = transfer;
  const isFileOverOld = isReplacing && (yield* isPlainFile(io, from));
  // As with `cp`, a device or a pipe takes the bytes, and stays what it is.
  if (isFileOverOld && action === "copy" && (yield* leadsToStream(io, to))) {
    return yield* copyBytes(io, from, to);
  }
  try {
    yield* staged(io, to, function* (temporary) {
      yield* copy.copy(from, temporary);
      yield* queued(to, putInPlace(io, temporary, transfer));
    });
  } catch (error) {
    const mayBeMounted = isFileOverOld && (yield* isPlainFile(io, to));
    if (!mayBeMounted || !(yield* isMountFailure(io, to, error))) throw error;
    yield* copy.copyInto(from, to);
  }
}

function* isPlainFile(io: Session, path: string): Task<boolean> {
  return (yield* optional(io, LINK_STATUS, path))?.kind === "file";
}

function* leadsToStream(io: Session, path: string): Task<boolean> {
  const kind = (yield* optional(io, STATUS, path))?.kind;
  return kind === "other" || (kind === "file" && (yield* destinationOf(io, path)).isStream);
}

/** Carries out a checked copy or move. */
export function* carryOut(io: Session, transfer: Transfer): Task<void> {
  const { action, from, to, isReplacing } = transfer;
  if (transfer.isRespelling) return yield* rename(io, from, to);
  const parents = yield* ensureParents(io, to);
  if (action === "copy") {
    return yield* copyOver(io, transfer, new TreeCopy(io, isReplacing ? "replace" : "copy"));
  }
  const renaming = queued(to, putInPlace(io, from, transfer));
  // On Windows `EBUSY` means that a process holds the file, which a copy would not get round.
  if (yield* succeeds(renaming, "EXDEV", ...isWindows(io.rules) ? [] : ["EBUSY"])) return;
  yield* refuseMounts(io, "move", from);
  const copy = new TreeCopy(io, "move");
  yield* copyOver(io, transfer, copy);
  for (const directory of parents) yield* flushDirectory(io, directory);
  yield* removeOriginals(copy, from, to);
}

export function* transfer(
  io: Session,
  path: string,
  action: Transfer["action"],
  to: PathLike,
  options: TransferOptions,
): Task<void> {
  const { overwrite } = checked(options);
  const target = yield* otherPath(io, to, "to");
  yield* carryOut(io, yield* planTransfer(io, action, path, target, overwrite));
}
