import { invalid, isObject } from "../base/checks.ts";
import { quote, UpError } from "../base/errors.ts";
import { child, parentOf } from "../base/paths.ts";
import { chain, done, settle, type Task } from "../base/task.ts";
import { copyTree, isPlain, type Plain } from "../base/values.ts";
import { checkBrackets, parseTree } from "../formats/json.ts";
import { readText } from "../formats/read.ts";
import type { Status } from "../host/facts.ts";
import type { Session } from "../io/session.ts";
import { FILE, lookAt } from "../walk/examine.ts";
import { failure, type Job, type Scope } from "./job.ts";
import { isProvenMissing, listedKind } from "./probes.ts";

/** Node takes plain JSON only, so this does too. */
function* parseStrictly(io: Session, path: string, status: Status): Task<Plain> {
  const { text } = yield* readText(io, path, status);
  checkBrackets(text, path);
  let cause: unknown;
  try {
    const fields: unknown = JSON.parse(text);
    if (isPlain(fields)) return fields;
  } catch (error) {
    cause = error;
    yield* parseTree(text, path, "json");
  }
  throw new UpError("ERR_UP_PARSE", `Cannot use ${quote(path)}: it must be a JSON object`, {
    path,
    cause,
  });
}

/** The manifest in a directory, as it is on the disk. */
export function manifestIn(job: Job, directory: string): Task<Scope | undefined> {
  if (!job.io.isCached) return readScope(job, directory);
  const kind = listedKind(job, directory, "package.json");
  if (kind ? kind === "missing" : isProvenMissing(job, directory)) return done(undefined);
  const table = job.dialect?.readLeniently ? "lenient manifest" : "strict manifest";
  return job.io.remember("search", table, directory, () => readScope(job, directory));
}

function* readScope(job: Job, directory: string): Task<Scope | undefined> {
  const { io, dialect } = job;
  const path = child(directory, "package.json", io.rules);
  const status = yield* lookAt(io, path, FILE);
  if (status.kind !== "file") return undefined;
  try {
    const fields = dialect?.readLeniently
      ? (yield* dialect.readLeniently(io, path)).fields
      : yield* io.remember("file", "strict manifest", path, () => parseStrictly(io, path, status));
    return { path, directory, fields };
  } catch (cause) {
    if (!(cause instanceof UpError) || cause.code !== "ERR_UP_PARSE") throw cause;
    const { line, column, message } = cause;
    throw failure(job, "ERR_INVALID_PACKAGE_CONFIG", message, { path, line, column, cause });
  }
}

/** A manifest as `packageFilter` would have it. */
export function filtered<T extends Scope | undefined>(job: Job, scope: T): Task<T> {
  return scope && job.options.packageFilter ? applyFilter(job, scope) : done(scope);
}

function* applyFilter<T extends Scope>({ options }: Job, scope: T): Task<T> {
  const given = copyTree(scope.fields);
  const fields =
    (yield* settle(options.packageFilter!(given, scope.path, scope.directory), "packageFilter")) ??
      given;
  if (!isObject(fields)) throw invalid("packageFilter", "it to return a manifest", fields);
  return { ...scope, fields };
}

/** The manifest in a directory, as `packageFilter` would have it. */
export function packageAt(job: Job, directory: string): Task<Scope | undefined> {
  return chain(manifestIn(job, directory), (scope) => filtered(job, scope));
}

/** The nearest manifest, unfiltered. No package reaches into a `node_modules` directory. */
export function scopeOf(job: Job, start: string): Task<Scope | undefined> {
  if (!job.io.isCached) return climbToScope(job, start);
  const table = job.dialect?.readLeniently ? "lenient scope" : "strict scope";
  return job.io.remember("search", table, start, () => climbToScope(job, start));
}

function* climbToScope(job: Job, start: string): Task<Scope | undefined> {
  const { rules } = job.io;
  for (let at: string | undefined = start; at !== undefined; at = parentOf(at, rules)) {
    if (rules.basename(at) === "node_modules") break;
    const scope = yield* manifestIn(job, at);
    if (scope) return scope;
  }
  return undefined;
}

/** Whether a package's `exports` decide what may be imported from it. */
export function hasExports({ options }: Job, scope: Scope | undefined): scope is Scope {
  const exports = scope?.fields.exports;
  return options.exports !== false &&
    (typeof exports === "string" || (typeof exports === "object" && exports !== null));
}
