// Where a question is asked from. Files that get the same answers share them through the cache.

import { child, parentOf, type Rules } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { isAbsent, STATUS } from "../host/facts.ts";
import { grantedSpelling } from "../host/permissions.ts";
import type { Session } from "../io/session.ts";
import { once, type Table } from "../io/store.ts";
import type { Job, Miss, Ruleset } from "./job.ts";
import { rulesetLike } from "./like/like.ts";
import { resolveLikeNode } from "./node.ts";
import { lacks, listAround, listedKind, located } from "./probes.ts";

/** The importing file, if the start is one, and its directory. */
interface Place {
  readonly start: string;
  readonly file: string | undefined;
}

export type AnswerTable = Map<string, string | Miss>;

/** What is resolved already, for all files that have the same rules and see the same packages. */
export interface Answers {
  /** By the {@linkcode pathKey} of a relative specifier. */
  readonly paths: AnswerTable;
  /** By a specifier that is not relative. */
  readonly names: AnswerTable;
  /** The first async lookup of each name, for which the others wait. */
  readonly pioneers: Table;
}

/** The files of one directory that have the same rules. */
export interface Importer {
  readonly start: string;
  readonly ruleset: Ruleset;
  readonly answers: Answers | undefined;
  /** The way to its directory from where its answers are shared, and to each directory between. */
  readonly ways: readonly string[];
}

/** The importers that were met under one set of options. */
export interface Importers {
  /** By the normal absolute path of the start. */
  readonly byPath: Map<string, Importer>;
  /** The one of a file, by its directory. */
  readonly byDirectory: Map<string, Importer>;
  readonly answers: Map<string, Answers>;
  /** The first async lookup from each directory, for which the others wait. */
  readonly pioneers: Table;
}

const NODE: Ruleset = { key: "", resolve: resolveLikeNode };

function* isFile({ io, specifier }: Job, path: string): Task<boolean> {
  // The search for a package starts at this manifest anyway, and only a directory can hold one.
  if (specifier[0] !== "." && !io.rules.extname(path)) {
    if (!isAbsent(yield* io.ask(STATUS, child(path, "package.json", io.rules)))) return false;
  }
  const { kind } = yield* io.ask(STATUS, path);
  return kind === "file" || kind === "other";
}

/** A module runs at its real location, so that is where its own imports start. */
export function* placeOf(job: Job): Task<Place> {
  const { io: { rules }, options: { cwd }, start: given } = job;
  if (cwd && job.listings && rules.extname(given)) yield* listAround(job, given);
  const isListed = listedKind(job, rules.dirname(given), rules.basename(given)) === "file";
  const path = grantedSpelling(yield* located(job, given), given);
  return isListed || (cwd && (yield* isFile(job, path)))
    ? { start: rules.dirname(path), file: path }
    : { start: path, file: undefined };
}

/** The nearest directory at which the search for a package has something to look at. */
function* anchorOf(job: Job, anchors: Table, directory: string): Task<string> {
  const { io, io: { rules } } = job;
  const known = anchors.get(directory) as string | undefined;
  if (known) return known;
  let parent = rules.basename(directory) === "node_modules"
    ? undefined
    : parentOf(directory, rules);
  for (const name of ["package.json", "node_modules"]) {
    if (!parent || lacks(job, directory, name)) continue;
    const { kind } = yield* io.ask(STATUS, child(directory, name, rules));
    if (kind !== "missing") parent = undefined;
  }
  const anchor = parent ? yield* anchorOf(job, anchors, parent) : directory;
  anchors.set(directory, anchor);
  return anchor;
}

function waysFrom(anchor: string, start: string, { sep }: Rules): string[] {
  const ways = [""];
  for (const name of start.slice(anchor.length).split(sep)) {
    // In a specifier such a name would mean another, so the directory shares no key.
    if (/[%?#\\\s]/.test(name)) return [`${start}\0`];
    if (name) ways.unshift(`${ways[0]}${name}/`);
  }
  return ways;
}

/** A short key that is equal for the specifiers that spell one path from different directories. */
export function pathKey({ start, ways }: Importer, specifier: string): string {
  if (specifier.startsWith("./")) return ways[0] + specifier.slice(2);
  if (!specifier.startsWith("../")) return `${start}\0\0${specifier}`;
  let up = 0;
  while (up < ways.length - 1 && specifier.startsWith("../", 3 * up)) up++;
  return ways[up] + specifier.slice(3 * up);
}

function* newImporter(job: Job, table: Importers | undefined): Task<Importer> {
  const { io, options: { like = "node", moduleDirectories, paths } } = job;
  const { start, file } = yield* placeOf(job);
  const ruleset = like === "node" ? NODE : yield* rulesetLike({ ...job, start }, file);
  if (!table || io.trace.sandboxed) return { start, ruleset, answers: undefined, ways: [] };
  const anchors = moduleDirectories || paths ? undefined : io.results("anchors");
  const anchor = anchors ? yield* anchorOf(job, anchors, start) : start;
  const key = `${ruleset.key}\0${anchor}`;
  const answers = table.answers.get(key) ??
    { paths: new Map(), names: new Map(), pioneers: new Map() };
  const importer = { start, ruleset, answers, ways: waysFrom(anchor, start, io.rules) };
  table.answers.set(key, answers);
  table.byPath.set(job.start, importer);
  if (file === job.start) table.byDirectory.set(start, importer);
  return importer;
}

/** The importer at the start of a job, if it is known, or is that of a file beside it. */
export function knownImporter(job: Job, { byPath, byDirectory }: Importers): Importer | undefined {
  const { io: { rules }, start: path } = job;
  const directory = rules.dirname(path);
  const sibling = byDirectory.get(directory);
  const isSame = sibling && listedKind(job, directory, rules.basename(path)) === "file" &&
    (sibling.ruleset.covers?.(path) ?? true);
  if (!isSame) return byPath.get(path);
  byPath.set(path, sibling);
  return sibling;
}

/** Waits until the first async lookup that came with this key has done some work for all. */
export function afterPioneer(pioneers: Table, key: string, work: () => Task<unknown>): Task<void> {
  return once(pioneers, key, () => quietly(work), "async");
}

function* quietly(work: () => Task<unknown>): Task<void> {
  try {
    yield* work();
  } catch {
    // Each lookup meets the fault again, and reports it as its own.
  }
}

/** The importer at the start of a job. `table` holds those of the same options, if any are kept. */
export function* importerOf(job: Job, table: Importers | undefined): Task<Importer> {
  const { io, start } = job;
  if (!table || io.mode === "sync") return yield* newImporter(job, table);
  // All the imports of a project may be asked for at once, and one can do a directory's work.
  yield* afterPioneer(table.pioneers, io.rules.dirname(start), () => newImporter(job, table));
  return knownImporter(job, table) ?? (yield* newImporter(job, table));
}

/** The importers for options with this key, if the session keeps results. */
export function importersFor(io: Session, key: string): Importers | undefined {
  const table = io.results("importers");
  const known = table?.get(key) as Importers | undefined;
  if (known || !table) return known;
  const importers = {
    byPath: new Map(),
    byDirectory: new Map(),
    answers: new Map(),
    pioneers: new Map(),
  };
  table.set(key, importers);
  return importers;
}
