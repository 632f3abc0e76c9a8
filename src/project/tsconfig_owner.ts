// Which configuration a file belongs to, as TypeScript's language server decides it.

import { child, isWithin, parentOf, type Rules } from "../base/paths.ts";
import { done, type Task } from "../base/task.ts";
import type { Session } from "../io/session.ts";
import { examine, FILE } from "../walk/examine.ts";
import { type ConfigNames, nearest } from "./nearest.ts";
import { wildcardSource } from "./patterns.ts";
import { isBrokenConfig, LIST, missingAt, optional, shaped, TEXT, under } from "./settings.ts";
import { shared } from "./sharing.ts";
import {
  allowsJs,
  type BaseLocator,
  pathIn,
  pathOf,
  pathsOf,
  readTsconfig,
  type Tsconfig,
} from "./tsconfig.ts";

/** An entry of `include` or `exclude`: the path before its first wildcard, and the rest. */
interface Pattern {
  readonly base: string;
  /** `base` with a separator at its end. */
  readonly prefix: string;
  /** Without one, all that is below the base matches. */
  readonly rest: RegExp | undefined;
}

/** A configuration, and the files that it has. */
interface Project {
  readonly config: Tsconfig;
  readonly files: ReadonlySet<string>;
  /** The directories of the sources in `files`, which often names just an entry. */
  readonly entryDirectories: readonly string[];
  readonly include: readonly Pattern[];
  readonly exclude: readonly Pattern[];
  readonly allowsJs: boolean;
}

/** A configuration's project, after those that it refers to, which have the first claim. */
interface Solution {
  readonly projects: readonly Project[];
  /** The error of the first reference that cannot be read. */
  readonly fault: unknown;
}

const NO_PATH = /(?!)/;

type Usage = "include" | "exclude";

/** No wildcard of `include` matches a folder of packages. */
const NO_PACKAGES = "(?!(?:node_modules|bower_components|jspm_packages)/)";

/**
 * The RegExp for the levels of a pattern, in which `*`, `?` and `**` are the only wildcards. In
 * `include` they match no leading dot, and `exclude` also matches all that is below a match.
 */
function compile(levels: readonly string[], usage: Usage): RegExp {
  const guardOf = (name: string) =>
    usage === "exclude" || !/[*?]/.test(name)
      ? ""
      : NO_PACKAGES + (/^[*?]/.test(name) ? "(?!\\.)" : "");
  const sourceOf = (name: string) => guardOf(name) + wildcardSource(name);
  const directories = levels.slice(0, -1)
    .map((name) => name === "**" ? `(?:${sourceOf(name)}/)*` : `${sourceOf(name)}/`);
  const source = `^${directories.join("")}${sourceOf(levels.at(-1)!)}`;
  if (usage === "exclude") return RegExp(`${source}(?:/|$)`);
  // The compiler refuses an `include` that ends in `**`.
  return levels.at(-1) === "**" ? NO_PATH : RegExp(`${source}$`);
}

function* toPattern(io: Session, path: string, usage: Usage): Task<Pattern> {
  const { rules, rules: { sep } } = io;
  const names = path.split(sep);
  if (usage === "include" && !/[.*?]/.test(names.at(-1)!)) names.push("**", "*");
  const at = names.findIndex((name) => /[*?]/.test(name));
  const base = at < 0 ? path : rules.resolve(names.slice(0, at).join(sep) + sep);
  const prefix = child(base, "", rules);
  if (at < 0) return { base, prefix, rest: usage === "include" ? NO_PATH : undefined };
  // The projects of a repository repeat a few patterns.
  const levels = names.slice(at);
  const key = `${usage}/${levels.join("/")}`;
  const rest = yield* io.remember(
    "search",
    "tsconfig pattern",
    key,
    () => done(compile(levels, usage)),
  );
  return { base, prefix, rest };
}

function matches({ sep }: Rules, { base, prefix, rest }: Pattern, path: string): boolean {
  // The paths of a repository start alike, so one character at the end rules most out sooner.
  const isBelow = path[prefix.length - 1] === sep && path.slice(0, prefix.length) === prefix;
  if (!isBelow) return path === base;
  const below = path.slice(prefix.length);
  return !rest || rest.test(sep === "/" ? below : below.replaceAll("\\", "/"));
}

const SOURCE = /(?<!\.d)\.(?:[cm]?ts|tsx)$/;

function* readProject(io: Session, path: string, locate: BaseLocator): Task<Project> {
  const config = yield* readTsconfig(io, path, locate);
  const files = yield* pathsOf(io, config, "files");
  const outputs = [
    yield* pathOf(io, config, "outDir"),
    yield* pathOf(io, config, "declarationDir"),
  ];
  const written = {
    include: (yield* pathsOf(io, config, "include")) ??
      (files ? [] : [io.rules.join(path, "..", "**", "*")]),
    exclude: (yield* pathsOf(io, config, "exclude")) ??
      outputs.filter((path) => path !== undefined),
  };
  const patterns = { include: [] as Pattern[], exclude: [] as Pattern[] };
  for (const usage of ["include", "exclude"] as const) {
    for (const path of written[usage]) patterns[usage].push(yield* toPattern(io, path, usage));
  }
  const entries = config.settings.get("references")?.value ? [] : files ?? [];
  return {
    config,
    files: new Set(files),
    entryDirectories: entries.filter((path) => SOURCE.test(path)).map(io.rules.dirname),
    ...patterns,
    allowsJs: allowsJs(config),
  };
}

function excludes(rules: Rules, project: Project, file: string): boolean {
  return project.exclude.some((pattern) => matches(rules, pattern, file));
}

/** An extension that the compiler does not know, such as `.vue`, counts as one of its own. */
function owns(rules: Rules, project: Project, file: string): boolean {
  if (project.files.has(file)) return true;
  const isIncluded = project.include.some((pattern) => matches(rules, pattern, file));
  return isIncluded && (project.allowsJs || !/\.(?:[cm]?js|jsx)$/.test(file)) &&
    !excludes(rules, project, file);
}

/** The imports of an entry bring in the sources around it. */
function mayImport(rules: Rules, project: Project, file: string): boolean {
  return project.entryDirectories.some((directory) => isWithin(file, directory, rules)) &&
    !excludes(rules, project, file);
}

function* readSolution(
  io: Session,
  root: string,
  table: string,
  locate: BaseLocator,
): Task<Solution> {
  const projects: Project[] = [];
  const seen = new Set([root]);
  let fault: unknown;
  function* add(path: string): Task<void> {
    const project = yield* shared(io, table, path, () => readProject(io, path, locate));
    const references = yield* optional(io, project.config.settings.get("references"), LIST);
    const home = io.rules.dirname(path);
    for (const index of references?.value.keys() ?? []) {
      const reference = yield* shaped(io, under(under(references!, index), "path"), TEXT);
      const named = pathIn(io, reference.value, home, home);
      const other = named.endsWith(".json") ? named : child(named, "tsconfig.json", io.rules);
      if (seen.has(other)) continue;
      seen.add(other);
      try {
        if (yield* examine(io, other, FILE)) yield* add(other);
        else fault ??= yield* missingAt(io, reference, other, "generate");
      } catch (error) {
        if (!isBrokenConfig(error)) throw error;
        fault ??= error;
      }
    }
    projects.push(project);
  }
  yield* add(root);
  return { projects, fault };
}

/** The configuration that owns a file, if one does. */
interface Ownership {
  readonly owner: Tsconfig | undefined;
  /** Whether another file of the same directory surely has the same owner. */
  covers(file: string): boolean;
}

/**
 * The owner of a file: the nearest configuration or a project that it refers to, or else the same
 * further up. Without a file, it is the one for a source in the directory, or the nearest.
 */
export function* ownershipOf(
  io: Session,
  { start, file }: { start: string; file: string | undefined },
  names: ConfigNames,
  locate: BaseLocator,
): Task<Ownership> {
  const { rules } = io;
  const source = file ?? child(start, "index.ts", rules);
  const met: Project[] = [];
  const ownerOf = (file: string) => met.find((project) => owns(rules, project, file));
  for (let from: string | undefined = start; from !== undefined;) {
    const path: string | undefined = yield* nearest(io, from, names);
    if (path === undefined) break;
    const read = () => readSolution(io, path, `${names.table} project`, locate);
    const { projects, fault } = yield* shared(io, `${names.table} solution`, path, read);
    met.push(...projects);
    const owner = ownerOf(source);
    if (owner) return { owner: owner.config, covers: (other) => ownerOf(other) === owner };
    // A project that cannot be read may be the owner. It stands in the way of no other's files.
    if (fault) throw fault;
    if (!file) {
      const own = projects.at(-1)!;
      const { config } = own.include.length + own.files.size > 0 ? own : projects[0]!;
      return { owner: config, covers: () => false };
    }
    from = parentOf(rules.dirname(path), rules);
  }
  const guessFor = (file: string) => met.find((project) => mayImport(rules, project, file));
  const guess = guessFor(source);
  return { owner: guess?.config, covers: (other) => !ownerOf(other) && guessFor(other) === guess };
}
