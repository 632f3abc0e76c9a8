import type { EntryType } from "../base/listing.ts";
import type { PathLike } from "../base/paths.ts";
import type { DataFormat } from "../formats/formats.ts";
import type { FileSystem } from "../host/disk.ts";
import type { Variables } from "../host/environment.ts";
import type { LookupOptions } from "../io/options.ts";

/** Options of `createPath`. */
export interface CreatePathOptions {
  /** The file system of every path made. Default: `node:fs`. */
  fs?: FileSystem | undefined;
  /** The lexical rules. Default: those of this system. */
  flavor?: "posix" | "win32" | undefined;
}

/** Options of `readBytes`. */
export interface ReadBytesOptions {
  /** The first byte to read. Default: 0. */
  offset?: number | undefined;
  /** The most bytes to read. Default: up to the end. */
  length?: number | undefined;
}

/** Options of `load`. */
export interface LoadOptions {
  /** The format, whatever the extension says. */
  format?: DataFormat | undefined;
}

/** Options of `write`, `updateText` and `writable`. */
export interface WriteOptions {
  /**
   * With `false` the file is written in place. That keeps its ACLs, extended attributes and hard
   * links, and needs no write permission on the directory, but a reader or a crash can meet it half
   * written. Default: `true`.
   */
  atomic?: boolean | undefined;
}

/** Options of `update`. */
export interface UpdateOptions extends LoadOptions, WriteOptions {}

/** Options of `save`. */
export interface SaveOptions extends LoadOptions, WriteOptions {
  /** A number of spaces, or the text of one step of indentation. Default: 2. */
  indent?: number | string | undefined;
}

/** The options that choose entries in `list` and `walk`. */
export interface FilterOptions extends Pick<LookupOptions, "onDenied" | "signal" | "trace"> {
  /** With `false`, names that start with a dot are left out, and not entered. Default: `true`. */
  hidden?: boolean | undefined;
  /** Only entries of this type. Links are not followed. Default: all. */
  type?: EntryType | "both" | undefined;
  /** A glob or `RegExp`, tested on the name; one with a `/` on the path below the start. */
  pattern?: string | RegExp | undefined;
}

/** Options of `list`. */
export interface ListOptions<Entry> extends FilterOptions {
  /** By `"name"` (default), `"directories-first"`, or by a comparator. */
  order?: "name" | "directories-first" | ((a: Entry, b: Entry) => number) | undefined;
}

/** Options of `tips`. */
export interface TipsOptions<Entry> extends FilterOptions {
  /** Returns true for a directory that is to be left out with all it holds. */
  prune?: ((directory: Entry) => unknown) | undefined;
  /** How many levels to go down; 1 is the directory's own entries. Default: all. */
  depth?: number | undefined;
}

/** Options of `walk`. */
export interface WalkOptions<Entry> extends TipsOptions<Entry> {
  /** Whether a directory's children come `"after"` it (default) or `"before"` it. */
  children?: "before" | "after" | undefined;
}

/** Options of `watch`. */
export interface WatchOptions {
  /** Whether to watch below a directory's own entries too. Default: `false`. */
  recursive?: boolean | undefined;
  /** Called when the watch or the listener fails. Default: a process warning. */
  onError?: ((error: unknown) => void) | undefined;
  /** Closes the watcher. */
  signal?: AbortSignal | undefined;
}

/** One change that `watch` saw. */
export interface WatchEvent<Entry> {
  /** As the runtime tells: `"rename"` if it appeared or went, `"change"` if it was written. */
  type: "rename" | "change";
  /** The entry concerned. */
  path: Entry;
}

/** Options of `copy` and `move`. */
export interface TransferOptions {
  /** Whether to replace what is at the new path. Default: `false`. */
  overwrite?: boolean | undefined;
}

/** Options of `copyAll` and `moveAll`. */
export interface TransferAllOptions extends TransferOptions {
  /** The layout under this directory is kept. Default: the working directory. */
  base?: PathLike | undefined;
}

/** Options of `emptyDir`. */
export interface EmptyDirOptions {
  /** Anything outside this directory is refused, links resolved. */
  within?: PathLike | undefined;
}

/** Options of `remove` and `removeAll`. */
export interface RemoveOptions extends EmptyDirOptions {
  /** Needed for a directory with content. Default: `false`. */
  recursive?: boolean | undefined;
}

/** Options of `path.tempDir`. */
export interface TempDirOptions {
  /** The start of the directory's name. Default: `"up-"`. */
  prefix?: string | undefined;
}

/** Options of `which`. */
export interface WhichOptions extends LookupOptions {
  /** The variables that hold `PATH` and `PATHEXT`. Default: those of the process. */
  env?: Variables | undefined;
}
