// One pass of the compiler's search: its settings, and then the steps of Node's `require`.

import { isWithin, parentOf } from "../../base/paths.ts";
import type { Tsconfig } from "../../project/tsconfig.ts";
import { fileOrEntry } from "../files.ts";
import { inDialect, type Job, NOTHING, type Search } from "../job.ts";
import { filtered, scopeOf } from "../manifests.ts";
import { allDestinations } from "../maps.ts";
import { isInstalled } from "../probes.ts";
import { requirePackage, requireSelf } from "../require.ts";
import { builtinOf, joined, meansDirectory } from "../specifiers.ts";
import { followAlias, matchAlias } from "./aliases.ts";
import { hasKnownExtension, isDeclaration, type Pass } from "./typescript_files.ts";
import type { CompilerOptions, Passes } from "./typescript_options.ts";

/** What holds for the imports of one file. */
export interface Context {
  readonly compiler: CompilerOptions;
  readonly passes: Passes;
  /** Whether the importer is in a package, where declarations never count. */
  readonly isInPackage: boolean;
  /** The configuration that owns the importer. */
  readonly owner: Tsconfig | undefined;
}

/** A job in one of the compiler's passes. */
type PassJob = Job & { readonly dialect: Pass };

export function inPass(job: Job, pass: Pass): PassJob {
  return inDialect(job, pass) as PassJob;
}

/** The file for a path. An ES module under `node16` cannot import a directory, nor can `classic`. */
function fileAt(job: PassJob, { compiler }: Context, path: string, mayBeFile: boolean): Search {
  const takesDirectory = !job.dialect.options.isStrict && compiler.strategy !== "classic";
  if (takesDirectory) return fileOrEntry(job, path, { mayBeFile });
  return mayBeFile ? job.dialect.file(job, path) : NOTHING;
}

function* byTarget(job: PassJob, context: Context, filled: string, written: string): Search {
  const path = job.io.rules.resolve(filled);
  const exact = hasKnownExtension(written) && (yield* job.dialect.exactly(job, path));
  return exact || (yield* fileAt(job, context, path, !filled.endsWith(job.io.rules.sep)));
}

/** A path below one of the `rootDirs` stands for the same path in each of the others too. */
function* byRootDirs(job: PassJob, context: Context, path: string): Search {
  const { io: { rules }, specifier } = job;
  const { rootDirs } = context.compiler;
  const mayBeFile = !specifier.endsWith("/");
  const isHome = (root: string) => isWithin(path, root, rules) && !(mayBeFile && path === root);
  const [home] = rootDirs.filter(isHome).sort((a, b) => b.length - a.length);
  if (home === undefined) return yield* fileAt(job, context, path, !meansDirectory(specifier));
  for (const root of new Set([home, ...rootDirs])) {
    const other = rules.join(root, rules.relative(home, path));
    const found = yield* fileAt(job, context, other, mayBeFile);
    if (found) return found;
  }
  return undefined;
}

/** The file for a relative or absolute path. */
export function byPath(job: PassJob, context: Context): Search {
  const path = joined(job.start, job.specifier, job.io.rules);
  if (context.compiler.rootDirs.length > 0) return byRootDirs(job, context, path);
  return fileAt(job, context, path, !meansDirectory(job.specifier));
}

function* byImports(job: PassJob, context: Context): Search {
  const scope = yield* filtered(job, yield* scopeOf(job, job.start));
  if (!scope || job.specifier === "#" || job.specifier.startsWith("#/")) return undefined;
  for (const destination of allDestinations(job, scope, job.specifier)) {
    job.io.trace.mapBy(destination.mapping);
    if ("path" in destination) {
      const found = yield* job.dialect.target(job, destination.path, scope);
      if (found) return found;
    } else if (destination.specifier[0] !== "#") {
      const inner = { ...job, specifier: destination.specifier, start: scope.directory };
      const found = builtinOf(inner.specifier, job.options) ?? (yield* byName(inner, context));
      if (found) return found;
    }
  }
  return undefined;
}

function* bySelf(job: PassJob, { compiler, passes, isInPackage }: Context): Search {
  const own = yield* scopeOf(job, job.start);
  if (compiler.allowsJs || isInPackage) return yield* requireSelf(job, own);
  return (yield* requireSelf(inPass(job, passes.typed), own)) ??
    (yield* requireSelf(inPass(job, passes.untyped), own));
}

/** A package's source if the compiler takes that, and else its code. */
function* byPackage(job: PassJob, { compiler, passes, isInPackage }: Context): Search {
  const { dialect, options } = job;
  const asked = compiler.readsExports ? job : { ...job, options: { ...options, exports: false } };
  if (isInPackage) return yield* requirePackage(asked);
  const typed = dialect.takes("declaration")
    ? yield* requirePackage(inPass(asked, passes.typed))
    : undefined;
  if (typed && !isDeclaration(typed)) return typed;
  if (!typed && !dialect.takes("script")) return undefined;
  const code = yield* requirePackage(inPass(asked, passes.code));
  if (code || !typed) return code;
  // A package may name its declarations in `types`, and its code in `exports` alone.
  return (asked === job ? undefined : yield* requirePackage(inPass(job, passes.code))) ??
    (yield* requirePackage(inPass(job, passes.sources)));
}

/** `classic` looks for a bare specifier in each directory above, and in no package. */
function* byAncestors(job: PassJob): Search {
  const { rules } = job.io;
  for (let at: string | undefined = job.start; at !== undefined; at = parentOf(at, rules)) {
    const found = yield* job.dialect.file(job, rules.resolve(at, job.specifier));
    if (found) return found;
  }
  return undefined;
}

/** A specifier that is no relative path, in the project's own files. */
function* bySettings(job: PassJob, context: Context): Search {
  const { io: { rules }, specifier } = job;
  const { baseUrl, aliases } = context.compiler;
  const match = matchAlias(aliases, specifier);
  const mapped = match && match.star !== "" &&
    (yield* followAlias(job, match, (path, written) => byTarget(job, context, path, written)));
  if (mapped) return mapped;
  if (rules.isAbsolute(specifier)) return yield* byPath(job, context);
  // An entry of `paths` that leads nowhere keeps `baseUrl` from being tried.
  if (!baseUrl || match) return undefined;
  return yield* fileAt(job, context, rules.resolve(baseUrl, specifier), !specifier.endsWith("/"));
}

/** Whether a search among the project's files has ended at the declarations of a package. */
export function isPackageTypes(found: string): boolean {
  return isDeclaration(found) && isInstalled(found);
}

/** The same search for the package's code. */
export function* asCode(
  job: Job,
  context: Context,
  search: (job: PassJob, context: Context) => Search,
): Search {
  const { code, sources } = context.passes;
  return (yield* search(inPass(job, code), context)) ??
    (yield* search(inPass(job, sources), context));
}

/** The file or built-in for a specifier that is no relative path. */
export function* byName(job: PassJob, context: Context): Search {
  const { io: { rules }, specifier } = job;
  const { strategy, readsImports } = context.compiler;
  let mapped = yield* bySettings(job, context);
  if (mapped && isPackageTypes(mapped)) mapped = yield* asCode(job, context, bySettings);
  if (mapped || rules.isAbsolute(specifier)) return mapped;
  const builtin = builtinOf(specifier, job.options);
  if (builtin) return job.dialect.takes("script") ? builtin : undefined;
  if (strategy === "classic") return yield* byAncestors(job);
  const own = (specifier[0] === "#" && readsImports ? yield* byImports(job, context) : undefined) ??
    (strategy === "node10" ? undefined : yield* bySelf(job, context));
  return own ?? (specifier.includes(":") ? undefined : yield* byPackage(job, context));
}
