// A lock is a directory with one file in it, the holder's token. It is a lease: once that has run
// out, anyone may delete the token. Process ids would tell nothing between containers.
//
// A holder that was only slow does no harm, because its token is also the temporary file that it
// renames onto the target: without the token, the rename fails.

import { quote, UpError } from "../base/errors.ts";
import { child, isWindows } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { isAbsent, LINK_STATUS, NAMES } from "../host/facts.ts";
import { userId } from "../host/permissions.ts";
import { processWide } from "../host/runtime.ts";
import { pause, succeeds, writing } from "../io/calls.ts";
import type { Session } from "../io/session.ts";
import { inherit } from "./access.ts";
import { besidePath, randomId, rename } from "./staging.ts";
import { stats } from "./status.ts";

/** How long a holder may take, in milliseconds, unless it has been seen to need more. */
export const LEASE = 3000;

/** A token's name: its thread, an id, when the lease began and how long it lasts. */
const TOKEN = /^([\da-f]+)-[\da-f]+-(\d+)-(\d+)$/;

/** Matches a path that is a lock, or lies in one. */
export const IN_LOCK: RegExp = /(?:^|[/\\])\.up-[^/\\]+\.lock(?:[/\\]|$)/;

/** A lock that is held, or was until its lease ran out. */
export interface Lock {
  readonly directory: string;
  readonly token: string;
  /** Set once the token has been renamed onto the file. */
  isCommitted?: boolean;
}

/** The path of the lock with a name. Names that end alike may share one, which only costs time. */
export function lockPath(io: Session, directory: string, name: string): string {
  return child(directory, `.up-${[...name].slice(-50).join("")}.lock`, io.rules);
}

function threadId(): string {
  return processWide("thread-id", randomId);
}

function* tokensIn(io: Session, directory: string): Task<string[]> {
  const names = yield* io.ask(NAMES, directory);
  return isAbsent(names) ? [] : names.filter((name) => TOKEN.test(name));
}

/** The token in another's lock, or `""`. A link is not followed, since the token may be deleted. */
function* holderOf(io: Session, directory: string): Task<string> {
  if ((yield* io.ask(LINK_STATUS, directory)).kind !== "directory") return "";
  return (yield* tokensIn(io, directory))[0] ?? "";
}

/** Removes a lock's directory, unless someone has a token in it, or is removing it too. */
function removeIfEmpty(io: Session, directory: string): Task<boolean> {
  const races = ["ENOENT", "ENOTEMPTY", "EEXIST", "ENOTDIR", "ERR_UP_DENIED"];
  return succeeds(writing(io, "rmdir", directory), ...races);
}

/** Gives a lock up. It never fails, since a lock that stays behind expires. */
export function* release(io: Session, lock: Lock): Task<void> {
  for (let attempt = 0; attempt < 2; attempt++) {
    try {
      if (!lock.isCommitted) yield* succeeds(writing(io, "unlink", lock.token), "ENOENT");
      if ((yield* removeIfEmpty(io, lock.directory)) || attempt > 0) return;
      if ((yield* tokensIn(io, lock.directory)).length > 0) return;
    } catch {
      // The fault may be transient.
    }
  }
}

/** Whoever may replace the file must be able to clear its lock, which a sticky bit would forbid. */
function* shareWithWriters(io: Session, directory: string): Task<void> {
  const parent = yield* stats(io, io.rules.dirname(directory), "stat");
  if (!parent || parent.mode & 0o1000 || isWindows(io.rules)) return;
  if (!(parent.mode & 0o022) && parent.uid === userId()) return;
  yield* inherit(io, directory, { uid: parent.uid, gid: parent.gid, mode: parent.mode | 0o700 });
}

function* tryToTake(io: Session, directory: string, lease: number): Task<Lock | undefined> {
  if (!(yield* succeeds(writing(io, "mkdir", directory), "EEXIST"))) return undefined;
  const name = [threadId(), randomId(), Date.now(), Math.ceil(lease)].join("-");
  const lock = { directory, token: child(directory, name, io.rules) };
  let isHeld = false;
  try {
    // While it is empty, the directory may be cleared away and made again by a rival.
    yield* succeeds(shareWithWriters(io, directory), "ENOENT", "ERR_UP_DENIED");
    const making = writing(io, "writeFile", lock.token, "", { flag: "wx", mode: 0o600 });
    if (!(yield* succeeds(making, "ENOENT"))) return undefined;
    isHeld = (yield* tokensIn(io, directory)).join() === name;
    return isHeld ? lock : undefined;
  } finally {
    if (!isHeld) yield* release(io, lock);
  }
}

/** Whether a lock is held, with half its lease to go: nothing fences off a write in place. */
export function* isFresh(io: Session, { token }: Lock): Task<boolean> {
  if (isAbsent(yield* io.ask(LINK_STATUS, token))) return false;
  const [, , start, lease] = TOKEN.exec(io.rules.basename(token))!;
  return Date.now() - Number(start) < Number(lease) / 2;
}

/** Whether a token may be deleted, after it was seen for some time. Clocks may disagree. */
function isStale(io: Session, name: string, waited: number): boolean {
  const [, thread, start, lease] = TOKEN.exec(name)!;
  // An async call of this thread cannot go on while a sync one waits for it.
  if (io.mode === "sync" && thread === threadId()) return true;
  return Math.max(waited, Date.now() - Number(start)) > Number(lease);
}

function* evict(io: Session, directory: string, name: string): Task<void> {
  let token = child(directory, name, io.rules);
  if (isWindows(io.rules)) {
    // There a deleted file stays in its directory for as long as its holder has it open.
    const outside = besidePath(io, directory);
    if (yield* succeeds(rename(io, token, outside), "ENOENT", "ERR_UP_DENIED")) token = outside;
  }
  yield* release(io, { directory, token });
}

/** Takes a lock for `lease` milliseconds, after waiting for its holder. */
export function* acquire(io: Session, directory: string, lease: number): Task<Lock> {
  /** The token seen last, or `""` for an empty lock. */
  let seen: string | undefined;
  /** The milliseconds for which that has been there. */
  let waited = 0;
  /** The milliseconds for which clearing it has failed. */
  let stuck = 0;
  while (true) {
    const lock = yield* tryToTake(io, directory, lease);
    if (lock) return lock;
    const holder = yield* holderOf(io, directory);
    if (holder !== seen) [seen, waited, stuck] = [holder, 0, 0];
    const delay = 1 + Math.random() * Math.min(4 + waited / 4, 50);
    // An empty lock is being taken or given up, which is quick, and safe to cut short.
    if (holder ? isStale(io, holder, waited) : waited > 20) {
      if (stuck > LEASE) {
        const message = `Cannot take the lock ${quote(directory)}: ` +
          "it is stale and cannot be cleared, remove it";
        throw new UpError("ERR_UP_EXISTS", message, { path: directory });
      }
      stuck += delay;
      yield* holder ? evict(io, directory, holder) : removeIfEmpty(io, directory);
    }
    yield* pause(delay);
    waited += delay;
  }
}
