import { runAsync } from "../base/drivers.ts";
import { codeOf } from "../base/errors.ts";
import { child, fold, isWindows } from "../base/paths.ts";
import { perform, type Task } from "../base/task.ts";
import { isAbsent, LINK_STATUS, toAbsent } from "../host/facts.ts";
import { grantedSpelling } from "../host/permissions.ts";
import { type WatchListeners, watchPath } from "../host/watch.ts";
import { fsCall, MAX_LINKS } from "./calls.ts";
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
      text = yield* perform(fsCall<string>(io, "readlink", path));
    } catch (error) {
      // It has just been replaced, which the watch on its directory will tell.
      if (codeOf(error) !== "EINVAL") toAbsent(error);
      return undefined;
    }
    const target = yield* this.add(text, directory, links + 1);
    return target && grantedSpelling(target, path);
  }

  /** Whether watching by this plan sees all that watching by another would. */
  covers(other: WatchPlan): boolean {
    return [...other.files].every((file) => this.files.has(file)) &&
      [...other.names].every(([directory, names]) =>
        [...names].every((name) => this.names.get(directory)?.has(name))
      );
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
  #plan: WatchPlan | undefined;
  #stops: (() => void)[] = [];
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
    if (this.#isClosed) return { hasGrown: false, ends };
    const hasGrown = !this.#plan?.covers(plan);
    // A watch stays with the inode, so all are renewed, and the old ones end last to leave no gap.
    const count = this.#stops.length;
    this.#start(io, plan);
    for (const stop of this.#stops.splice(0, count)) stop();
    this.#plan = plan;
    return { hasGrown, ends };
  }

  #start({ disk, rules }: Session, plan: WatchPlan): void {
    const { onEvent, onError } = this.#listeners;
    const start = (path: string, onEvent: WatchListeners["onEvent"]) => {
      const stop = watchPath(disk, path, { onEvent, onError });
      if (!isAbsent(stop)) this.#stops.push(stop);
    };
    for (const [directory, names] of plan.names) {
      start(directory, (type, name) => {
        if (name === undefined) onEvent(type, undefined);
        else if (names.has(fold(name))) onEvent(type, child(directory, name, rules));
      });
    }
    for (const file of plan.files) start(file, (type) => onEvent(type, undefined));
  }

  close(): void {
    this.#isClosed = true;
    for (const stop of this.#stops.splice(0)) stop();
  }
}
