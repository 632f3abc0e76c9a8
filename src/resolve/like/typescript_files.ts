// The files that TypeScript takes a path, a directory or a package's target to mean.

import { child } from "../../base/paths.ts";
import { readManifest } from "../../project/package.ts";
import { indexOf, namedBy, withGivenExtension } from "../files.ts";
import type { Dialect, Job, Scope, Search } from "../job.ts";
import { allDestinations } from "../maps.ts";
import { AS_IS, firstFile } from "../probes.ts";

export type FileKind = "source" | "declaration" | "script" | "json";

type Family = Partial<Record<FileKind, readonly string[]>>;

const PLAIN: Family = { source: [".ts", ".tsx"], declaration: [".d.ts"], script: [".js", ".jsx"] };
const JSX: Family = { source: [".tsx", ".ts"], declaration: [".d.ts"], script: [".jsx", ".js"] };
const ESM: Family = { source: [".mts"], declaration: [".d.mts"], script: [".mjs"] };
const COMMON: Family = { source: [".cts"], declaration: [".d.cts"], script: [".cjs"] };

/** The extensions that each stands for. */
const FAMILIES: Readonly<Record<string, Family>> = {
  ".ts": PLAIN,
  ".d.ts": PLAIN,
  ".js": PLAIN,
  ".tsx": JSX,
  ".jsx": JSX,
  ".mts": ESM,
  ".d.mts": ESM,
  ".mjs": ESM,
  ".cts": COMMON,
  ".d.cts": COMMON,
  ".cjs": COMMON,
  ".json": { declaration: [".d.json.ts"], json: [".json"] },
};

const KNOWN_EXTENSION = /(?:\.d\.[cm]?ts|\.[cm]?[jt]s|\.[jt]sx|\.json)$/;

/** The extensions of the sources that a compiled file may come from, with the path before them. */
export function compiledFrom(
  path: string,
): [stem: string, extensions: readonly string[]] | undefined {
  const extension = /\.(?:[cm]?js|d\.[cm]?ts)$/.exec(path)?.[0];
  if (!extension) return undefined;
  const family = FAMILIES[extension]!;
  const { source, script } = family === PLAIN ? JSX : family;
  return [path.slice(0, -extension.length), [...source!, ...script!]];
}

export function isDeclaration(path: string): boolean {
  return path.includes(".d.") && /\.d\.(?:[cm]?ts|[^/\\]+\.ts)$/.test(path);
}

export function hasKnownExtension(path: string): boolean {
  return KNOWN_EXTENSION.test(path);
}

/** The extension of a path, or `""`. A declaration's is `.d.ts`. */
function extensionOf(path: string, sep: string): string {
  let dot = path.length - 1;
  while (dot >= 0 && path[dot] !== "." && path[dot] !== sep) dot--;
  if (path[dot] !== ".") return "";
  const isDouble = path.startsWith(".d", dot - 2) && Object.hasOwn(FAMILIES, path.slice(dot - 2));
  return path.slice(isDouble ? dot - 2 : dot);
}

/** What sets one search apart. */
export interface PassOptions {
  /** The kinds of file that it takes, in order. */
  readonly kinds: readonly FileKind[];
  readonly conditions: readonly string[];
  readonly suffixes: readonly string[];
  /** Whether an import has to name a file with its extension, as in Node's ES modules. */
  readonly isStrict: boolean;
  /** The source that a target in the project's output is compiled from. */
  readonly sourceOf: (job: Job, path: string, scope: Scope) => Search;
}

/** One search for some kinds of file. The compiler makes several, one after the other. */
export class Pass implements Dialect {
  readonly key: string;
  readonly mapsFolders = true;
  readonly readLeniently = readManifest;
  readonly conditions: readonly string[];
  readonly options: PassOptions;
  readonly #endings = new Map<string, readonly string[]>();

  constructor(options: PassOptions) {
    const { kinds, conditions, suffixes, isStrict } = options;
    this.key = JSON.stringify([kinds, conditions, suffixes, isStrict]);
    this.options = options;
    this.conditions = conditions;
  }

  takes(kind: FileKind): boolean {
    return this.options.kinds.includes(kind);
  }

  /** An extension with each of the `moduleSuffixes` before it. */
  #suffixed(extension: string): readonly string[] {
    const { suffixes } = this.options;
    if (suffixes.length === 0) return [extension];
    const at = Math.max(0, extension.search(KNOWN_EXTENSION));
    return suffixes.map((suffix) => extension.slice(0, at) + suffix + extension.slice(at));
  }

  /** What is tried in place of an extension. */
  #endingsFor(extension: string): readonly string[] {
    const known = this.#endings.get(extension);
    if (known) return known;
    const family = FAMILIES[extension] ?? { declaration: [`.d${extension}.ts`] };
    const endings: string[] = [];
    for (const kind of this.options.kinds) {
      for (const ending of family[kind] ?? []) endings.push(...this.#suffixed(ending));
    }
    this.#endings.set(extension, endings);
    return endings;
  }

  /** The file itself, or its variant for a module suffix. */
  exactly(job: Job, path: string): Search {
    const extension = KNOWN_EXTENSION.exec(path)?.[0];
    if (!extension) return firstFile(job, path, AS_IS);
    return firstFile(job, path.slice(0, -extension.length), this.#suffixed(extension));
  }

  /** The file for a path that has an extension, with that one or another in its place. */
  *#respelled(job: Job, path: string): Search {
    const given = yield* withGivenExtension(job, path);
    const extension = extensionOf(path, job.io.rules.sep);
    if (given || !extension) return given;
    return yield* firstFile(job, path.slice(0, -extension.length), this.#endingsFor(extension));
  }

  #extended(job: Job, path: string): Search {
    return firstFile(job, path, this.#endingsFor(".ts"));
  }

  *#completed(job: Job, path: string): Search {
    return (yield* this.#respelled(job, path)) ?? (yield* this.#extended(job, path));
  }

  file(job: Job, path: string): Search {
    if (this.options.isStrict) return this.#respelled(job, path);
    // Most imports have nothing to respell, and so need no generator.
    const isBare = !job.options.extensions && !extensionOf(path, job.io.rules.sep);
    return isBare ? this.#extended(job, path) : this.#completed(job, path);
  }

  /** The file for a path in a manifest, where a TypeScript extension means just that file. */
  *#named(job: Job, path: string): Search {
    if (!this.takes("source") || !/\.(?:[cm]?ts|tsx)$/.test(path)) {
      return yield* this.#respelled(job, path);
    }
    if (isDeclaration(path) && !this.takes("declaration")) return undefined;
    // If there is a variant with a suffix, the compiler still takes the file as it is named.
    const variant = yield* this.exactly(job, path);
    return variant && variant !== path ? (yield* firstFile(job, path, AS_IS)) ?? variant : variant;
  }

  *#asFileOrIndex(job: Job, path: string): Search {
    return (yield* this.#completed(job, path)) ?? (yield* this.#completed(job, indexOf(job, path)));
  }

  *entry(job: Job, directory: string, scope: Scope | undefined): Search {
    const { isStrict } = this.options;
    const types = this.takes("declaration") ? ["typings", "types"] : [];
    for (const field of [...types, ...job.options.mainFields ?? ["main"]]) {
      const path = yield* namedBy(job, scope, field);
      if (path === undefined) continue;
      const isExact = isStrict && scope!.fields.type === "module";
      const found = (yield* this.#named(job, path)) ??
        (yield* isExact ? this.#respelled(job, path) : this.#asFileOrIndex(job, path));
      if (found) return found;
      if (!job.options.mainFields) break;
    }
    if (!isStrict) return yield* this.file(job, indexOf(job, directory));
    return scope && (yield* this.file(job, child(directory, "index.js", job.io.rules)));
  }

  /** The file for a target of `exports` or `imports`. */
  *target(job: Job, path: string, scope: Scope): Search {
    const source = this.takes("source") && (yield* this.options.sourceOf(job, path, scope));
    return source || (yield* this.#named(job, path));
  }

  /** Unlike a runtime, the compiler goes on to the next condition if a target is no file. */
  *exported(job: Job, scope: Scope, subpath: string): Search {
    for (const destination of allDestinations(job, scope, subpath)) {
      job.io.trace.mapBy(destination.mapping);
      const found = "path" in destination && (yield* this.target(job, destination.path, scope));
      if (found) return found;
    }
    return undefined;
  }
}
