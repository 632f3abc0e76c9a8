import { runAsync, runSync, startEarly } from "../base/drivers.ts";
import { isWithin, type PathLike, type Rules, toPath } from "../base/paths.ts";
import { done, isThenable, type Task, waitFor } from "../base/task.ts";
import { Disk } from "../host/disk.ts";
import {
  type Absent,
  NOT_GRANTED,
  type Question,
  QUICK_STATUS,
  STATUS,
  type Status,
  toAbsent,
} from "../host/facts.ts";
import { denied } from "../host/permissions.ts";
import { bindingOf } from "../host/rules.ts";
import type { LookupOptions } from "./options.ts";
import { keep, once, Store, STORE_FOR, type Stores, type Table } from "./store.ts";
import { Trace } from "./trace.ts";

/** Which driver runs a session. */
export type Mode = "sync" | "async";

/** How a session is set up, beside the caller's options. */
interface Setup {
  /** With `true` it asks nothing twice, even with no cache, and takes no shortcut past a denial. */
  readonly remembers?: boolean | undefined;
  /** The session whose disk and store it shares. Nobody sees its reports. */
  readonly parent?: Session;
}

/** One lookup's way to the disk. Cache, trace, denials, signal and file system all act here. */
export class Session {
  readonly mode: Mode;
  readonly rules: Rules;
  readonly disk: Disk;
  readonly trace: Trace;
  /** Whether the caller gave a cache. */
  readonly isCached: boolean;
  /** Whether `prefetch` starts anything: async pays for round trips, but a prompt stays asked. */
  readonly canPrefetch: boolean;
  /** The cheapest form of `STATUS` that the options allow. What is stored must be exact. */
  readonly probe: Question<Status>;
  readonly #options: LookupOptions;
  readonly #store: Store | undefined;

  constructor(mode: Mode, options: LookupOptions, { remembers, parent }: Setup = {}) {
    const { cache, onDenied } = options;
    const binding = bindingOf(options.cwd);
    const fs = options.fs ?? binding.fs;
    this.mode = mode;
    this.rules = binding.rules;
    this.disk = parent?.disk ?? new Disk(fs, onDenied === "prompt");
    this.trace = new Trace(parent ? {} : options);
    this.isCached = cache !== undefined;
    this.canPrefetch = mode === "async" && onDenied !== "prompt";
    this.#options = options;
    if (parent) this.#store = parent.#store;
    else if (cache) this.#store = (cache as unknown as Stores)[STORE_FOR](fs, this.rules);
    else if (remembers) this.#store = new Store(this.rules);
    const isExact = this.#store || this.trace.isObserved || this.trace.isStrict;
    this.probe = isExact ? STATUS : QUICK_STATUS;
  }

  /** A path argument as a normal absolute path. `""` and `undefined` are the working directory. */
  locate(path: PathLike | undefined, name: string): string {
    return this.rules.resolve(path ? toPath(path, name, this.rules) : "");
  }

  /** The answer to a question, if it is at hand in the store. */
  known<T>(question: Question<T>, path: string): T | Absent | undefined {
    const answer = this.#store?.files(question.name).get(path) as T | undefined;
    return isThenable(answer) ? undefined : answer;
  }

  /** Asks one question about a path. A miss or a denial is an answer, not an error. */
  ask<T>(question: Question<T>, path: string): Task<T | Absent> {
    const { disk } = this;
    const table = question.isBulky ? undefined : this.#store?.files(question.name);
    const known = table?.get(path) as T | Promise<T> | undefined;
    if (known !== undefined && !isThenable(known)) return done(known);
    // Never stored, since a later lookup may be allowed to prompt.
    if (!disk.mayRead(path)) return done(NOT_GRANTED);
    if (this.mode === "async") {
      const start = () => question.async(disk, path);
      return waitFor(table ? () => keep(table, path, start) : start);
    }
    let answer: T | Absent;
    try {
      answer = question.sync(disk, path);
    } catch (error) {
      answer = toAbsent(error);
    }
    table?.set(path, answer);
    return done(answer);
  }

  /**
   * Computes a value once for each key of a table, if this session has a store.
   *
   * - A `"file"` value depends on nothing but the path that is its key, and lasts until that path
   *   is cleared. Concurrent lookups share its computation, so it must report no candidate.
   * - A `"search"` value may depend on any paths, and lasts until any is cleared. `table` spells out
   *   all else it depends on. A traced lookup computes it anew, to give the trace of an uncached one.
   */
  remember<T>(
    scope: "file" | "search",
    table: string,
    key: string,
    compute: () => Task<T>,
  ): Task<T> {
    const store = this.#store;
    if (store && scope === "file") return once(store.files(table), key, compute, this.mode);
    if (!store || this.trace.isObserved) return compute();
    const results = store.searches(table, this.#options.onDenied);
    const known = results.get(key) as T;
    if (known === undefined && !results.has(key)) return this.#search(results, key, compute);
    this.trace.reportRest();
    return done(known);
  }

  /** A table of `"search"` values, for a caller that fills it itself. It needs an untraced cache. */
  results(table: string): Table | undefined {
    if (!this.isCached || this.trace.isObserved) return undefined;
    return this.#store!.searches(table, this.#options.onDenied);
  }

  *#search<T>(results: Table, key: string, compute: () => Task<T>): Task<T> {
    const result = yield* compute();
    if (!this.trace.sandboxed) results.set(key, result);
    return result;
  }

  /** A session that shares this one's disk and store, and whose reports nobody sees. */
  untraced(): Session {
    return new Session(this.mode, this.#options, { parent: this });
  }

  /**
   * Starts a task that will probably be needed, if this session can. Its result or fault shows when
   * the task that this returns is run, and never if it is not, so it must report no candidate.
   */
  prefetch<T>(task: Task<T>): Task<T> {
    return this.canPrefetch ? startEarly(task) : task;
  }

  /** Runs a task under this session's driver, for functions that are handed to the user. */
  run<T>(task: Task<T>): T | Promise<T> {
    return this.mode === "sync" ? runSync(task) : runAsync(task, this.#options.signal);
  }

  /** Throws if the sandbox denied every candidate: "not found" would be a guess. */
  throwIfSandboxed(): void {
    const { rules, trace: { sandboxed } } = this;
    if (!sandboxed) return;
    const { path, refusal } = sandboxed;
    const start = this.locate(this.#options.cwd, "cwd");
    // The sandbox also hides whether the start is a file, for which a grant would not be enough.
    const directory = rules.extname(start) ? rules.dirname(start) : start;
    const grant = isWithin(path, start, rules) ? directory : rules.dirname(path);
    throw denied("read", path, refusal, grant);
  }
}
