import type { Stats } from "node:fs";
import { aFunction } from "../base/checks.ts";
import { runAsync } from "../base/drivers.ts";
import { isSamePath, isWithin, type PathLike } from "../base/paths.ts";
import { required } from "../formats/read.ts";
import { STATUS } from "../host/facts.ts";
import { toWatcher, warn, type Watcher } from "../host/watch.ts";
import type { Session } from "../io/session.ts";
import { PathTracker } from "../io/tracker.ts";
import { checked } from "./checks.ts";
import { startOf, type Top } from "./descend.ts";
import { sessionOf } from "./run.ts";
import { stats } from "./status.ts";
import type { WatchEvent, WatchOptions } from "./types.ts";
import { EntryWatch, type EntryWatchOptions } from "./watch_entries.ts";

type EventType = WatchEvent<unknown>["type"];

/** What a path leads to at one time. */
interface Snapshot {
  readonly end: string | undefined;
  readonly found: Stats | undefined;
}

function changeBetween(before: Snapshot, after: Snapshot): EventType | undefined {
  const [a, b] = [before.found, after.found];
  if (before.end !== after.end || a?.ino !== b?.ino || a?.dev !== b?.dev) return "rename";
  if (!a || !b || b.isDirectory()) return undefined;
  const isSame = a.size === b.size && a.mtimeMs === b.mtimeMs && a.ctimeMs === b.ctimeMs;
  return isSame ? undefined : "change";
}

/** The path that a watch follows. */
interface Subject {
  /** The `Path` itself, for its file system and rules. */
  readonly given: PathLike;
  /** Its absolute path, with every `..` left in that may follow a link. */
  readonly anchored: string;
  /** Its normal absolute path when the watch began. */
  readonly located: string;
}

/** Watches the way to one path, and the entries of the directory that it may lead to. */
class PathWatch {
  readonly #io: Session;
  readonly #subject: Subject;
  readonly #options: EntryWatchOptions;
  readonly #tracker: PathTracker;
  #entries: EntryWatch | undefined;
  #snapshot: Snapshot | undefined;
  /** Whether the directory of the entry itself has reported it since the last refresh. */
  #isReported = false;
  #queue: Promise<void> = Promise.resolve();
  #isQueued = false;
  #isClosed = false;

  constructor(io: Session, subject: Subject, options: EntryWatchOptions) {
    this.#io = io;
    this.#subject = subject;
    this.#options = options;
    this.#tracker = new PathTracker({ cwd: subject.given }, {
      onEvent: (type, path) => this.#onEvent(type, path),
      onError: options.onError,
    });
  }

  /** Starts to watch. The path may be absent, but not the directory that it would be in. */
  async start(): Promise<void> {
    this.#queue = this.#refresh();
    await this.#queue;
    if (this.#snapshot?.found?.isDirectory()) return;
    const directory = this.#io.rules.dirname(this.#end);
    required(await runAsync(this.#io.ask(STATUS, directory)), directory);
  }

  close(): void {
    this.#isClosed = true;
    this.#tracker.close();
    this.#closeEntries();
  }

  get #end(): string {
    return this.#snapshot?.end ?? this.#subject.located;
  }

  #closeEntries(): void {
    this.#entries?.close();
    this.#entries = undefined;
  }

  /** Renews the watches, and reports a change that no directory has: of a link, or by a mount. */
  async #refresh(): Promise<void> {
    const { anchored, located } = this.#subject;
    const { hasGrown, ends: [end] } = await this.#tracker.follow([anchored]);
    if (hasGrown) return await this.#refresh();
    const now = { end, found: await runAsync(stats(this.#io, end ?? located, "stat")) };
    const [before, wasReported] = [this.#snapshot, this.#isReported];
    this.#snapshot = now;
    this.#isReported = false;
    const change = before && changeBetween(before, now);
    if (change) this.#closeEntries();
    if (!this.#isClosed && !this.#entries && now.found?.isDirectory()) {
      this.#entries = new EntryWatch(this.#io, this.#end, this.#options);
      await runAsync(this.#entries.start());
    }
    const isElsewhere = end !== undefined && end !== before?.end;
    if (change && (!wasReported || isElsewhere)) this.#options.onEvent(change, "");
  }

  #onEvent(type: EventType, path: string | undefined): void {
    const { rules } = this.#io;
    // As in the tracker, the watch of a directory that may have been replaced ends at once.
    if (path && type === "rename" && isWithin(this.#end, path, rules)) this.#closeEntries();
    if (path && this.#snapshot && isSamePath(path, this.#end, rules)) {
      // Windows reports a change of a directory for each change in it.
      if (this.#snapshot.found?.isDirectory() && type === "change") return;
      this.#isReported = true;
      this.#options.onEvent(type, "");
    }
    if (this.#isQueued) return;
    this.#isQueued = true;
    this.#queue = this.#queue.then(() => {
      this.#isQueued = false;
      return this.#refresh();
    }).catch(this.#options.onError).catch(warn);
  }
}

/** Watches a directory's entries, or one file, which need not exist and may be replaced. */
export async function watch<Entry>(
  given: PathLike,
  top: Top<Entry>,
  listener: (event: WatchEvent<Entry>) => unknown,
  options: WatchOptions,
): Promise<Watcher> {
  aFunction(listener, "listener");
  const { recursive = false, onError = warn, signal } = checked(options);
  const io = sessionOf("async", given);
  const start = await runAsync(startOf(io, top));
  signal?.throwIfAborted();
  let isOpen = true;
  const pathWatch = new PathWatch(io, { given, anchored: top.path, located: start.path }, {
    recursive,
    async onEvent(type, below = "") {
      try {
        if (isOpen) await listener({ type, path: start.make(below) });
      } catch (error) {
        onError(error);
      }
    },
    onError: (error) => isOpen && onError(error),
  });
  const watcher = toWatcher(() => {
    isOpen = false;
    pathWatch.close();
  }, signal);
  try {
    await pathWatch.start();
    signal?.throwIfAborted();
  } catch (error) {
    watcher.close();
    throw error;
  }
  return watcher;
}
