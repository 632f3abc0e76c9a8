import { aName } from "../base/checks.ts";
import type { EntryType } from "../base/listing.ts";
import { child } from "../base/paths.ts";
import { Emission, type Request, settle, type Task } from "../base/task.ts";
import { required } from "../formats/read.ts";
import { isAbsent, STATUS } from "../host/facts.ts";
import type { Session } from "../io/session.ts";
import { type Folder, FolderReader } from "./folders.ts";
import { type NameTest, toRegExp, toTest, trimmed, withSlashes } from "./lexical.ts";
import { locate } from "./locate.ts";
import { checkName, mayBeGarbled } from "./names.ts";
import type { ListOptions, TipsOptions, WalkOptions } from "./types.ts";

/** The start of a descent. */
export interface Top<Entry> {
  /** Its path as it was given. */
  readonly text: string;
  /** That path made absolute when the call was made. */
  readonly path: string;
  make(text: string): Entry;
}

/** A start that has been found on the disk. */
export interface Start<Entry> {
  readonly path: string;
  /** Makes the result for an entry, from its path below the start with the system's separator. */
  make(below: string): Entry;
}

/** Entries are spelled as the start is, unless its normal form would name another directory. */
export function* startOf<Entry>(io: Session, top: Top<Entry>): Task<Start<Entry>> {
  const { rules } = io;
  const path = yield* locate(io, top.path);
  const text = path === rules.resolve(top.path) ? trimmed(rules.normalize(top.text), rules) : path;
  const prefix = text === "." ? "" : child(text, "", rules);
  return { path, make: (below) => top.make(below ? prefix + below : text) };
}

/** What a descent does with the entries that pass its filter. */
interface Sink<Entry> {
  /** If set, a directory is given only if it passes, and is then not entered. */
  readonly test?: (entry: Entry, path: string) => Task<unknown>;
  add(entry: Entry, type: EntryType): void;
  /** Hands on the entries that it holds, if there are at least so many. */
  flush?(least: number): Request<void> | undefined;
}

/** How many entries a walk collects while it need not wait: each hand-over costs promises. */
const BATCH = 128;

/** One pass down a tree, depth first. */
class Descent<Entry> {
  readonly #io: Session;
  readonly #start: Start<Entry>;
  readonly #options: WalkOptions<Entry>;
  readonly #sink: Sink<Entry>;
  readonly #reader: FolderReader;
  #matches: NameTest | undefined;

  constructor(io: Session, start: Start<Entry>, options: WalkOptions<Entry>, sink: Sink<Entry>) {
    const { hidden, depth, prune } = options;
    this.#io = io;
    this.#start = start;
    this.#options = options;
    this.#sink = sink;
    this.#reader = new FolderReader(io, {
      hidden,
      depth,
      isPruned: prune && ((below) => prune(start.make(below))),
      // A directory that passes a test is not entered, so with one nothing can be read ahead.
      readsAhead: !sink.test,
    });
  }

  *run(): Task<void> {
    const { pattern, depth } = this.#options;
    const { path } = this.#start;
    if (pattern !== undefined) this.#matches = toTest(yield* toRegExp(pattern, this.#io.rules));
    const folder = required(yield* this.#reader.open(path), path);
    if (depth !== 0) yield* this.#visit(folder);
    const emission = this.#sink.flush?.(1);
    if (emission) yield emission;
  }

  /** The result for an entry, if it passes the filters. */
  #entryOf(folder: Folder, name: string, type: EntryType): Entry | undefined {
    const wanted = this.#options.type ?? type;
    if (wanted === "both" ? type !== "file" && type !== "directory" : wanted !== type) return;
    const below = folder.prefix + name;
    if (this.#matches && !this.#matches(name, withSlashes(below, this.#io.rules))) return;
    return this.#start.make(below);
  }

  *#visit(folder: Folder): Task<void> {
    const [io, sink] = [this.#io, this.#sink];
    const { names, types } = folder.entries;
    const isParentFirst = this.#options.children !== "before";
    for (let i = 0; i < names.length; i++) {
      const name = names[i]!;
      const type = types[i]!;
      let entry = this.#entryOf(folder, name, type);
      if (entry && sink.test && !(yield* sink.test(entry, child(folder.path, name, io.rules)))) {
        entry = undefined;
      }
      const enters = type === "directory" && folder.inner.length > 0;
      if ((entry || enters) && mayBeGarbled(name)) yield* checkName(io, folder.path, name, names);
      if (entry && isParentFirst) sink.add(entry, type);
      if (enters && entry && sink.test) this.#reader.skipNext(folder);
      else if (enters) {
        const emission = sink.flush?.(this.#reader.isNextReady(folder) ? BATCH : 1);
        if (emission) yield emission;
        const inner = yield* this.#reader.enterNext(folder);
        if (inner) yield* this.#visit(inner);
      }
      if (entry && !isParentFirst) sink.add(entry, type);
    }
  }
}

function* descend<Entry>(
  io: Session,
  top: Top<Entry>,
  options: WalkOptions<Entry>,
  sink: Sink<Entry>,
): Task<void> {
  yield* new Descent(io, yield* startOf(io, top), options, sink).run();
}

export function walk<Entry>(io: Session, top: Top<Entry>, options: WalkOptions<Entry>): Task<void> {
  const batch: Entry[] = [];
  return descend(io, top, options, {
    add: (entry) => void batch.push(entry),
    flush: (least) => batch.length >= least ? new Emission(batch.splice(0)) : undefined,
  });
}

export function* list<Entry>(
  io: Session,
  top: Top<Entry>,
  options: ListOptions<Entry>,
): Task<Entry[]> {
  const { hidden, type, pattern, order } = options;
  const [directories, rest]: [Entry[], Entry[]] = [[], []];
  yield* descend(io, top, { hidden, type, pattern, depth: 1 }, {
    add: (entry, type) =>
      (order === "directories-first" && type === "directory" ? directories : rest).push(entry),
  });
  return typeof order === "function" ? rest.sort(order) : directories.concat(rest);
}

export function* tips<Entry>(
  io: Session,
  top: Top<Entry>,
  test: string | ((entry: Entry) => unknown),
  options: TipsOptions<Entry>,
): Task<Entry[]> {
  if (typeof test !== "function") aName(test, "test");
  const found: Entry[] = [];
  const type = options.type ?? (typeof test === "string" ? "directory" : undefined);
  yield* descend(io, top, { ...options, type, children: "after" }, {
    *test(entry, path) {
      if (typeof test === "function") return yield* settle(test(entry), "test");
      return !isAbsent(yield* io.ask(STATUS, io.rules.join(path, test)));
    },
    add: (entry) => void found.push(entry),
  });
  return found;
}
