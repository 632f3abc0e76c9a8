import type { Request } from "../base/task.ts";

// Dependencies load on first use, so that importing an entry stays cheap. The build copies this
// file unbundled, so it imports types only.

// Each name is a literal three times over. Bundlers follow `import` and `require`. `deno publish`
// turns the names in `import` and `import.meta.resolve` into `npm:` URLs, unless they stand inside
// another call; the `!` keeps it from doing that to `require`, where only Deno could load one.
const LOADERS = {
  "picomatch": {
    import: async () => (await import("picomatch")).default,
    require: () => require!("picomatch"),
    resolve: () => import.meta.resolve("picomatch"),
  },
  "ini": {
    import: async () => (await import("ini")).default,
    require: () => require!("ini"),
    resolve: () => import.meta.resolve("ini"),
  },
  "@humanwhocodes/momoa": {
    import: () => import("@humanwhocodes/momoa"),
    require: () => require!("@humanwhocodes/momoa"),
    resolve: () => import.meta.resolve("@humanwhocodes/momoa"),
  },
  "strip-json-comments": {
    import: () => import("strip-json-comments"),
    require: () => require!("strip-json-comments"),
    resolve: () => import.meta.resolve("strip-json-comments"),
  },
  "js-yaml": {
    import: () => import("js-yaml"),
    require: () => require!("js-yaml"),
    resolve: () => import.meta.resolve("js-yaml"),
  },
  "smol-toml": {
    import: () => import("smol-toml"),
    require: () => require!("smol-toml"),
    resolve: () => import.meta.resolve("smol-toml"),
  },
  "@cfworker/json-schema": {
    import: () => import("@cfworker/json-schema"),
    require: () => require!("@cfworker/json-schema"),
    resolve: () => import.meta.resolve("@cfworker/json-schema"),
  },
};

type Name = keyof typeof LOADERS;

/** Whether `require` is this module's own, as in a bundle or on Bun, and not the REPL's. */
function hasOwnRequire(): boolean {
  return typeof require === "function" && require !== (globalThis as { require?: unknown }).require;
}

function loadSync(name: Name): unknown {
  if (hasOwnRequire()) return LOADERS[name].require();
  const { process: host } = globalThis;
  const { createRequire } = host.getBuiltinModule("node:module");
  // Node takes the CommonJS build, since it cannot require a module that is still being imported.
  if (!("Deno" in globalThis)) return createRequire(import.meta.url)(name);
  // From JSR this module has an https: URL, which `createRequire` refuses.
  const url = LOADERS[name].resolve();
  return createRequire(url)(host.getBuiltinModule("node:url").fileURLToPath(url));
}

function library<T>(name: Name): Request<T> {
  let loaded: T | undefined;
  return {
    sync: () => loaded ??= loadSync(name) as T,
    async: () => loaded ?? LOADERS[name].import().then((module) => loaded ??= module as T),
  };
}

interface Picomatch {
  makeRe(pattern: string, options: object): RegExp;
}

interface Ini {
  parse(text: string): unknown;
  stringify(value: unknown, options: object): string;
}

export const PICOMATCH: Request<Picomatch> = library("picomatch");
export const INI: Request<Ini> = library("ini");
export const MOMOA: Request<typeof import("@humanwhocodes/momoa")> = library(
  "@humanwhocodes/momoa",
);
export const STRIP_COMMENTS: Request<typeof import("strip-json-comments")> = library(
  "strip-json-comments",
);
export const JS_YAML: Request<typeof import("js-yaml")> = library("js-yaml");
export const SMOL_TOML: Request<typeof import("smol-toml")> = library("smol-toml");
export const JSON_SCHEMA: Request<typeof import("@cfworker/json-schema")> = library(
  "@cfworker/json-schema",
);

/** Has the runtime itself import a module. A bundler must leave this call as it is. */
export function importUrl(url: string): Promise<unknown> {
  return import(/* webpackIgnore: true */ /* @vite-ignore */ url);
}
