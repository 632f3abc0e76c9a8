// The `exports` and `imports` of a package.json: https://nodejs.org/api/esm.html#resolution-algorithm

import { isObject } from "../base/checks.ts";
import { codeOf, quote, type UpError } from "../base/errors.ts";
import { isWithin } from "../base/paths.ts";
import type { Mapping } from "../io/trace.ts";
import { failure, type Job, type Scope } from "./job.ts";
import { pathOfReference } from "./specifiers.ts";

/** Where a map leads: to a path, or, from `imports` alone, to another package. */
export type Destination = ({ path: string } | { specifier: string }) & { mapping: Mapping };

/**
 * One entry of a map, chosen for a request. `star` is what its `*` stands for, or
 * the rest of the request below a folder.
 */
interface Choice {
  readonly job: Job;
  readonly scope: Scope;
  readonly field: "exports" | "imports";
  readonly key: string;
  readonly star: string | undefined;
  /** If given, it collects each valid target whose conditions hold, and none ends the search. */
  readonly all?: Destination[];
  /** Tells the URLs that may be targets of `imports`. Node has none. */
  readonly isBuiltin?: ((target: string) => unknown) | undefined;
}

const FORBIDDEN_SEGMENT = /(?:^|[/\\])(?:\.\.?|node_modules)(?:[/\\]|$)/i;

function hasForbiddenSegment(path: string): boolean {
  const decode = (escape: string) =>
    /%2f|%5c/i.test(escape) ? escape : String.fromCharCode(parseInt(escape.slice(1), 16));
  return FORBIDDEN_SEGMENT.test(path.includes("%") ? path.replace(/%[\da-f]{2}/gi, decode) : path);
}

function badTarget({ job, scope, field, key }: Choice): UpError {
  const reason = `the "${field}" target of ${quote(key)} in ${quote(scope.path)} ` +
    "must start with ./ and stay in its package";
  return failure(job, "ERR_INVALID_PACKAGE_TARGET", reason, { path: scope.path });
}

function badMap(job: Job, scope: Scope, reason: string): UpError {
  return failure(job, "ERR_INVALID_PACKAGE_CONFIG", `in ${quote(scope.path)}, ${reason}`, {
    path: scope.path,
  });
}

function isFolder(key: string): boolean {
  return key.endsWith("/") && !key.includes("*");
}

/** A target with the part of the request that its key leaves open. */
function fill(choice: Choice, target: string): string {
  const { key, star } = choice;
  if (star === undefined) return target;
  if (!isFolder(key)) return target.replaceAll("*", () => star);
  if (target.endsWith("/")) return target + star;
  throw badTarget(choice);
}

function followString(choice: Choice, target: string): Destination {
  const { job, scope, field, key, star } = choice;
  const mapping = { path: scope.path, field, key, target };
  const filled = fill(choice, target);
  if (!target.startsWith("./")) {
    const isPackage = field === "imports" && !/^(?:\.\.)?\//.test(target) && !URL.canParse(target);
    if (isPackage || choice.isBuiltin?.(target)) return { specifier: filled, mapping };
    throw badTarget(choice);
  }
  if (hasForbiddenSegment(target.slice(2))) throw badTarget(choice);
  if (star !== undefined && hasForbiddenSegment(star)) {
    throw failure(
      job,
      "ERR_INVALID_MODULE_SPECIFIER",
      `a * cannot stand for ".", ".." or "node_modules"`,
    );
  }
  const path = pathOfReference(job, scope.directory, filled);
  // Target and star may each be harmless, and spell `..` together.
  if (!isWithin(path, scope.directory, job.io.rules)) throw badTarget(choice);
  return { path, mapping };
}

/** The first of several targets that is valid. If none is, the last one's outcome stands. */
function followFallbacks(choice: Choice, targets: unknown[]): Destination | null | undefined {
  let last: unknown = targets.length === 0 ? null : undefined;
  for (const target of targets) {
    try {
      const destination = follow(choice, target);
      if (destination) return destination;
      if (destination === null) last = null;
    } catch (error) {
      if (codeOf(error) !== "ERR_INVALID_PACKAGE_TARGET") throw error;
      last = error;
    }
  }
  if (last) throw last;
  return last as null | undefined;
}

const NODE_CONDITIONS = ["node", "module-sync", "node-addons"];

/** Whether a key of `exports` or `imports` applies. */
function isActive({ options, mode, dialect }: Job, condition: string): boolean {
  return condition === "default" || condition === mode ||
    (dialect?.conditions ?? NODE_CONDITIONS).includes(condition) ||
    options.conditions?.includes(condition) === true;
}

/** Adds a target, or each of a list, if it is valid. */
function collect(choice: Choice, all: Destination[], target: unknown): void {
  if (Array.isArray(target)) return target.forEach((item) => follow(choice, item));
  if (typeof target !== "string") return;
  try {
    all.push(followString(choice, target));
  } catch (error) {
    if (codeOf(error) !== "ERR_INVALID_PACKAGE_TARGET") throw error;
  }
}

/** An object lists such keys first, so their order as written is lost. */
function isArrayIndex(key: string): boolean {
  return String(+key) === key && +key >= 0 && +key < 0xffff_ffff;
}

/** Where a target leads: `null` if it forbids the request, `undefined` if no condition holds. */
function follow(choice: Choice, target: unknown): Destination | null | undefined {
  if (choice.all && !isObject(target)) return void collect(choice, choice.all, target);
  if (typeof target === "string") return followString(choice, target);
  if (Array.isArray(target)) return followFallbacks(choice, target);
  if (target === null) return null;
  if (!isObject(target)) throw badTarget(choice);
  const conditions = Object.keys(target);
  if (conditions.some(isArrayIndex)) {
    throw badMap(choice.job, choice.scope, "a condition is a number, give it a name");
  }
  for (const condition of conditions) {
    const destination = isActive(choice.job, condition)
      ? follow(choice, target[condition])
      : undefined;
    if (destination !== undefined) return destination;
  }
  return undefined;
}

/** The key for a request: itself, or the pattern with the longest start, then the longest of all. */
function chooseKey(
  { dialect }: Job,
  map: object,
  request: string,
): Pick<Choice, "key" | "star"> | undefined {
  const isLiteral = !request.includes("*") && !request.endsWith("/");
  if (isLiteral && Object.hasOwn(map, request)) return { key: request, star: undefined };
  let best: { key: string; star: string; at: number } | undefined;
  for (const key of Object.keys(map)) {
    const at = dialect?.mapsFolders && isFolder(key) ? key.length : key.indexOf("*");
    if (at < 0 || key.includes("*", at + 1) || request.length < key.length) continue;
    const suffix = key.slice(at + 1);
    if (!request.startsWith(key.slice(0, at)) || !request.endsWith(suffix)) continue;
    if (best && (at < best.at || (at === best.at && key.length <= best.key.length))) continue;
    best = { key, at, star: request.slice(at, request.length - suffix.length) };
  }
  return best;
}

function lookUp(
  job: Job,
  scope: Scope,
  field: Choice["field"],
  map: Record<string, unknown>,
  request: string,
  more?: Pick<Choice, "all" | "isBuiltin">,
): Destination | undefined {
  const chosen = chooseKey(job, map, request);
  const destination = chosen &&
    follow({ job, scope, field, key: chosen.key, star: chosen.star, ...more }, map[chosen.key]);
  if (destination) job.io.trace.mapBy(destination.mapping);
  return destination ?? undefined;
}

/** `exports` in its long form, where each key is a subpath. */
function subpathsOf(job: Job, scope: Scope): Record<string, unknown> {
  const { exports } = scope.fields;
  if (!isObject(exports)) return { ".": exports };
  const keys = Object.keys(exports);
  if (keys.every((key) => key[0] === ".")) return exports;
  if (keys.every((key) => key[0] !== ".")) return { ".": exports };
  throw badMap(job, scope, `"exports" mixes subpaths and conditions, put the conditions under "."`);
}

/** Every target for a subpath or a `#` specifier, for a tool that tries one after another. */
export function allDestinations(job: Job, scope: Scope, request: string): Destination[] {
  const all: Destination[] = [];
  const field = request[0] === "#" ? "imports" : "exports";
  const map = field === "imports" ? scope.fields.imports : subpathsOf(job, scope);
  if (isObject(map)) lookUp(job, scope, field, map, request, { all });
  return all;
}

/** Where a package's `exports` lead a subpath such as `.` or `./x`. The path may not exist. */
export function exportOf(job: Job, scope: Scope, subpath: string): Destination & { path: string } {
  const destination = lookUp(job, scope, "exports", subpathsOf(job, scope), subpath);
  if (destination && "path" in destination) return destination;
  const reason = `${quote(scope.path)} does not export ${quote(subpath)} to ${job.mode}, ` +
    'use a subpath or condition that its "exports" lists';
  throw failure(job, "ERR_PACKAGE_PATH_NOT_EXPORTED", reason, { path: scope.path });
}

/** Where the `imports` of a package lead a `#` specifier. */
export function importedDestination(
  job: Job,
  scope: Scope | undefined,
  isBuiltin?: Choice["isBuiltin"],
): Destination {
  const { specifier } = job;
  const imports = scope?.fields.imports;
  const destination = scope && isObject(imports) &&
    lookUp(job, scope, "imports", imports, specifier, { isBuiltin });
  if (destination) return destination;
  const reason = `add it to the "imports" of ${scope ? quote(scope.path) : "a package.json"}`;
  throw failure(job, "ERR_PACKAGE_IMPORT_NOT_DEFINED", reason, scope && { path: scope.path });
}
