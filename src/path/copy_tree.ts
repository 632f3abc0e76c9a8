import type { Stats } from "node:fs";
import { codeOf, quote, UpError } from "../base/errors.ts";
import { child } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { denied } from "../host/permissions.ts";
import {
  checkLinkGrant,
  fsCall,
  guarded,
  reading,
  succeeds,
  withOpen,
  writing,
} from "../io/calls.ts";
import type { Session } from "../io/session.ts";
import { inherit, isAllowed, SET_IDS } from "./access.ts";
import { flushDirectory } from "./directories.ts";
import { identityOf, isKnown } from "./identity.ts";
import { copyBytes } from "./in_place.ts";
import { mayBeGarbled, namesIn } from "./names.ts";
import { flushOpen } from "./open_file.ts";
import { stats as statsOf } from "./status.ts";

/** `COPYFILE_EXCL`: on a disk that ignores case, two names of the source may be one. */
const EXCLUSIVE = 1;

/** An entry as it was when it was copied. */
type Original = Pick<Stats, "ino" | "size" | "mtimeMs"> & { path: string; isDirectory: boolean };

function originalOf(path: string, stats: Stats): Original {
  const { ino, size, mtimeMs } = stats;
  return { path, isDirectory: stats.isDirectory(), ino, size, mtimeMs };
}

/** A time as `utimes` takes it: a `Date` has no fractions of a millisecond, a number no sign. */
function timeOf(ms: number): number | Date {
  return ms < 0 ? new Date(ms) : ms / 1000;
}

/** Copies one tree as `cp -R` does, but with exact modes; or for a move, as `mv` does. */
export class TreeCopy {
  readonly #io: Session;
  readonly #isMove: boolean;
  /** Whether old data goes afterwards, so that the copy must have reached the device. */
  readonly #isDurable: boolean;
  /** For a move: what was copied, each directory after its entries. */
  readonly #originals: Original[] = [];
  /** For a move: the first copy of each file that has several names. */
  readonly #linked = new Map<string, string>();
  /** For a copy: a file that was made here, which shows who owns a new one. */
  #sample: Stats | undefined;

  constructor(io: Session, purpose: "copy" | "replace" | "move") {
    this.#io = io;
    this.#isMove = purpose === "move";
    this.#isDurable = purpose !== "copy";
  }

  /** Copies an entry and all below it to a path that is free. */
  *copy(from: string, to: string): Task<void> {
    const io = this.#io;
    const stats = yield* reading<Stats>(io, "lstat", from);
    if (stats.isSymbolicLink()) {
      checkLinkGrant(io, from);
      const target = yield* reading<string>(io, "readlink", from);
      if (mayBeGarbled(target)) throw unsupported(from, "its target is not valid UTF-8");
      yield* guarded(io, "write", to, fsCall(io, "symlink", target, to));
    } else if (stats.isDirectory()) yield* this.#copyDirectory(from, to);
    else if (!stats.isFile()) throw unsupported(from, "it is a device, pipe or socket");
    else if (!(yield* this.#linkToEarlier(from, to, stats))) yield* this.#copyFile(from, to, stats);

    if (this.#isMove) {
      const call = stats.isSymbolicLink() ? "lutimes" : "utimes";
      yield* writing(io, call, to, timeOf(stats.atimeMs), timeOf(stats.mtimeMs));
      yield* inherit(io, to, stats);
      this.#originals.push(originalOf(from, stats));
    } else if (!stats.isSymbolicLink()) {
      // The copy is ours, and must not run with our rights where the original ran with another's.
      yield* writing(io, "chmod", to, stats.mode & (stats.isFile() ? 0o777 : 0o1777));
    }
  }

  /** Copies a file into one that no rename can replace. Earlier copies are forgotten. */
  *copyInto(from: string, to: string): Task<void> {
    const stats = yield* reading<Stats>(this.#io, "lstat", from);
    yield* copyBytes(this.#io, from, to);
    this.#originals.splice(0, Infinity, originalOf(from, stats));
  }

  *#copyDirectory(from: string, to: string): Task<void> {
    const io = this.#io;
    yield* writing(io, "mkdir", to, { mode: 0o700 });
    for (const name of yield* namesIn(io, from)) {
      yield* this.copy(child(from, name, io.rules), child(to, name, io.rules));
    }
    if (this.#isDurable) yield* flushDirectory(io, to);
  }

  *#linkToEarlier(from: string, to: string, { nlink }: Stats): Task<boolean> {
    const io = this.#io;
    const identity = this.#isMove && nlink > 1 ? yield* identityOf(io, from) : undefined;
    if (!isKnown(identity)) return false;
    const earlier = this.#linked.get(identity);
    if (earlier) yield* guarded(io, "write", to, fsCall(io, "link", earlier, to));
    else this.#linked.set(identity, to);
    return earlier !== undefined;
  }

  /**
   * Whether the system's own copy will do. It stops at the size that a file claims, which is 0 in
   * /proc; it sets the setuid bit; and in some runtimes it keeps the owner.
   */
  #isOrdinary({ size, mode, uid, gid }: Stats): boolean {
    const mayKeepOwner = this.#isMove || (uid === this.#sample?.uid && gid === this.#sample.gid);
    return size > 0 && !(mode & SET_IDS) && mayKeepOwner;
  }

  *#copyFile(from: string, to: string, stats: Stats): Task<void> {
    const io = this.#io;
    const isMade = !this.#isOrdinary(stats);
    if (isMade) {
      yield* writing(io, "writeFile", to, "", { flag: "wx", mode: 0o600 });
      this.#sample ??= yield* reading<Stats>(io, "lstat", to);
      if (!this.#isOrdinary(stats)) {
        return yield* copyBytes(io, from, to, { flush: this.#isDurable });
      }
    }
    try {
      yield* guarded(io, "write", to, fsCall(io, "copyFile", from, to, isMade ? 0 : EXCLUSIVE));
    } catch (error) {
      if (codeOf(error) !== "ERR_UP_DENIED" || (yield* isAllowed(io, from, stats, "r"))) {
        throw error;
      }
      throw denied("read", from, { by: "system", cause: (error as Error).cause });
    }
    if (!this.#isDurable) return;
    yield* writing(io, "chmod", to, 0o600);
    yield* withOpen(io, to, "r+", (fd) => flushOpen(io, fd));
  }

  /** Removes what a move has copied. It gives the first path that stays as new or changed. */
  *removeOriginals(): Task<string | undefined> {
    const io = this.#io;
    let kept: string | undefined;
    for (const { path, isDirectory, ino, size, mtimeMs } of this.#originals) {
      const now = yield* statsOf(io, path, "lstat");
      if (!now) continue;
      if (isDirectory) {
        if (!(yield* succeeds(writing(io, "rmdir", path), "ENOTEMPTY", "EEXIST"))) kept ??= path;
      } else if (now.ino !== ino || now.size !== size || now.mtimeMs !== mtimeMs) kept ??= path;
      else yield* writing(io, "unlink", path);
    }
    return kept;
  }
}

function unsupported(path: string, reason: string): UpError {
  const message = `Cannot copy ${quote(path)}: ${reason}, move it out of the way`;
  return new UpError("ERR_UP_UNSUPPORTED", message, { path });
}
