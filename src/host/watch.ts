import type { FSWatcher } from "node:fs";
import { codeOf, quote, UpError } from "../base/errors.ts";
import type { Disk } from "./disk.ts";
import { type Absent, NOT_GRANTED, toAbsent } from "./facts.ts";
import { deno, isBun, nodeProcess, platform } from "./runtime.ts";

/** What a watch reports. `name` is relative to the watched directory, where it is known. */
export interface WatchListeners {
  onEvent(type: "rename" | "change", name: string | undefined): void;
  onError(error: unknown): void;
}

/**
 * Whether a recursive watch can be left to the runtime. On Linux, Node makes one up from a watch on
 * each file, which ends when that is replaced.
 */
export function watchesTrees(disk: Disk): boolean {
  return !disk.isReal || platform() !== "linux" || deno !== undefined || isBun;
}

/** Starts to watch a path. Returns the function that stops it, or why it could not start. */
export function watchPath(
  disk: Disk,
  path: string,
  { onEvent, onError }: WatchListeners,
  recursive = false,
): (() => void) | Absent {
  if (!disk.mayRead(path)) return NOT_GRANTED;
  const { watch } = disk.fs as Partial<typeof import("node:fs")>;
  if (!watch) {
    throw new UpError("ERR_UP_UNSUPPORTED", `Cannot watch ${quote(path)}: "fs" has no watch`, {
      path,
    });
  }
  let watcher: FSWatcher;
  try {
    watcher = watch(path, { recursive }, (type, name) => onEvent(type, name ?? undefined));
  } catch (error) {
    return toAbsent(error);
  }
  // Deno reports later that the path has gone, where the others throw.
  watcher.on(
    "error",
    (error) => codeOf(error) === "ENOENT" ? onEvent("rename", undefined) : onError(error),
  );
  return () => watcher.close();
}

/** Where a watcher's errors go when the user gave no `onError`: they must not vanish. */
export function warn(error: unknown): void {
  nodeProcess().emitWarning(error instanceof Error ? error : String(error));
}

/** A watch that is running. Close it, or hold it with `using`. */
export interface Watcher extends Disposable, AsyncDisposable {
  /** Stops watching. Nothing is called or left running afterwards. */
  close(): void;
}

/** Makes a watcher from the function that stops it, which the signal calls too. */
export function toWatcher(stop: () => void, signal: AbortSignal | undefined): Watcher {
  const close = () => {
    signal?.removeEventListener("abort", close);
    stop();
  };
  signal?.addEventListener("abort", close);
  return { close, [Symbol.dispose]: close, [Symbol.asyncDispose]: () => Promise.resolve(close()) };
}
