import type { Dirent, Stats } from "node:fs";
import type { Disk } from "./disk.ts";
import { codeOf } from "../base/errors.ts";
import type { EntryType, Listing } from "../base/listing.ts";
import { type Refusal, refuserOf } from "./permissions.ts";
import { deno, type DenoFileInfo, isBun, nodeFs } from "./runtime.ts";

/** What is at a path. */
export interface Status {
  readonly kind: EntryType;
  readonly size: number;
  readonly mode: number;
  readonly uid: number;
}

/** The answer to any question about a path that is not there, or may not be looked at. */
export class Absent {
  readonly kind: "missing" | "denied";
  readonly refusal: Refusal | undefined;

  constructor(refusal?: Refusal) {
    this.kind = refusal ? "denied" : "missing";
    this.refusal = refusal;
  }
}

const MISSING: Absent = new Absent();
export const NOT_GRANTED: Absent = new Absent({ by: "sandbox" });

const MISSES = new Set<unknown>(["ENOENT", "ENOTDIR", "ELOOP", "ENAMETOOLONG"]);

/** Turns a miss or a refusal into an answer. Any other fault is thrown on. */
export function toAbsent(error: unknown): Absent {
  if (MISSES.has(codeOf(error))) return MISSING;
  const by = refuserOf(error);
  if (by) return new Absent({ by, cause: error });
  throw error;
}

/** One thing that can be asked of a path. Its name is its table in a cache. */
export interface Question<T> {
  readonly name: string;
  /** Set for answers too large to store. */
  readonly isBulky?: true;
  sync(disk: Disk, path: string): T | Absent;
  async(disk: Disk, path: string): Promise<T | Absent>;
}

function question<Raw, T>(
  name: string,
  [method, ...args]: [string, ...unknown[]],
  shape: (raw: Raw) => T | Absent,
): Question<T> {
  return {
    name,
    sync: (disk, path) => shape(disk.callSync(method, path, ...args)),
    async: (disk, path) => disk.callAsync<Raw>(method, path, ...args).then(shape, toAbsent),
  };
}

/** The type of a stat result or directory entry. */
function typeOf(item: Pick<Stats, "isFile" | "isDirectory" | "isSymbolicLink">): EntryType {
  if (item.isFile()) return "file";
  if (item.isDirectory()) return "directory";
  return item.isSymbolicLink() ? "symlink" : "other";
}

function toStatus(stats: Stats | undefined): Status | Absent {
  if (!stats) return MISSING;
  return { kind: typeOf(stats), size: stats.size, mode: stats.mode, uid: stats.uid };
}

function fromDeno({ isFile, isDirectory, size, mode, uid }: DenoFileInfo): Status {
  return { kind: isFile ? "file" : isDirectory ? "directory" : "other", size, mode, uid };
}

// A miss must not build an exception, which costs ten times the system call.
const QUIET = { throwIfNoEntry: false };

/** What is at a path, links followed. Deno's own calls cost half of its `node:fs`. */
export const STATUS: Question<Status> = {
  name: "status",
  sync(disk, path) {
    if (!disk.isNative) return toStatus(disk.callSync("stat", path, QUIET));
    return deno ? fromDeno(deno.statSync(path)) : toStatus(nodeFs.statSync(path, QUIET));
  },
  async(disk, path) {
    if (disk.isNative && deno) return deno.stat(path).then(fromDeno, toAbsent);
    const stats = disk.isNative && isBun
      ? disk.callAsync<Stats>("stat", path, QUIET)
      : disk.callAsync<Stats>("stat", path);
    return stats.then(toStatus, toAbsent);
  },
};

/**
 * {@linkcode STATUS} for Deno, where `existsSync` is the only probe that misses without an
 * exception. It takes a refusal by the operating system, or a fault, for a miss.
 */
export const QUICK_STATUS: Question<Status> = {
  ...STATUS,
  sync: (disk, path) => nodeFs.existsSync(path) ? STATUS.sync(disk, path) : MISSING,
};

/** What is at a path, a last link not followed. */
export const LINK_STATUS: Question<Status> = {
  ...question("link-status", ["lstat"], toStatus),
  sync: (disk, path) => toStatus(disk.callSync("lstat", path, QUIET)),
};

/** The names in a directory, in no order. */
export const NAMES: Question<readonly string[]> = question(
  "names",
  ["readdir"],
  (names: string[]) => names,
);

/** The names in a directory with their types. */
export const ENTRIES: Question<Listing> = question(
  "entries",
  ["readdir", { withFileTypes: true }],
  (dirents: Dirent[]) => {
    dirents.sort(byName);
    return { names: dirents.map((dirent) => dirent.name), types: dirents.map(typeOf) };
  },
);

function byName(a: Dirent, b: Dirent): number {
  return a.name < b.name ? -1 : 1;
}

/** The content of a file. */
export const BYTES: Question<Uint8Array> = {
  ...question("bytes", ["readFile"], (bytes: Uint8Array) => bytes),
  isBulky: true,
};

/** A path with every link resolved. */
export const REAL_PATH: Question<string> = {
  name: "real-path",
  // Node's plain `realpath` is written in JavaScript, and costs an lstat a segment.
  sync: (disk, path) =>
    disk.isNative ? nodeFs.realpathSync.native(path) : disk.callSync("realpath", path),
  async: (disk, path) =>
    (disk.isNative ? nodeFs.promises.realpath(path) : disk.callAsync<string>("realpath", path))
      .catch(toAbsent),
};
