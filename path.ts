/**
 * A path class that finds, reads, walks and changes files, and loses none; with `glob` and `which`.
 * Parsers and the glob library load on first use.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { path } from "@x/up/path";
 *
 * const manifest = await path.cwd().findUp("deno.json");
 * assert.equal((await manifest?.load())?.name, "@x/up");
 * ```
 *
 * @module
 */

import { runAsync, runSync } from "./src/base/drivers.ts";
import type { PathLike } from "./src/base/paths.ts";
import { lookup, lookupSync } from "./src/io/lookup.ts";
import * as bulk from "./src/path/bulk.ts";
import { PATH_CHECKS } from "./src/path/checks.ts";
import { Path } from "./src/path/path.ts";
import type { RemoveOptions, TransferAllOptions, WhichOptions } from "./src/path/types.ts";
import * as programs from "./src/path/which.ts";

export type { DataFormat } from "./src/formats/formats.ts";
export type { Variables } from "./src/host/environment.ts";
export { UpError } from "./src/base/errors.ts";
export type * from "./src/io/shared.ts";
export type { Watcher } from "./src/host/watch.ts";
export { createPath, path, type PathFactory, type TempDir } from "./src/path/factory.ts";
export { PurePath } from "./src/path/pure_path.ts";
export type * from "./src/path/types.ts";
export { glob, type GlobOptions } from "./src/walk/glob.ts";
export { Path };

/**
 * Finds a program on `PATH`, with `PATHEXT` on Windows. A name with a separator is taken from
 * `cwd`. On Deno it needs `--allow-env=PATH`, or `env`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { which } from "@x/up/path";
 *
 * const compiler = await which("tsc", { env: { PATH: "node_modules/.bin" } });
 * assert.equal(compiler?.stem, "tsc");
 * ```
 */
export function which(program: string, options: WhichOptions = {}): Promise<Path | undefined> {
  return lookup({ checks: PATH_CHECKS }, options, (io) => programs.which(io, program, options));
}

/** The sync twin of {@linkcode which}. */
export function whichSync(program: string, options: WhichOptions = {}): Path | undefined {
  return lookupSync({ checks: PATH_CHECKS }, options, (io) => programs.which(io, program, options));
}

/**
 * Copies paths into a directory, keeping their layout under `base`, and returns the new paths.
 * Every one is checked before the first is touched.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { copyAll, path } from "@x/up/path";
 *
 * await using root = await path.tempDir();
 * const logo = await root.join("src/img/logo.svg").write("<svg/>");
 * await copyAll([logo], root.join("out"), { base: root.join("src") });
 * assert.ok(await root.join("out/img/logo.svg").isFile());
 * ```
 */
export function copyAll(
  paths: Iterable<PathLike> | AsyncIterable<PathLike>,
  to: PathLike,
  options: TransferAllOptions = {},
): Promise<Path[]> {
  return runAsync(bulk.transferAll("async", "copy", paths, to, options));
}

/** The sync twin of {@linkcode copyAll}. */
export function copyAllSync(
  paths: Iterable<PathLike>,
  to: PathLike,
  options: TransferAllOptions = {},
): Path[] {
  return runSync(bulk.transferAll("sync", "copy", paths, to, options));
}

/**
 * Moves paths into a directory, keeping their layout under `base`, and returns the new paths.
 * Every one is checked before the first is touched.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { moveAll, path } from "@x/up/path";
 *
 * await using root = await path.tempDir();
 * const logo = await root.join("src/img/logo.svg").write("<svg/>");
 * await moveAll([logo], root.join("out"), { base: root.join("src") });
 * assert.ok(await root.join("out/img/logo.svg").isFile());
 * ```
 */
export function moveAll(
  paths: Iterable<PathLike> | AsyncIterable<PathLike>,
  to: PathLike,
  options: TransferAllOptions = {},
): Promise<Path[]> {
  return runAsync(bulk.transferAll("async", "move", paths, to, options));
}

/** The sync twin of {@linkcode moveAll}. */
export function moveAllSync(
  paths: Iterable<PathLike>,
  to: PathLike,
  options: TransferAllOptions = {},
): Path[] {
  return runSync(bulk.transferAll("sync", "move", paths, to, options));
}

/**
 * Removes paths as `Path.remove` does. Every one is checked before the first is touched.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { path, removeAll } from "@x/up/path";
 *
 * await using root = await path.tempDir();
 * await root.join("debug.log").write("");
 * await removeAll(await root.list({ pattern: "*.log" }), { within: root });
 * assert.ok(await root.isEmpty());
 * ```
 */
export function removeAll(
  paths: Iterable<PathLike> | AsyncIterable<PathLike>,
  options: RemoveOptions = {},
): Promise<void> {
  return runAsync(bulk.removeAll("async", paths, options));
}

/** The sync twin of {@linkcode removeAll}. */
export function removeAllSync(paths: Iterable<PathLike>, options: RemoveOptions = {}): void {
  return runSync(bulk.removeAll("sync", paths, options));
}
