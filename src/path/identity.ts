import type { BigIntStats } from "node:fs";
import { codeOf } from "../base/errors.ts";
import { child, fold, isWithin, parentOf } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { REAL_PATH } from "../host/facts.ts";
import type { Session } from "../io/session.ts";
import { stats } from "./status.ts";

/** A path with every link resolved, as far as it exists and may be read. */
export function* realAsFarAsKnown(io: Session, path: string): Task<string> {
  const real = yield* io.ask(REAL_PATH, path);
  return typeof real === "string" ? real : yield* realLocation(io, path);
}

/** Where an entry really is: the links above it are resolved, but not the entry itself. */
export function* realLocation(io: Session, path: string): Task<string> {
  const parent = parentOf(path, io.rules);
  if (parent === undefined) return path;
  return child(yield* realAsFarAsKnown(io, parent), io.rules.basename(path), io.rules);
}

/** Device and inode, as bigints: as numbers, two large inodes can round to one. */
function* identityOf(io: Session, path: string, call: "stat" | "lstat"): Task<string | undefined> {
  try {
    const found = yield* stats<BigIntStats>(io, path, call, { bigint: true });
    // Some network drives give every file the inode 0.
    return found?.ino ? `${found.dev}:${found.ino}` : undefined;
  } catch (error) {
    if (codeOf(error) === "ERR_UP_DENIED") return undefined;
    throw error;
  }
}

/** Whether two paths lead to one file; with `"lstat"`, whether they are one entry or hard links. */
export function* isSameFile(
  io: Session,
  a: string,
  b: string,
  call: "stat" | "lstat",
): Task<boolean> {
  const first = yield* identityOf(io, a, call);
  return first !== undefined && first === (yield* identityOf(io, b, call));
}

/**
 * Whether one real location is another or holds it, however a disk that ignores case spells them.
 */
export function* holds(io: Session, outer: string, inner: string): Task<boolean> {
  const { rules } = io;
  if (isWithin(inner, outer, rules)) return true;
  if (!isWithin(fold(inner), fold(outer), rules)) return false;
  const depth = outer.split(rules.sep).length;
  return yield* isSameFile(io, outer, inner.split(rules.sep, depth).join(rules.sep), "lstat");
}
