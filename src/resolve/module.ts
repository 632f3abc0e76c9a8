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
import { chain, done, type Task } from "../base/task.ts";
import { LOOKUP_CHECKS, type LookupKind } from "../io/lookup.ts";
import type { Session } from "../io/session.ts";
import { type Package, toPackage } from "../project/package.ts";
import { answerFor } from "./answers.ts";
import { importerOf, importersFor, placeOf } from "./importers.ts";
import { jobOf } from "./job.ts";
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

export function resolveModule(
  io: Session,
  specifier: string,
  options: ResolveModuleOptions,
): Task<string> {
  aName(specifier, "specifier");
  const { like = "node", cwd } = options;
  const builtin = like === "node" && builtinOf(specifier, options);
  if (builtin) return done(builtin);
  const importers = importersFor(io, options);
  // A start that is a normal absolute path, as most are, is its own key.
  const known = typeof cwd === "string" && importers?.byPath.get(cwd);
  if (known) return answerFor(io, specifier, options, known);
  const job = jobOf(io, specifier, io.locate(cwd, "cwd"), options);
  return chain(
    importerOf(job, importers),
    (importer) => answerFor(io, specifier, options, importer),
  );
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
