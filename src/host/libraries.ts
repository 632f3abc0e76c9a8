// Dependencies load on first use, so that importing an entry stays cheap.
import { onFirstUse, type Request } from "../base/task.ts";
import { importLibrary, requireLibrary } from "./loaders.ts";

export { importUrl } from "./loaders.ts";

/* @__NO_SIDE_EFFECTS__ */
function library<T>(name: string): Request<T> {
  return onFirstUse(() => requireLibrary(name) as T, () => importLibrary(name) as Promise<T>);
}

/** Importing CommonJS gives its exports as the default export. */
/* @__NO_SIDE_EFFECTS__ */
function commonJs<T>(name: string): Request<T> {
  return onFirstUse(
    () => requireLibrary(name) as T,
    async () => (await importLibrary(name) as { default: T }).default,
  );
}

interface Picomatch {
  makeRe(pattern: string, options: object): RegExp;
}

export const PICOMATCH: Request<Picomatch> = commonJs("picomatch");
export const MOMOA: Request<typeof import("@humanwhocodes/momoa")> = library(
  "@humanwhocodes/momoa",
);
export const JS_YAML: Request<typeof import("js-yaml")> = library("js-yaml");
export const SMOL_TOML: Request<typeof import("smol-toml")> = library("smol-toml");
export const JSON_SCHEMA: Request<typeof import("@cfworker/json-schema")> = library(
  "@cfworker/json-schema",
);
export const SATISFIES: Request<(version: string, range: string) => boolean> = commonJs(
  "semver/functions/satisfies.js",
);
export const BRACE_EXPANSION: Request<typeof import("brace-expansion")> = library(
  "brace-expansion",
);
