import {
  aBoolean,
  aFunction,
  aName,
  aString,
  defineChecks,
  functionOr,
  invalid,
  listOf,
  oneOf,
} from "../base/checks.ts";
import { aPath } from "../base/paths.ts";
import { done, type Task } from "../base/task.ts";
import { LOOKUP_CHECKS, type LookupKind } from "../io/lookup.ts";
import type { Session } from "../io/session.ts";
import { type Package, toPackage } from "../project/package.ts";
import {
  afterPioneer,
  type Answers,
  type AnswerTable,
  type Importer,
  importerOf,
  type Importers,
  importersFor,
  knownImporter,
  pathKey,
  placeOf,
} from "./importers.ts";
import { failure, type Job, jobOf, type Miss, missOf, optionsKey, type Ruleset } from "./job.ts";
import { manifestIn } from "./manifests.ts";
import { located } from "./probes.ts";
import { eachCandidate } from "./search_path.ts";
import { builtinOf } from "./specifiers.ts";
import type { FindDependencyOptions, ResolveModuleOptions } from "./types.ts";

const CHECKS = defineChecks({
  like: oneOf("node", "deno", "bun", "typescript"),
  mode: oneOf("require", "import"),
  conditions: listOf(aName),
  extensions: listOf(aString),
  mainFields: listOf(aName),
  moduleDirectories: listOf(aName),
  paths: functionOr(listOf(aPath)),
  preserveSymlinks: aBoolean,
  builtins: aBoolean,
  exports: aBoolean,
  packageFilter: aFunction,
  pathFilter: aFunction,
  packageIterator: aFunction,
  // Ignoring the start that the `resolve` package takes would resolve from the wrong place.
  basedir() {
    throw new TypeError(`Unknown option "basedir": write "cwd"`);
  },
}, LOOKUP_CHECKS);

export const RESOLVE: LookupKind = { checks: CHECKS, remembers: true };

function* resolveInto(job: Job, ruleset: Ruleset, to: AnswerTable, key: string): Task<string> {
  try {
    const found = yield* ruleset.resolve(job);
    if (!job.io.trace.sandboxed) to.set(key, found);
    return found;
  } catch (error) {
    // The reason for a path may depend on how it is spelled, and few files share one that misses.
    const miss = isName(job.specifier) && missOf(job, error);
    if (miss && job.io.trace.skipped.length === 0) to.set(key, miss);
    throw error;
  }
}

/** Whether a specifier means the same from each directory of a package. `file:a` and `C:a` do not. */
function isName(specifier: string): boolean {
  return specifier[0] !== "." && specifier[1] !== ":" && !specifier.startsWith("file:");
}

/** Hundreds of files may ask for one name at once, and one search serves them all. */
function* sharedName(job: Job, ruleset: Ruleset, { names, pioneers }: Answers): Task<string> {
  const { io, specifier, start } = job;
  const search = () => resolveInto(job, ruleset, names, specifier);
  yield* afterPioneer(pioneers, specifier, search);
  const known = names.get(specifier);
  return known ? recalled(io, specifier, start, known) : yield* search();
}

function recalled(io: Session, specifier: string, start: string, known: string | Miss): string {
  if (typeof known !== "string") throw failure({ io, specifier, start }, known.code, known.reason);
  io.trace.reportRest();
  return known;
}

function answerFor(
  io: Session,
  specifier: string,
  options: ResolveModuleOptions,
  importer: Importer,
): Task<string> {
  const { start, ruleset, answers } = importer;
  if (!answers) return ruleset.resolve(jobOf(io, specifier, start, options));
  const isShared = isName(specifier);
  const key = isShared ? specifier : pathKey(importer, specifier);
  const table = isShared ? answers.names : answers.paths;
  const known = table.get(key);
  if (known) return done(recalled(io, specifier, start, known));
  const job = jobOf(io, specifier, start, options);
  return io.mode === "async" && isShared
    ? sharedName(job, ruleset, answers)
    : resolveInto(job, ruleset, table, key);
}

function* firstAnswer(job: Job, importers: Importers | undefined): Task<string> {
  return yield* answerFor(job.io, job.specifier, job.options, yield* importerOf(job, importers));
}

export function resolveModule(
  io: Session,
  specifier: string,
  options: ResolveModuleOptions,
): Task<string> {
  aName(specifier, "specifier");
  const { like = "node", cwd } = options;
  const builtin = like === "node" && builtinOf(specifier, options);
  if (builtin) return done(builtin);
  const key = io.isCached ? optionsKey(options) : undefined;
  const importers = key === undefined ? undefined : importersFor(io, key);
  // A start that is a normal absolute path, as most are, is its own key.
  const known = typeof cwd === "string" && importers?.byPath.get(cwd);
  if (known) return answerFor(io, specifier, options, known);
  const job = jobOf(io, specifier, io.locate(cwd, "cwd"), options);
  const importer = importers && knownImporter(job, importers);
  return importer ? answerFor(io, specifier, options, importer) : firstAnswer(job, importers);
}

export function* findDependency(
  io: Session,
  name: string,
  options: FindDependencyOptions,
): Task<Package | undefined> {
  aName(name, "name");
  if (!/^(?:@[^/\\]+\/)?[^./\\@][^/\\]*$/.test(name)) {
    throw invalid("name", "name or @scope/name", name);
  }
  const { start } = yield* placeOf(jobOf(io, name, io.locate(options.cwd, "cwd"), options));
  const job = jobOf(io, name, start, options);
  const scope = yield* eachCandidate(
    job,
    { specifier: name, name, start },
    ({ root }) => manifestIn(job, root),
  );
  if (!scope) return undefined;
  const path = io.rules.join(yield* located(job, scope.directory), "package.json");
  return toPackage({ path, fields: scope.fields }, io.rules);
}
