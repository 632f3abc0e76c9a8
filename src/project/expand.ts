// The walk that takes a workspace's list of patterns to directories.

import { type EntryType, type Listing, pairsOf, typeIn } from "../base/listing.ts";
import { child, fold, isWithin } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { ENTRIES, isAbsent, REAL_PATH, STATUS } from "../host/facts.ts";
import type { Session } from "../io/session.ts";
import {
  alternativesOf,
  compile,
  type Entry,
  entryOf,
  inForceForNpm,
  matches,
  type Names,
  type Segment,
} from "./patterns.ts";
import type { Tool } from "./tools.ts";

/** A directory that a list of patterns chooses. */
export interface Choice {
  readonly directory: string;
  /** The index of the entry that names it, if that is a plain path. */
  readonly index: number | undefined;
}

/** The directories below the root of a workspace, each listed once. */
export class Tree {
  readonly #io: Session;
  readonly #root: string;
  readonly #listings = new Map<string, Listing | undefined>();

  constructor(io: Session, root: string) {
    this.#io = io;
    this.#root = root;
  }

  pathOf(names: Names): string {
    return this.#io.rules.resolve(this.#root, names.join("/"));
  }

  /** The entries of a directory. A denial is reported if members may be lost by it. */
  *list(names: Names, isNeeded: boolean): Task<Listing | undefined> {
    const path = this.pathOf(names);
    if (this.#listings.has(path)) return this.#listings.get(path);
    const entries = yield* this.#io.ask(ENTRIES, path);
    if (isAbsent(entries) && entries.refusal) {
      if (!isNeeded) return undefined;
      this.#io.trace.report(path, "denied", entries.refusal);
    }
    return this.#listings.set(path, isAbsent(entries) ? undefined : entries).get(path);
  }

  /** A name as the disk spells it, where the disk takes it for another. */
  *spell(parent: Names, name: string): Task<string> {
    const listing = name === ".." ? undefined : yield* this.list(parent, false);
    if (!listing || typeIn(listing, name)) return name;
    const folded = fold(name);
    const other = listing.names.find((entry) => fold(entry) === folded);
    if (other === undefined) return name;
    return isAbsent(yield* this.#io.ask(STATUS, this.pathOf([...parent, name]))) ? name : other;
  }

  /** {@linkcode spell} for each name of a path. */
  *spellAll(names: Names): Task<Names> {
    const spelled: string[] = [];
    for (const name of names) spelled.push(yield* this.spell(spelled, name));
    return spelled;
  }
}

/** A pattern without braces: the plain names that it starts with, and the rest. */
interface Pattern {
  readonly base: Names;
  readonly rest: readonly Segment[];
  /** The index of its entry, if that is a plain path. */
  readonly index: number | undefined;
}

function segmentsOf({ base, rest }: Pattern): Segment[] {
  return [...base.map((name) => ({ kind: "name", name } as const)), ...rest];
}

/** If one pattern starts with a wildcard, Yarn matches all that have any in a walk from the root. */
function mergedAsYarn(patterns: Pattern[]): Pattern[] {
  if (!patterns.some(({ base, rest }) => base.length === 0 && rest.length > 0)) return patterns;
  return patterns.map((pattern) =>
    pattern.rest.length > 0 ? { ...pattern, base: [], rest: segmentsOf(pattern) } : pattern
  );
}

/** A negation, whole. */
type Negation = readonly Segment[];

/** What the walk for one pattern needs. */
interface Walk {
  readonly io: Session;
  readonly tree: Tree;
  readonly tool: Tool;
  readonly pattern: Pattern;
  /** The negations that keep the walk out of a directory, and not just that from being a member. */
  readonly barriers: readonly Negation[];
  readonly visited: Set<string>;
  readonly found: Names[];
}

/** The real path of the directory that holds a link, or nothing if the link leads back up. */
function* holderUnlessLoop(io: Session, link: string, passed: Names): Task<string | undefined> {
  const target = yield* io.ask(REAL_PATH, link);
  const holder = yield* io.ask(REAL_PATH, io.rules.dirname(link));
  if (isAbsent(target) || isAbsent(holder)) return undefined;
  return [...passed, holder].some((path) => isWithin(path, target, io.rules)) ? undefined : holder;
}

/** The entries of a directory that one level of a pattern matches. */
function* entriesFor(tree: Tree, names: Names, segment: Segment): Task<[string, EntryType][]> {
  if (segment.kind === "name") return [[yield* tree.spell(names, segment.name), "directory"]];
  const listing = yield* tree.list(names, true);
  return (listing ? pairsOf(listing) : []).filter(([name]) => segment.regexp.test(name));
}

/** Matches a pattern from one level on. `passed` holds the directories left through a link. */
function* descend(walk: Walk, names: Names, level: number, passed: Names): Task<void> {
  const { io, tree, tool, pattern, visited } = walk;
  const key = `${level}/${names.join("/")}`;
  if (visited.has(key)) return;
  visited.add(key);
  const segment = pattern.rest[level];
  if (!segment) return void walk.found.push(names);
  const isGlobstar = segment.kind === "globstar";
  if (isGlobstar) yield* descend(walk, names, level + 1, passed);
  const directory = tree.pathOf(names);
  for (const [name, type] of yield* entriesFor(tree, names, segment)) {
    if ((type !== "directory" && type !== "symlink") || tool.ignored.includes(name)) continue;
    const below = [...names, name];
    if (walk.barriers.some((barrier) => matches(barrier, below))) continue;
    if (type === "directory") {
      yield* descend(walk, below, isGlobstar ? level : level + 1, passed);
      continue;
    }
    const link = child(directory, name, io.rules);
    if (tool.links === "none" || (yield* io.ask(STATUS, link)).kind !== "directory") continue;
    const isLeading = level + pattern.base.length === 0;
    if (!isGlobstar || (tool.links === "once" && !isLeading)) {
      yield* descend(walk, below, level + 1, passed);
    } else if (tool.links === "all") {
      const holder = yield* holderUnlessLoop(io, link, passed);
      if (holder !== undefined) yield* descend(walk, below, level, [...passed, holder]);
    }
  }
}

function* patternsOf(io: Session, tree: Tree, entry: Entry, tool: Tool): Task<Pattern[]> {
  const { rules } = io;
  const text = rules.isAbsolute(entry.text)
    ? rules.relative(tree.pathOf([]), entry.text).replaceAll(rules.sep, "/")
    : entry.text;
  const patterns: Pattern[] = [];
  for (const alternative of yield* alternativesOf({ ...entry, text }, tool)) {
    const rest = yield* compile(alternative, tool, entry.isNegated && tool.name !== "deno");
    const base: string[] = [];
    for (let first = rest[0]; first?.kind === "name"; first = rest[0]) {
      base.push(first.name);
      rest.shift();
    }
    const index = rest.length === 0 && alternative === text ? entry.index : undefined;
    patterns.push({ base: yield* tree.spellAll(base), rest, index });
  }
  return patterns;
}

/** The directories that the entries of a list choose by a tool's rules, some more than once. */
export function* choose(io: Session, root: string, list: Names, tool: Tool): Task<Choice[]> {
  const tree = new Tree(io, root);
  const written = list.map((text, index) => entryOf(text, index, tool));
  const entries = tool.name === "npm" ? yield* inForceForNpm(written, tool) : written;
  const negations: Negation[] = [];
  const wanted: Pattern[] = [];
  for (const entry of entries) {
    for (const pattern of yield* patternsOf(io, tree, entry, tool)) {
      if (entry.isNegated) negations.push(segmentsOf(pattern));
      else wanted.push(pattern);
    }
  }
  const barriers = negations.filter((negation) => {
    const kind = negation.at(-1)?.kind;
    return kind === "globstar" || (kind === "name" && tool.name === "yarn");
  });

  const choices: Choice[] = [];
  for (const pattern of tool.name === "yarn" ? mergedAsYarn(wanted) : wanted) {
    const { base, rest, index } = pattern;
    const isPlain = index !== undefined;
    const mayNameIgnored = tool.mayNameIgnored === "prefix" ||
      (tool.mayNameIgnored === "path" && isPlain);
    if (!mayNameIgnored && base.some((name) => tool.ignored.includes(name))) continue;
    const walk: Walk = { io, tree, tool, pattern, barriers, visited: new Set(), found: [] };
    yield* descend(walk, base, 0, []);
    for (const names of walk.found) {
      // For Yarn alone, `a/**` is what lies below `a`.
      if (tool.name === "yarn" && rest.length > 0 && names.length === base.length) continue;
      const isNegatable = tool.negatesPaths || !isPlain;
      if (isNegatable && negations.some((negation) => matches(negation, names))) continue;
      choices.push({ directory: tree.pathOf(names), index });
    }
  }
  return choices;
}
