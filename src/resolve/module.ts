import { aName, invalid } from "../base/checks.ts";
import { done, type Task } from "../base/task.ts";
import type { Session } from "../io/session.ts";
import { type Package, toPackage } from "../project/package.ts";
import { builtinOf } from "./builtins.ts";
import { eachCandidate } from "./directories.ts";
import {
  type Importer,
  importerOf,
  type Importers,
  importersFor,
  knownImporter,
  pathKey,
  placeOf,
} from "./importers.ts";
import { type Job, jobOf, optionsKey, type Ruleset } from "./job.ts";
import { manifestIn } from "./manifests.ts";
import { located } from "./resolve.ts";
import type { FindDependencyOptions, ResolveModuleOptions } from "./types.ts";

function* resolveInto(
  job: Job,
  ruleset: Ruleset,
  to: Map<string, string>,
  key: string,
): Task<string> {
  const found = yield* ruleset.resolve(job);
  if (!job.io.trace.sandboxed) to.set(key, found);
  return found;
}

function answerFor(
  io: Session,
  specifier: string,
  options: ResolveModuleOptions,
  importer: Importer,
): Task<string> {
  const { start, ruleset, answers } = importer;
  if (!answers) return ruleset.resolve(jobOf(io, specifier, start, options));
  // `file:a` and `C:a` are relative too.
  const isName = specifier[0] !== "." && specifier[1] !== ":" && !specifier.startsWith("file:");
  const key = isName ? specifier : pathKey(importer, specifier);
  const table = isName ? answers.names : answers.paths;
  const known = table.get(key);
  if (!known) return resolveInto(jobOf(io, specifier, start, options), ruleset, table, key);
  io.trace.reportRest();
  return done(known);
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
