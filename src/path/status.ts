import type { Stats } from "node:fs";
import { aCount, invalid } from "../base/checks.ts";
import { codeOf } from "../base/errors.ts";
import type { EntryType } from "../base/listing.ts";
import { perform, type Task } from "../base/task.ts";
import { required } from "../formats/read.ts";
import {
  isAbsent,
  LINK_STATUS,
  NAMES,
  type Question,
  REAL_PATH,
  STATUS,
  type Status,
  toAbsent,
} from "../host/facts.ts";
import { canCheckAccess, isSandboxed } from "../host/permissions.ts";
import { demand, fsCall, patiently, writing } from "../io/calls.ts";
import type { Session } from "../io/session.ts";

/** The answer to a question; `undefined` if nothing is there. A denial is an error. */
export function* optional<T>(
  io: Session,
  question: Question<T>,
  path: string,
): Task<T | undefined> {
  const answer = yield* io.ask(question, path);
  return isAbsent(answer) && !answer.refusal ? undefined : required(answer, path);
}

export function* exists(io: Session, path: string): Task<boolean> {
  return (yield* optional(io, STATUS, path)) !== undefined;
}

export function* isKind(io: Session, path: string, kind: EntryType): Task<boolean> {
  return (yield* optional(io, kind === "symlink" ? LINK_STATUS : STATUS, path))?.kind === kind;
}

export function* isEmpty(io: Session, path: string): Task<boolean> {
  const { kind, size } = required(yield* io.ask(STATUS, path), path);
  return (kind === "directory" ? required(yield* io.ask(NAMES, path), path).length : size) === 0;
}

/** The whole result of `stat` or `lstat`; `undefined` if nothing is there. */
export function* stats<T = Stats>(
  io: Session,
  path: string,
  call: "stat" | "lstat",
  ...options: object[]
): Task<T | undefined> {
  demand(io, "read", path);
  try {
    return yield* patiently(io, "read", fsCall<T>(io, call, path, ...options));
  } catch (error) {
    const absent = toAbsent(error);
    return absent.refusal ? required<T>(absent, path) : undefined;
  }
}

export function realPath(io: Session, path: string): Task<string | undefined> {
  return optional(io, REAL_PATH, path);
}

const BITS: Readonly<Record<string, number>> = { r: 4, w: 2, x: 1 };

/** Whether the operating system gives this user the access that the bits stand for. */
export function* isAllowed(
  io: Session,
  path: string,
  { mode }: Pick<Status, "mode">,
  bits: number,
): Task<boolean> {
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
  return yield* isAllowed(
    io,
    path,
    status,
    [...access].reduce((bits, letter) => bits | BITS[letter]!, 0),
  );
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
