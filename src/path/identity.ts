import type { BigIntStats } from "node:fs";
import { codeOf } from "../base/errors.ts";
import { child, fold, isWithin, parentOf, type Rules } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { isAbsent, REAL_PATH } from "../host/facts.ts";
import type { Session } from "../io/session.ts";
import { optional, stats } from "./status.ts";

/** A path and each directory above it, nearest first. */
export function ancestorsOf(path: string, rules: Rules): string[] {
  const parent = parentOf(path, rules);
  return parent === undefined ? [path] : [path, ...ancestorsOf(parent, rules)];
}

/** What to do where a real path is denied: go on with the path as it is spelled, or throw. */
type IfDenied = "guess" | "throw";

/** A path with every link resolved, as far as it exists. */
export function* resolveExisting(io: Session, path: string, ifDenied: IfDenied): Task<string> {
  const real = yield* ifDenied === "guess"
    ? io.ask(REAL_PATH, path)
    : optional(io, REAL_PATH, path);
  return real === undefined || isAbsent(real) ? yield* realLocation(io, path, ifDenied) : real;
}

/** Where an entry really is: the links above it are resolved, but not the entry itself. */
export function* realLocation(
  io: Session,
  path: string,
  ifDenied: IfDenied = "guess",
): Task<string> {
  const parent = parentOf(path, io.rules);
  if (parent === undefined) return path;
  return child(yield* resolveExisting(io, parent, ifDenied), io.rules.basename(path), io.rules);
}

/** Stands for the identity of an entry that is there, or may be, where it cannot be learned. */
const UNKNOWN = "?";

/** Device and inode, as bigints: as numbers, two large inodes can round to one. */
export function* identityOf(
  io: Session,
  path: string,
  call: "stat" | "lstat" = "lstat",
): Task<string | undefined> {
  try {
    const found = yield* stats<BigIntStats>(io, path, call, { bigint: true });
    // Some network drives give every file the inode 0.
    return found && (found.ino ? `${found.dev}:${found.ino}` : UNKNOWN);
  } catch (error) {
    if (codeOf(error) === "ERR_UP_DENIED") return UNKNOWN;
    throw error;
  }
}

/** Whether an identity tells one file from all others. */
export function isKnown(identity: string | undefined): identity is string {
  return identity !== undefined && identity !== UNKNOWN;
}

/** Whether two paths lead to one file; with `"lstat"`, whether they are one entry or hard links. */
export function* isSameFile(
  io: Session,
  a: string,
  b: string,
  call: "stat" | "lstat",
): Task<boolean> {
  const first = yield* identityOf(io, a, call);
  return isKnown(first) && first === (yield* identityOf(io, b, call));
}

/**
 * Whether one entry is another or a directory above it, under any of its names: another case, a
 * short name, a bind mount. It is `"maybe"` for like names where the disk will not tell.
 */
export function* holds(io: Session, outer: string, inner: string): Task<"yes" | "no" | "maybe"> {
  if (isWithin(inner, outer, io.rules)) return "yes";
  const identity = yield* identityOf(io, outer);
  if (identity === undefined) return "no";
  let answer: "no" | "maybe" = "no";
  for (const path of ancestorsOf(inner, io.rules)) {
    const other = yield* identityOf(io, path);
    if (isKnown(identity) && identity === other) return "yes";
    if ([identity, other].includes(UNKNOWN) && fold(path) === fold(outer)) answer = "maybe";
  }
  return answer;
}
