import type { Origin } from "../base/errors.ts";
import type { PathLike } from "../base/paths.ts";
import type { DataFormat } from "../formats/formats.ts";
import type { Variables } from "../host/environment.ts";
import type { Watcher } from "../host/watch.ts";
import type { LookupOptions } from "../io/options.ts";
import type { MatchOptions, StopOptions } from "../walk/types.ts";

/** Turns the text of a file into its value. It may be async in async functions. */
export type Loader = (text: string, path: string) => unknown;

/** The options that say how files become values. */
export interface ReadOptions extends LookupOptions {
  /**
   * Formats to add or replace, by extension: `{ ".xml": parseXml }`. `""` or `noExt` is for files
   * with none, and `default` for extensions that no format has.
   */
  loaders?: Readonly<Record<string, Loader>> | undefined;
  /** With `false` no script runs, and meeting one is `ERR_UP_UNTRUSTED`. Default: `true`. */
  code?: boolean | undefined;
}

/** Options of `readConfig`. */
export interface ReadConfigOptions extends ReadOptions {
  /** The format, whatever the extension says. `"text"` leaves the file unparsed. */
  format?: DataFormat | "text" | undefined;
}

/** Options of `findConfigFile`. */
export interface FindConfigFileOptions extends MatchOptions, StopOptions {
  /** Where else to look at each level, or `false` for nowhere. Default: `".config"`. */
  subdirectory?: string | false | undefined;
  /** Whether the name keeps its leading dot in the subdirectory. Default: `false`. */
  keepDot?: boolean | undefined;
  /** Whether to look in the user's home last. Default: unless a stop option is set. */
  home?: boolean | undefined;
  /** Whether to try `name.js`, `name.json` and `name/index.js` too. Default: `false`. */
  module?: boolean | undefined;
  /** The variables that name the home directory. Default: those of the process. */
  env?: Variables | undefined;
}

/** What `findConfigFile` found. */
export interface ConfigFile {
  /** The absolute path of the file. */
  path: string;
  /** The level at which it was found: for `app/.config/x.json`, that is `app`. */
  directory: string;
}

/** The part of [Standard Schema](https://standardschema.dev) that is used. */
export interface StandardSchema<Output = unknown> {
  /** What Zod, Valibot, ArkType and others put on their schemas. */
  readonly "~standard": {
    readonly validate: (value: unknown) => unknown;
    readonly types?: { readonly output: Output } | undefined;
  };
}

/** A JSON Schema, from draft 4 to 2020-12. */
export type JsonSchema =
  | { readonly [keyword: string]: unknown; readonly "~standard"?: never }
  | { readonly $schema?: string | undefined; readonly "~standard"?: never };

/** Combines two layers. It gets copies, which it may change. */
export type MergeFunction = (
  lower: Record<string, unknown>,
  higher: Record<string, unknown>,
) => unknown;

/** The options of both `loadConfig` and `loadAppConfig`. */
export interface LayerOptions<Value = unknown> extends ReadOptions {
  /** The lowest layer. Above it come files, then the environment, then `overrides`. */
  defaults?: object | undefined;
  /** The highest layer. */
  overrides?: object | undefined;
  /** Use this file and do not search. It is an error if it is absent. */
  file?: PathLike | undefined;
  /** Whether finding no file is `ERR_UP_NOT_FOUND`. Default: `false`. */
  required?: boolean | undefined;
  /** With `"deep"` (default) plain objects merge; lists and all else are replaced. */
  merge?: "deep" | "shallow" | MergeFunction | undefined;
  /** With `"APP"`, `APP_DB__PORT` sets `db.port`, typed by the value it replaces or the schema. */
  envPrefix?: string | undefined;
  /** Variables to use in place of the process's. */
  env?: Variables | undefined;
  /** `.env` files whose variables lie under the others, later over earlier. Each may be absent. */
  envFile?: PathLike | readonly PathLike[] | undefined;
  /** Whether to fill in `${NAME}` and `${NAME:-fallback}` in those files. Default: `false`. */
  envExpand?: boolean | undefined;
  /** If given, a script that exports a function is called with it, and the result is the layer. */
  context?: unknown;
  /** Validates the result. The output of a Standard Schema becomes `value`, and types it. */
  schema?: StandardSchema<Value> | JsonSchema | undefined;
  /** Whether to use another user's file from a world-writable directory. Default: `false`. */
  trustShared?: boolean | undefined;
}

/** Options of `loadConfig`. */
export interface LoadConfigOptions<Value = unknown> extends LayerOptions<Value>, StopOptions {
  /** The key in a manifest such as `package.json`, dotted or as a list. Default: the name. */
  packageKey?: string | readonly string[] | undefined;
  /** The names to try in each directory, in place of the usual ones. */
  places?: readonly string[] | undefined;
  /** The extensions to try, in place of the usual ones; with `places`, after each of those. */
  extensions?: readonly string[] | undefined;
  /** With `false` a link never matches. Default: `true`. */
  allowSymlinks?: boolean | undefined;
  /** Whether to look in the user's directories last. Default: unless `places` or a stop is set. */
  home?: boolean | undefined;
  /** Whether to merge every level's file, up to one that says `root: true`. Default: `false`. */
  cascade?: boolean | undefined;
  /** Whether to follow `extends`, `$import`, and a value that is only a name. Default: `false`. */
  extends?: boolean | undefined;
}

/** Options of `loadAppConfig`. */
export interface LoadAppConfigOptions<Value = unknown> extends LayerOptions<Value> {
  /** The directory, taken from the package's. Default: `NODE_CONFIG_DIR`, else `"config"`. */
  dir?: PathLike | undefined;
  /** The name of the lowest layer. Default: `"default"`. */
  base?: string | undefined;
  /** Whether the layer that `NODE_ENV` names must exist. Default: `false`. */
  strict?: boolean | undefined;
}

/** A loaded configuration. */
export interface Config<Value = Record<string, unknown>> {
  /** The merged and validated value. */
  value: Value;
  /** The files used, lowest priority first. */
  files: string[];
  /** The files that lost to another in the same place. */
  shadowed: string[];
  /** The places that were denied. */
  skipped: string[];
  /** Where the value of a key (`"db.port"` or `["db", "port"]`) came from, if it has one. */
  origin(key: string | readonly (string | number)[]): Origin | undefined;
}

/** What `watchConfig` calls to load. It must hand the options on to the lookup. */
export type Load<Result> = (options: Pick<LookupOptions, "trace">) => Result | PromiseLike<Result>;

/** Options of `watchConfig`. */
export interface WatchConfigOptions {
  /** Called when a reload fails. Default: a process warning. */
  onError?: ((error: unknown) => void) | undefined;
  /** Closes the watcher. */
  signal?: AbortSignal | undefined;
}

/** A configuration that follows the disk. */
export interface ConfigWatcher<Result> extends Watcher {
  /** The last result that loaded without an error. */
  readonly current: Result;
}
