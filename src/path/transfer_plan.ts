import { quote, UpError } from "../base/errors.ts";
import type { EntryType } from "../base/listing.ts";
import { fold, isWithin } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { required } from "../formats/read.ts";
import { LINK_STATUS, NAMES } from "../host/facts.ts";
import { grantedSpelling } from "../host/permissions.ts";
import { checkGrant } from "../io/calls.ts";
import type { Session } from "../io/session.ts";
import { protect, refused } from "./guards.ts";
import { holds, isSameFile, realLocation } from "./identity.ts";
import { refuseMounts } from "./mounts.ts";
import { optional } from "./status.ts";

/** A copy or move that passed every check. Its paths are real locations, if the sandbox allows. */
export interface Transfer {
  readonly action: "copy" | "move";
  readonly from: string;
  readonly to: string;
  readonly overwrite: boolean;
  /** Whether something was at the target when this was checked. */
  readonly isReplacing: boolean;
  /** Whether it only changes the case of a name, on a disk that ignores case. */
  readonly isRespelling: boolean;
}

/** The error for a target that may not be replaced. */
export function alreadyThere(
  { action, from, to }: Pick<Transfer, "action" | "from" | "to">,
): UpError {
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

/** Whether one entry may hold another. Below a file there is nothing to compare by identity. */
function* overlaps(
  io: Session,
  outer: string,
  kind: EntryType | undefined,
  inner: string,
): Task<boolean> {
  if (kind !== "directory") return isWithin(inner, outer, io.rules);
  return (yield* holds(io, outer, inner)) !== "no";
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
  if (action === "move") checkGrant(io, "write", source);
  checkGrant(io, "write", target, target, io.rules.dirname(target));
  const [from, to] = [yield* realLocation(io, source), yield* realLocation(io, target)];
  const transfer = {
    action,
    from: grantedSpelling(from, source),
    to: grantedSpelling(to, target),
    overwrite,
    isReplacing: false,
    isRespelling: false,
  };
  if (action === "move" && (yield* isOneEntry(io, transfer.from, transfer.to))) {
    return { ...transfer, isRespelling: true };
  }

  if (from === to || (yield* isSameFile(io, source, target, "stat"))) {
    throw refused(action, source, `${quote(target)} is the same file, choose another path`);
  }
  const old = yield* optional(io, LINK_STATUS, target);
  if ((yield* overlaps(io, from, kind, to)) || (yield* overlaps(io, to, old?.kind, from))) {
    throw refused(action, source, `it overlaps ${quote(target)}, choose a path outside it`);
  }
  if (action === "move" && kind === "directory") yield* protect(io, "move", source);
  if (old && !overwrite) throw alreadyThere(transfer);
  if (old && (old.kind === "directory") !== (kind === "directory")) {
    throw refused(
      "replace",
      target,
      "one is a directory and the other is not, give the new path itself or remove it first",
    );
  }
  if (old?.kind === "directory") {
    yield* protect(io, "replace", target);
    yield* refuseMounts(io, "replace", target);
  }
  return { ...transfer, isReplacing: old !== undefined };
}
