import { aFunction, aSignal, checkOptions, defineChecks } from "../base/checks.ts";
import { copy, own } from "../base/values.ts";
import { builtin } from "../host/runtime.ts";
import { toWatcher, warn } from "../host/watch.ts";
import type { TraceEvent } from "../io/options.ts";
import { PathTracker } from "../io/tracker.ts";
import type { ConfigWatcher, Load, WatchConfigOptions } from "./types.ts";

const WATCH_CHECKS = defineChecks({ onError: aFunction, signal: aSignal });

/** A save is often several events, with the file empty or absent between them. */
const SETTLE_MS = 50;

/** The part of a result that a change shows in, safe from what the user does to the result. */
function snapshot(result: unknown): unknown {
  const isConfig = typeof own(result, "origin") === "function";
  return copy(isConfig ? [own(result, "value"), own(result, "files")] : result);
}

export async function watchConfig<Result>(
  load: Load<Result>,
  onChange: (result: Result) => unknown,
  options: WatchConfigOptions,
): Promise<ConfigWatcher<Result>> {
  aFunction(load, "load");
  aFunction(onChange, "onChange");
  checkOptions(options, WATCH_CHECKS);
  const { onError = warn, signal } = options;
  signal?.throwIfAborted();

  let isClosed = false;
  let hasLooked = false;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let queue: Promise<unknown> = Promise.resolve();
  let current: Result;
  let seen: unknown;

  const report = (error: unknown) => isClosed || onError(error);
  const tracker = new PathTracker({}, { onEvent: schedule, onError: report });

  function schedule(): void {
    clearTimeout(timer);
    if (!isClosed) {
      timer = setTimeout(() => queue = queue.then(reload).catch(report).catch(warn), SETTLE_MS);
    }
  }

  /** Loads and renews the watches, again if they grew: a change may have come before they did. */
  async function loadWatched(): Promise<Result> {
    while (true) {
      const events: TraceEvent[] = [];
      const loading = (async () => await load({ trace: (event) => void events.push(event) }))();
      await loading.catch(() => {});
      const paths = events.filter(({ outcome }) => outcome !== "denied").map(({ path }) => path);
      hasLooked ||= paths.length > 0;
      if (paths.length === 0 || !(await tracker.follow(paths)).hasGrown) return await loading;
    }
  }

  async function reload(): Promise<void> {
    if (isClosed) return;
    const result = await loadWatched();
    const now = snapshot(result);
    if (isClosed || builtin("util").isDeepStrictEqual(now, seen)) return;
    [current, seen] = [result, now];
    // Not awaited, so that a slow listener holds up no later change.
    Promise.resolve(onChange(result)).catch(report).catch(warn);
  }

  const watcher = toWatcher(() => {
    isClosed = true;
    clearTimeout(timer);
    tracker.close();
  }, signal);

  try {
    await (queue = loadWatched().then((result) => [current, seen] = [result, snapshot(result)]));
    signal?.throwIfAborted();
    if (!hasLooked) {
      throw new TypeError(
        `Invalid "load": it looked at no file, write (options) => loadConfig(name, options)`,
      );
    }
  } catch (error) {
    watcher.close();
    throw error;
  }
  return {
    ...watcher,
    get current() {
      return current;
    },
  };
}
