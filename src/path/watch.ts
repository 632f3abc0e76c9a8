import type { Stats } from "node:fs";
import { aFunction } from "../base/checks.ts";
import { runAsync } from "../base/drivers.ts";
import { isSamePath, isWithin, type PathLike } from "../base/paths.ts";
import { required } from "../formats/read.ts";
import { STATUS } from "../host/facts.ts";
import { toWatcher, warn, type Watcher } from "../host/watch.ts";
import { PathTracker } from "../io/tracker.ts";
import { checked } from "./checks.ts";
import { startOf, type Top } from "./descend.ts";
import { sessionOf } from "./run.ts";
import { stats } from "./status.ts";
import type { WatchEvent, WatchOptions } from "./types.ts";
import { EntryWatch } from "./watch_entries.ts";

type EventType = WatchEvent<unknown>["type"];

/** What a path leads to at one time. */
interface Sight {
  readonly end: string | undefined;
  readonly found: Stats | undefined;
}

function changeBetween(before: Sight, after: Sight): EventType | undefined {
  const [a, b] = [before.found, after.found];
  if (before.end !== after.end || a?.ino !== b?.ino || a?.dev !== b?.dev) return "rename";
  if (!a || !b || b.isDirectory()) return undefined;
  const isSame = a.size === b.size && a.mtimeMs === b.mtimeMs && a.ctimeMs === b.ctimeMs;
  return isSame ? undefined : "change";
}

/** Watches a directory's entries, or one file, which need not exist and may be replaced. */
export async function watch<Entry>(
  subject: PathLike,
  top: Top<Entry>,
  listener: (event: WatchEvent<Entry>) => unknown,
  options: WatchOptions,
): Promise<Watcher> {
  aFunction(listener, "listener");
  const { recursive = false, onError = warn, signal } = checked(options);
  signal?.throwIfAborted();
  const io = sessionOf("async", subject);
  const start = await runAsync(startOf(io, top));
  let isOpen = true;
  let sight: Sight | undefined;
  let entries: EntryWatch | undefined;
  /** Whether the directory of the entry itself has reported it since the last look. */
  let isTold = false;
  let queue: Promise<void> | undefined;
  let isQueued = false;

  const report = (error: unknown) => isOpen && onError(error);
  async function emit(type: EventType, below = ""): Promise<void> {
    try {
      if (isOpen) await listener({ type, path: start.make(below) });
    } catch (error) {
      onError(error);
    }
  }

  function closeEntries(): void {
    entries?.close();
    entries = undefined;
  }

  /** Renews the watches, and reports a change that no directory has: of a link, or by a mount. */
  async function look(): Promise<void> {
    const { hasGrown, ends: [end] } = await tracker.follow([top.path]);
    if (hasGrown) return await look();
    const now = { end, found: await runAsync(stats(io, end ?? start.path, "stat")) };
    const [before, wasTold] = [sight, isTold];
    [sight, isTold] = [now, false];
    const change = before && changeBetween(before, now);
    if (change) closeEntries();
    if (isOpen && !entries && now.found?.isDirectory()) {
      const listeners = { onEvent: emit, onError: report };
      entries = new EntryWatch(io, end ?? start.path, recursive, listeners);
      await runAsync(entries.start());
    }
    const isElsewhere = end !== undefined && end !== before?.end;
    if (change && (!wasTold || isElsewhere)) void emit(change);
  }

  function onEvent(type: EventType, path: string | undefined): void {
    const end = sight?.end ?? start.path;
    // As in the tracker, the watch of a directory that may have been replaced ends at once.
    if (path && type === "rename" && isWithin(end, path, io.rules)) closeEntries();
    if (path && sight && isSamePath(path, end, io.rules)) {
      // Windows reports a change of a directory for each change in it.
      if (sight.found?.isDirectory() && type === "change") return;
      isTold = true;
      void emit(type);
    }
    if (isQueued) return;
    isQueued = true;
    queue = queue?.then(() => (isQueued = false, look())).catch(report).then(() => {}, warn);
  }

  const tracker = new PathTracker({ cwd: subject }, { onEvent, onError: report });
  const watcher = toWatcher(() => {
    isOpen = false;
    tracker.close();
    closeEntries();
  }, signal);
  try {
    await (queue = look());
    if (!sight?.found?.isDirectory()) {
      const directory = io.rules.dirname(sight?.end ?? start.path);
      required(await runAsync(io.ask(STATUS, directory)), directory);
    }
  } catch (error) {
    watcher.close();
    throw error;
  }
  return watcher;
}
