// The compiler's answer among a project's sources. In a package it is the code that runs.

import { quote, UpError } from "../../base/errors.ts";
import { isWithin, parentOf } from "../../base/paths.ts";
import type { Task } from "../../base/task.ts";
import { shared } from "../../project/settings.ts";
import { type Tsconfig, TSCONFIG_NAMES } from "../../project/tsconfig.ts";
import { ownerOf } from "../../project/tsconfig_owner.ts";
import { builtinOf } from "../builtins.ts";
import { fileOrEntry, meansDirectory } from "../files.ts";
import { isInstalled, realPath } from "../folders.ts";
import { type Job, notFound, type Ruleset, type Search, speaking } from "../job.ts";
import { filtered, scopeOf } from "../manifests.ts";
import { allDestinations } from "../maps.ts";
import { requirePackage, requireSelf, resolveRequire } from "../require.ts";
import { isPath, joined } from "../urls.ts";
import { deadAlias, followAlias, matchAlias } from "./aliases.ts";
import { configNames, NOTHING } from "./common.ts";
import { baseLocator } from "./typescript_extends.ts";
import { hasKnownExtension, isDeclaration, type Pass } from "./typescript_files.ts";
import { type CompilerOptions, compilerOptionsOf, type Passes } from "./typescript_options.ts";

/** What holds for the imports of one file. */
interface Context {
  readonly compiler: CompilerOptions;
  readonly passes: Passes;
  /** Whether the importer is in a package, where declarations never count. */
  readonly isInPackage: boolean;
  /** The configuration that owns the importer. */
  readonly owner: Tsconfig | undefined;
}

/** A job in one of the compiler's passes. */
type PassJob = Job & { readonly dialect: Pass };

function inPass(job: Job, pass: Pass): PassJob {
  return speaking(job, pass) as PassJob;
}

/** The file for a path. An ES module under `node16` cannot import a directory, nor can `classic`. */
function fileAt(job: PassJob, { compiler }: Context, path: string, mayBeFile: boolean): Search {
  const takesDirectory = !job.dialect.options.isStrict && compiler.strategy !== "classic";
  if (takesDirectory) return fileOrEntry(job, path, { mayBeFile });
  return mayBeFile ? job.dialect.file(job, path) : NOTHING;
}

function byAlias(job: PassJob, context: Context): Search {
  const match = matchAlias(context.compiler.aliases, job.specifier);
  if (!match || match.star === "") return NOTHING;
  return followAlias(job, match, function* (filled, written) {
    const path = job.io.rules.resolve(filled);
    const exact = hasKnownExtension(written) && (yield* job.dialect.exactly(job, path));
    return exact || (yield* fileAt(job, context, path, !filled.endsWith(job.io.rules.sep)));
  });
}

/** A path. Below one of the `rootDirs`, it stands for the same path in each of the others too. */
function* byPath(job: PassJob, context: Context): Search {
  const { io: { rules }, specifier } = job;
  const { rootDirs } = context.compiler;
  const path = joined(job.start, specifier, rules);
  if (rootDirs.length > 0) {
    const mayBeFile = !specifier.endsWith("/");
    const homes = rootDirs.filter((root) =>
      isWithin(path, root, rules) && !(mayBeFile && path === root)
    );
    const [home] = homes.sort((a, b) => b.length - a.length);
    for (const root of home === undefined ? [] : new Set([home, ...rootDirs])) {
      const other = rules.join(root, rules.relative(home!, path));
      const found = yield* fileAt(job, context, other, mayBeFile);
      if (found) return found;
    }
    if (home !== undefined) return undefined;
  }
  return yield* fileAt(job, context, path, !meansDirectory(specifier));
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
  const mapped = yield* byAlias(job, context);
  if (mapped) return mapped;
  if (rules.isAbsolute(specifier)) return yield* byPath(job, context);
  // An entry of `paths` that leads nowhere keeps `baseUrl` from being tried.
  if (!baseUrl || matchAlias(aliases, specifier)) return undefined;
  return yield* fileAt(job, context, rules.resolve(baseUrl, specifier), !specifier.endsWith("/"));
}

/** A search among the project's files. If it leads into a package, the code counts there too. */
function* asCode(
  job: PassJob,
  context: Context,
  search: (job: PassJob, context: Context) => Search,
): Search {
  const found = yield* search(job, context);
  if (!found || !isDeclaration(found) || !isInstalled(found)) return found;
  const { code, sources } = context.passes;
  return (yield* search(inPass(job, code), context)) ??
    (yield* search(inPass(job, sources), context));
}

function* byName(job: PassJob, context: Context): Search {
  const { io: { rules }, specifier } = job;
  const { strategy, readsImports } = context.compiler;
  const set = yield* asCode(job, context, bySettings);
  if (set || rules.isAbsolute(specifier)) return set;
  const builtin = builtinOf(specifier, job.options);
  if (builtin) return job.dialect.takes("script") ? builtin : undefined;
  if (strategy === "classic") return yield* byAncestors(job);
  const own = (specifier[0] === "#" && readsImports ? yield* byImports(job, context) : undefined) ??
    (strategy === "node10" ? undefined : yield* bySelf(job, context));
  return own ?? (specifier.includes(":") ? undefined : yield* byPackage(job, context));
}

/** Says why nothing was found. Node's algorithm knows best what is wrong with a package. */
function* whyNot(job: Job, { compiler, passes, owner }: Context): Task<UpError> {
  const dead = deadAlias(job, matchAlias(compiler.aliases, job.specifier));
  if (dead) return dead;
  const { io, specifier } = job;
  const quiet = { ...job, io: io.untraced() };
  const loosely = passes !== compiler.loose && isPath(specifier, io.rules) &&
    (yield* fileOrEntry(
      inPass(quiet, compiler.loose.project[0]!),
      joined(job.start, specifier, io.rules),
    ));
  if (loosely) {
    return notFound(job, `an ES module must name ${quote(loosely)} with an extension such as .js`);
  }
  try {
    const path = yield* resolveRequire(quiet);
    const wayOut = hasKnownExtension(path)
      ? `see "moduleResolution" and "resolveJsonModule" in ${
        owner ? quote(owner.path) : "tsconfig.json"
      }`
      : 'add its extension to "extensions"';
    return notFound(job, `TypeScript does not take it to ${quote(path)}, ${wayOut}`);
  } catch (error) {
    const { code, message } = error as UpError;
    if (!code?.endsWith("MODULE_NOT_FOUND")) return error as UpError;
    // The denials are known to this session alone.
    io.throwIfSandboxed();
    if (owner || isPath(specifier, io.rules)) return error as UpError;
    const unowned = `${message} (no tsconfig.json includes the importing file)`;
    return new UpError(code, unowned, { path: job.start, specifier });
  }
}

function* resolve(job: Job, context: Context): Task<string> {
  const { io: { rules }, specifier, options } = job;
  const { compiler, passes, isInPackage } = context;
  const isRelative = specifier[0] === "." && isPath(specifier, rules);
  // A base that is not installed may map any name. A relative path that names a file is safe enough.
  const fault = context.owner?.fault;
  if (fault && !isRelative && !specifier.startsWith("node:")) throw fault;
  for (const pass of isInPackage ? [passes.code, passes.sources] : passes.project) {
    const asked = inPass(job, pass);
    const found = yield* isRelative ? asCode(asked, context, byPath) : byName(asked, context);
    if (!found) continue;
    // Only the links that lead to packages are followed.
    const keepsLinks = options.preserveSymlinks ??
      (compiler.keepsLinks || isRelative || !isInstalled(found));
    return keepsLinks || found.startsWith("node:") ? found : yield* realPath(job, found);
  }
  if (/^(?!file:|node:)[a-z][a-z\d+.-]+:/i.test(specifier)) return specifier;
  throw fault ?? (yield* whyNot(job, context));
}

/** Whether the compiler takes a file for an ES module under `node16`. */
function* isEsModule(job: Job, file = ""): Task<boolean> {
  const format = /\.([cm])[jt]s$/.exec(file)?.[1];
  return format ? format === "m" : (yield* scopeOf(job, job.start))?.fields.type === "module";
}

export function* typescriptRules(job: Job, file: string | undefined): Task<Ruleset> {
  const { io, start, options: { mode } } = job;
  const isInPackage = isInstalled(start);
  const names = configNames(job, "tsconfig", TSCONFIG_NAMES);
  const owner = isInPackage
    ? undefined
    : yield* ownerOf(io, { start, file }, names, baseLocator(io));
  const config: Tsconfig = owner ?? { path: start, settings: new Map() };
  const path = owner?.path ?? "";
  const compiler = yield* shared(io, "ts options", path, () => compilerOptionsOf(io, config));
  // In a CommonJS file an import statement is compiled to `require`, which adds extensions.
  const isStrict = compiler.strategy === "node16" &&
    (mode ? mode === "import" : yield* isEsModule(inPass(job, compiler.loose.code), file));
  const passes = isStrict ? compiler.strict : compiler.loose;
  const context = { compiler, passes, isInPackage, owner };
  const variant = compiler.strategy === "classic" ? start : isInPackage ? "package" : isStrict;
  return { key: `${path}\0${variant}`, resolve: (asked) => resolve(asked, context) };
}
