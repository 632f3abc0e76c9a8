// The compiler options that bear on resolution, with the defaults of TypeScript 5.9.

import { isWithin, parentOf } from "../../base/paths.ts";
import type { Task } from "../../base/task.ts";
import type { Session } from "../../io/session.ts";
import { faultAt, optional, TEXT, TEXTS } from "../../project/settings.ts";
import { aliasesOf, allowsJs, pathOf, pathsOf, type Tsconfig } from "../../project/tsconfig.ts";
import { type Job, NOTHING, type Scope, type Search } from "../job.ts";
import { firstFile, isInstalled } from "../probes.ts";
import { type Aliases, toAliases } from "./aliases.ts";
import { compiledFrom, type FileKind, Pass, type PassOptions } from "./typescript_files.ts";

const STRATEGIES = ["bundler", "node16", "nodenext", "node10", "node", "classic"];

type Strategy = "bundler" | "node16" | "node10" | "classic";

/** The searches of one configuration. */
export interface Passes {
  /** For the project's own files, one after the other. */
  readonly project: readonly Pass[];
  /** For what the compiler takes from a package. */
  readonly typed: Pass;
  /** For what it takes if there are no types. */
  readonly untyped: Pass;
  /** For the code of a package, in place of its declarations. */
  readonly code: Pass;
  /** For the code of a package that has no scripts. */
  readonly sources: Pass;
}

export interface CompilerOptions {
  readonly strategy: Strategy;
  readonly aliases: Aliases;
  readonly baseUrl: string | undefined;
  readonly rootDirs: readonly string[];
  readonly readsExports: boolean;
  readonly readsImports: boolean;
  readonly allowsJs: boolean;
  readonly keepsLinks: boolean;
  readonly loose: Passes;
  /** For an ES module under `node16`, where an import has to name its file. */
  readonly strict: Passes;
}

function* strategyOf(io: Session, { settings }: Tsconfig): Task<Strategy> {
  const word = (name: string) => String(settings.get(name)?.value ?? "").toLowerCase();
  const setting = yield* optional(io, settings.get("moduleResolution"), TEXT);
  const [written, module] = [word("moduleResolution"), word("module")];
  if (setting && !STRATEGIES.includes(written)) {
    throw yield* faultAt(io, setting, `must be one of ${STRATEGIES.join(", ")}`);
  }
  if (written === "bundler" || written === "classic") return written;
  if (written) return written === "node" || written === "node10" ? "node10" : "node16";
  if (module.startsWith("node")) return "node16";
  const isCommonJs = module ? module === "commonjs" : /^(?:es[35])?$/.test(word("target"));
  // Where 5.9 falls back on "classic", which finds no package, later releases take "bundler".
  const hasConfig = settings.size > 0;
  return isCommonJs && hasConfig ? "node10" : "bundler";
}

/** How a target in the project's own output is led back to its source. */
function* sourceFinder(io: Session, config: Tsconfig): Task<PassOptions["sourceOf"]> {
  const { rules } = io;
  const outputs = [yield* pathOf(io, config, "declarationDir"), yield* pathOf(io, config, "outDir")]
    .filter((path) => path !== undefined);
  const isComposite = config.settings.get("composite")?.value === true;
  const rootDir = (yield* pathOf(io, config, "rootDir")) ??
    (isComposite ? rules.dirname(config.path) : undefined);
  function* sourceOf(job: Job, path: string, scope: Scope): Search {
    if (isInstalled(path) || !isWithin(config.path, scope.directory, rules)) return undefined;
    // Without a root, the compiler guesses each directory down to the package's.
    const roots = [rootDir ?? scope.directory];
    while (!rootDir && parentOf(roots[0]!, rules)) roots.unshift(rules.dirname(roots[0]!));
    for (const root of roots) {
      for (const output of outputs.filter((output) => isWithin(path, output, rules))) {
        const sources = compiledFrom(rules.join(root, rules.relative(output, path)));
        const found = sources && (yield* firstFile(job, ...sources));
        if (found) return found;
      }
    }
    return undefined;
  }
  return outputs.length > 0 ? sourceOf : () => NOTHING;
}

function passesOf(
  { strategy, readsJson }: { strategy: Strategy; readsJson: boolean },
  common: Omit<PassOptions, "kinds">,
): Passes {
  const types: FileKind[] = ["source", "declaration"];
  const scripts: FileKind[] = readsJson ? ["script", "json"] : ["script"];
  const { conditions, suffixes, isStrict, sourceOf } = common;
  const pass = (kinds: FileKind[], conditions: readonly string[]) =>
    new Pass({ kinds, conditions, suffixes, isStrict, sourceOf });
  const withTypes = ["types", ...conditions];
  const typed = pass(types, withTypes);
  const untyped = pass(scripts, withTypes);
  const isOnePass = strategy === "bundler" || strategy === "node16";
  return {
    project: isOnePass ? [pass([...types, ...scripts], withTypes)] : [typed, untyped],
    typed,
    untyped,
    code: pass(scripts, conditions),
    sources: pass(["source"], conditions),
  };
}

export function* compilerOptionsOf(io: Session, config: Tsconfig): Task<CompilerOptions> {
  const { settings } = config;
  const option = (name: string) => settings.get(name)?.value ?? undefined;
  const strategy = yield* strategyOf(io, config);
  const baseUrl = yield* pathOf(io, config, "baseUrl");
  const home = io.rules.dirname(config.path);
  const base = baseUrl ?? io.rules.dirname(settings.get("paths")?.path ?? config.path);
  const custom = (yield* optional(io, settings.get("customConditions"), TEXTS))?.value ?? [];
  const common = {
    conditions: strategy === "bundler" ? custom : ["node", ...custom],
    suffixes: (yield* optional(io, settings.get("moduleSuffixes"), TEXTS))?.value ?? [],
    isStrict: false,
    sourceOf: yield* sourceFinder(io, config),
  };
  const readsJson = Boolean(
    option("resolveJsonModule") ??
      (strategy === "bundler" || /^node(?:20|next)$/i.test(String(option("module")))),
  );
  const loose = passesOf({ strategy, readsJson }, common);
  // Only "bundler" lets these two be turned off.
  const reads = (name: string) =>
    strategy === "node16" || (strategy === "bundler" && option(name) !== false);
  return {
    strategy,
    aliases: toAliases(io, yield* aliasesOf(io, config), base, home),
    baseUrl,
    rootDirs: (yield* pathsOf(io, config, "rootDirs")) ?? [],
    readsExports: reads("resolvePackageJsonExports"),
    readsImports: reads("resolvePackageJsonImports"),
    allowsJs: allowsJs(config),
    keepsLinks: option("preserveSymlinks") === true,
    loose,
    strict: strategy === "node16"
      ? passesOf({ strategy, readsJson }, { ...common, isStrict: true })
      : loose,
  };
}
