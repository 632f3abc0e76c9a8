/**
 * Resolves modules as Node, Deno, Bun or TypeScript does, from any directory, with the same answer
 * on every runtime. It needs read permission and nothing else.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { resolve } from "node:path";
 * import { resolveModule } from "@x/up/resolve";
 *
 * assert.equal(await resolveModule("./package"), resolve("package.json"));
 * ```
 *
 * @module
 */

import { lookup, lookupSync } from "./src/io/lookup.ts";
import type { Package } from "./src/project/package.ts";
import * as modules from "./src/resolve/module.ts";
import type { FindDependencyOptions, ResolveModuleOptions } from "./src/resolve/types.ts";

export { UpError } from "./src/base/errors.ts";
export type * from "./src/io/shared.ts";
export { isBuiltin } from "./src/resolve/specifiers.ts";
export type { FindDependencyOptions, Package, ResolveModuleOptions };

/**
 * Resolves a specifier to an absolute path, or to a URL for what is not on the project's disk:
 * `node:fs`, `bun:test`, `jsr:@std/path@^1`. A failure is an `UpError` with Node's code, such as
 * `MODULE_NOT_FOUND` or `ERR_PACKAGE_PATH_NOT_EXPORTED`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { resolveModule } from "@x/up/resolve";
 *
 * assert.match(await resolveModule("js-yaml", { mode: "import" }), /js-yaml\.mjs$/);
 * assert.equal(await resolveModule("fs"), "node:fs");
 * assert.match(await resolveModule("./mod.js", { like: "typescript" }), /mod\.ts$/);
 * await assert.rejects(resolveModule("./nothing"), { code: "MODULE_NOT_FOUND" });
 * ```
 */
export function resolveModule(
  specifier: string,
  options: ResolveModuleOptions = {},
): Promise<string> {
  return lookup(modules.RESOLVE, options, (io) => modules.resolveModule(io, specifier, options));
}

/** The sync twin of {@linkcode resolveModule}. */
export function resolveModuleSync(specifier: string, options: ResolveModuleOptions = {}): string {
  return lookupSync(
    modules.RESOLVE,
    options,
    (io) => modules.resolveModule(io, specifier, options),
  );
}

/**
 * Finds an installed package and reads its manifest, whatever its `exports` hides.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { findDependency } from "@x/up/resolve";
 *
 * assert.equal((await findDependency("smol-toml"))?.name, "smol-toml");
 * ```
 */
export function findDependency(
  name: string,
  options: FindDependencyOptions = {},
): Promise<Package | undefined> {
  return lookup(modules.RESOLVE, options, (io) => modules.findDependency(io, name, options));
}

/** The sync twin of {@linkcode findDependency}. */
export function findDependencySync(
  name: string,
  options: FindDependencyOptions = {},
): Package | undefined {
  return lookupSync(modules.RESOLVE, options, (io) => modules.findDependency(io, name, options));
}
