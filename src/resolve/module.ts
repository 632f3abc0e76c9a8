import { aName, invalid } from "../base/checks.ts";
import { done, type Task } from "../base/task.ts";
import type { Session } from "../io/session.ts";
import { type Package, toPackage } from "../project/package.ts";
import { builtinOf } from "./builtins.ts";
import { eachCandidate } from "./directories.ts";
import {
  answersOf,
  type Importer,
  importerOf,
  type Importers,
  importersFor,
  placeOf,
} from "./importers.ts";
import { jobOf } from "./job.ts";
import { manifestIn } from "./manifests.ts";
import { located } from "./resolve.ts";
import type { FindDependencyOptions, ResolveModuleOptions } from "./types.ts";

/** Text that is equal for options that resolve alike; `undefined` if they hold a function. */
function optionsKey(options: ResolveModuleOptions): string | undefined {
  const { like, mode, conditions, extensions, mainFields, moduleDirectories, paths } = options;
  const { preserveSymlinks, builtins, exports, packageFilter, pathFilter, packageIterator } =
    options;
  if (packageFilter || pathFilter || packageIterator || typeof paths === "function") {
    return undefined;
  }
  const isDefault =
    (conditions ?? extensions ?? mainFields ?? moduleDirectories ?? paths ?? preserveSymlinks ??
      builtins ?? exports) === undefined;
  if (isDefault) return like && mode ? `${like} ${mode}` : like ?? mode ?? "node";
  return JSON.stringify([
    like,
    mode,
    conditions,
    extensions,
    mainFields,
    moduleDirectories,
    paths,
    preserveSymlinks,
    builtins,
    exports,
  ]);
}

function* answer(
  io: Session,
  specifier: string,
  options: ResolveModuleOptions,
  importer: Importer,
): Task<string> {
  const found = yield* importer.ruleset.resolve(jobOf(io, specifier, importer.start, options));
  if (!io.trace.sandboxed) answersOf(importer, specifier).set(specifier, found);
  return found;
}

function answerFrom(
  io: Session,
  specifier: string,
  options: ResolveModuleOptions,
  importer: Importer,
): Task<string> {
  const known = answersOf(importer, specifier).get(specifier);
  if (known === undefined) return answer(io, specifier, options, importer);
  io.trace.reportRest();
  return done(known);
}

function* firstAnswer(
  io: Session,
  specifier: string,
  options: ResolveModuleOptions,
  importers: Importers | undefined,
): Task<string> {
  const cwd = io.locate(options.cwd, "cwd");
  const importer = importers?.byPath.get(cwd) ??
    (yield* importerOf(jobOf(io, specifier, cwd, options), importers));
  importers?.byPath.set(cwd, importer);
  return yield* answerFrom(io, specifier, options, importer);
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
  const importer = typeof cwd === "string" && importers?.byPath.get(cwd);
  return importer
    ? answerFrom(io, specifier, options, importer)
    : firstAnswer(io, specifier, options, importers);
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
