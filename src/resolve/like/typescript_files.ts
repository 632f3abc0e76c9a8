// The files that TypeScript takes a path, a directory or a package's target to mean.

import { child } from "../../base/paths.ts";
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
export function sourcesOf(path: string): [stem: string, extensions: readonly string[]] | undefined {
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
  readonly allowsComments = true;
  readonly conditions: readonly string[];
  readonly options: PassOptions;
  readonly #endings = new Map<string, readonly string[]>();

  constructor(options: PassOptions) {
    this.key = JSON.stringify(options);
    this.options = options;
    this.conditions = options.conditions;
  }

  takes(kind: FileKind): boolean {
    return this.options.kinds.includes(kind);
  }

  #suffixed(extension: string): string[] {
    const at = Math.max(0, extension.search(KNOWN_EXTENSION));
    return this.options.suffixes.map((suffix) =>
      extension.slice(0, at) + suffix + extension.slice(at)
    );
  }

  /** What is tried in place of an extension. */
  #endingsFor(extension: string): readonly string[] {
    let endings = this.#endings.get(extension);
    if (endings) return endings;
    const family = FAMILIES[extension] ?? { declaration: [`.d${extension}.ts`] };
    endings = this.options.kinds.flatMap((kind) => family[kind] ?? [])
      .flatMap((ending) => this.#suffixed(ending));
    this.#endings.set(extension, endings);
    return endings;
  }

  /** The file itself, or its variant for a module suffix. */
  exactly(job: Job, path: string): Search {
    const extension = KNOWN_EXTENSION.exec(path)?.[0];
    if (!extension) return firstFile(job, path, AS_IS);
    return firstFile(job, path.slice(0, -extension.length), this.#suffixed(extension));
  }

  #completed(job: Job, path: string, addsExtension: boolean): Search {
    const extension = extensionOf(path, job.io.rules.sep);
    const isPlain = addsExtension && !extension && !job.options.extensions;
    return isPlain
      ? firstFile(job, path, this.#endingsFor(".ts"))
      : this.#respelled(job, path, extension, addsExtension);
  }

  *#respelled(job: Job, path: string, extension: string, addsExtension: boolean): Search {
    const given = job.options.extensions && (yield* withGivenExtension(job, path));
    if (given) return given;
    const replaced = extension &&
      (yield* firstFile(job, path.slice(0, -extension.length), this.#endingsFor(extension)));
    if (replaced) return replaced;
    return addsExtension ? yield* firstFile(job, path, this.#endingsFor(".ts")) : undefined;
  }

  file(job: Job, path: string): Search {
    return this.#completed(job, path, !this.options.isStrict);
  }

  /** The file for a path in a manifest, where a TypeScript extension means just that file. */
  *#named(job: Job, path: string): Search {
    if (!this.takes("source") || !/\.(?:[cm]?ts|tsx)$/.test(path)) {
      return yield* this.#completed(job, path, false);
    }
    if (isDeclaration(path) && !this.takes("declaration")) return undefined;
    // If there is a variant with a suffix, the compiler still takes the file as it is named.
    const variant = yield* this.exactly(job, path);
    return variant && variant !== path ? (yield* firstFile(job, path, AS_IS)) ?? variant : variant;
  }

  *entry(job: Job, directory: string, scope: Scope | undefined): Search {
    const { isStrict } = this.options;
    const types = this.takes("declaration") ? ["typings", "types"] : [];
    for (const field of [...types, ...job.options.mainFields ?? ["main"]]) {
      const path = yield* namedBy(job, scope, field);
      if (path === undefined) continue;
      const isExact = isStrict && scope!.fields.type === "module";
      const found = (yield* this.#named(job, path)) ??
        (yield* this.#completed(job, path, !isExact)) ??
        (isExact ? undefined : yield* this.#completed(job, indexOf(job, path), true));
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
