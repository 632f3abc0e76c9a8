// How a dependency is reached when the source runs as it is. The npm build writes its own forms of
// this file, for runtimes and for bundlers: see scripts/build_loaders.mjs.
import { builtin, deno } from "./runtime.ts";

interface Loader {
  import(): Promise<unknown>;
  require(): unknown;
  resolve(): string;
}

// Each name is a literal three times over. Bundlers follow `import` and `require`. `deno publish`
// turns the names in `import` and `import.meta.resolve` into `npm:` URLs, unless they stand inside
// another call; the `!` keeps it from doing that to `require`, where only Deno could load one.
const LOADERS: Record<string, Loader> = {
  "@cfworker/json-schema": {
    import: () => import("@cfworker/json-schema"),
    require: () => require!("@cfworker/json-schema"),
    resolve: () => import.meta.resolve("@cfworker/json-schema"),
  },
  "@humanwhocodes/momoa": {
    import: () => import("@humanwhocodes/momoa"),
    require: () => require!("@humanwhocodes/momoa"),
    resolve: () => import.meta.resolve("@humanwhocodes/momoa"),
  },
  "js-yaml": {
    import: () => import("js-yaml"),
    require: () => require!("js-yaml"),
    resolve: () => import.meta.resolve("js-yaml"),
  },
  "picomatch": {
    import: () => import("picomatch"),
    require: () => require!("picomatch"),
    resolve: () => import.meta.resolve("picomatch"),
  },
  "semver/functions/satisfies.js": {
    import: () => import("semver/functions/satisfies.js"),
    require: () => require!("semver/functions/satisfies.js"),
    resolve: () => import.meta.resolve("semver/functions/satisfies.js"),
  },
  "smol-toml": {
    import: () => import("smol-toml"),
    require: () => require!("smol-toml"),
    resolve: () => import.meta.resolve("smol-toml"),
  },
  "brace-expansion": {
    import: () => import("brace-expansion"),
    require: () => require!("brace-expansion"),
    resolve: () => import.meta.resolve("brace-expansion"),
  },
};

export function importLibrary(name: string): Promise<unknown> {
  return LOADERS[name]!.import();
}

export function requireLibrary(name: string): unknown {
  // `require` is this module's own in a bundle and on Bun. The REPL's would look elsewhere.
  if (typeof require === "function" && require !== (globalThis as { require?: unknown }).require) {
    return LOADERS[name]!.require();
  }
  const { createRequire } = builtin("module");
  // Node takes the CommonJS build, since it cannot require a module that is still being imported.
  if (!deno) return createRequire(import.meta.url)(name);
  // From JSR this module has an https: URL, which `createRequire` refuses.
  const url = LOADERS[name]!.resolve();
  return createRequire(url)(builtin("url").fileURLToPath(url));
}

/** Has the runtime itself import a module. */
export function importUrl(url: string): Promise<unknown> {
  return import(url);
}
