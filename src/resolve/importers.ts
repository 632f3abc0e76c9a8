// Who imports: the directory, the rules that hold there, and the files that get the same answers.

import { child, parentOf } from "../base/paths.ts";
import { done, type Task } from "../base/task.ts";
import { isAbsent, STATUS } from "../host/facts.ts";
import { grantedSpelling } from "../host/permissions.ts";
import type { Session } from "../io/session.ts";
import type { Table } from "../io/store.ts";
import { afterFirst } from "../project/sharing.ts";
import { type Answers, type Importer, prefixesOf } from "./answers.ts";
import { type Job, jobOf, optionsKey, type Ruleset } from "./job.ts";
import { rulesetLike } from "./like/like.ts";
import { resolveLikeNode } from "./node.ts";
import { lacks, listedKind, listIfDue, located } from "./probes.ts";
import type { ResolveModuleOptions } from "./types.ts";

/** The importing file, if the start is one, and its directory. */
interface Place {
  readonly start: string;
  readonly file: string | undefined;
}

/** The importers that were met under one set of options. */
interface Importers {
  /** By the normal absolute path of the start. */
  readonly byPath: Map<string, Importer>;
  /** The one of a file, by its directory. */
  readonly byDirectory: Map<string, Importer>;
  /** By the key of a ruleset and a {@linkcode packageBase}. */
  readonly answers: Map<string, Answers>;
  /** The first async lookup from each directory. */
  readonly pending: Table;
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
  const parent = rules.dirname(given);
  if (cwd && job.listings && rules.extname(given)) yield* listIfDue(job, parent);
  const isListed = listedKind(job, parent, rules.basename(given)) === "file";
  const path = grantedSpelling(yield* located(job, given), given);
  return isListed || (cwd && (yield* isFile(job, path)))
    ? { start: rules.dirname(path), file: path }
    : { start: path, file: undefined };
}

/** Whether the search for a package has something to look at in a directory. */
function* mayHavePackages(job: Job, directory: string): Task<boolean> {
  const { io, io: { rules } } = job;
  for (const name of ["package.json", "node_modules"]) {
    if (lacks(job, directory, name)) continue;
    if ((yield* io.ask(STATUS, child(directory, name, rules))).kind !== "missing") return true;
  }
  return rules.basename(directory) === "node_modules";
}

/** The farthest directory, from this one up, that sees the same packages. */
function packageBase(job: Job, directory: string): Task<string> {
  return job.io.remember("search", "package base", directory, () => climbToBase(job, directory));
}

function* climbToBase(job: Job, directory: string): Task<string> {
  const parent = parentOf(directory, job.io.rules);
  if (!parent || (yield* mayHavePackages(job, directory))) return directory;
  return yield* packageBase(job, parent);
}

function rulesetAt({ io, specifier, options }: Job, { start, file }: Place): Task<Ruleset> {
  const { like = "node" } = options;
  return like === "node" ? done(NODE) : rulesetLike(jobOf(io, specifier, start, options), file);
}

/** An importer that shares its answers, and that later lookups find among `importers`. */
function* keptImporter(
  job: Job,
  importers: Importers,
  place: Place,
  ruleset: Ruleset,
): Task<Importer> {
  const { io, options: { moduleDirectories, paths } } = job;
  const { start, file } = place;
  const base = moduleDirectories || paths ? start : yield* packageBase(job, start);
  const key = `${ruleset.key}\0${base}`;
  const answers = importers.answers.get(key) ??
    { paths: new Map(), names: new Map(), pending: new Map() };
  const importer = { start, ruleset, answers, prefixes: prefixesOf(base, start, io.rules) };
  importers.answers.set(key, answers);
  importers.byPath.set(job.start, importer);
  if (file === job.start) importers.byDirectory.set(start, importer);
  return importer;
}

function* newImporter(job: Job, importers: Importers | undefined): Task<Importer> {
  const place = yield* placeOf(job);
  const ruleset = yield* rulesetAt(job, place);
  if (importers && !job.io.trace.sandboxed) {
    return yield* keptImporter(job, importers, place, ruleset);
  }
  return { start: place.start, ruleset, answers: undefined, prefixes: [] };
}

/** The importer at the start of a job, if it is known, or is that of a file beside it. */
function knownImporter(job: Job, { byPath, byDirectory }: Importers): Importer | undefined {
  const { io: { rules }, start: path } = job;
  const known = byPath.get(path);
  if (known) return known;
  const directory = rules.dirname(path);
  const sibling = byDirectory.get(directory);
  const isSame = sibling && listedKind(job, directory, rules.basename(path)) === "file" &&
    (sibling.ruleset.covers?.(path) ?? true);
  if (!isSame) return undefined;
  byPath.set(path, sibling);
  return sibling;
}

/** The importer at the start of a job. `importers` are those of its options, if any are kept. */
export function importerOf(job: Job, importers: Importers | undefined): Task<Importer> {
  const { io, start } = job;
  const find = () => {
    const known = importers && knownImporter(job, importers);
    return known ? done(known) : newImporter(job, importers);
  };
  const mayShare = importers && io.mode === "async" && !importers.byPath.has(start);
  return mayShare ? afterFirst(importers.pending, io.rules.dirname(start), find) : find();
}

/** The importers that the cache holds for these options, if it can hold any. */
export function importersFor(io: Session, options: ResolveModuleOptions): Importers | undefined {
  const table = io.results("importers");
  const key = table && optionsKey(options);
  if (!key) return undefined;
  let importers = table.get(key) as Importers | undefined;
  if (!importers) {
    importers = {
      byPath: new Map(),
      byDirectory: new Map(),
      answers: new Map(),
      pending: new Map(),
    };
    table.set(key, importers);
  }
  return importers;
}
