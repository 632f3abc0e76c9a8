// The files that Bun takes a path, a directory or a package's target to mean.

import { codeOf } from "../../base/errors.ts";
import type { Task } from "../../base/task.ts";
import { readManifest } from "../../project/package.ts";
import { fileOrEntry, indexOf, namedBy, withExtension } from "../files.ts";
import {
  type Dialect,
  type Job,
  missingTarget,
  NOTHING,
  orElse,
  type Scope,
  type Search,
} from "../job.ts";
import { type Destination, exportOf } from "../maps.ts";
import { AS_IS, firstFile, isInstalled } from "../probes.ts";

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

/** The file that an extension makes of a path. Bun's order depends on where the path is. */
function completed(job: Job, path: string, extensions = job.dialect?.extensions): Search {
  const usual = EXTENSIONS[isInstalled(path) ? "installed" : "project"][job.mode];
  return withExtension(job, path, extensions ?? usual);
}

function sourceOf(job: Job, path: string): Search {
  const extension = path.slice(path.lastIndexOf("."));
  const sources = extension === ".mjs" && isInstalled(path) ? undefined : SOURCES[extension];
  return sources ? firstFile(job, path.slice(0, -extension.length), sources) : NOTHING;
}

function* file(job: Job, path: string, extensions?: readonly string[]): Search {
  return (yield* firstFile(job, path, AS_IS)) ?? (yield* completed(job, path, extensions)) ??
    (yield* sourceOf(job, path));
}

function* byField(job: Job, scope: Scope | undefined, field: string): Search {
  const path = yield* namedBy(job, scope, field);
  const extensions = field === "main" ? MAIN_EXTENSIONS : undefined;
  return path && ((yield* file(job, path, extensions)) ??
    (yield* completed(job, indexOf(job, path), extensions)));
}

function* entry(job: Job, directory: string, scope: Scope | undefined): Search {
  const { mainFields } = job.options;
  const index = indexOf(job, directory);
  for (const field of scope ? mainFields ?? ["main", "module", "jsnext:main"] : []) {
    const found = yield* byField(job, scope, field);
    if (!found) continue;
    // Without a `main`, an index file stands for one, and so comes before `module`.
    const yieldsToIndex = !mainFields && field === "module" && !scope!.fields.main;
    return (yieldsToIndex && (yield* completed(job, index, MAIN_EXTENSIONS))) || found;
  }
  return yield* completed(job, index);
}

/** What a key leaves open may lack an extension, and below a folder it may be a directory. */
function searchTarget(job: Job, path: string, key: string): Search {
  if (key.includes("*")) return file(job, path);
  if (key.endsWith("/")) return fileOrEntry(job, job.io.rules.resolve(path));
  return orElse(firstFile(job, path, AS_IS), () => sourceOf(job, path));
}

/** The file for a target of `exports` or `imports`. */
export function* targetFile(
  job: Job,
  { path, mapping }: Destination & { path: string },
): Task<string> {
  const found = yield* searchTarget(job, path, mapping.key);
  if (found) return found;
  throw missingTarget(job, path);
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
  mapsFolders: true,
  conditions: ["bun", "node", "node-addons", "module-sync"],
  readLeniently: readManifest,
  file,
  entry,
  exported,
};

/** For what a tsconfig.json leads to, which counts as the project's wherever it is. */
export function bunMapped({ mode }: Job): Dialect {
  return {
    conditions: BUN.conditions,
    readLeniently: readManifest,
    extensions: EXTENSIONS.project[mode],
    file,
    entry,
  };
}
