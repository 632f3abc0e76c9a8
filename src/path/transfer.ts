import { codeOf, messageOf, quote, UpError } from "../base/errors.ts";
import { fold, type PathLike, toPath } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { required } from "../formats/read.ts";
import { bindingOf, NATIVE } from "../host/binding.ts";
import { LINK_STATUS, NAMES } from "../host/facts.ts";
import { grantedSpelling } from "../host/permissions.ts";
import { demand } from "../io/calls.ts";
import type { Session } from "../io/session.ts";
import { checked } from "./checks.ts";
import { copyTo } from "./copy_tree.ts";
import { protect, refused } from "./guards.ts";
import { holds, isSameFile, realLocation } from "./identity.ts";
import { withLock } from "./lock.ts";
import { besidePath, discard, erase, rename, staged } from "./staging.ts";
import { optional } from "./status.ts";
import type { TransferOptions } from "./types.ts";
import { ensureDir } from "./write.ts";

/** A copy or move that passed every check. Its paths are real locations, if the sandbox allows. */
export interface Transfer {
  readonly action: "copy" | "move";
  readonly from: string;
  readonly to: string;
  readonly overwrite: boolean;
  /** Whether it only changes the case of a name, on a disk that ignores case. */
  readonly isRespelling: boolean;
}

/** A second path of an operation, which must be on the same file system as the first. */
export function otherPath(io: Session, path: unknown, name: string): string {
  const binding = bindingOf(path);
  const text = toPath(path, name, io.rules);
  if (binding === NATIVE || (binding.fs ?? io.disk.fs) === io.disk.fs) {
    return io.rules.resolve(text);
  }
  const message = `Cannot use ${quote(text)}: it is on another "fs", pipe readable() to writable()`;
  throw new UpError("ERR_UP_UNSUPPORTED", message, { path: text });
}

function alreadyThere({ action, from, to }: Pick<Transfer, "action" | "from" | "to">): UpError {
  const message = `Cannot ${action} ${quote(from)}: ` +
    `${quote(to)} exists, pass overwrite: true to replace it`;
  return new UpError("ERR_UP_EXISTS", message, { path: to });
}

/** Whether two spellings name one entry. Two hard links that differ in case are both listed. */
function* isOneEntry(io: Session, from: string, to: string): Task<boolean> {
  if (fold(from) !== fold(to) || !(yield* isSameFile(io, from, to, "lstat"))) return false;
  const names = required(yield* io.ask(NAMES, io.rules.dirname(from)), from);
  const [before, after] = [io.rules.basename(from), io.rules.basename(to)];
  return before !== after && !(names.includes(before) && names.includes(after));
}

/** Checks that a copy or move would lose nothing. It changes nothing. */
export function* planTransfer(
  io: Session,
  action: Transfer["action"],
  source: string,
  target: string,
  overwrite = false,
): Task<Transfer> {
  const { kind } = required(yield* io.ask(LINK_STATUS, source), source);
  if (action === "move") demand(io, "write", source);
  demand(io, "write", target, target, io.rules.dirname(target));
  const [from, to] = [yield* realLocation(io, source), yield* realLocation(io, target)];
  const transfer = {
    action,
    from: grantedSpelling(from, source),
    to: grantedSpelling(to, target),
    overwrite,
    isRespelling: false,
  };
  if (action === "move" && (yield* isOneEntry(io, transfer.from, transfer.to))) {
    return { ...transfer, isRespelling: true };
  }

  if (from === to || (yield* isSameFile(io, source, target, "stat"))) {
    throw refused(action, source, `${quote(target)} is the same file, choose another path`);
  }
  if ((yield* holds(io, from, to)) || (yield* holds(io, to, from))) {
    throw refused(action, source, `it overlaps ${quote(target)}, choose a path outside it`);
  }
  if (action === "move" && kind === "directory") yield* protect(io, "move", source);
  const old = yield* optional(io, LINK_STATUS, target);
  if (old && !overwrite) throw alreadyThere(transfer);
  if (old && (old.kind === "directory") !== (kind === "directory")) {
    throw refused(
      "replace",
      target,
      "one is a directory and the other is not, give the new path itself or remove it first",
    );
  }
  if (old?.kind === "directory") yield* protect(io, "replace", target);
  return transfer;
}

/**
 * Renames something onto the target. No rename replaces a full directory, so that steps aside
 * first.
 */
function* putInPlace(io: Session, ready: string, transfer: Transfer): Task<void> {
  const { to } = transfer;
  const old = yield* optional(io, LINK_STATUS, to);
  if (old && !transfer.overwrite) throw alreadyThere(transfer);
  if (old?.kind !== "directory") return yield* rename(io, ready, to);
  const aside = besidePath(io, to);
  yield* rename(io, to, aside);
  try {
    yield* rename(io, ready, to);
  } catch (error) {
    yield* putBack(io, aside, to);
    throw error;
  }
  yield* discard(io, aside);
}

function* putBack(io: Session, aside: string, path: string, attempts = 2): Task<void> {
  try {
    yield* rename(io, aside, path);
  } catch (cause) {
    if (attempts > 1) return yield* putBack(io, aside, path, attempts - 1);
    const reason = `its old content is now at ${quote(aside)}, move it back (${messageOf(cause)})`;
    throw Object.assign(refused("replace", path, reason), { cause });
  }
}

/** Carries out a checked copy or move. */
export function* carryOut(io: Session, transfer: Transfer): Task<void> {
  const { action, from, to } = transfer;
  if (transfer.isRespelling) return yield* rename(io, from, to);
  yield* ensureDir(io, io.rules.dirname(to));
  if (action === "move") {
    try {
      return yield* withLock(to, putInPlace(io, from, transfer));
    } catch (error) {
      if (codeOf(error) !== "EXDEV") throw error;
    }
  }
  yield* staged(io, to, function* (temporary) {
    yield* copyTo(io, from, temporary, action === "move");
    yield* withLock(to, putInPlace(io, temporary, transfer));
  });
  if (action === "move") yield* erase(io, from);
}

export function* transfer(
  io: Session,
  path: string,
  action: Transfer["action"],
  to: PathLike,
  options: TransferOptions,
): Task<void> {
  const { overwrite } = checked(options);
  yield* carryOut(io, yield* planTransfer(io, action, path, otherPath(io, to, "to"), overwrite));
}
