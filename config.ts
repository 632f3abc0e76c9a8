/**
 * Packages, workspaces and configuration that can say where each value came from.
 *
 * Data formats need no permission but read. Variables and the home directory are used where the
 * sandbox shows them, and parsers load on first use.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { loadConfig } from "@x/up/config";
 *
 * const { value, origin } = await loadConfig("my-tool", {
 *   defaults: { port: 80 },
 *   envPrefix: "TOOL",
 *   env: { TOOL_PORT: "8080" },
 * });
 * assert.equal(value.port, 8080);
 * assert.equal(origin("port")?.variable, "TOOL_PORT");
 * ```
 *
 * @module
 */

import { runSync } from "./src/base/drivers.ts";
import type { PathLike } from "./src/base/paths.ts";
import { CONFIG } from "./src/config/checks.ts";
import * as file from "./src/config/find_file.ts";
import * as app from "./src/config/load_app.ts";
import * as tool from "./src/config/load_config.ts";
import * as read from "./src/config/read.ts";
import type {
  Config,
  ConfigFile,
  ConfigWatcher,
  FindConfigFileOptions,
  Load,
  LoadAppConfigOptions,
  LoadConfigOptions,
  ReadConfigOptions,
  WatchConfigOptions,
} from "./src/config/types.ts";
import { withFsOf } from "./src/host/rules.ts";
import { lookup, lookupSync } from "./src/io/lookup.ts";
import * as packages from "./src/project/find_package.ts";
import type { FindPackageOptions } from "./src/project/find_package.ts";
import * as workspaces from "./src/project/find_workspace.ts";
import type { Workspace } from "./src/project/find_workspace.ts";
import type { Package } from "./src/project/package.ts";

export type * from "./src/config/types.ts";
export type { DataFormat } from "./src/formats/formats.ts";
export type { Variables } from "./src/host/environment.ts";
export { UpError } from "./src/base/errors.ts";
export type * from "./src/io/shared.ts";
export type { Watcher } from "./src/host/watch.ts";
export type { WorkspaceKind } from "./src/project/declarations.ts";
export type { MatchOptions, StopOptions } from "./src/walk/types.ts";
export type { FindPackageOptions, Package, Workspace };

/**
 * Finds the nearest package, by its `package.json`, `deno.json(c)` or `jsr.json(c)`. Where several
 * share a directory, the first with a name speaks for it. A stub that only sets `type` or
 * `sideEffects` is passed over.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { findPackage } from "@x/up/config";
 *
 * const found = await findPackage({ cwd: "src/config" });
 * assert.equal(found?.name, "@x/up");
 * ```
 */
export function findPackage(options: FindPackageOptions = {}): Promise<Package | undefined> {
  return lookup(CONFIG, options, (io) => packages.findPackage(io, options));
}

/** The sync twin of {@linkcode findPackage}. */
export function findPackageSync(options: FindPackageOptions = {}): Package | undefined {
  return lookupSync(CONFIG, options, (io) => packages.findPackage(io, options));
}

/**
 * Finds the declared workspace that the start belongs to, by the rules of the tool that owns it:
 * npm, Yarn, Bun, pnpm, Deno, Lerna or Rush. It never guesses from a lockfile or `.git`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { findWorkspace } from "@x/up/config";
 *
 * const workspace = await findWorkspace({ cwd: "examples/monorepo/packages/api" });
 * assert.deepEqual(workspace?.members.map((member) => member.name), ["api", "web"]);
 * ```
 */
export function findWorkspace(options: FindPackageOptions = {}): Promise<Workspace | undefined> {
  return lookup(CONFIG, options, (io) => workspaces.findWorkspace(io, options));
}

/** The sync twin of {@linkcode findWorkspace}. */
export function findWorkspaceSync(options: FindPackageOptions = {}): Workspace | undefined {
  return lookupSync(CONFIG, options, (io) => workspaces.findWorkspace(io, options));
}

/**
 * The real path of the running script; `undefined` for a remote script, the REPL or `eval`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { isAbsolute } from "node:path";
 * import { entryPoint } from "@x/up/config";
 *
 * const script = entryPoint();
 * assert.ok(script === undefined || isAbsolute(script));
 * ```
 */
export function entryPoint(): string | undefined {
  return runSync(packages.entryPoint("sync"));
}

/**
 * Reads the value of one file: JSON, JSONC, JSON5, YAML, TOML, INI, `.env` or a script. An empty
 * file is `{}`, and a missing one is `ERR_UP_NOT_FOUND`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { readConfig } from "@x/up/config";
 *
 * assert.deepEqual(await readConfig("examples/monorepo/.lintrc.yaml"), { indent: 2, semicolons: true });
 * ```
 */
export function readConfig<const Options extends ReadConfigOptions = ReadConfigOptions>(
  path: PathLike,
  options: Options = {} as Options,
): Promise<Options extends { format: "text" } ? string : unknown> {
  return lookup(
    CONFIG,
    withFsOf(path, options),
    (io) => read.readConfig(io, path, options),
  ) as never;
}

/** The sync twin of {@linkcode readConfig}. */
export function readConfigSync<const Options extends ReadConfigOptions = ReadConfigOptions>(
  path: PathLike,
  options: Options = {} as Options,
): Options extends { format: "text" } ? string : unknown {
  return lookupSync(
    CONFIG,
    withFsOf(path, options),
    (io) => read.readConfig(io, path, options),
  ) as never;
}

/**
 * Finds one file by name: at each level the file itself, then the same in `.config/` without its
 * leading dot. The user's home comes last, unless `home: false` or a stop option is given.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { resolve } from "node:path";
 * import { findConfigFile } from "@x/up/config";
 *
 * const found = await findConfigFile(".lintrc.yaml", { cwd: "examples/monorepo/packages/api" });
 * assert.equal(found?.directory, resolve("examples/monorepo"));
 * ```
 */
export function findConfigFile(
  fileName: string,
  options: FindConfigFileOptions = {},
): Promise<ConfigFile | undefined> {
  return lookup(CONFIG, options, (io) => file.findConfigFile(io, fileName, options));
}

/** The sync twin of {@linkcode findConfigFile}. */
export function findConfigFileSync(
  fileName: string,
  options: FindConfigFileOptions = {},
): ConfigFile | undefined {
  return lookupSync(CONFIG, options, (io) => file.findConfigFile(io, fileName, options));
}

/**
 * Loads a tool's configuration. Each directory on the way up is searched for the key `name` in
 * `package.json` and `deno.json(c)`, `.NAMErc*`, `.config/NAMErc*`, `NAME.config.*` and the key in
 * `package.yaml`; the user's own directories come last. The nearest wins, unless `cascade` merges
 * them.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { loadConfig } from "@x/up/config";
 *
 * const { value, files } = await loadConfig("lint", {
 *   cwd: "examples/monorepo/packages/web",
 *   cascade: true,
 * });
 * assert.deepEqual(value, { indent: 4, semicolons: true });
 * assert.equal(files.length, 2);
 * ```
 */
export function loadConfig<Value = Record<string, unknown>>(
  name: string,
  options: LoadConfigOptions<Value> = {},
): Promise<Config<Value>> {
  return lookup(CONFIG, options, (io) => tool.loadConfig<Value>(io, name, options));
}

/** The sync twin of {@linkcode loadConfig}. */
export function loadConfigSync<Value = Record<string, unknown>>(
  name: string,
  options: LoadConfigOptions<Value> = {},
): Config<Value> {
  return lookupSync(CONFIG, options, (io) => tool.loadConfig<Value>(io, name, options));
}

/**
 * Loads an application's `config/` directory, in the package of the entry script. Its layers are
 * `default`, `ENV`, `NODE_ENV`, `USER`, `USER.ENV`, `USER.NODE_ENV` and `local`; then come
 * `derived/`, `verify/` and `schema.*`. On Deno it needs `--allow-env=NODE_ENV`, or `env`.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { loadAppConfig } from "@x/up/config";
 *
 * const { value } = await loadAppConfig({
 *   cwd: "examples/monorepo/packages/api",
 *   env: { NODE_ENV: "production" },
 * });
 * assert.deepEqual(value.db, { host: "db.internal", port: 5432 });
 * ```
 */
export function loadAppConfig<Value = Record<string, unknown>>(
  options: LoadAppConfigOptions<Value> = {},
): Promise<Config<Value>> {
  return lookup(CONFIG, options, (io) => app.loadAppConfig<Value>(io, options));
}

/** The sync twin of {@linkcode loadAppConfig}. */
export function loadAppConfigSync<Value = Record<string, unknown>>(
  options: LoadAppConfigOptions<Value> = {},
): Config<Value> {
  return lookupSync(CONFIG, options, (io) => app.loadAppConfig<Value>(io, options));
}

/**
 * Loads a configuration, and again whenever one of its candidates changes, the missing ones too:
 * a nearer file that appears takes over. While a file is broken, `current` stays the last good
 * result. `load` must hand its options on, and use no cache.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { loadConfig, watchConfig } from "@x/up/config";
 *
 * using watcher = await watchConfig(
 *   (options) => loadConfig("lint", { ...options, cwd: "examples/monorepo" }),
 *   (config) => console.log("Now:", config.value),
 * );
 * assert.equal(watcher.current.value.indent, 2);
 * ```
 */
export async function watchConfig<Result>(
  load: Load<Result>,
  onChange: (result: Result) => unknown,
  options: WatchConfigOptions = {},
): Promise<ConfigWatcher<Result>> {
  const watch = await import("./src/config/watch.ts");
  return await watch.watchConfig(load, onChange, options);
}
