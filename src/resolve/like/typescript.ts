// The compiler's answer among a project's sources. In a package it is the code that runs.

import { codeOf, quote, type UpError } from "../../base/errors.ts";
import { isWindows } from "../../base/paths.ts";
import type { Task } from "../../base/task.ts";
import { readManifest } from "../../project/package.ts";
import { shared } from "../../project/sharing.ts";
import type { Tsconfig } from "../../project/tsconfig.ts";
import { ownershipOf } from "../../project/tsconfig_owner.ts";
import {
  failure,
  inDialect,
  isMissCode,
  type Job,
  missOf,
  notFound,
  type Ruleset,
} from "../job.ts";
import { scopeOf } from "../manifests.ts";
import { isInstalled, realPath } from "../probes.ts";
import { resolveRequire } from "../require.ts";
import { isPath, isRelativePath } from "../specifiers.ts";
import { deadAlias, matchAlias, tsconfigNames } from "./aliases.ts";
import { locateBases } from "./typescript_extends.ts";
import { hasKnownExtension } from "./typescript_files.ts";
import { compilerOptionsOf } from "./typescript_options.ts";
import {
  asCode,
  byName,
  byPath,
  type Context,
  inPass,
  isPackageTypes,
} from "./typescript_search.ts";

/** Says why nothing was found. Node's algorithm knows best what is wrong with a package. */
function* whyNot(job: Job, context: Context): Task<UpError> {
  const { io, specifier } = job;
  const { compiler, passes, owner } = context;
  const dead = deadAlias(job, matchAlias(compiler.aliases, specifier));
  if (dead) return dead;
  const quiet = { ...job, io: io.untraced() };
  const loosely = passes !== compiler.loose && isPath(specifier, io.rules) &&
    (yield* byPath(inPass(quiet, compiler.loose.project[0]!), context));
  if (loosely) {
    return notFound(job, `an ES module must name ${quote(loosely)} with an extension such as .js`);
  }
  try {
    const dialect = {
      conditions: passes.code.conditions,
      mapsFolders: true,
      readLeniently: readManifest,
    };
    const path = yield* resolveRequire(inDialect(quiet, dialect));
    const config = owner ? quote(owner.path) : "a tsconfig.json";
    const wayOut = hasKnownExtension(path)
      ? `see "moduleResolution" and "resolveJsonModule" in ${config}`
      : 'add its extension to "extensions"';
    return notFound(job, `TypeScript does not take it to ${quote(path)}, ${wayOut}`);
  } catch (error) {
    const miss = missOf(job, error);
    // The denials are known to this session alone.
    if (isMissCode(codeOf(error))) io.throwIfSandboxed();
    if (!miss || owner || context.isInPackage || isPath(specifier, io.rules)) {
      return error as UpError;
    }
    return failure(job, miss.code, `${miss.reason} (no tsconfig.json includes the importing file)`);
  }
}

function* resolve(job: Job, context: Context): Task<string> {
  const { io: { rules }, specifier, options } = job;
  const { compiler, passes, isInPackage } = context;
  const isRelative = isRelativePath(specifier, rules);
  // A base that is not installed may map any name, but hardly changes where a relative path leads.
  const fault = context.owner?.fault;
  if (fault && !isRelative && !specifier.startsWith("node:")) throw fault;
  for (const pass of isInPackage ? [passes.code, passes.sources] : passes.project) {
    const asked = inPass(job, pass);
    let found = yield* isRelative ? byPath(asked, context) : byName(asked, context);
    if (found && isRelative && isPackageTypes(found)) found = yield* asCode(job, context, byPath);
    if (!found) continue;
    // Only the links that lead to packages are followed.
    const keepsLinks = options.preserveSymlinks ??
      (compiler.keepsLinks || isRelative || !isInstalled(found));
    return keepsLinks || found.startsWith("node:") ? found : yield* realPath(job, found);
  }
  if (/^(?!file:|node:)[a-z][a-z\d+.-]+:/i.test(specifier)) return specifier;
  throw fault ?? (yield* whyNot(job, context));
}

/** To the compiler `\` in a relative path is a separator on any system. */
function withSlashes(job: Job): Job {
  const { specifier } = job;
  const hasBackslash = specifier[0] === "." && specifier.includes("\\") && !isWindows(job.io.rules);
  return hasBackslash ? { ...job, specifier: specifier.replaceAll("\\", "/") } : job;
}

/** `m` or `c`, if a file's extension makes it an ES module or a CommonJS one. */
function formatOf(file = ""): string | undefined {
  return /\.([cm])[jt]s$/.exec(file)?.[1];
}

function* isEsModule(job: Job, format: string | undefined): Task<boolean> {
  return format ? format === "m" : (yield* scopeOf(job, job.start))?.fields.type === "module";
}

export function* typescriptRules(job: Job, file: string | undefined): Task<Ruleset> {
  const { io, start, options: { mode } } = job;
  const isInPackage = isInstalled(start);
  const names = tsconfigNames(job);
  const ownership = isInPackage
    ? undefined
    : yield* ownershipOf(io, { start, file }, names, (...base) => locateBases(io, ...base));
  const owner = ownership?.owner;
  const config: Tsconfig = owner ?? { path: start, settings: new Map() };
  const path = owner?.path ?? "";
  const compiler = yield* shared(io, "ts options", path, () => compilerOptionsOf(io, config));
  const hasFormats = compiler.strategy === "node16";
  const format = formatOf(file);
  // In a CommonJS file an import statement is compiled to `require`, which adds extensions.
  const isStrict = hasFormats &&
    (mode ? mode === "import" : yield* isEsModule(inPass(job, compiler.loose.code), format));
  const passes = isStrict ? compiler.strict : compiler.loose;
  const context = { compiler, passes, isInPackage, owner };
  const variant = compiler.strategy === "classic" ? start : isInPackage ? "package" : isStrict;
  return {
    key: `${path}\0${variant}`,
    covers: (other) =>
      ownership?.covers(other) !== false && (!hasFormats || formatOf(other) === format),
    resolve: (asked) => resolve(withSlashes(asked), context),
  };
}
