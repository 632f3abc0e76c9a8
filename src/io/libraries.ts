import type { Request } from "./task.ts";

// Dependencies load on first use, so that importing an entry stays cheap. Each is named as a
// literal in three calls, since bundlers follow `import` and `require`, and JSR rewrites `import`
// and `import.meta.resolve`. The build copies this file unbundled to keep those calls as they are, so it imports types only.

const { process: host } = globalThis;

/** Whether `require` is this module's own, as in a bundle or on Bun, and not the REPL's. */
function hasOwnRequire(): boolean {
  return typeof require === "function" && require !== (globalThis as { require?: unknown }).require;
}

interface Loaders<T> {
  import(): Promise<T>;
  require(): unknown;
  resolve(): string;
}

function loadSync(name: string, loaders: Loaders<unknown>): unknown {
  if (hasOwnRequire()) return loaders.require();
  const { createRequire } = host.getBuiltinModule("node:module");
  // Node takes the CommonJS build, since it cannot require a module that is still being imported.
  if (!("Deno" in globalThis)) return createRequire(import.meta.url)(name);
  // From JSR this module has an https: URL, which `createRequire` refuses.
  const url = loaders.resolve();
  return createRequire(url)(host.getBuiltinModule("node:url").fileURLToPath(url));
}

function library<T>(name: string, loaders: Loaders<T>): Request<T> {
  let loaded: T | undefined;
  return {
    sync: () => loaded ??= loadSync(name, loaders) as T,
    async: () => loaded ?? loaders.import().then((module) => loaded ??= module),
  };
}

interface Picomatch {
  makeRe(pattern: string, options: object): RegExp;
}

interface Ini {
  parse(text: string): unknown;
  stringify(value: unknown, options: object): string;
}

export const PICOMATCH: Request<Picomatch> = library("picomatch", {
  import: async () => (await import("picomatch")).default,
  require: () => require("picomatch"),
  resolve: () => import.meta.resolve("picomatch"),
});

export const INI: Request<Ini> = library("ini", {
  import: async () => (await import("ini")).default,
  require: () => require("ini"),
  resolve: () => import.meta.resolve("ini"),
});

export const MOMOA: Request<typeof import("@humanwhocodes/momoa")> = library(
  "@humanwhocodes/momoa",
  {
    import: () => import("@humanwhocodes/momoa"),
    require: () => require("@humanwhocodes/momoa"),
    resolve: () => import.meta.resolve("@humanwhocodes/momoa"),
  },
);

export const JS_YAML: Request<typeof import("js-yaml")> = library("js-yaml", {
  import: () => import("js-yaml"),
  require: () => require("js-yaml"),
  resolve: () => import.meta.resolve("js-yaml"),
});

export const SMOL_TOML: Request<typeof import("smol-toml")> = library("smol-toml", {
  import: () => import("smol-toml"),
  require: () => require("smol-toml"),
  resolve: () => import.meta.resolve("smol-toml"),
});

export const JSON_SCHEMA: Request<typeof import("@cfworker/json-schema")> = library(
  "@cfworker/json-schema",
  {
    import: () => import("@cfworker/json-schema"),
    require: () => require("@cfworker/json-schema"),
    resolve: () => import.meta.resolve("@cfworker/json-schema"),
  },
);
