// Which configuration a file belongs to, as TypeScript's language server decides it.

import { codeOf, quote } from "../base/errors.ts";
import { child, isWithin, parentOf } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import type { Session } from "../io/session.ts";
import { examine, FILE } from "../walk/examine.ts";
import { compileGlob } from "../walk/glob.ts";
import {
  type ConfigNames,
  faultAt,
  LIST,
  nearest,
  optional,
  shaped,
  shared,
  TEXT,
  under,
} from "./settings.ts";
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

function* toPattern(io: Session, path: string, usage: "include" | "exclude"): Task<Pattern> {
  const { sep } = io.rules;
  const names = path.split(sep);
  if (usage === "include" && !/[.*?]/.test(names.at(-1)!)) names.push("**", "*");
  const at = names.findIndex((name) => /[*?]/.test(name));
  const base = at < 0 ? path : io.rules.resolve(names.slice(0, at).join(sep) + sep);
  const prefix = child(base, "", io.rules);
  // `*` and `?` are the only wildcards, so all other punctuation stands for itself.
  const glob = names.slice(at).join("/").replace(/[()[\]{}!+@|\\"]/g, "\\$&");
  if (at < 0) return { base, prefix, rest: usage === "include" ? /(?!)/ : undefined };
  if (usage === "exclude") return { base, prefix, rest: yield* compileGlob(`${glob}{,/**}`) };
  if (glob === "**/*") return { base, prefix, rest: /^(?!\.|.*\/\.)/s };
  return {
    base,
    prefix,
    rest: glob.endsWith("**") ? /(?!)/ : yield* compileGlob(glob, { dot: false }),
  };
}

/** The part of a path that a pattern's wildcards match, if it matches. */
function matched(io: Session, { base, prefix, rest }: Pattern, path: string): string | undefined {
  if (!path.startsWith(prefix)) return path === base ? "" : undefined;
  const below = path.slice(prefix.length);
  const slashed = io.rules.sep === "/" ? below : below.replaceAll("\\", "/");
  return !rest || rest.test(slashed) ? slashed : undefined;
}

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
  return { config, files: new Set(files), ...patterns, allowsJs: allowsJs(config) };
}

const PACKAGE_FOLDER = /(?:^|\/)(?:node_modules|bower_components|jspm_packages)\//;

function excludes(io: Session, project: Project, file: string): boolean {
  return project.exclude.some((pattern) => matched(io, pattern, file) !== undefined);
}

/** An extension that the compiler does not know, such as `.vue`, counts as one of its own. */
function owns(io: Session, project: Project, file: string): boolean {
  if (project.files.has(file)) return true;
  const isIncluded = project.include.some((pattern) => {
    const below = matched(io, pattern, file);
    return below !== undefined && !PACKAGE_FOLDER.test(below);
  });
  return isIncluded && (project.allowsJs || !/\.(?:[cm]?js|jsx)$/.test(file)) &&
    !excludes(io, project, file);
}

/** `files` often names just the entry, whose imports bring in the sources around it. */
function mayImport(io: Session, project: Project, file: string): boolean {
  const isEntry = (path: string) => /(?<!\.d)\.(?:[cm]?ts|tsx)$/.test(path);
  return !excludes(io, project, file) && !project.config.settings.get("references")?.value &&
    [...project.files].some((entry) =>
      isEntry(entry) && isWithin(file, io.rules.dirname(entry), io.rules)
    );
}

function* readSolution(io: Session, root: string, locate: BaseLocator): Task<Solution> {
  const projects: Project[] = [];
  const seen = new Set([root]);
  let fault: unknown;
  function* add(path: string): Task<void> {
    const project = yield* shared(io, "ts project", path, () => readProject(io, path, locate));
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
        else {
          const reason = `names no file: correct it, or generate ${quote(other)}`;
          fault ??= yield* faultAt(io, reference, reason, "ERR_UP_NOT_FOUND");
        }
      } catch (error) {
        if (!/^ERR_UP_(?:PARSE|INVALID|NOT_FOUND|CYCLE)$/.test(codeOf(error) ?? "")) throw error;
        fault ??= error;
      }
    }
    projects.push(project);
  }
  yield* add(root);
  return { projects, fault };
}

/**
 * The configuration that owns a file: the nearest one or a project that it refers to, or else the
 * same further up. Without a file, it is the one for a source in the directory, or the nearest.
 */
export function* ownerOf(
  io: Session,
  { start, file }: { start: string; file: string | undefined },
  names: ConfigNames,
  locate: BaseLocator,
): Task<Tsconfig | undefined> {
  const source = file ?? child(start, "index.ts", io.rules);
  let guess: Project | undefined;
  for (let from: string | undefined = start; from !== undefined;) {
    const path: string | undefined = yield* nearest(io, from, names);
    if (path === undefined) break;
    const { projects, fault } = yield* shared(
      io,
      "ts solution",
      path,
      () => readSolution(io, path, locate),
    );
    const owner = projects.find((project) => owns(io, project, source));
    if (owner) return owner.config;
    // A project that cannot be read may be the owner. It stands in the way of no other's files.
    if (fault) throw fault;
    if (!file) {
      const own = projects.at(-1)!;
      return (own.include.length + own.files.size > 0 ? own : projects[0]!).config;
    }
    guess ??= projects.find((project) => mayImport(io, project, source));
    from = parentOf(io.rules.dirname(path), io.rules);
  }
  return guess?.config;
}
