import { runAsync } from "../base/drivers.ts";
import { child, isWithin } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { required } from "../formats/read.ts";
import { type Absent, ENTRIES, isAbsent, LINK_STATUS, pairsOf } from "../host/facts.ts";
import { watchesTrees, type WatchListeners, watchPath } from "../host/watch.ts";
import type { Session } from "../io/session.ts";
import { IN_LOCK } from "./lock.ts";
import { mountsIn } from "./mounts.ts";

/** Whether to watch below a directory's own entries too, and whom to tell. */
export interface EntryWatchOptions extends WatchListeners {
  readonly recursive: boolean;
}

/** Watches what is in one directory. Its events have the path below that as their name. */
export class EntryWatch {
  readonly #io: Session;
  readonly #top: string;
  readonly #listeners: WatchListeners;
  readonly #isRecursive: boolean;
  /** Whether each directory below needs a watch of its own. */
  readonly #descends: boolean;
  /** By the path below the top, the function that stops each watch. */
  readonly #stops = new Map<string, () => void>();
  #queue: Promise<void> = Promise.resolve();
  #isClosed = false;

  constructor(io: Session, top: string, { recursive, ...listeners }: EntryWatchOptions) {
    this.#io = io;
    this.#top = top;
    this.#listeners = listeners;
    this.#isRecursive = recursive;
    this.#descends = recursive && !watchesTrees(io.disk);
  }

  *start(): Task<void> {
    const io = this.#io;
    const onEvent: WatchListeners["onEvent"] = (type, name) => this.#onEvent(type, name ?? "");
    required(this.#watch("", onEvent, this.#isRecursive && !this.#descends), this.#top);
    if (this.#descends) yield* this.#addBelow("", { isNew: false });
    // A write to a mounted file is not reported to the directory that it is mounted in.
    for (const below of yield* mountsIn(io, this.#top)) {
      if (!this.#isRecursive && below.includes(io.rules.sep)) continue;
      if ((yield* io.ask(LINK_STATUS, this.#pathOf(below))).kind !== "file") continue;
      this.#watch(below, (type) => this.#listeners.onEvent(type, below));
    }
  }

  close(): void {
    this.#isClosed = true;
    for (const stop of this.#stops.values()) stop();
    this.#stops.clear();
  }

  #pathOf(below: string): string {
    return below ? child(this.#top, below, this.#io.rules) : this.#top;
  }

  #watch(below: string, onEvent: WatchListeners["onEvent"], recursive = false): Absent | undefined {
    if (this.#isClosed) return undefined;
    const listeners = { onEvent, onError: this.#listeners.onError };
    const stop = watchPath(this.#io.disk, this.#pathOf(below), listeners, recursive);
    if (isAbsent(stop)) return stop;
    this.#stops.get(below)?.();
    this.#stops.set(below, stop);
    return undefined;
  }

  #onEvent(type: "rename" | "change", below: string): void {
    // A listener that runs an update, even one that changes nothing, must not set itself off.
    if (IN_LOCK.test(below)) return;
    this.#listeners.onEvent(type, below);
    if (!this.#descends || type !== "rename" || below === "") return;
    this.#queue = this.#queue.then(() => runAsync(this.#renew(below)))
      .catch(this.#listeners.onError);
  }

  /** Follows an entry that appeared or went. */
  *#renew(below: string): Task<void> {
    const { kind } = yield* this.#io.ask(LINK_STATUS, this.#pathOf(below));
    if (kind === "directory") return yield* this.#add(below, { isNew: true });
    if (!this.#stops.has(below)) return;
    for (const [other, stop] of this.#stops) {
      if (!isWithin(other, below, this.#io.rules)) continue;
      stop();
      this.#stops.delete(other);
    }
  }

  *#add(below: string, { isNew }: { isNew: boolean }): Task<void> {
    const { rules } = this.#io;
    this.#watch(
      below,
      (type, name) => this.#onEvent(type, name ? child(below, name, rules) : below),
    );
    yield* this.#addBelow(below, { isNew });
  }

  /** What a new directory already holds came before its watch did, and is reported here. */
  *#addBelow(below: string, { isNew }: { isNew: boolean }): Task<void> {
    const entries = yield* this.#io.ask(ENTRIES, this.#pathOf(below));
    for (const [name, type] of isAbsent(entries) || this.#isClosed ? [] : pairsOf(entries)) {
      const inner = below ? child(below, name, this.#io.rules) : name;
      if (IN_LOCK.test(inner)) continue;
      if (isNew) this.#listeners.onEvent("rename", inner);
      if (type === "directory") yield* this.#add(inner, { isNew });
    }
  }
}
