import type { EntryType, Listing } from "../base/listing.ts";
import { child } from "../base/paths.ts";
import { settle, type Task } from "../base/task.ts";
import { type Absent, ENTRIES, isAbsent, pairsOf } from "../host/facts.ts";
import type { Session } from "../io/session.ts";

/** A directory that a walk has read. */
export interface Folder {
  readonly parent: Folder | undefined;
  readonly path: string;
  /** Its path below the start, with a separator at the end; `""` for the start. */
  readonly prefix: string;
  readonly level: number;
  /** Its sorted entries, less the hidden and the pruned. */
  readonly entries: Listing;
  /** The names of the directories to enter. */
  readonly inner: readonly string[];
  /** For each of those that is read ahead: its task, then its result, until it is entered. */
  readonly ahead: (Task<Folder | Absent> | Folder | undefined)[];
  /** The index of the first of them that the walk has not reached. */
  next: number;
}

function isFolder(reading: Task<unknown> | Folder): reading is Folder {
  return "entries" in reading;
}

/** Which directories a walk reads. */
interface ReaderOptions {
  readonly hidden?: boolean | undefined;
  readonly depth?: number | undefined;
  readonly isPruned: ((below: string) => unknown) | undefined;
  readonly readsAhead: boolean;
}

/** The most directories to read ahead, and about the most entries in them. These bound memory. */
const MAX_DIRECTORIES = 256;
const MAX_ENTRIES = 16384;

/**
 * Reads the directories of one walk. An async walk would mostly wait, so it reads ahead: little at
 * first, in case it is left early, and more the longer it goes on.
 */
export class FolderReader {
  readonly #io: Session;
  readonly #options: ReaderOptions;
  /** How many directories the walk has entered, and how many entries they held. */
  #directoryCount = 0;
  #entryCount = 0;
  /** The count of directories at which to read ahead again. */
  #refillAt = 0;

  constructor(io: Session, options: ReaderOptions) {
    this.#io = io;
    this.#options = options;
  }

  /** Reads a directory, and settles which of its own to enter: a pruned one is never read. */
  *open(path: string, prefix = "", parent?: Folder, index = 0): Task<Folder | Absent> {
    const { hidden = true, depth = Infinity, isPruned } = this.#options;
    const listing = yield* this.#io.ask(ENTRIES, path);
    if (isAbsent(listing)) return listing;
    const level = (parent?.level ?? 0) + 1;
    const entries = hidden && !isPruned ? listing : yield* this.#filter(listing, prefix);
    const isDirectory = (_: string, index: number) => entries.types[index] === "directory";
    const inner = level < depth ? entries.names.filter(isDirectory) : [];
    const folder = { parent, path, prefix, level, entries, inner, ahead: [], next: 0 };
    if (parent?.ahead[index]) parent.ahead[index] = folder;
    return folder;
  }

  /** A folder's next directory; `undefined` if it is gone or denied, which is reported. */
  *enterNext(folder: Folder): Task<Folder | undefined> {
    const io = this.#io;
    const index = folder.next;
    if (this.#options.readsAhead && io.canPrefetch) this.#readAhead(folder);
    const reading = folder.ahead[index] ?? this.#openInner(folder, index);
    const inner = isFolder(reading) ? reading : yield* reading;
    folder.ahead[index] = undefined;
    folder.next++;
    if (isAbsent(inner)) {
      const path = child(folder.path, folder.inner[index]!, io.rules);
      io.trace.report(path, inner.kind, inner.refusal);
      return undefined;
    }
    this.#entryCount += inner.entries.names.length;
    io.trace.report(inner.path, "found");
    return inner;
  }

  /** Whether a folder's next directory can be entered with no wait and no failure. */
  isNextReady(folder: Folder): boolean {
    const reading = folder.ahead[folder.next];
    return reading !== undefined && isFolder(reading);
  }

  /** Passes over a folder's next directory. */
  skipNext(folder: Folder): void {
    folder.next++;
  }

  *#filter(listing: Listing, prefix: string): Task<Listing> {
    const { hidden = true, isPruned } = this.#options;
    const kept = { names: [] as string[], types: [] as EntryType[] };
    for (const [name, type] of pairsOf(listing)) {
      if (!hidden && name[0] === ".") continue;
      const mayPrune = isPruned && type === "directory";
      if (mayPrune && (yield* settle(isPruned(prefix + name), "prune"))) continue;
      kept.names.push(name);
      kept.types.push(type);
    }
    return kept;
  }

  #openInner(folder: Folder, index: number): Task<Folder | Absent> {
    const { rules } = this.#io;
    const name = folder.inner[index]!;
    const prefix = folder.prefix + name + rules.sep;
    return this.open(child(folder.path, name, rules), prefix, folder, index);
  }

  /**
   * Starts on the directories that come next in the walk's order. It does so in bursts: one at a
   * time, each listing would wake a thread of the pool, which costs about as much again.
   */
  #readAhead(current: Folder): void {
    const count = ++this.#directoryCount;
    if (count < this.#refillAt && current.ahead[current.next]) return;
    let budget = Math.min(count, MAX_DIRECTORIES, MAX_ENTRIES * count / this.#entryCount);
    this.#refillAt = count + budget / 2;
    for (let folder: Folder | undefined = current; folder; folder = folder.parent) {
      budget = this.#startBelow(folder, budget);
    }
  }

  /** Starts on the rest of a folder, as far down as it is known. It gives the unused budget. */
  #startBelow(folder: Folder, budget: number): number {
    for (let i = folder.next; i < folder.inner.length && budget > 0; i++) {
      const reading = folder.ahead[i] ??= this.#io.prefetch(this.#openInner(folder, i));
      budget = isFolder(reading) ? this.#startBelow(reading, budget - 1) : budget - 1;
    }
    return budget;
  }
}
