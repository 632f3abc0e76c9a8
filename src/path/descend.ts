import { present } from "../formats/read.ts";
import { aName } from "../io/checks.ts";
import { Absent, ENTRIES, type EntryType, STATUS } from "../io/facts.ts";
import { child } from "../io/paths.ts";
import type { Session } from "../io/session.ts";
import { Emission, perform, type Request, settle, type Task } from "../io/task.ts";
import { toTest } from "./lexical.ts";
import type { ListOptions, TipsOptions, WalkOptions } from "./types.ts";

type Listing = ReadonlyMap<string, EntryType>;

/** The start of a descent. */
export interface Top<Entry> {
  /** Its absolute path. */
  readonly path: string;
  /** Makes the result for an entry, from its path below the start with the system's separator. */
  make(below: string): Entry;
}

/** What a descent does with the entries that pass its filter. */
interface Sink<Entry> {
  /** If set, a directory is given only if it passes, and is then not entered. */
  readonly test?: (entry: Entry, path: string) => Task<unknown>;
  add(entry: Entry, type: EntryType): void;
  /** Called before the walk waits for the disk or goes on for long. */
  flush?(): Request<void> | undefined;
}

/** How many sibling directories an async walk reads ahead. It bounds the memory of each level. */
const AHEAD = 16;

function* descend<Entry>(
  io: Session,
  top: Top<Entry>,
  options: WalkOptions<Entry>,
  sink: Sink<Entry>,
): Task<void> {
  const { hidden = true, type: wanted, pattern, prune, depth = Infinity, children } = options;
  const { rules, rules: { sep } } = io;
  const matches = pattern === undefined ? undefined : yield* toTest(pattern, rules);
  const passes = (name: string, below: string, type: EntryType) =>
    (!wanted || type === wanted ||
      (wanted === "both" && (type === "file" || type === "directory"))) &&
    (!matches || matches(name, sep === "/" ? below : below.replaceAll(sep, "/")));

  function* visit(directory: string, prefix: string, listing: Listing, level: number): Task<void> {
    // Which directories will be entered is settled first, so that a pruned one is never read.
    const dropped = new Set<string>();
    const entered: string[] = [];
    for (const [name, type] of listing) {
      if (type !== "directory" || (!hidden && name[0] === ".")) continue;
      if (prune && (yield* settle(prune(top.make(prefix + name)), "prune"))) dropped.add(name);
      else if (level < depth) entered.push(name);
    }
    const requests: (Request<Listing | Absent> | undefined)[] = [];
    let next = 0;

    for (const [name, type] of listing) {
      if ((!hidden && name[0] === ".") || (type === "directory" && dropped.has(name))) continue;
      const below = prefix + name;
      let entry = passes(name, below, type) ? top.make(below) : undefined;
      if (entry && sink.test && !(yield* sink.test(entry, child(directory, name, rules)))) {
        entry = undefined;
      }
      const index = name === entered[next] ? next++ : -1;
      if (entry && children !== "before") sink.add(entry, type);
      if (index >= 0 && !(entry && sink.test)) {
        const emission = sink.flush?.();
        if (emission) yield emission;
        for (let i = index; i < Math.min(index + (sink.test ? 1 : AHEAD), entered.length); i++) {
          requests[i] ??= io.early(io.request(ENTRIES, child(directory, entered[i]!, rules)));
        }
        const inner = (yield requests[index]!) as Listing | Absent;
        requests[index] = undefined;
        const path = child(directory, name, rules);
        if (inner instanceof Absent) io.report(path, inner.kind, inner.refusal);
        else {
          io.report(path, "found");
          yield* visit(path, below + sep, inner, level + 1);
        }
      }
      if (entry && children === "before") sink.add(entry, type);
    }
  }

  const listing = present(yield* io.ask(ENTRIES, top.path), top.path);
  if (depth > 0) yield* visit(top.path, "", listing, 1);
  const emission = sink.flush?.();
  if (emission) yield* perform(emission);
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
      return !((yield* io.ask(STATUS, io.rules.join(path, test))) instanceof Absent);
    },
    add: (entry) => void found.push(entry),
  });
  return found;
}
