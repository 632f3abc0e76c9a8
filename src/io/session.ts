import { Ask } from "./ask.ts";
import { bindingOf } from "../host/binding.ts";
import { storeOf } from "./cache.ts";
import { Disk } from "../host/disk.ts";
import { runAsync, runSync } from "../base/drivers.ts";
import { type Absent, type Question, QUICK_STATUS, STATUS, type Status } from "../host/facts.ts";
import { Trace } from "./trace.ts";
import type { LookupOptions } from "./options.ts";
import { absolute, isWithin, type PathLike, type Rules, toPath } from "../base/paths.ts";
import { denied } from "../host/permissions.ts";
import { deno } from "../host/runtime.ts";
import { once, Store, type Table } from "./store.ts";
import { type Probes, sweep, WINDOW } from "./sweep.ts";
import { perform, type Request, settle, type Task } from "../base/task.ts";

/** Which driver runs a session. */
export type Mode = "sync" | "async";

/** One lookup's way to the disk. Cache, trace, denials, signal and file system all act here. */
export class Session {
  readonly mode: Mode;
  readonly rules: Rules;
  readonly disk: Disk;
  /** Whether the caller gave a cache. */
  readonly isCached: boolean;
  readonly trace: Trace;
  readonly #options: LookupOptions;
  readonly #mayBeQuick: boolean;
  #store: Store | undefined;
  #quiet: Session | undefined;

  constructor(mode: Mode, options: LookupOptions) {
    const { cache, trace, onDenied, cwd } = options;
    const binding = bindingOf(cwd);
    const fs = options.fs ?? binding.fs;
    this.mode = mode;
    this.rules = binding.rules;
    this.disk = new Disk(fs, onDenied === "prompt");
    this.isCached = cache !== undefined;
    this.trace = new Trace(options);
    this.#options = options;
    this.#store = cache && storeOf(cache, fs, this.rules);
    this.#mayBeQuick = deno !== undefined && !fs && !trace && onDenied !== "throw";
  }

  /** A path argument as a normal absolute path. `""` and `undefined` are the working directory. */
  locate(path: PathLike | undefined, name: string): string {
    return absolute(path ? toPath(path, name, this.rules) : ".", this.rules);
  }

  /** Asks one question about a path. A denial is an answer, for the trace. */
  ask<T>(question: Question<T>, path: string): Task<T | Absent> {
    return perform(this.request(question, path));
  }

  /** `ask` as a bare request, for a loop too hot for a generator a call. */
  request<T>(question: Question<T>, path: string): Request<T | Absent> {
    return new Ask(question, path, this.disk, question.isBulky ? undefined : this.#store);
  }

  /** Whether a path is already known to be a directory, which spares a warm lookup a request. */
  knowsDirectory(path: string): boolean {
    return (this.#store?.facts(STATUS.name).get(path) as Status | undefined)?.kind === "directory";
  }

  /** The cheapest form of `STATUS` that the options allow. What is stored must be exact. */
  get probe(): Question<Status> {
    return this.#mayBeQuick && !this.#store ? QUICK_STATUS : STATUS;
  }

  /** Throws if the sandbox denied every candidate: "not found" would be a guess. */
  conclude(): void {
    const { rules, trace: { sawPastSandbox, firstSandboxed } } = this;
    if (sawPastSandbox || !firstSandboxed) return;
    const { path, refusal } = firstSandboxed;
    const start = this.locate(this.#options.cwd, "cwd");
    // The sandbox also hides whether the start is a file, for which a grant would not be enough.
    const directory = rules.extname(start) ? rules.dirname(start) : start;
    throw denied(
      "read",
      path,
      refusal,
      isWithin(path, start, rules) ? directory : rules.dirname(path),
    );
  }

  /** Runs a task under this session's driver, for functions that are handed to the user. */
  run<T>(task: Task<T>): T | Promise<T> {
    return this.mode === "sync" ? runSync(task) : runAsync(task, this.#options.signal);
  }

  /** From now on this lookup asks nothing twice, even with no cache, and misses no denial. */
  remember(): void {
    this.#store ??= new Store(this.rules);
  }

  /** Whether `ahead` does anything: async pays for round trips, but a prompt cannot be unasked. */
  get looksAhead(): boolean {
    return this.mode === "async" && this.#options.onDenied !== "prompt";
  }

  /**
   * Starts work whose facts will probably be needed, so that they are in flight by then. A fault
   * is dropped, and met again if it matters.
   */
  ahead(work: (io: Session) => Task<unknown>): void {
    if (this.looksAhead) runAsync(work(this.quiet)).catch(() => {});
  }

  /** A twin session that shares what this one learns, and reports to nobody. */
  get quiet(): Session {
    const { cwd, fs, cache } = this.#options;
    this.remember();
    this.#quiet ??= new Session(this.mode, { cwd, fs, cache });
    this.#quiet.#store = this.#store;
    return this.#quiet;
  }

  /** Starts a task now if this session looks ahead. Its result, or fault, waits to be asked for. */
  early<T>(task: Task<T>): Task<T> {
    if (!this.looksAhead) return task;
    const result = runAsync(task);
    result.catch(() => {});
    return settle(result, "task");
  }

  /** The index of the first accepted probe, or -1. Async sends many at once, unobservably. */
  sweep<T>(probes: Probes<T>): Task<number> {
    return perform(sweep(probes, this.looksAhead ? WINDOW : 1, this.#options.signal));
  }

  /** Computes a fact about one path once a store, however many lookups want it at the same time. */
  share<T>(name: string, path: string, compute: () => Task<T>): Task<T> {
    return this.#store ? once(this.#store.facts(name), path, compute) : compute();
  }

  /**
   * Computes a whole result once a cache. `key` spells out all it depends on beside `place`. A
   * traced lookup goes through the facts instead, and so gives the trace of an uncached one.
   */
  recall<T>(key: () => string, place: string, compute: () => Task<T>): Task<T> {
    if (!this.isCached || this.trace.isTraced) return compute();
    const table = this.#store!.results(key() + (this.#options.onDenied ?? ""));
    return this.#recall(table, place, compute);
  }

  *#recall<T>(table: Table, place: string, compute: () => Task<T>): Task<T> {
    const known = table.get(place) as T;
    if (known !== undefined || table.has(place)) {
      this.trace.sawPastSandbox = true;
      return known;
    }
    const result = yield* compute();
    if (this.trace.sawPastSandbox) table.set(place, result);
    return result;
  }
}
