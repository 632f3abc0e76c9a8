// Deno's `import.meta.resolve`: the import map and the workspace, and then Node's algorithm.

import { quote, type UpError } from "../../base/errors.ts";
import { child } from "../../base/paths.ts";
import { done, type Task } from "../../base/task.ts";
import type { Plain } from "../../base/values.ts";
import type { Mapping } from "../../io/trace.ts";
import { type Imports, urlOf } from "../../project/deno_imports.ts";
import { type DenoProject, denoProjectOf } from "../../project/deno_project.ts";
import { absentMember, DENO_NAMES, type DenoFolder } from "../../project/deno_workspace.ts";
import type { ConfigNames } from "../../project/nearest.ts";
import { faultAt, type Setting } from "../../project/settings.ts";
import { shared } from "../../project/sharing.ts";
import { expectModule, importFrom, resolveImport } from "../import.ts";
import {
  type Dialect,
  failure,
  inDialect,
  type Job,
  noBuiltin,
  notFound,
  type Ruleset,
} from "../job.ts";
import { hasExports, scopeOf } from "../manifests.ts";
import { isInstalled, lacks, located, realPath } from "../probes.ts";
import { resolveRequire } from "../require.ts";
import { builtinOf, pathOfReference } from "../specifiers.ts";
import { localFile, type Sloppiness, sloppinessOf } from "./deno_files.ts";
import { byImportMap, mappingOf, scopesOver } from "./deno_map.ts";
import {
  dependenciesOf,
  fits,
  installedRoot,
  memberExport,
  npmSpecifierOf,
  type PackageRequest,
  requestOf,
} from "./deno_packages.ts";

const IMPORT: Dialect = {
  conditions: ["deno", "node", "module-sync"],
  extensions: [".js"],
};
const REQUIRE: Dialect = {
  conditions: ["node", "module-sync"],
  extensions: [".js", ".cjs", ".mjs", ".json", ".node"],
};

/** What holds for the imports of one file. */
interface Context {
  readonly project: DenoProject;
  readonly home: DenoFolder;
  readonly dependencies: ReadonlyMap<string, Setting<string>>;
  /** The scopes over the file, and then `imports`. */
  readonly layers: readonly Imports[];
  /** Whether a key is a path. Only then is a relative specifier worth turning into a URL. */
  readonly mapsPaths: boolean;
  readonly isSloppy: boolean;
}

/** Deno also takes some names without `node:` that Node does not. */
function denoBuiltin({ specifier, options }: Job): string | undefined {
  const isOwn = options.builtins !== false && /^(?:sqlite|test|test\/reporters)$/.test(specifier);
  return isOwn ? `node:${specifier}` : builtinOf(specifier, options);
}

function* fromMember(job: Job, config: Setting<Plain>, subpath: string): Task<string> {
  const target = yield* memberExport(job, config, subpath);
  const path = pathOfReference(job, job.io.rules.dirname(config.path), target);
  return yield* localFile(job, path, { isSloppy: false });
}

function* fromPackage(job: Job, root: string, { subpath }: PackageRequest): Task<string> {
  return yield* expectModule(job, yield* importFrom(job, root, subpath));
}

/** The directory of the member or installed package for an `npm:` request. */
function* npmRoot(job: Job, context: Context, request: PackageRequest): Task<string | undefined> {
  const { project, dependencies } = context;
  const member = project.npmPackages.get(request.name);
  if (member && (request.range === undefined || (yield* fits(member.value, request.range)))) {
    return job.io.rules.dirname(member.path);
  }
  if (project.nodeModules === "none") return undefined;
  const declared = [...dependencies].flatMap(([name, { value }]) => {
    const asked = requestOf(npmSpecifierOf(project, name, value) ?? name);
    return asked?.name === request.name ? { name, range: asked.range } : [];
  });
  return yield* installedRoot(job, project, request, declared);
}

/** The file for a URL, or the URL if that is not on the project's disk. */
function* fromUrl(job: Job, context: Context, url: string, mapping?: Mapping): Task<string> {
  const { io: { trace }, start } = job;
  if (mapping) trace.mapBy(mapping);
  if (url.startsWith("file:")) {
    return yield* localFile(job, pathOfReference(job, start, url), context);
  }
  // No candidate follows that could carry the entry.
  if (mapping) trace.report(mapping.path, "found");
  if (url.startsWith("node:") && !builtinOf(url, job.options)) throw noBuiltin(job);
  if (!/^(?:jsr|npm):/.test(url)) return url;
  const request = requestOf(url);
  if (!request) {
    const reason = `${quote(url)} names no package, write ${url.slice(0, 4)}name@version`;
    throw failure(job, "ERR_INVALID_MODULE_SPECIFIER", reason);
  }
  if (url.startsWith("npm:")) {
    const root = yield* npmRoot(job, context, request);
    return root ? yield* fromPackage(job, root, request) : url.replace("npm:/", "npm:");
  }
  const member = context.project.jsrPackages.get(request.name);
  const isLocal = member && (yield* fits(member.value, request.range));
  return isLocal ? yield* fromMember(job, member, request.subpath) : url;
}

function* undeclared(job: Job, { project, home }: Context): Task<UpError> {
  // The name may be that of a member which is not there.
  const absent = yield* absentMember(job.io, project);
  if (absent) return absent;
  const config = (home.config ?? project.root.config)?.path;
  const where = config ? quote(config) : "a deno.json";
  return notFound(job, `it is no dependency or member, add it to the "imports" of ${where}`);
}

/** A bare specifier that the import map does not have. */
function* fromName(job: Job, context: Context): Task<string> {
  const { io, specifier } = job;
  const { project, dependencies } = context;
  const request = requestOf(specifier);
  if (!request || request.range !== undefined) throw yield* undeclared(job, context);
  const { name, subpath } = request;
  const member = project.jsrPackages.get(name);
  if (member) return yield* fromMember(job, member, subpath);
  const isManual = project.nodeModules === "manual";
  const dependency = isManual ? undefined : dependencies.get(name);
  if (dependency) {
    const url = npmSpecifierOf(project, name, dependency.value);
    const reason = 'is no version range: give one, or set "nodeModulesDir" to "manual"';
    if (!url) throw yield* faultAt(io, dependency, reason);
    return yield* fromUrl(job, context, url + subpath.slice(1), mappingOf(dependency));
  }
  const builtin = denoBuiltin(job);
  if (builtin) return builtin;
  const manifest = isManual ? undefined : project.npmPackages.get(name);
  if (manifest) return yield* fromPackage(job, io.rules.dirname(manifest.path), request);
  const own = isManual ? undefined : yield* scopeOf(job, job.start);
  const isOwn = specifier[0] === "#" ? own : own?.fields.name === name && hasExports(job, own);
  if (!isManual && !isOwn) throw yield* undeclared(job, context);
  // Without a `node_modules` of its own, `imports` cannot lead into one that is left over.
  const hidden = project.nodeModules === "none" && { moduleDirectories: [], ...job.options };
  return yield* resolveImport(hidden ? { ...job, options: hidden } : job);
}

function* importIn(job: Job, context: Context): Task<string> {
  const { io: { rules }, specifier, start } = job;
  const isRelative = specifier[0] === "." && /^\.\.?\//.test(specifier);
  if (isRelative && !context.mapsPaths) {
    return yield* localFile(job, pathOfReference(job, start, specifier), context);
  }
  const url = urlOf(specifier, () => rules.toUrl(child(start, "_", rules)));
  const entry = yield* byImportMap(job, context.layers, url ?? specifier);
  if (entry) return yield* fromUrl(job, context, entry.url, entry.mapping);
  return yield* url ? fromUrl(job, context, url) : fromName(job, context);
}

/** `require`, and the imports of an installed package, know no `deno.json`. */
function likeNode(job: Job): Task<string> {
  const builtin = denoBuiltin(job);
  if (builtin) return done(builtin);
  if (job.mode === "require") return resolveRequire(job);
  const isRemote = /^(?:https?|data|jsr|npm):/.test(job.specifier);
  return isRemote ? done(job.specifier) : resolveImport(job);
}

function* resolve(asked: Job, context?: Context): Task<string> {
  const job = inDialect(asked, asked.mode === "import" ? IMPORT : REQUIRE);
  const found = yield* context ? importIn(job, context) : likeNode(job);
  if (!job.io.rules.isAbsolute(found)) return found;
  // `require` follows every link, as Node's does.
  const isReal = job.mode === "require" && job.options.preserveSymlinks === undefined;
  return yield* isReal ? realPath(job, found) : located(job, found);
}

function toContext(
  project: DenoProject,
  home: DenoFolder,
  scopes: string[],
  { isSloppy }: Sloppiness,
): Context {
  const layers = [...scopes.map((scope) => project.scopes.get(scope)!), project.imports];
  const mapsPaths = layers.some((layer) =>
    [...layer.keys()].some((key) => key.startsWith("file:"))
  );
  const dependencies = dependenciesOf(project, home);
  return { project, home, dependencies, layers, mapsPaths, isSloppy };
}

export function* denoRules(job: Job, file: string | undefined): Task<Ruleset> {
  const { io, start } = job;
  if (job.mode === "require" || isInstalled(start)) return { key: "", resolve };
  const names: ConfigNames = {
    table: "deno.json",
    names: DENO_NAMES,
    isRuledOut: (directory, name) => lacks(job, directory, name),
  };
  const { project, home } = yield* denoProjectOf(io, start, names);
  const scopes = scopesOver(job, project, file);
  const sloppiness = yield* sloppinessOf(job, file, project, home);
  const key = [home.directory, sloppiness.isSloppy, ...scopes].join("\0");
  const context = yield* shared(
    io,
    "deno context",
    key,
    () => done(toContext(project, home, scopes, sloppiness)),
  );
  // A scope may be for one file.
  const hasOwnScope = (path: string | undefined) => path !== undefined && project.scopes.has(path);
  return {
    key,
    covers: (other) =>
      !hasOwnScope(file) && !hasOwnScope(other) && sloppiness.covers?.(other) !== false,
    resolve: (asked) => resolve(asked, context),
  };
}
