import { codeOf, quote, UpError, type UpErrorCode, type UpErrorOptions } from "../base/errors.ts";
import { chain, done, type Task } from "../base/task.ts";
import type { Session } from "../io/session.ts";
import type { Table } from "../io/store.ts";
import type { Manifest } from "../project/package.ts";
import type { ResolveModuleOptions } from "./types.ts";

/** A `package.json`, and the directory that it rules. */
export interface Scope extends Manifest {
  readonly directory: string;
}

/** A search that ends at a file, or at none. */
export type Search = Task<string | undefined>;

/** The search that finds no file. */
export const NOTHING: Search = /* @__PURE__ */ done(undefined);

/** The file of one search, or else that of the next. */
export function orElse(search: Search, next: () => Search): Search {
  return chain(search, (found) => found ? done(found) : next());
}

/** What another tool does differently within Node's algorithms. Each step left out is Node's. */
export interface Dialect {
  /** Equal for dialects that find the same in an installed package. With none, nothing is shared. */
  readonly key?: string;
  /** The conditions that hold, beside `default` and the mode. */
  readonly conditions: readonly string[];
  /** Reads a `package.json` that may have comments and trailing commas. */
  readonly readLeniently?: ((io: Session, path: string) => Task<Manifest>) | undefined;
  /** Whether a key of `exports` or `imports` that ends in `/` maps a folder, as up to Node 16. */
  readonly mapsFolders?: boolean;
  /** The extensions of Node's steps, after those that the caller gives. */
  readonly extensions?: readonly string[];
  /** The file that a path stands for. */
  file?(job: Job, path: string): Search;
  /** The file that a directory stands for. */
  entry?(job: Job, directory: string, scope: Scope | undefined): Search;
  /** The file that a package exports under a subpath. With none, the search goes on. */
  exported?(job: Job, scope: Scope, subpath: string): Search;
}

/** One question to the resolver. */
export interface Job {
  readonly io: Session;
  readonly specifier: string;
  /** The directory it was asked from. */
  readonly start: string;
  readonly options: ResolveModuleOptions;
  readonly mode: "require" | "import";
  readonly dialect: Dialect | undefined;
  /** The listings that may stand in for probes: none if each candidate or denial has to be met. */
  readonly listings: Table | undefined;
}

/** The rules that hold for an importing file. */
export interface Ruleset {
  /** Equal for rules that give the same answers. */
  readonly key: string;
  /** Whether they surely hold for another file of the same directory. Default: they do. */
  covers?(file: string): boolean;
  resolve(job: Job): Task<string>;
}

/** Text that is equal for options that resolve alike; `undefined` if they hold a function. */
export function optionsKey(options: ResolveModuleOptions): string | undefined {
  const { like, mode, conditions, extensions, mainFields, moduleDirectories, paths } = options;
  const { preserveSymlinks, builtins, exports } = options;
  const { packageFilter, pathFilter, packageIterator } = options;
  if (packageFilter || pathFilter || packageIterator || typeof paths === "function") {
    return undefined;
  }
  // This runs for every import, and most callers give no more than `like` and `mode`.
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

export function jobOf(
  io: Session,
  specifier: string,
  start: string,
  options: ResolveModuleOptions,
): Job {
  const { like = "node", mode = like === "node" ? "require" : "import" } = options;
  const listings = io.trace.isStrict ? undefined : io.results("listings");
  return { io, specifier, start, options, mode, dialect: undefined, listings };
}

/** The same question in a dialect. Written out, since a spread costs several times as much. */
export function inDialect(job: Job, dialect: Dialect): Job {
  const { io, specifier, start, options, mode, listings } = job;
  return { io, specifier, start, options, mode, dialect, listings };
}

type Question = Pick<Job, "io" | "specifier" | "start">;

function headingOf({ specifier, start }: Question): string {
  return `Cannot resolve ${quote(specifier)} from ${quote(start)}: `;
}

/** The error for a question, with its specifier and the place it was asked from. */
export function failure(
  question: Question,
  code: UpErrorCode,
  reason: string,
  details?: UpErrorOptions,
): UpError {
  const { io, specifier, start } = question;
  const make = () =>
    new UpError(code, headingOf(question) + reason, { path: start, specifier, ...details });
  // A pass over a project meets thousands of misses, and a stack costs more than the search.
  return io.isCached && isMissCode(code) ? withShortStack(make) : make();
}

export function isMissCode(code: string | undefined): boolean {
  return code === "MODULE_NOT_FOUND" || code === "ERR_MODULE_NOT_FOUND";
}

/**
 * Keeps one frame, since with none Bun has no `stack` at all. Where the built-ins are frozen,
 * `Reflect.set` does nothing and an assignment would throw.
 */
function withShortStack(make: () => UpError): UpError {
  const limit: unknown = Reflect.get(Error, "stackTraceLimit");
  Reflect.set(Error, "stackTraceLimit", 1);
  try {
    return make();
  } finally {
    Reflect.set(Error, "stackTraceLimit", limit);
  }
}

/** Why a specifier leads to no file, apart from who asked. */
export interface Miss {
  readonly code: UpErrorCode;
  readonly reason: string;
}

/** The miss that an error reports, if it is this question's own. */
export function missOf(job: Job, error: unknown): Miss | undefined {
  if (!isMissCode(codeOf(error))) return undefined;
  const { code, message } = error as UpError;
  const heading = headingOf(job);
  return message.startsWith(heading) ? { code, reason: message.slice(heading.length) } : undefined;
}

/** The error for a module that is not there, unless the sandbox hid every place it could be. */
export function notFound(job: Job, reason: string): UpError {
  const { io } = job;
  io.throwIfSandboxed();
  const [denied] = io.trace.skipped;
  const code = job.mode === "import" ? "ERR_MODULE_NOT_FOUND" : "MODULE_NOT_FOUND";
  return failure(job, code, denied ? `${reason} (access to ${quote(denied)} was denied)` : reason);
}

/** The error for a path that a manifest names, and that is no file. */
export function missingTarget(job: Job, path: string): UpError {
  return notFound(
    job,
    `it is mapped to ${quote(path)}, which is no file, build or reinstall the package`,
  );
}

/** The error for a relative or absolute specifier that leads to no file. */
export function noFile(job: Job): UpError {
  return notFound(job, "there is no such file, with or without an extension");
}

/** The error for a bare specifier that no package answers. */
export function noPackage(job: Job, specifier: string): UpError {
  const mayBePackage = /^(?:@[\w.-]+\/)?[\w-][^:]*$/.test(specifier);
  const waysOut = [
    mayBePackage && "add the dependency",
    "start a path with ./",
    !job.options.like && 'set "like" if a tsconfig.json or deno.json maps it',
  ];
  const reason = mayBePackage
    ? `no installed package has ${quote(specifier)}`
    : `nothing maps ${quote(specifier)}`;
  return notFound(job, `${reason}, ${waysOut.filter(Boolean).join(", or ")}`);
}

export function noBuiltin(job: Job): UpError {
  return failure(job, "ERR_UNKNOWN_BUILTIN_MODULE", "there is no such built-in, check its name");
}
