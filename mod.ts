/**
 * Finds files and directories upward, without blocking. It has no dependencies. The same
 * functions, named with `Sync`, are in `@x/up/sync`.
 *
 * Every search needs read permission for the places it looks at (`--allow-read` on Deno). Denied
 * places are skipped without a prompt; if the sandbox denies them all, the search throws
 * `ERR_UP_DENIED` and names the flag to add.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { resolve } from "node:path";
 * import { findUp } from "@x/up";
 *
 * assert.equal(await findUp("deno.json", { cwd: "src/walk" }), resolve("deno.json"));
 * ```
 *
 * @module
 */

import type { PathLike } from "./src/base/paths.ts";
import { withFsOf } from "./src/host/rules.ts";
import { lookup, stream } from "./src/io/lookup.ts";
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
  Target,
  WalkUpOptions,
} from "./src/walk/types.ts";

export * from "./src/walk/shared.ts";
export type { Level, Matcher, Target } from "./src/walk/types.ts";

/**
 * Finds the first match: nearest directory first, then list order. With `order: "priority"`, list
 * order comes first. The result is absolute, or `undefined`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { resolve } from "node:path";
 * import { findUp } from "@x/up";
 *
 * const manifest = await findUp(["deno.jsonc", "deno.json"], { cwd: "src/walk" });
 * assert.equal(manifest, resolve("deno.json"));
 * ```
 */
export function findUp(target: Target, options: FindUpOptions = {}): Promise<string | undefined> {
  return lookup(SEARCH, options, (io) => up.findUp(io, target, options));
}

/**
 * Finds the first match of each directory, nearest first, up to `limit`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { resolve } from "node:path";
 * import { findUpMultiple } from "@x/up";
 *
 * const found = await findUpMultiple(["climb.ts", "mod.ts"], { cwd: "src/walk", limit: 2 });
 * assert.deepEqual(found, [resolve("src/walk/climb.ts"), resolve("mod.ts")]);
 * ```
 */
export function findUpMultiple(
  target: Target,
  options: FindUpMultipleOptions = {},
): Promise<string[]> {
  return lookup(SEARCH, options, (io) => up.findUpMultiple(io, target, options));
}

/**
 * Yields every match in every directory, each path once. A directory is examined only when the
 * loop asks for more.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { walkUp } from "@x/up";
 *
 * for await (const match of walkUp(/^deno\.jsonc?$/, { cwd: "src/walk", limit: 1 })) {
 *   assert.deepEqual([match.name, match.distance], ["deno.json", 2]);
 * }
 * ```
 */
export function walkUp(
  target: Target,
  options: WalkUpOptions = {},
): AsyncGenerator<Match, void, undefined> {
  return stream(SEARCH, options, (io) => up.walkUp(io, target, options));
}

/**
 * Finds several names in one walk. Results are in input order; `mode` says which are wanted, and
 * by default they all come from the nearest directory that has them all.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { resolve } from "node:path";
 * import { findUpSet } from "@x/up";
 *
 * const found = await findUpSet(["no-such-file", "mod.ts"], { cwd: "src", mode: "each" });
 * assert.deepEqual(found, [undefined, resolve("mod.ts")]);
 * ```
 */
export function findUpSet<Mode extends SetMode = "all">(
  names: Names,
  options: FindUpSetOptions<Mode> = {},
): Promise<SetResult<Mode>> {
  return lookup(SEARCH, options, (io) => set.findUpSet(io, names, options));
}

/**
 * Finds the directory that holds a marker, which may be a file or a directory. Default: `.git`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { resolve } from "node:path";
 * import { findRoot } from "@x/up";
 *
 * assert.equal(await findRoot("deno.json", { cwd: "src/walk" }), resolve("."));
 * ```
 */
export function findRoot(
  marker: Target = ".git",
  options: FindUpOptions = {},
): Promise<string | undefined> {
  return lookup(SEARCH, options, (io) => up.findRoot(io, marker, options));
}

/**
 * Finds the first match in the given directories, in order. Each is examined once, and a relative
 * one is taken from `cwd`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { resolve } from "node:path";
 * import { findIn } from "@x/up";
 *
 * const found = await findIn(["src/io", "src/walk"], "climb", { extensions: [".js", ".ts"] });
 * assert.equal(found, resolve("src/walk/climb.ts"));
 * ```
 */
export function findIn(
  directories: Iterable<PathLike>,
  target: Target,
  options: MatchOptions = {},
): Promise<string | undefined> {
  return lookup(SEARCH, options, (io) => around.findIn(io, directories, target, options));
}

/**
 * Finds the first match in the start directory or up to `depth` (default 1) levels below it.
 * Directories are entered in sorted order, and linked ones never.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { resolve } from "node:path";
 * import { findDown } from "@x/up";
 *
 * assert.equal(await findDown("climb.ts", { cwd: "src" }), resolve("src/walk/climb.ts"));
 * ```
 */
export function findDown(
  target: Target,
  options: FindDownOptions = {},
): Promise<string | undefined> {
  return lookup(SEARCH, options, (io) => around.findDown(io, target, options));
}

/**
 * Tells whether anything is at a path. A dangling link is not.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { pathExists } from "@x/up";
 *
 * assert.equal(await pathExists("walk", { cwd: "src" }), true);
 * ```
 */
export function pathExists(path: PathLike, options: LookupOptions = {}): Promise<boolean> {
  return lookup(
    SEARCH,
    withFsOf(path, options),
    (io) => around.pathExists(io, path, options),
  );
}
