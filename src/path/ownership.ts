import type { Stats } from "node:fs";
import type { Task } from "../base/task.ts";
import { reading, succeeds, writing } from "../io/calls.ts";
import type { Session } from "../io/session.ts";

const [SETUID, SETGID, GROUP, OTHERS] = [0o4000, 0o2000, 0o070, 0o007];

/** The bits that lend a program the rights of its owner or group. */
export const SET_IDS: number = SETUID | SETGID;

/** Only root may give a file away, a user namespace lacks some ids, and some disks have none. */
function mayChown(io: Session, path: string, uid: number, gid: number, call: string) {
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
