import { aName } from "../base/checks.ts";
import type { EntryType } from "../base/listing.ts";
import { child } from "../base/paths.ts";
import { Emission, type Request, settle, type Task } from "../base/task.ts";
import { required } from "../formats/read.ts";
import { isAbsent, STATUS } from "../host/facts.ts";
import type { Session } from "../io/session.ts";
import { type Folder, FolderReader } from "./folders.ts";
import { toTest, trimmed, withSlashes } from "./lexical.ts";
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
  /** Called before the walk waits for the disk or goes on for long. */
  flush?(): Request<void> | undefined;
}

function* descend<Entry>(
  io: Session,
  top: Top<Entry>,
  options: WalkOptions<Entry>,
  sink: Sink<Entry>,
): Task<void> {
  const { type: wanted, pattern, children, depth } = options;
  const { rules } = io;
  const start = yield* startOf(io, top);
  const matches = pattern === undefined ? undefined : yield* toTest(pattern, rules);
  const passes = (name: string, below: string, type: EntryType) =>
    (!wanted || type === wanted ||
      (wanted === "both" && (type === "file" || type === "directory"))) &&
    (!matches || matches(name, withSlashes(below, rules)));
  const isPruned = options.prune && ((below: string) => options.prune!(start.make(below)));
  // A directory that passes a test is not entered, so with one nothing can be read ahead.
  const reader = new FolderReader(io, { ...options, isPruned, readsAhead: !sink.test });

  function* visit(folder: Folder): Task<void> {
    const { names, types } = folder.entries;
    for (let i = 0, next = 0; i < names.length; i++) {
      const [name, type] = [names[i]!, types[i]!];
      const below = folder.prefix + name;
      let entry = passes(name, below, type) ? start.make(below) : undefined;
      if (entry && sink.test && !(yield* sink.test(entry, child(folder.path, name, rules)))) {
        entry = undefined;
      }
      const index = type === "directory" && name === folder.inner[next] ? next++ : -1;
      if ((entry || index >= 0) && mayBeGarbled(name)) {
        yield* checkName(io, folder.path, name, names);
      }
      if (entry && children !== "before") sink.add(entry, type);
      if (index >= 0 && !(entry && sink.test)) {
        const emission = sink.flush?.();
        if (emission) yield emission;
        const inner = yield* reader.enter(folder, index);
        if (inner) yield* visit(inner);
      }
      if (entry && children === "before") sink.add(entry, type);
    }
  }

  const folder = required(yield* reader.open(start.path), start.path);
  if (depth !== 0) yield* visit(folder);
  const emission = sink.flush?.();
  if (emission) yield emission;
}

export function walk<Entry>(io: Session, top: Top<Entry>, options: WalkOptions<Entry>): Task<void> {
  const batch: Entry[] = [];
  return descend(io, top, options, {
    add: (entry) => void batch.push(entry),
    flush: () => batch.length > 0 ? new Emission(batch.splice(0)) : undefined,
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
