// Where a question is asked from. Files that get the same answers share them through the cache.

import { child, parentOf } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { STATUS } from "../host/facts.ts";
import { grantedSpelling } from "../host/permissions.ts";
import type { Session } from "../io/session.ts";
import type { Table } from "../io/store.ts";
import { isListedFile, isRuledOut } from "./folders.ts";
import type { Job, Ruleset } from "./job.ts";
import { rulesetLike } from "./like/like.ts";
import { located, resolveLikeNode } from "./resolve.ts";

/** The importing file, if the start is one, and its directory. */
interface Place {
  readonly start: string;
  readonly file: string | undefined;
}

/** The files of one directory that have the same rules. */
export interface Importer {
  readonly start: string;
  readonly ruleset: Ruleset;
  /** The answers for specifiers that are taken from the directory. */
  readonly near: Map<string, string>;
  /** The answers for all others, shared with each directory that sees the same packages. */
  readonly far: Map<string, string>;
}

/** The importers that were met under one set of options. */
export interface Importers {
  /** By the normal absolute path of the start. */
  readonly byPath: Map<string, Importer>;
  readonly byDirectory: Map<string, Importer>;
  readonly byAnchor: Map<string, Importer["far"]>;
}

const NODE: Ruleset = { key: "", resolve: resolveLikeNode };

/** A module runs at its real location, so that is where its own imports start. */
export function* placeOf(job: Job): Task<Place> {
  const { io, start: given } = job;
  const isListed = job.options.cwd && io.rules.extname(given) && (yield* isListedFile(job, given));
  const path = grantedSpelling(yield* located(job, given), given);
  const kind = isListed ? "file" : job.options.cwd && (yield* io.ask(STATUS, path)).kind;
  return kind === "file" || kind === "other"
    ? { start: io.rules.dirname(path), file: path }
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
    if (!parent || isRuledOut(job, directory, name)) continue;
    const { kind } = yield* io.ask(STATUS, child(directory, name, rules));
    if (kind !== "missing") parent = undefined;
  }
  const anchor = parent ? yield* anchorOf(job, anchors, parent) : directory;
  anchors.set(directory, anchor);
  return anchor;
}

/** The importer at the start of a job. `table` holds those of the same options, if any are kept. */
export function* importerOf(job: Job, table: Importers | undefined): Task<Importer> {
  const { io, options: { like = "node", moduleDirectories, paths } } = job;
  const { start, file } = yield* placeOf(job);
  const ruleset = like === "node" ? NODE : yield* rulesetLike({ ...job, start }, file);
  if (!table) return { start, ruleset, near: new Map(), far: new Map() };
  const key = `${ruleset.key}\0${start}`;
  const known = table.byDirectory.get(key);
  if (known) return known;
  const anchors = moduleDirectories || paths ? undefined : io.results("anchors");
  const farKey = `${ruleset.key}\0${anchors ? yield* anchorOf(job, anchors, start) : start}`;
  const far = table.byAnchor.get(farKey) ?? new Map<string, string>();
  const importer = { start, ruleset, near: new Map(), far };
  table.byAnchor.set(farKey, far);
  table.byDirectory.set(key, importer);
  return importer;
}

/** The importers for options with this key, if the session keeps results. */
export function importersFor(io: Session, key: string): Importers | undefined {
  const table = io.results("importers");
  if (table && !table.has(key)) {
    table.set(key, { byPath: new Map(), byDirectory: new Map(), byAnchor: new Map() });
  }
  return table?.get(key) as Importers | undefined;
}

/** The answers among which that for a specifier is kept. */
export function answersOf({ near, far }: Importer, specifier: string): Map<string, string> {
  // `file:a` and `C:a` are relative too.
  const isNear = specifier[0] === "." || specifier[1] === ":" || specifier[4] === ":";
  return isNear ? near : far;
}
