// The places where a bare specifier is looked for: `node_modules` of each level, or the caller's.

import { listOf } from "../base/checks.ts";
import { aPath, child, parentOf, type PathLike, toPath } from "../base/paths.ts";
import { chain, done, mapped, settle, type Task } from "../base/task.ts";
import { STATUS } from "../host/facts.ts";
import { DIRECTORY, examine } from "../walk/examine.ts";
import type { Job } from "./job.ts";
import { lacks } from "./probes.ts";
import { joined } from "./specifiers.ts";

/** A place where a bare specifier may lead. */
export interface Candidate {
  /** Where the package would be. */
  readonly root: string;
  /** The whole specifier, joined on. */
  readonly path: string;
}

/** The directories that may hold packages, nearest first. */
function moduleDirectories({ io: { rules }, options, mode }: Job, start: string): string[] {
  const names = options.moduleDirectories;
  const directories: string[] = [];
  for (let at: string | undefined = start; at !== undefined; at = parentOf(at, rules)) {
    // `require` never looks in node_modules/node_modules, but `import` does.
    const skipped = mode === "import" ? undefined : rules.basename(at);
    for (const name of names ?? ["node_modules"]) {
      if (name !== skipped) {
        directories.push(names ? rules.resolve(at, name) : child(at, name, rules));
      }
    }
  }
  return names ? [...new Set(directories)] : directories;
}

function* pathsFrom(job: Job, given: unknown, name: string): Task<string[]> {
  const { rules } = job.io;
  const paths = yield* settle(given, name);
  listOf(aPath)(paths, name);
  return (paths as PathLike[]).map((path) => rules.resolve(job.start, toPath(path, name, rules)));
}

function searchPath(job: Job, specifier: string, start: string): Task<string[]> {
  const { paths } = job.options;
  const usual = () => moduleDirectories(job, start);
  if (!paths) return done(usual());
  if (typeof paths === "function") return pathsFrom(job, paths(specifier, start, usual), "paths");
  return mapped(pathsFrom(job, paths, "paths"), (more) => usual().concat(more));
}

function* existingDirectories(job: Job, start: string): Task<string[]> {
  const existing: string[] = [];
  for (const directory of moduleDirectories(job, start)) {
    if (lacks(job, job.io.rules.dirname(directory), "node_modules")) continue;
    if (yield* examine(job.io, directory, DIRECTORY)) existing.push(directory);
  }
  return existing;
}

/**
 * Whether a directory of packages is there. The manifest of the package at `root` is needed anyway
 * and proves it, so it is asked for first where most packages are: beside another manifest.
 */
function exists({ io }: Job, directory: string, root: string): Task<boolean> {
  const { rules, trace } = io;
  const probe = () => examine(io, directory, DIRECTORY);
  const beside = io.known(STATUS, child(rules.dirname(directory), "package.json", rules));
  if (trace.isObserved || beside?.kind !== "file") return probe();
  const manifest = io.ask(STATUS, child(root, "package.json", rules));
  return chain(manifest, ({ kind }) => kind === "file" ? done(true) : probe());
}

/** A bare specifier, the package that it starts with, and the directory it is sought from. */
interface Sought {
  readonly specifier: string;
  readonly name: string;
  readonly start: string;
}

type Attempt<T> = (candidate: Candidate) => Task<T | undefined>;

function* eachIterated<T>(job: Job, sought: Sought, attempt: Attempt<T>): Task<T | undefined> {
  const { io: { rules }, options: { packageIterator } } = job;
  const { specifier, name, start } = sought;
  const directories = yield* searchPath(job, specifier, start);
  const usual = () => directories.map((directory) => rules.join(directory, specifier));
  const subpath = rules.normalize(specifier).slice(name.length).replace(/[/\\]$/, "");
  const given = packageIterator!(specifier, start, usual);
  for (const path of yield* pathsFrom(job, given, "packageIterator")) {
    const root = path.endsWith(subpath) ? path.slice(0, path.length - subpath.length) : path;
    const result = yield* attempt({ root, path });
    if (result !== undefined) return result;
  }
  return undefined;
}

function* eachOnSearchPath<T>(
  job: Job,
  sought: Sought,
  attempt: Attempt<T>,
): Task<T | undefined> {
  const { io, io: { rules }, options, mode } = job;
  const { specifier, name, start } = sought;
  // A list of the usual directories that exist serves every package that is sought from here.
  const isListed = job.listings && !options.paths && !options.moduleDirectories;
  const directories = yield* isListed
    ? io.remember("search", `node_modules ${mode}`, start, () => existingDirectories(job, start))
    : searchPath(job, specifier, start);
  for (const directory of directories) {
    const root = joined(directory, `./${name}`, rules);
    if (!isListed && !(yield* exists(job, directory, root))) continue;
    const path = specifier === name ? root : joined(directory, `./${specifier}`, rules);
    const result = yield* attempt({ root, path });
    if (result !== undefined) return result;
  }
  return undefined;
}

/** Tries each place where a package may be, until `attempt` gives a result. */
export function eachCandidate<T>(
  job: Job,
  sought: Sought,
  attempt: Attempt<T>,
): Task<T | undefined> {
  return (job.options.packageIterator ? eachIterated : eachOnSearchPath)(job, sought, attempt);
}
