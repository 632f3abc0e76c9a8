import { aName, invalid } from "../base/checks.ts";
import type { Task } from "../base/task.ts";
import { REAL_PATH } from "../host/facts.ts";
import { grantedSpelling } from "../host/permissions.ts";
import type { Session } from "../io/session.ts";
import { type Package, toPackage } from "../project/package.ts";
import { startOf } from "../walk/start.ts";
import { builtinUrl } from "./builtins.ts";
import { eachCandidate } from "./directories.ts";
import { resolveImport } from "./import.ts";
import { manifestIn, scopeOf } from "./manifests.ts";
import { resolveRequire } from "./require.ts";
import type { FindDependencyOptions, ResolveModuleOptions } from "./types.ts";

/** The real path, unless links are to be kept, or it cannot be had. */
function* real(
  io: Session,
  path: string,
  { preserveSymlinks }: FindDependencyOptions,
): Task<string> {
  const answer = preserveSymlinks ? undefined : yield* io.ask(REAL_PATH, path);
  return typeof answer === "string" ? answer : io.rules.resolve(path);
}

/** A module runs at its real location, so that is where its own imports start. */
function* realStart(io: Session, options: FindDependencyOptions): Task<string> {
  const given = io.locate(options.cwd, "cwd");
  return yield* startOf(io, grantedSpelling(yield* real(io, given, options), given));
}

/** Resolves a specifier that is no built-in from a directory. */
export function* resolveFrom(
  io: Session,
  specifier: string,
  start: string,
  options: ResolveModuleOptions,
): Task<string> {
  const job = { io, specifier, start, options };
  const path = yield* (options.mode === "import" ? resolveImport(job) : resolveRequire(job));
  if (path.startsWith("node:")) return path;
  const file = yield* real(io, path, options);
  // Node reads the manifest that gives such a file its format, and fails if that one is broken.
  if (options.mode === "import" && ["", ".js", ".ts"].includes(io.rules.extname(file))) {
    yield* scopeOf({ ...job, io: io.untraced() }, io.rules.dirname(file));
  }
  return file;
}

/** Text that is equal for options that resolve alike; `undefined` if they hold a function. */
function optionsKey(options: ResolveModuleOptions): string | undefined {
  const { mode = "require", conditions, extensions, mainFields, moduleDirectories, paths } =
    options;
  const { preserveSymlinks, builtins, exports, packageFilter, pathFilter, packageIterator } =
    options;
  if (packageFilter || pathFilter || packageIterator || typeof paths === "function") {
    return undefined;
  }
  const isDefault =
    (conditions ?? extensions ?? mainFields ?? moduleDirectories ?? paths ?? preserveSymlinks ??
      builtins ?? exports) === undefined;
  if (isDefault) return mode;
  return JSON.stringify([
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

export function* resolveModule(
  io: Session,
  specifier: string,
  options: ResolveModuleOptions,
): Task<string> {
  aName(specifier, "specifier");
  const builtin = (options.builtins !== false || specifier.startsWith("node:")) &&
    builtinUrl(specifier);
  if (builtin) return builtin;
  const resolve = function* () {
    return yield* resolveFrom(io, specifier, yield* realStart(io, options), options);
  };
  const key = io.isCached ? optionsKey(options) : undefined;
  if (key === undefined) return yield* resolve();
  return yield* io.remember(
    "search",
    `${key}\0${io.locate(options.cwd, "cwd")}`,
    specifier,
    resolve,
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
  const start = yield* realStart(io, options);
  const job = { io, specifier: name, start, options };
  const scope = yield* eachCandidate(
    job,
    { specifier: name, name, start },
    ({ root }) => manifestIn(job, root),
  );
  if (!scope) return undefined;
  const path = io.rules.join(yield* real(io, scope.directory, options), "package.json");
  return toPackage({ path, fields: scope.fields }, io.rules);
}
