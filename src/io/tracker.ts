import { runAsync } from "../base/drivers.ts";
import { codeOf } from "../base/errors.ts";
import { child, fold, isWindows, isWithin, MAX_LINKS, type Rules } from "../base/paths.ts";
import { type Task, waitFor } from "../base/task.ts";
import { isAbsent, LINK_STATUS, toAbsent } from "../host/facts.ts";
import { grantedSpelling } from "../host/permissions.ts";
import { type WatchListeners, watchPath } from "../host/watch.ts";
import type { LookupOptions } from "./options.ts";
import { Session } from "./session.ts";

/** What to watch, so that no change to what some paths lead to goes unseen. */
class WatchPlan {
  /** Each directory on the way with the folded names that matter in it, since a rename shows there. */
  readonly names: Map<string, Set<string>> = new Map();
  /** The files at the end. A write through another mount or hard link shows only on the file. */
  readonly files: Set<string> = new Set();
  readonly #io: Session;
  readonly #reached = new Map<string, string | undefined>();

  constructor(io: Session) {
    this.#io = io;
  }

  /** Goes along a path as the kernel does. It gives where that ends, if anything is there. */
  *add(text: string, from = "", links = 0): Task<string | undefined> {
    const { rules } = this.#io;
    const path = isWindows(rules) ? rules.resolve(from, text) : text;
    const { root } = rules.parse(path);
    let here: string | undefined = root || from;
    for (const name of path.slice(root.length).split(rules.sep)) {
      if (here === undefined) return undefined;
      if (name === "..") here = rules.dirname(here);
      else if (name !== "" && name !== ".") here = yield* this.#enter(here, name, links);
    }
    return here;
  }

  *#enter(directory: string, name: string, links: number): Task<string | undefined> {
    const path = child(directory, name, this.#io.rules);
    if (!this.#reached.has(path)) {
      this.names.set(directory, (this.names.get(directory) ?? new Set()).add(fold(name)));
      this.#reached.set(path, yield* this.#follow(directory, path, links));
    }
    return this.#reached.get(path);
  }

  *#follow(directory: string, path: string, links: number): Task<string | undefined> {
    const io = this.#io;
    // A sandbox may deny a directory, and grant one below it.
    const { kind } = yield* io.ask(LINK_STATUS, path);
    if (kind === "missing") return undefined;
    if (kind === "file") this.files.add(path);
    if (kind !== "symlink") return path;
    if (links === MAX_LINKS) return undefined;
    let text: string;
    try {
      text = yield* waitFor(() => io.disk.callAsync<string>("readlink", path));
    } catch (error) {
      // It has just been replaced, which the watch on its directory will tell.
      if (codeOf(error) !== "EINVAL") toAbsent(error);
      return undefined;
    }
    const target = yield* this.add(text, directory, links + 1);
    return target && grantedSpelling(target, path);
  }
}

/** What a tracker reports. `path` is the entry on the way that changed, where a directory says so. */
interface TrackerListeners {
  onEvent(type: "rename" | "change", path: string | undefined): void;
  onError(error: unknown): void;
}

/** Watches paths that need not exist, and every directory and link on the way to them. */
export class PathTracker {
  readonly #options: LookupOptions;
  readonly #listeners: TrackerListeners;
  #names: WatchPlan["names"] = new Map();
  /** By its path, the function that stops each watch. */
  readonly #stops = new Map<string, () => void>();
  #isClosed = false;

  constructor(options: LookupOptions, listeners: TrackerListeners) {
    this.#options = options;
    this.#listeners = listeners;
  }

  /**
   * Watches the way to these paths as it is now; call it again after an event. If it `hasGrown`, a
   * change may have come before the new watches did. `ends` are where the paths lead.
   */
  async follow(paths: string[]): Promise<{ hasGrown: boolean; ends: (string | undefined)[] }> {
    const io = new Session("async", this.#options);
    const plan = new WatchPlan(io);
    const ends: (string | undefined)[] = [];
    for (const path of paths) ends.push(await runAsync(plan.add(path)));
    return { hasGrown: !this.#isClosed && this.#apply(io, plan), ends };
  }

  close(): void {
    this.#isClosed = true;
    for (const path of this.#stops.keys()) this.#stop(path);
  }

  #stop(path: string): void {
    this.#stops.get(path)?.();
    this.#stops.delete(path);
  }

  /**
   * A watch stays with the old inode when an entry is replaced. It must end well before the new one
   * starts: Deno shares watches by their path, and would hand the old one out again.
   */
  #stopBelow(entry: string, rules: Rules): void {
    for (const path of this.#stops.keys()) if (isWithin(path, entry, rules)) this.#stop(path);
  }

  /** Renews only the watches that need it, since ending one drops the events that it has queued. */
  #apply(io: Session, plan: WatchPlan): boolean {
    const { rules } = io;
    const wanted = new Set([...plan.names.keys(), ...plan.files]);
    for (const path of this.#stops.keys()) if (!wanted.has(path)) this.#stop(path);
    let hasGrown = [...plan.names].some(([directory, names]) =>
      [...names].some((name) => !this.#names.get(directory)?.has(name))
    );
    this.#names = plan.names;
    const holders = new Set([...wanted].map((path) => rules.dirname(path)));
    for (const path of wanted) {
      const isNew = !this.#stops.has(path);
      // Windows may put off deleting an emptied directory, with no event, until it is let go.
      const mayBeDeleted = isWindows(rules) && plan.names.has(path) && !holders.has(path);
      if (!isNew && !mayBeDeleted) continue;
      this.#stop(path);
      const isFile = plan.files.has(path);
      this.#start(io, path, isFile);
      hasGrown ||= isNew && !isFile && this.#stops.has(path);
    }
    return hasGrown;
  }

  #start({ disk, rules }: Session, path: string, isFile: boolean): void {
    const onEvent: WatchListeners["onEvent"] = (type, name) => {
      const isAboutEntry = !isFile && name !== undefined && this.#names.get(path)?.has(fold(name));
      const entry = isAboutEntry ? child(path, name, rules) : undefined;
      // A directory reports its own end under its own name, which counts if the one above is denied.
      if (!entry && !isFile && name !== undefined && name !== rules.basename(path)) return;
      if (type === "rename") this.#stopBelow(entry ?? path, rules);
      this.#listeners.onEvent(type, entry);
    };
    const stop = watchPath(disk, path, { onEvent, onError: this.#listeners.onError });
    if (!isAbsent(stop)) this.#stops.set(path, stop);
  }
}
