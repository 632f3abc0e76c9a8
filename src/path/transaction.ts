import { codeOf } from "../base/errors.ts";
import { isWindows } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { wouldLose } from "../edit/refusal.ts";
import { Environment } from "../host/environment.ts";
import { temporaryDirectory } from "../host/locations.ts";
import { processWide } from "../host/runtime.ts";
import { checkGrant, succeeds, withOpen } from "../io/calls.ts";
import { explain } from "../io/failures.ts";
import type { Session } from "../io/session.ts";
import { type Destination, refreshed } from "./destination.ts";
import { writeInPlace } from "./in_place.ts";
import { acquire, isFresh, LEASE, type Lock, lockPath, release } from "./lock.ts";
import { flushOpen, writeAll } from "./open_file.ts";
import { queued } from "./queue.ts";
import { readBytes } from "./read.ts";
import { commit, MOUNT_POINT, tryRename } from "./replace.ts";
import { checkGrantBeside } from "./staging.ts";

const MAX_ATTEMPTS = 1000;

/** Gives the new content of a file, or `undefined` to leave it. */
type Change = (bytes: Uint8Array) => Task<Uint8Array | undefined>;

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
  readonly progress: Progress = { isOvertaken: false };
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
    const beside = lockPath(io, io.rules.dirname(target), io.rules.basename(target));
    try {
      checkGrantBeside(io, beside, target);
      if (!isStream) yield* this.#take(beside, lease);
    } catch (error) {
      if (codeOf(error) !== "ERR_UP_DENIED") throw error;
      const { cause } = error as Error;
      this.#refusal = cause ? explain(cause, "write", target, io.rules) : error;
    }
    if ((this.#isAtomic && !this.#refusal) || !old) return;
    // Writers in place may lack the directory, or know the file by the name of another hard link.
    const temporary = temporaryDirectory(new Environment(), io.rules);
    const shared = lockPath(io, temporary, `${old.dev}-${old.ino}`);
    yield* succeeds(this.#take(shared, lease), "ERR_UP_DENIED", "ENOENT", "ENOTDIR");
  }

  *#take(directory: string, lease: number): Task<void> {
    this.#locks.push(yield* acquire(this.#io, directory, lease));
  }

  *unlock(): Task<void> {
    for (const lock of this.#locks.splice(0)) yield* release(this.#io, lock);
  }

  /** Writes new content, unless a lock was lost or a writer without one changed the file. */
  *write(before: Uint8Array, after: Uint8Array): Task<boolean> {
    const io = this.#io;
    const { path, target } = this.#destination;
    checkGrant(io, "write", path, path, io.rules.dirname(path));
    const destination = yield* refreshed(io, this.#destination);
    if (destination.target !== target) return false;
    if (this.#isAtomic) {
      const outcome = yield* tryRename(io, destination, this.#replace(destination, before, after));
      if (outcome !== MOUNT_POINT) return outcome;
    }
    return yield* this.#overwrite(destination, before, after);
  }

  *#overwrite(destination: Destination, before: Uint8Array, after: Uint8Array): Task<boolean> {
    const io = this.#io;
    // One of the locks goes by the inode, which a rename may have replaced before it was taken.
    if (destination.old?.ino !== this.#destination.old?.ino) return false;
    if (!(yield* this.#isUnchanged(before))) return false;
    for (const lock of this.#locks) if (!(yield* isFresh(io, lock))) return false;
    const { progress } = this;
    if (progress.isOvertaken) return false;
    progress.writing = after;
    let written: Uint8Array | undefined;
    while (written !== progress.writing) {
      written = progress.writing;
      yield* writeInPlace(io, destination, written);
    }
    delete progress.writing;
    return true;
  }

  *#isUnchanged(before: Uint8Array): Task<boolean> {
    return isEqual(before, yield* readBytes(this.#io, this.#destination.target));
  }

  *#replace(destination: Destination, before: Uint8Array, after: Uint8Array): Task<boolean> {
    if (this.#refusal) throw this.#refusal;
    const io = this.#io;
    const lock = this.#locks[0]!;
    const filling = withOpen(io, lock.token, "r+", function* (fd) {
      yield* writeAll(io, destination.target, fd, after);
      yield* flushOpen(io, fd);
    });
    if (!(yield* succeeds(filling, "ENOENT")) || !(yield* this.#isUnchanged(before))) return false;
    lock.isCommitted = yield* succeeds(commit(io, lock.token, destination), "ENOENT");
    return lock.isCommitted;
  }
}

function* retry(io: Session, first: Destination, atomic: boolean, change: Change): Task<void> {
  const { path } = first;
  let lease = LEASE;
  let before: Uint8Array | undefined;
  let after: Uint8Array | undefined;
  for (let count = 0; count < MAX_ATTEMPTS; count++) {
    // Only the first try of a sync call has not waited since the file was found.
    const destination = count === 0 && io.mode === "sync" ? first : yield* refreshed(io, first);
    // With no file there is nothing to lock, and the read gives the error.
    if (!destination.old) yield* readBytes(io, path);
    const { target } = destination;
    const attempt = new Attempt(io, destination, atomic);
    try {
      yield* attempt.lock(lease);
      const start = Date.now();
      if (io.mode === "async") progressOn(io).set(target, attempt.progress);
      const bytes = yield* readBytes(io, path);
      // A write in place may have torn what was read.
      if (attempt.progress.isOvertaken) continue;
      // If only the lease was lost, the change need not be made again.
      if (!before || !isEqual(before, bytes)) {
        before = bytes;
        after = yield* change(bytes);
      }
      if (!after || (yield* queued(target, attempt.write(before, after)))) return;
      // A slow change among quick ones would be overtaken for ever.
      if (count > 0) lease = Math.max(lease, 3 * (Date.now() - start));
    } finally {
      if (progressOn(io).get(target) === attempt.progress) progressOn(io).delete(target);
      yield* attempt.unlock();
    }
  }
  throw wouldLose(path, "it keeps changing while it is being updated, stop the other writer");
}

/** Changes the content of a file, so that no other update is lost, in any process. */
export function* transact(
  io: Session,
  destination: Destination,
  atomic: boolean,
  change: Change,
): Task<void> {
  const other = io.mode === "sync" ? progressOn(io).get(destination.target) : undefined;
  if (other?.writing) {
    // The async update holds the lock, and writes again if its own bytes land after these.
    other.writing = (yield* change(other.writing)) ?? other.writing;
    return yield* writeInPlace(io, destination, other.writing);
  }
  if (other) other.isOvertaken = true;
  // The async update may have the file open, and Windows then lets no rename replace it.
  const mayRename = atomic && !(other && isWindows(io.rules));
  yield* queued(`update ${destination.target}`, retry(io, destination, mayRename, change), LEASE);
}
