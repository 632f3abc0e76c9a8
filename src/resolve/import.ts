import { quote } from "../base/errors.ts";
import type { Task } from "../base/task.ts";
import { DIRECTORY, examine, FILE } from "../walk/examine.ts";
import { entryOf, fileOrEntry } from "./files.ts";
import {
  failure,
  type Job,
  noBuiltin,
  noPackage,
  notFound,
  type Scope,
  type Search,
} from "./job.ts";
import { filtered, hasExports, packageAt, scopeOf } from "./manifests.ts";
import { exportOf, importedDestination } from "./maps.ts";
import { kindAt } from "./probes.ts";
import { eachCandidate } from "./search_path.ts";
import { builtinUrl, pathOfReference } from "./specifiers.ts";

/** The package that a bare specifier starts with. */
function packageName(job: Job, specifier: string): string {
  const isScoped = specifier[0] === "@";
  const name = specifier.split("/", isScoped ? 2 : 1).join("/");
  if (!/^\.|[%\\]/.test(name) && (!isScoped || name.includes("/"))) return name;
  throw failure(
    job,
    "ERR_INVALID_MODULE_SPECIFIER",
    `${quote(name)} is no package name, write name or @scope/name`,
  );
}

/** The path of a reference, completed as bundlers do if the caller gave `extensions`. */
function* referenced(job: Job, directory: string, reference: string): Task<string> {
  const path = pathOfReference(job, directory, reference);
  const { extensions, pathFilter } = job.options;
  if (!extensions && !pathFilter) return path;
  const options = { ...job.options, extensions: extensions ?? [] };
  return (yield* fileOrEntry({ ...job, options }, path)) ?? path;
}

/** Where a subpath of the package in a directory leads. The path may not exist. */
export function* importFrom(job: Job, root: string, subpath: string): Task<string> {
  const scope = yield* packageAt(job, root);
  if (hasExports(job, scope)) return exportOf(job, scope, subpath).path;
  if (subpath !== ".") return yield* referenced(job, root, subpath);
  const entry = yield* entryOf(job, root, scope);
  if (entry) return entry;
  throw notFound(job, `${quote(root)} has no entry file, import a file in it`);
}

function* importAt(job: Job, root: string, subpath: string): Search {
  const isThere = yield* examine(job.io, root, DIRECTORY);
  return isThere ? yield* importFrom(job, root, subpath) : undefined;
}

/** Where a bare specifier leads: a built-in, or a path that may not exist. */
function* importPackage(job: Job, specifier: string, start: string): Task<string> {
  const builtin = job.options.builtins !== false && !specifier.startsWith("node:") &&
    builtinUrl(specifier);
  if (builtin) return builtin;
  const name = packageName(job, specifier);
  const subpath = `.${specifier.slice(name.length)}`;
  const own = yield* scopeOf(job, start);
  const self = own?.fields.name === name ? yield* filtered(job, own) : undefined;
  if (hasExports(job, self)) return exportOf(job, self, subpath).path;

  const found = yield* eachCandidate(
    job,
    { specifier, name, start },
    ({ root }) => importAt(job, root, subpath),
  );
  if (found) return found;
  throw noPackage(job, specifier);
}

/**
 * Where a `#` specifier leads: a built-in, or a path that may not exist. `known` is the manifest of
 * the asking package, if that was read already.
 */
export function* importInternal(job: Job, known?: Scope): Task<string> {
  if (job.specifier === "#" || job.specifier.endsWith("/")) {
    throw failure(
      job,
      "ERR_INVALID_MODULE_SPECIFIER",
      "a # specifier needs a name, and no / at its end",
    );
  }
  const own = known ?? (yield* scopeOf(job, job.start));
  // Deno takes `node:fs` for a target, and Node only `fs`.
  const isBuiltin = job.options.like === "deno" ? builtinUrl : undefined;
  const destination = importedDestination(job, yield* filtered(job, own), isBuiltin);
  if ("path" in destination) return destination.path;
  if (destination.mapping.target.startsWith("node:")) return destination.specifier;
  return yield* importPackage(job, destination.specifier, own!.directory);
}

function* locate(job: Job): Task<string> {
  const { specifier, start } = job;
  if (/^(?:\/|\.\.?(?:\/|$))/.test(specifier)) return yield* referenced(job, start, specifier);
  if (specifier[0] === "#") return yield* importInternal(job);
  if (!specifier.includes(":") || !URL.canParse(specifier)) {
    return yield* importPackage(job, specifier, start);
  }
  const { protocol } = new URL(specifier);
  if (protocol === "file:") return yield* referenced(job, start, specifier);
  if (protocol === "node:") throw noBuiltin(job);
  throw failure(
    job,
    "ERR_UNSUPPORTED_ESM_URL_SCHEME",
    `${protocol} names no file, use a path or a file: URL`,
  );
}

/** The TypeScript files that a script may be compiled from. */
function sourcesOf(script: string): string[] {
  const source = script.replace(/\.([cm]?)js(x?)$/, ".$1ts$2");
  if (source === script) return [];
  return source.endsWith(".ts") ? [source, `${source}x`] : [source];
}

/** Why there is no file at a path that was imported, and the way out. */
function* whyMissing({ io, specifier, options }: Job, path: string): Task<string> {
  for (const source of sourcesOf(path)) {
    if (!(yield* examine(io.untraced(), source, FILE))) continue;
    const other = options.like ? "" : ', or set "like" to follow TypeScript or Bun';
    return `only ${quote(io.rules.basename(source))} beside it: name that file${other}`;
  }
  if (!specifier.endsWith(io.rules.basename(path))) return "build or reinstall what maps to it";
  return io.rules.extname(path) ? "check its name" : "an import needs its extension";
}

/** A path that was imported, if it is a file. */
export function* expectModule(job: Job, path: string): Task<string> {
  const kind = path.endsWith(job.io.rules.sep) ? "directory" : yield* kindAt(job, path);
  if (kind === "file") return path;
  if (kind !== "directory") {
    throw notFound(job, `there is no file ${quote(path)}, ${yield* whyMissing(job, path)}`);
  }
  throw failure(
    job,
    "ERR_UNSUPPORTED_DIR_IMPORT",
    `${quote(path)} is a directory, name a file in it`,
  );
}

/** Node's algorithm for `import`, past the built-ins. */
export function* resolveImport(job: Job): Task<string> {
  const path = yield* locate(job);
  return path.startsWith("node:") ? path : yield* expectModule(job, path);
}
