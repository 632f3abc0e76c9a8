// The walk that takes a workspace's list of patterns to directories.

import type { EntryType, Listing } from "../base/listing.ts";
import { child, fold, isWithin } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import {
  type Absent,
  ENTRIES,
  isAbsent,
  MISSING,
  pairsOf,
  REAL_PATH,
  STATUS,
  typeIn,
} from "../host/facts.ts";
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
  readonly #listings = new Map<string, Listing | Absent>();

  constructor(io: Session, root: string) {
    this.#io = io;
    this.#root = root;
  }

  pathOf(names: Names): string {
    return this.#io.rules.resolve(this.#root, names.join("/"));
  }

  *#listingOf(path: string): Task<Listing | Absent> {
    const listing = this.#listings.get(path) ?? (yield* this.#io.ask(ENTRIES, path));
    this.#listings.set(path, listing);
    return listing;
  }

  /** The entries of a directory. A denial may hide members, so it is reported, once. */
  *list(names: Names): Task<[string, EntryType][]> {
    const path = this.pathOf(names);
    const listing = yield* this.#listingOf(path);
    if (!isAbsent(listing)) return pairsOf(listing);
    if (listing.refusal) this.#io.trace.report(path, "denied", listing.refusal);
    this.#listings.set(path, MISSING);
    return [];
  }

  /** A name as the disk spells it, where the disk takes it for another. */
  *spell(parent: Names, name: string): Task<string> {
    if (name === "..") return name;
    const listing = yield* this.#listingOf(this.pathOf(parent));
    if (isAbsent(listing) || typeIn(listing, name)) return name;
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
  readonly text: string;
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

/** A pattern after a `!`, with all its levels. */
interface Negation {
  readonly text: string;
  readonly segments: readonly Segment[];
}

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
  return (yield* tree.list(names)).filter(([name]) => segment.regexp.test(name));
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
    if (walk.barriers.some(({ segments }) => matches(segments, below))) continue;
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
    const segments = yield* compile(alternative, tool, {
      dot: entry.isNegated && tool.name !== "deno",
    });
    const base: string[] = [];
    for (const segment of segments) {
      if (segment.kind !== "name") break;
      base.push(segment.name);
    }
    const rest = segments.slice(base.length);
    const index = rest.length === 0 && alternative === text ? entry.index : undefined;
    patterns.push({ text: alternative, base: yield* tree.spellAll(base), rest, index });
  }
  return patterns;
}

/** Whether a pattern starts in a directory that the tool ignores, and may not. */
function isIgnored({ base, index }: Pattern, { ignored, mayNameIgnored }: Tool): boolean {
  const mayName = mayNameIgnored === "prefix" || (mayNameIgnored === "path" && index !== undefined);
  return !mayName && base.some((name) => ignored.includes(name));
}

/** Whether a negation applies to what a pattern finds. */
function appliesTo(negation: Negation, { text, rest, index }: Pattern, tool: Tool): boolean {
  if (index !== undefined && !tool.negatesPaths) return false;
  // Yarn matches a path as it is written, and only these ends of a negation match its last slash.
  const keepsSlash = tool.name === "yarn" && rest.length === 0 && text.endsWith("/");
  return !keepsSlash || /[/*\]]$/.test(negation.text);
}

/** The directories that the entries of a list choose by a tool's rules, some more than once. */
export function* expandPatterns(
  io: Session,
  root: string,
  list: readonly string[],
  tool: Tool,
): Task<Choice[]> {
  const tree = new Tree(io, root);
  const written = list.map((text, index) => entryOf(text, index, tool));
  const entries = tool.name === "npm" ? yield* inForceForNpm(written, tool) : written;
  const negations: Negation[] = [];
  const wanted: Pattern[] = [];
  for (const entry of entries) {
    for (const pattern of yield* patternsOf(io, tree, entry, tool)) {
      if (entry.isNegated) negations.push({ text: pattern.text, segments: segmentsOf(pattern) });
      else wanted.push(pattern);
    }
  }
  const barriers = negations.filter(({ segments }) => {
    const kind = segments.at(-1)?.kind;
    return kind === "globstar" || (kind === "name" && tool.name === "yarn");
  });

  const choices: Choice[] = [];
  for (const pattern of tool.name === "yarn" ? mergedAsYarn(wanted) : wanted) {
    const { base, rest, index } = pattern;
    if (isIgnored(pattern, tool)) continue;
    const applied = negations.filter((negation) => appliesTo(negation, pattern, tool));
    const walk: Walk = { io, tree, tool, pattern, barriers, visited: new Set(), found: [] };
    yield* descend(walk, base, 0, []);
    for (const names of walk.found) {
      // For Yarn alone, `a/**` is what lies below `a`.
      if (tool.name === "yarn" && rest.length > 0 && names.length === base.length) continue;
      if (applied.some(({ segments }) => matches(segments, names))) continue;
      choices.push({ directory: tree.pathOf(names), index });
    }
  }
  return choices;
}
