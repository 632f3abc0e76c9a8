/**
 * The functions of `@x/up` with blocking calls, named with `Sync`. It has no dependencies.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { resolve } from "node:path";
 * import { findUpSync } from "@x/up/sync";
 *
 * assert.equal(findUpSync("deno.json", { cwd: "src/walk" }), resolve("deno.json"));
 * ```
 *
 * @module
 */

import type { PathLike } from "./src/base/paths.ts";
import { withFsOf } from "./src/host/rules.ts";
import { lookupSync, streamSync } from "./src/io/lookup.ts";
import type { LookupOptions } from "./src/io/options.ts";
import * as around from "./src/walk/find_in.ts";
import * as set from "./src/walk/find_set.ts";
import * as up from "./src/walk/find_up.ts";
import { SEARCH } from "./src/walk/query.ts";
import type {
  FindDownOptions,
  FindUpMultipleOptions,
  FindUpOptions,
  FindUpSetOptions,
  Match,
  MatchOptions,
  Names,
  SetMode,
  SetResult,
  TargetSync,
  WalkUpOptions,
} from "./src/walk/types.ts";

export * from "./src/walk/shared.ts";
export type { LevelSync, MatcherSync, TargetSync } from "./src/walk/types.ts";

/** The sync twin of `findUp` in `@x/up`. */
export function findUpSync(target: TargetSync, options: FindUpOptions = {}): string | undefined {
  return lookupSync(SEARCH, options, (io) => up.findUp(io, target, options));
}

/** The sync twin of `findUpMultiple` in `@x/up`. */
export function findUpMultipleSync(
  target: TargetSync,
  options: FindUpMultipleOptions = {},
): string[] {
  return lookupSync(SEARCH, options, (io) => up.findUpMultiple(io, target, options));
}

/** The sync twin of `walkUp` in `@x/up`. */
export function walkUpSync(
  target: TargetSync,
  options: WalkUpOptions = {},
): Generator<Match, void, undefined> {
  return streamSync(SEARCH, options, (io) => up.walkUp(io, target, options));
}

/** The sync twin of `findUpSet` in `@x/up`. */
export function findUpSetSync<Mode extends SetMode = "all">(
  names: Names,
  options: FindUpSetOptions<Mode> = {},
): SetResult<Mode> {
  return lookupSync(SEARCH, options, (io) => set.findUpSet(io, names, options));
}

/** The sync twin of `findRoot` in `@x/up`. */
export function findRootSync(
  marker: TargetSync = ".git",
  options: FindUpOptions = {},
): string | undefined {
  return lookupSync(SEARCH, options, (io) => up.findRoot(io, marker, options));
}

/** The sync twin of `findIn` in `@x/up`. */
export function findInSync(
  directories: Iterable<PathLike>,
  target: TargetSync,
  options: MatchOptions = {},
): string | undefined {
  return lookupSync(
    SEARCH,
    options,
    (io) => around.findIn(io, directories, target, options),
  );
}

/** The sync twin of `findDown` in `@x/up`. */
export function findDownSync(
  target: TargetSync,
  options: FindDownOptions = {},
): string | undefined {
  return lookupSync(SEARCH, options, (io) => around.findDown(io, target, options));
}

/** The sync twin of `pathExists` in `@x/up`. */
export function pathExistsSync(path: PathLike, options: LookupOptions = {}): boolean {
  return lookupSync(
    SEARCH,
    withFsOf(path, options),
    (io) => around.pathExists(io, path, options),
  );
}
