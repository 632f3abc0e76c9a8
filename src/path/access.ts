import type { Stats } from "node:fs";
import { aCount, invalid } from "../base/checks.ts";
import { codeOf } from "../base/errors.ts";
import { perform, type Task } from "../base/task.ts";
import { isAbsent, STATUS, type Status, toAbsent } from "../host/facts.ts";
import { canCheckAccess, isSandboxed } from "../host/permissions.ts";
import { fsCall, reading, succeeds, writing } from "../io/calls.ts";
import type { Session } from "../io/session.ts";

const [SETUID, SETGID, GROUP, OTHERS] = [0o4000, 0o2000, 0o070, 0o007];

/** The bits that lend a program the rights of its owner or group. */
export const SET_IDS: number = SETUID | SETGID;

/** Only root may give a file away, a user namespace lacks some ids, and some disks have none. */
function mayChown(
  io: Session,
  path: string,
  uid: number,
  gid: number,
  call: string,
): Task<boolean> {
  const refusals = ["ERR_UP_DENIED", "EINVAL", "ENOTSUP", "ENOSYS"];
  return succeeds(writing(io, call, path, uid, gid), ...refusals);
}

/**
 * Gives an entry that we made the owner, group and mode of another, as far as the system allows.
 * What was granted to an owner or group that cannot be kept does not pass to the new one.
 */
export function* inherit(
  io: Session,
  path: string,
  model: Pick<Stats, "uid" | "gid" | "mode">,
): Task<void> {
  const made = yield* reading<Stats>(io, "lstat", path);
  const call = made.isSymbolicLink() ? "lchown" : "chown";
  let { uid, gid } = made;
  if (uid !== model.uid && (yield* mayChown(io, path, model.uid, model.gid, call))) {
    ({ uid, gid } = model);
  }
  if (gid !== model.gid && (yield* mayChown(io, path, uid, model.gid, call))) gid = model.gid;
  if (made.isSymbolicLink()) return;

  let mode = model.mode & 0o7777;
  if (uid !== model.uid && !made.isDirectory()) mode &= ~SETUID;
  if (gid !== model.gid) mode &= ~(SETGID | GROUP) | ((mode & OTHERS) << 3);
  // A disk with no modes shows the same one everywhere, and may refuse the call.
  if (mode !== (made.mode & 0o7777)) yield* writing(io, "chmod", path, mode);
}

const BITS: Readonly<Record<string, number>> = { r: 4, w: 2, x: 1 };

/** Whether the operating system gives this user an access, such as `"rw"`. */
export function* isAllowed(
  io: Session,
  path: string,
  { mode }: Pick<Status, "mode">,
  access: string,
): Task<boolean> {
  const bits = [...access].reduce((bits, letter) => bits | BITS[letter]!, 0);
  // Otherwise the most that can be told is whether anyone has the access.
  if (io.disk.isReal && !canCheckAccess()) {
    return [6, 3, 0].some((shift) => ((mode >> shift) & bits) === bits);
  }
  try {
    yield* perform(fsCall(io, "access", path, bits));
    return true;
  } catch (error) {
    if (codeOf(error) !== "EROFS") toAbsent(error);
    return false;
  }
}

export function* can(io: Session, path: string, access: string): Task<boolean> {
  if (typeof access !== "string" || !/^[rwx]+$/.test(access)) {
    throw invalid("access", "some of the letters r, w and x", access);
  }
  const status = yield* io.ask(STATUS, path);
  if (isAbsent(status)) return false;
  if (access.includes("w") && io.disk.isReal && isSandboxed("write", path)) return false;
  return yield* isAllowed(io, path, status, access);
}

export function* chmod(io: Session, path: string, mode: number): Task<void> {
  aCount()(mode, "mode");
  if (mode > 0o7777) throw invalid("mode", "permission bits such as 0o644", mode, RangeError);
  yield* writing(io, "chmod", path, mode);
}

export function* chown(io: Session, path: string, uid: number, gid: number): Task<void> {
  aCount(-1)(uid, "uid");
  aCount(-1)(gid, "gid");
  yield* writing(io, "chown", path, uid, gid);
}
