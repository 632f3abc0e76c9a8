import { codeOf } from "../base/errors.ts";
import type { Task } from "../base/task.ts";
import { wouldLose } from "../edit/write.ts";
import { Environment } from "../host/environment.ts";
import { LINK_STATUS } from "../host/facts.ts";
import { processWide } from "../host/runtime.ts";
import { temporaryDirectory } from "../host/user.ts";
import { demand, succeeds, withOpen } from "../io/calls.ts";
import { explain } from "../io/failures.ts";
import type { Session } from "../io/session.ts";
import { type Destination, destinationOf } from "./destination.ts";
import { writeAll } from "./in_place.ts";
import { acquire, LEASE, type Lock, lockPath, release } from "./lock.ts";
import { inTurn } from "./queue.ts";
import { readBytes } from "./read.ts";
import { besidePath, flushOpen } from "./staging.ts";
import { optional } from "./status.ts";
import { commit, replaces, writeInPlace } from "./write.ts";

const MAX_ATTEMPTS = 1000;

/** Gives the new content of a file, or `undefined` to leave it. */
type Change = (bytes: Uint8Array) => Task<Uint8Array | undefined>;

/** What a change made of some content. */
interface Result {
  readonly before: Uint8Array;
  readonly after: Uint8Array | undefined;
}

/** What a sync update must know of an async one in this thread, for which it cannot wait. */
interface Progress {
  /** Set by a sync update: what the async one has read is out of date. */
  isOvertaken: boolean;
  /** While the async one writes in place, what the file is to hold in the end. */
  writing?: Uint8Array;
}

function isEqual(a: Uint8Array, b: Uint8Array): boolean {
  let index = 0;
  while (index < a.length && a[index] === b[index]) index++;
  return index === a.length && index === b.length;
}

/** The async updates under way on one file system, by their targets. */
function progressOn({ disk }: Session): Map<string, Progress> {
  const all = processWide("updates", () => new WeakMap<object, Map<string, Progress>>());
  const key = disk.isReal ? all : disk.fs;
  return all.get(key) ?? all.set(key, new Map()).get(key)!;
}

/** One try at reading, changing and writing a file under its locks. */
class Attempt {
  readonly #io: Session;
  readonly #destination: Destination;
  readonly #isAtomic: boolean;
  readonly #locks: Lock[] = [];
  /** Why there is no lock beside the file, and so no temporary file either. */
  #refusal: unknown;

  constructor(io: Session, destination: Destination, atomic: boolean) {
    this.#io = io;
    this.#destination = destination;
    this.#isAtomic = atomic && !destination.isStream;
  }

  /** A lock that cannot be made is no error yet: there may be nothing to write. */
  *lock(lease: number): Task<void> {
    const io = this.#io;
    const { target, old, isStream } = this.#destination;
    try {
      besidePath(io, target);
      const beside = lockPath(io, io.rules.dirname(target), io.rules.basename(target));
      if (!isStream) this.#locks.push(yield* acquire(io, beside, lease));
    } catch (error) {
      if (codeOf(error) !== "ERR_UP_DENIED") throw error;
      const { cause } = error as Error;
      this.#refusal = cause ? explain(cause, "write", target, io.rules) : error;
    }
    if ((this.#isAtomic && !this.#refusal) || !old) return;
    // Writers in place may lack the directory, or know the file by the name of another hard link.
    const temporary = temporaryDirectory(new Environment(), io.rules);
    const shared = lockPath(io, temporary, `${old.dev}-${old.ino}`);
    yield* succeeds(this.#take(shared, lease), "ERR_UP_DENIED", "ENOENT");
  }

  *#take(directory: string, lease: number): Task<void> {
    this.#locks.push(yield* acquire(this.#io, directory, lease));
  }

  *unlock(): Task<void> {
    for (const lock of this.#locks.splice(0)) yield* release(this.#io, lock);
  }

  /** Writes a result, unless a lock was lost or a writer that takes none has been at the file. */
  *write({ before, after }: Result, progress: Progress): Task<boolean> {
    const [io, destination] = [this.#io, this.#destination];
    if (this.#isAtomic) {
      let isDone = false;
      const replacing = this.#replace(before, after!, () => isDone = true);
      if (yield* replaces(io, destination, replacing)) return isDone;
    }
    if (!(yield* this.#isUnchanged(before))) return false;
    for (const { token } of this.#locks) {
      if (!(yield* optional(io, LINK_STATUS, token))) return false;
    }
    if (progress.isOvertaken) return false;
    progress.writing = after!;
    for (let written; written !== progress.writing;) {
      yield* writeInPlace(io, destination, written = progress.writing);
    }
    return true;
  }

  *#isUnchanged(before: Uint8Array): Task<boolean> {
    return isEqual(before, yield* readBytes(this.#io, this.#destination.target));
  }

  *#replace(before: Uint8Array, after: Uint8Array, onDone: () => void): Task<void> {
    if (this.#refusal) throw this.#refusal;
    const io = this.#io;
    const { token } = this.#locks[0]!;
    const filling = withOpen(io, token, "r+", function* (fd) {
      yield* writeAll(io, token, fd, after);
      yield* flushOpen(io, fd);
    });
    if (!(yield* succeeds(filling, "ENOENT")) || !(yield* this.#isUnchanged(before))) return;
    if (yield* succeeds(commit(io, token, this.#destination), "ENOENT")) onDone();
  }
}

function* retry(io: Session, path: string, atomic: boolean, change: Change): Task<void> {
  let lease = LEASE;
  let result: Result | undefined;
  for (let count = 0; count < MAX_ATTEMPTS; count++) {
    const destination = yield* destinationOf(io, path);
    // With no file there is nothing to lock, and the read gives the error.
    if (!destination.old) yield* readBytes(io, path);
    const { target } = destination;
    const attempt = new Attempt(io, destination, atomic);
    const progress: Progress = { isOvertaken: false };
    try {
      yield* attempt.lock(lease);
      const start = Date.now();
      if (io.mode === "async") progressOn(io).set(target, progress);
      const before = yield* readBytes(io, path);
      // If only the lease was lost, the change need not be made again.
      if (!result || !isEqual(result.before, before)) {
        result = undefined;
        result = { before, after: yield* change(before) };
      }
      if (!result.after) return;
      demand(io, "write", path, path, io.rules.dirname(path));
      // A write in place cannot be fenced off, so it does not start late in a lease.
      const isLate = Date.now() - start > lease / 2;
      if (!isLate && (yield* inTurn(target, attempt.write(result, progress)))) return;
      lease = Math.max(lease, 3 * (Date.now() - start));
    } finally {
      if (progressOn(io).get(target) === progress) progressOn(io).delete(target);
      yield* attempt.unlock();
    }
  }
  throw wouldLose(path, "it keeps changing while it is being updated, stop the other writer");
}

/** Changes the content of a file, so that no other update is lost, in any process. */
export function* transact(io: Session, path: string, atomic: boolean, change: Change): Task<void> {
  const destination = yield* destinationOf(io, path);
  const other = io.mode === "sync" ? progressOn(io).get(destination.target) : undefined;
  if (other?.writing) {
    // The async update holds the lock, and writes again if its own bytes land after these.
    other.writing = (yield* change(other.writing)) ?? other.writing;
    return yield* writeInPlace(io, destination, other.writing);
  }
  if (other) other.isOvertaken = true;
  yield* inTurn(`update ${destination.target}`, retry(io, path, atomic, change), LEASE);
}
