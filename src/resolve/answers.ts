// The answers in a cache. Files that have the same rules and see the same packages share them.

import type { Rules } from "../base/paths.ts";
import { done, type Task } from "../base/task.ts";
import type { Session } from "../io/session.ts";
import type { Table } from "../io/store.ts";
import { afterFirst } from "../project/sharing.ts";
import { failure, type Job, jobOf, type Miss, missOf, type Ruleset } from "./job.ts";
import type { ResolveModuleOptions } from "./types.ts";

type AnswerTable = Map<string, string | Miss>;

/** What is resolved already for one group of files. */
export interface Answers {
  /** By the {@linkcode pathKey} of a specifier that depends on its directory. */
  readonly paths: AnswerTable;
  /** By any other specifier. */
  readonly names: AnswerTable;
  /** The first async lookup of each name. */
  readonly pending: Table;
}

/** The files of one directory that have the same rules. */
export interface Importer {
  readonly start: string;
  readonly ruleset: Ruleset;
  /** None if nothing may be kept. */
  readonly answers: Answers | undefined;
  /** What `./`, `../`, `../../` and so on stand for in a key. */
  readonly prefixes: readonly string[];
}

/** The relative paths from `base` to `start` and to each directory between, the longest first. */
export function prefixesOf(base: string, start: string, { sep }: Rules): string[] {
  const below = start.slice(base.length);
  // In a specifier such a name would mean another, so the directory shares no key.
  if (/[%?#\\\s]/.test(below.replaceAll(sep, "/"))) return [`${start}\0`];
  const prefixes = [""];
  for (const name of below.split(sep)) {
    if (name) prefixes.unshift(`${prefixes[0]}${name}/`);
  }
  return prefixes;
}

/** A short key that is equal for the specifiers that spell one path from different directories. */
function pathKey({ start, prefixes }: Importer, specifier: string): string {
  if (specifier.startsWith("./")) return prefixes[0] + specifier.slice(2);
  if (!specifier.startsWith("../")) return `${start}\0\0${specifier}`;
  let up = 0;
  while (up < prefixes.length - 1 && specifier.startsWith("../", 3 * up)) up++;
  return prefixes[up] + specifier.slice(3 * up);
}

/** Whether a specifier means the same from each directory of a package. `file:a` and `C:a` do not. */
function isName(specifier: string): boolean {
  return specifier[0] !== "." && specifier[1] !== ":" && !specifier.startsWith("file:");
}

function* resolveInto(table: AnswerTable, key: string, job: Job, ruleset: Ruleset): Task<string> {
  const { trace } = job.io;
  try {
    const found = yield* ruleset.resolve(job);
    if (!trace.sandboxed) table.set(key, found);
    return found;
  } catch (error) {
    // The reason for a path may depend on how it is spelled, and few files share one that misses.
    const miss = isName(job.specifier) && missOf(job, error);
    if (miss && trace.skipped.length === 0) table.set(key, miss);
    throw error;
  }
}

/** A known answer. A miss is thrown anew, since its error names the importer. */
function recall(io: Session, specifier: string, start: string, known: string | Miss): Task<string> {
  if (typeof known !== "string") throw failure({ io, specifier, start }, known.code, known.reason);
  io.trace.reportRest();
  return done(known);
}

/** The answer for an importer: from the cache if it is there, and else by the importer's rules. */
export function answerFor(
  io: Session,
  specifier: string,
  options: ResolveModuleOptions,
  importer: Importer,
): Task<string> {
  const { start, ruleset, answers } = importer;
  if (!answers) return ruleset.resolve(jobOf(io, specifier, start, options));
  const byName = isName(specifier);
  const table = byName ? answers.names : answers.paths;
  const key = byName ? specifier : pathKey(importer, specifier);
  const known = table.get(key);
  if (known) return recall(io, specifier, start, known);
  const job = jobOf(io, specifier, start, options);
  return io.mode === "async" && byName
    ? resolveOnce(job, ruleset, answers)
    : resolveInto(table, key, job, ruleset);
}

/** Hundreds of files may ask for one name at once, and one search serves them all. */
function resolveOnce(job: Job, ruleset: Ruleset, { names, pending }: Answers): Task<string> {
  const { io, specifier, start } = job;
  return afterFirst(pending, specifier, () => {
    const known = names.get(specifier);
    return known
      ? recall(io, specifier, start, known)
      : resolveInto(names, specifier, job, ruleset);
  });
}
