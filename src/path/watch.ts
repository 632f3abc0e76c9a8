import { aFunction } from "../base/checks.ts";
import type { Task } from "../base/task.ts";
import { required } from "../formats/read.ts";
import { REAL_PATH, STATUS } from "../host/facts.ts";
import { toWatcher, warn, type Watcher, watchPath } from "../host/watch.ts";
import type { Session } from "../io/session.ts";
import { checked } from "./checks.ts";
import { startOf, type Top } from "./descend.ts";
import { optional } from "./status.ts";
import type { WatchEvent, WatchOptions } from "./types.ts";

/** Watches a directory's entries, or one file, which need not exist and may be replaced. */
export function* watch<Entry>(
  io: Session,
  given: Top<Entry>,
  listener: (event: WatchEvent<Entry>) => unknown,
  options: WatchOptions,
): Task<Watcher> {
  aFunction(listener, "listener");
  const { recursive = false, onError = warn, signal } = checked(options);
  signal?.throwIfAborted();
  const { rules } = io;
  const top = yield* startOf(io, given);
  const path = (yield* optional(io, REAL_PATH, top.path)) ?? top.path;
  const isDirectory = (yield* optional(io, STATUS, path))?.kind === "directory";
  // A watch on the file itself would end at the first atomic write, which makes a new file.
  const directory = isDirectory ? path : rules.dirname(path);
  required(yield* io.ask(STATUS, directory), directory);
  let isOpen = true;
  const onEvent = async (type: "rename" | "change", name = "") => {
    if (!isOpen || (!isDirectory && name !== rules.basename(path))) return;
    try {
      await listener({ type, path: top.make(isDirectory ? name : "") });
    } catch (error) {
      onError(error);
    }
  };
  const stop = required(
    watchPath(io.disk, directory, { onEvent, onError }, recursive && isDirectory),
    directory,
  );
  return toWatcher(() => {
    isOpen = false;
    stop();
  }, signal);
}
