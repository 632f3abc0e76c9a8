import type { Stats } from "node:fs";
import type { EntryType } from "../base/listing.ts";
import type { Task } from "../base/task.ts";
import { required } from "../formats/read.ts";
import {
  isAbsent,
  LINK_STATUS,
  NAMES,
  type Question,
  REAL_PATH,
  STATUS,
  toAbsent,
} from "../host/facts.ts";
import { checkGrant, fsCall, withRetries } from "../io/calls.ts";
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
  checkGrant(io, "read", path);
  try {
    return yield* withRetries(io, "read", fsCall<T>(io, call, path, ...options));
  } catch (error) {
    const absent = toAbsent(error);
    return absent.refusal ? required<T>(absent, path) : undefined;
  }
}

export function realPath(io: Session, path: string): Task<string | undefined> {
  return optional(io, REAL_PATH, path);
}
