// The file that Deno takes a local path to mean.

import type { Task } from "../../base/task.ts";
import { firstFile } from "../folders.ts";
import { expectModule } from "../import.ts";
import type { Job, Search } from "../job.ts";
import { AS_IS, indexOf, withGivenExtension } from "./common.ts";

const FILES = [".ts", ".js", ".tsx", ".jsx", ".mts", ".mjs"];
const INDEXES = [".ts", ".mts", ".tsx", ".js", ".mjs", ".jsx"];

/** The sources that a missing script may be compiled from, by its extension. */
const SOURCES: Readonly<Record<string, readonly string[]>> = {
  ".js": [".ts", ".tsx"],
  ".jsx": [".tsx"],
  ".mjs": [".mts"],
  ".cjs": [".cts"],
};

/** A name that ends in one of these gets no further extension. */
const MEDIA_TYPE = /\.(?:[cm]?[jt]s|[jt]sx|json[c5]?|wasm|css|html|sql|md|map)$/;

function* sloppyFile(job: Job, path: string): Search {
  const extension = MEDIA_TYPE.exec(path)?.[0];
  if (!extension) return yield* firstFile(job, path, FILES);
  return yield* firstFile(job, path.slice(0, -extension.length), SOURCES[extension] ?? []);
}

/** The file at a path. Sloppy imports, and the caller's `extensions`, may complete the path. */
export function* localFile(job: Job, path: string, isSloppy: boolean): Task<string> {
  if (!isSloppy && !job.options.extensions) return yield* expectModule(job, path);
  const mayBeFile = !path.endsWith(job.io.rules.sep);
  const file = mayBeFile &&
    ((yield* firstFile(job, path, AS_IS)) ?? (yield* withGivenExtension(job, path)) ??
      (isSloppy && (yield* sloppyFile(job, path))));
  const index = indexOf(job, path);
  return file || ((yield* withGivenExtension(job, index)) ??
    (yield* firstFile(job, index, isSloppy ? INDEXES : [])) ?? (yield* expectModule(job, path)));
}
