import type { Dirent, Stats } from "node:fs";
import { codeOf } from "../base/errors.ts";
import type { EntryType, Listing } from "../base/listing.ts";
import { type Disk, withDescriptor } from "./disk.ts";
import { type Refusal, refuserOf } from "./permissions.ts";
import {
  builtin,
  deno,
  type DenoEntry,
  type DenoFileInfo,
  type DenoType,
  isBun,
  platform,
} from "./runtime.ts";

/** What is at a path. */
export interface Status {
  readonly kind: EntryType;
  readonly size: number;
  readonly mode: number;
  readonly uid: number;
}

/** The answer to any question about a path that is not there, or may not be looked at. */
export interface Absent {
  readonly isAbsent: true;
  readonly kind: "missing" | "denied";
  readonly refusal: Refusal | undefined;
}

/** Whether this answer is an {@linkcode Absent}. Through a cache it may be another bundle's. */
export function isAbsent(answer: unknown): answer is Absent {
  return (answer as Partial<Absent> | undefined)?.isAbsent === true;
}

function absent(refusal?: Refusal): Absent {
  return { isAbsent: true, kind: refusal ? "denied" : "missing", refusal };
}

export const MISSING: Absent = absent();
export const NOT_GRANTED: Absent = absent({ by: "sandbox" });

const MISSES = new Set<unknown>(["ENOENT", "ENOTDIR", "ELOOP", "ENAMETOOLONG"]);

/** Turns a miss or a refusal into an answer. Any other fault is thrown on. */
export function toAbsent(error: unknown): Absent {
  if (MISSES.has(codeOf(error))) return MISSING;
  const by = refuserOf(error);
  if (by) return absent({ by, cause: error });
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

/** The type of a stat result or directory entry. */
function typeOf(item: Pick<Stats, "isFile" | "isDirectory" | "isSymbolicLink">): EntryType {
  if (item.isFile()) return "file";
  if (item.isDirectory()) return "directory";
  return item.isSymbolicLink() ? "symlink" : "other";
}

function denoTypeOf({ isFile, isDirectory, isSymlink }: DenoType): EntryType {
  return isFile ? "file" : isDirectory ? "directory" : isSymlink ? "symlink" : "other";
}

function toStatus(stats: Stats | undefined): Status | Absent {
  if (!stats) return MISSING;
  return { kind: typeOf(stats), size: stats.size, mode: stats.mode, uid: stats.uid };
}

function denoStatus(info: DenoFileInfo): Status {
  return { kind: denoTypeOf(info), size: info.size, mode: info.mode, uid: info.uid };
}

function toListing<Entry extends { name: string }>(
  entries: Entry[],
  type: (entry: Entry) => EntryType,
): Listing {
  entries.sort((a, b) => a.name < b.name ? -1 : 1);
  return { names: entries.map(({ name }) => name), types: entries.map(type) };
}

/** The entries as pairs of name and type. */
export function pairsOf({ names, types }: Listing): [string, EntryType][] {
  return names.map((name, index) => [name, types[index]!]);
}

/** The type of the entry with exactly this name, if there is one. */
export function typeIn({ names, types }: Listing, name: string): EntryType | undefined {
  let [low, high] = [0, names.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (names[middle]! < name) low = middle + 1;
    else high = middle;
  }
  return names[low] === name ? types[low] : undefined;
}

function denoEntries(path: string): Promise<DenoEntry[]> {
  return withDescriptor(async () => {
    const entries: DenoEntry[] = [];
    for await (const entry of deno!.readDir(path)) entries.push(entry);
    return entries;
  });
}

// A miss must not build an exception, which costs ten times the system call.
const QUIET = { bigint: false, throwIfNoEntry: false } as const;

// On Deno each question has a native form, which spares a lookup the loading of `node:fs`.

/** What is at a path, links followed. */
export const STATUS: Question<Status> = {
  name: "status",
  sync(disk, path) {
    if (!disk.isNative) return toStatus(disk.callSync("stat", path, QUIET));
    return deno ? denoStatus(deno.statSync(path)) : toStatus(builtin("fs").statSync(path, QUIET));
  },
  async(disk, path) {
    if (disk.isDeno) return deno!.stat(path).then(denoStatus, toAbsent);
    const stats = disk.isNative && isBun
      ? builtin("fs").promises.stat(path, QUIET as object) as Promise<Stats>
      : disk.callAsync<Stats>("stat", path);
    return stats.then(toStatus, toAbsent);
  },
};

/** After this many probes, `existsSync` has repaid the loading of `node:fs` on Deno. */
const WORTH_NODE_FS = 2000;
let probes = 0;

/**
 * {@linkcode STATUS} for a caller that does not tell misses apart. On Deno, `existsSync` is the only
 * probe that misses without an exception, and it takes a refusal by the system or a fault for one.
 */
export const QUICK_STATUS: Question<Status> = !deno ? STATUS : {
  ...STATUS,
  sync(disk, path) {
    const isQuick = disk.isNative && ++probes > WORTH_NODE_FS;
    return isQuick && !builtin("fs").existsSync(path) ? MISSING : STATUS.sync(disk, path);
  },
};

/** What is at a path, a last link not followed. */
export const LINK_STATUS: Question<Status> = {
  name: "link-status",
  sync: (disk, path) =>
    disk.isDeno ? denoStatus(deno!.lstatSync(path)) : toStatus(disk.callSync("lstat", path, QUIET)),
  async: (disk, path) =>
    disk.isDeno
      ? deno!.lstat(path).then(denoStatus, toAbsent)
      : disk.callAsync<Stats>("lstat", path).then(toStatus, toAbsent),
};

/** The names in a directory, in no order. */
export const NAMES: Question<readonly string[]> = {
  name: "names",
  sync: (disk, path) =>
    disk.isDeno
      ? Array.from(deno!.readDirSync(path), ({ name }) => name)
      : disk.callSync<string[]>("readdir", path),
  async: (disk, path) =>
    disk.isDeno
      ? denoEntries(path).then((entries) => entries.map(({ name }) => name), toAbsent)
      : disk.callAsync<string[]>("readdir", path).catch(toAbsent),
};

const WITH_TYPES = { withFileTypes: true };

/** The names in a directory with their types. */
export const ENTRIES: Question<Listing> = {
  name: "entries",
  sync: (disk, path) =>
    disk.isDeno
      ? toListing([...deno!.readDirSync(path)], denoTypeOf)
      : toListing(disk.callSync<Dirent[]>("readdir", path, WITH_TYPES), typeOf),
  async: (disk, path) =>
    disk.isDeno
      ? denoEntries(path).then((entries) => toListing(entries, denoTypeOf), toAbsent)
      : disk.callAsync<Dirent[]>("readdir", path, WITH_TYPES)
        .then((entries) => toListing(entries, typeOf), toAbsent),
};

/** The content of a file. */
export const BYTES: Question<Uint8Array> = {
  name: "bytes",
  isBulky: true,
  sync: (disk, path) =>
    disk.isDeno ? deno!.readFileSync(path) : disk.callSync<Uint8Array>("readFile", path),
  async: (disk, path) =>
    (disk.isDeno
      ? withDescriptor(() => deno!.readFile(path))
      : disk.callAsync<Uint8Array>("readFile", path)).catch(toAbsent),
};

/** A file's content as UTF-8, with U+FFFD for what is not. It costs less than decoding the bytes. */
export const LOSSY_TEXT: Question<string> = {
  name: "lossy-text",
  isBulky: true,
  sync: (disk, path) =>
    disk.isDeno ? deno!.readTextFileSync(path) : disk.callSync<string>("readFile", path, "utf8"),
  async: (disk, path) =>
    (disk.isDeno
      ? withDescriptor(() => deno!.readTextFile(path))
      : disk.callAsync<string>("readFile", path, "utf8")).catch(toAbsent),
};

/** On Windows the native `realpath` fails on some RAM disks and shares, where Node's own works. */
function throwUnlessWindows(error: unknown): void {
  if (platform() !== "win32" || refuserOf(error) === "sandbox") throw error;
}

/** A path with every link resolved. */
export const REAL_PATH: Question<string> = {
  name: "real-path",
  sync(disk, path) {
    if (!disk.isNative) return disk.callSync<string>("realpath", path);
    try {
      // Node's plain `realpath` is written in JavaScript, and costs an lstat a segment.
      return deno ? deno.realPathSync(path) : builtin("fs").realpathSync.native(path);
    } catch (error) {
      throwUnlessWindows(error);
      return disk.callSync<string>("realpath", path);
    }
  },
  async(disk, path) {
    if (!disk.isNative) return disk.callAsync<string>("realpath", path).catch(toAbsent);
    return (deno ? deno.realPath(path) : builtin("fs").promises.realpath(path)).catch((error) => {
      throwUnlessWindows(error);
      return disk.callAsync<string>("realpath", path);
    }).catch(toAbsent);
  },
};
