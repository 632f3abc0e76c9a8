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

export const PICOMATCH: Request<{ makeRe(pattern: string, options: object): RegExp }> = library(
  "picomatch",
  {
    import: async () => (await import("picomatch")).default,
    require: () => require("picomatch"),
    resolve: () => import.meta.resolve("picomatch"),
  },
);
