import type { EntryType, Listing } from "../base/listing.ts";
import { child } from "../base/paths.ts";
import { settle, type Task } from "../base/task.ts";
import { type Absent, ENTRIES, isAbsent } from "../host/facts.ts";
import type { Session } from "../io/session.ts";

/** A directory that a walk has read. */
export interface Folder {
  readonly path: string;
  /** Its path below the start, with a separator at the end; `""` for the start. */
  readonly prefix: string;
  readonly level: number;
  /** Its sorted entries, less the hidden and the pruned. */
  readonly entries: Listing;
  /** The names of the directories to enter. */
  readonly inner: readonly string[];
  /** For each of those, its reading, from when that starts until it is entered. */
  readonly readings: (Task<Folder | Absent> | undefined)[];
}

/** Which directories a walk reads. */
interface Reach {
  readonly hidden?: boolean | undefined;
  readonly depth?: number | undefined;
  readonly isPruned: ((below: string) => unknown) | undefined;
  readonly readsAhead: boolean;
}

/** The most siblings read ahead, and the most children of each. It bounds a level's memory. */
const WIDEST = 16;

/**
 * Reads the directories of one walk. An async walk would mostly wait, so it reads ahead: little at
 * first, in case it is left early, and more the longer it goes on.
 */
export class FolderReader {
  readonly #io: Session;
  readonly #reach: Reach;
  #entered = 0;

  constructor(io: Session, reach: Reach) {
    this.#io = io;
    this.#reach = reach;
  }

  /**
   * Reads a directory, and settles which of its own will be entered: a pruned one is never read.
   */
  *open(path: string, prefix = "", level = 1, withChildren = false): Task<Folder | Absent> {
    const { hidden = true, depth = Infinity, isPruned } = this.#reach;
    const listing = yield* this.#io.ask(ENTRIES, path);
    if (isAbsent(listing)) return listing;
    const entries = { names: [] as string[], types: [] as EntryType[] };
    const inner: string[] = [];
    for (let i = 0; i < listing.names.length; i++) {
      const [name, type] = [listing.names[i]!, listing.types[i]!];
      if (!hidden && name[0] === ".") continue;
      if (type === "directory") {
        if (isPruned && (yield* settle(isPruned(prefix + name), "prune"))) continue;
        if (level < depth) inner.push(name);
      }
      entries.names.push(name);
      entries.types.push(type);
    }
    const folder = { path, prefix, level, entries, inner, readings: [] };
    if (withChildren) this.#start(folder, 0, WIDEST, false);
    return folder;
  }

  /**
   * One of a folder's inner directories; `undefined` if it is gone or denied, which is reported.
   */
  *enter(folder: Folder, index: number): Task<Folder | undefined> {
    const io = this.#io;
    const entered = this.#reach.readsAhead && io.canPrefetch ? ++this.#entered : 1;
    this.#start(folder, index, Math.min(entered, WIDEST), entered > 2 * WIDEST);
    const inner = yield* folder.readings[index]!;
    folder.readings[index] = undefined;
    if (isAbsent(inner)) {
      io.trace.report(
        child(folder.path, folder.inner[index]!, io.rules),
        inner.kind,
        inner.refusal,
      );
      return undefined;
    }
    io.trace.report(inner.path, "found");
    return inner;
  }

  #start(folder: Folder, from: number, count: number, withChildren: boolean): void {
    const { path, prefix, level, inner, readings } = folder;
    const { rules } = this.#io;
    for (let i = from; i < Math.min(from + count, inner.length); i++) {
      const name = inner[i]!;
      readings[i] ??= this.#io.prefetch(
        this.open(child(path, name, rules), prefix + name + rules.sep, level + 1, withChildren),
      );
    }
  }
}
