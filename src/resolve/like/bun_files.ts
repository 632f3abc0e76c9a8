// The files that Bun takes a path, a directory or a package's target to mean.

import { codeOf } from "../../base/errors.ts";
import { withDot } from "../../base/paths.ts";
import type { Task } from "../../base/task.ts";
import { indexOf, namedBy } from "../files.ts";
import type { Dialect, Job, Scope, Search } from "../job.ts";
import { type Destination, exportOf } from "../maps.ts";
import { AS_IS, firstFile, isInstalled, NOTHING } from "../probes.ts";
import { unbuilt } from "../require.ts";

const EXTENSIONS = {
  project: {
    import: [".tsx", ".jsx", ".mts", ".ts", ".mjs", ".js", ".cts", ".cjs", ".json"],
    require: [".tsx", ".ts", ".jsx", ".cts", ".cjs", ".js", ".mjs", ".mts", ".json", ".node"],
  },
  installed: {
    import: [".mjs", ".jsx", ".mts", ".js", ".cjs", ".tsx", ".ts", ".cts", ".json"],
    require: [".jsx", ".cjs", ".js", ".mjs", ".mts", ".tsx", ".ts", ".cts", ".json", ".node"],
  },
};

const MAIN_EXTENSIONS = [".js", ".cjs", ".cts", ".tsx", ".ts", ".jsx", ".json"];

/** The sources that a missing script may be compiled from, by its extension. */
const SOURCES: Readonly<Record<string, readonly string[]>> = {
  ".js": [".ts", ".tsx", ".mts"],
  ".jsx": [".ts", ".tsx", ".mts"],
  ".mjs": [".mts"],
  ".cjs": [".cts"],
};

function extensionsFor(job: Job, path: string): readonly string[] {
  return job.dialect?.extensions ??
    EXTENSIONS[isInstalled(path) ? "installed" : "project"][job.mode];
}

function sourceOf(job: Job, path: string): Search {
  const extension = path.slice(path.lastIndexOf("."));
  const sources = extension === ".mjs" && isInstalled(path) ? undefined : SOURCES[extension];
  return sources ? firstFile(job, path.slice(0, -extension.length), sources) : NOTHING;
}

function withExtension(job: Job, path: string, own = extensionsFor(job, path)): Search {
  const given = job.options.extensions?.map(withDot);
  return firstFile(job, path, given ? [...given, ...own] : own);
}

function* file(job: Job, path: string, extensions?: readonly string[]): Search {
  return (yield* firstFile(job, path, AS_IS)) ?? (yield* withExtension(job, path, extensions)) ??
    (yield* sourceOf(job, path));
}

function* byField(job: Job, scope: Scope | undefined, field: string): Search {
  const path = yield* namedBy(job, scope, field);
  const extensions = field === "main" ? MAIN_EXTENSIONS : undefined;
  return path && ((yield* file(job, path, extensions)) ??
    (yield* withExtension(job, indexOf(job, path), extensions)));
}

function* entry(job: Job, directory: string, scope: Scope | undefined): Search {
  const { mainFields } = job.options;
  const index = indexOf(job, directory);
  for (const field of scope ? mainFields ?? ["main", "module", "jsnext:main"] : []) {
    const found = yield* byField(job, scope, field);
    if (!found) continue;
    // Without a `main`, an index file stands for one, and so comes before `module`.
    const yieldsToIndex = !mainFields && field === "module" && !scope!.fields.main;
    return (yieldsToIndex && (yield* withExtension(job, index, MAIN_EXTENSIONS))) || found;
  }
  return yield* withExtension(job, index);
}

/** The file for a target of `exports` or `imports`. Only a pattern's gets an extension added. */
export function* targetFile(
  job: Job,
  { path, mapping }: Destination & { path: string },
): Task<string> {
  const found = (yield* firstFile(job, path, AS_IS)) ??
    (mapping.key.includes("*") ? yield* withExtension(job, path) : undefined) ??
    (yield* sourceOf(job, path));
  if (found) return found;
  throw unbuilt(job, path);
}

/** A subpath that leads nowhere is tried once more without its `.js`. */
function* exported(job: Job, scope: Scope, subpath: string): Search {
  let fault: unknown;
  for (const request of new Set([subpath, subpath.replace(/\.js$/, "")])) {
    try {
      return yield* targetFile(job, exportOf(job, scope, request));
    } catch (error) {
      if (!/MODULE_NOT_FOUND|NOT_EXPORTED/.test(codeOf(error) ?? "")) throw error;
      fault ??= error;
    }
  }
  if (subpath === "./package.json") return scope.path;
  throw fault;
}

export const BUN: Dialect = {
  key: "bun",
  conditions: ["bun", "node", "node-addons", "module-sync"],
  allowsComments: true,
  file,
  entry,
  exported,
};

/** For what a tsconfig.json leads to, which counts as the project's wherever it is. */
export function bunMapped({ mode }: Job): Dialect {
  return {
    conditions: BUN.conditions,
    allowsComments: true,
    extensions: EXTENSIONS.project[mode],
    file,
    entry,
  };
}
