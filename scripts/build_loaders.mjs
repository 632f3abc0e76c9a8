// The forms that src/host/loaders.ts takes in the npm package, and the stubs of lazy parts.
import { readFileSync } from "node:fs";

export const LOADERS = "src/host/loaders.ts";

/** The specifiers of the dependencies. */
export const LIBRARIES = [...readFileSync(LOADERS, "utf8").matchAll(/\bimport\("(.+)"\)/g)]
  .map(([, name]) => name);

/** esbuild would rename `require` in an ES module, and a user's bundler must see it. */
export const REQUIRE = "__require_of_the_host";

/** Shipped as one file too: semver's require each other in a cycle, of which Rollup warns. */
export const REPACKED = LIBRARIES.filter((name) => name.startsWith("semver/"));

/** The file in dist/ of one of the {@linkcode REPACKED}. */
export function repackedFile(name) {
  return `${name.split("/")[0]}.cjs`;
}

/** What to require for a dependency, from the given way to dist/. */
function commonJsOf(name, dist) {
  return REPACKED.includes(name) ? `${dist}/${repackedFile(name)}` : name;
}

function table(valueOf) {
  return `{${LIBRARIES.map((name) => `"${name}": () => ${valueOf(name)}`).join(",\n")}}`;
}

/**
 * The call that loads a file, blocking. `bun build`, `deno bundle` and Bun itself give an ES module
 * a `require`; the one that the REPL leaves on the global object would look elsewhere.
 */
const REQUIRE_NEAR = `
  import { builtin } from "./runtime.ts";
  export const requireNear = (name, literal) =>
    typeof ${REQUIRE} === "function" && ${REQUIRE} !== globalThis.require
      ? literal()
      : builtin("module").createRequire(import.meta.url)(name);`;

function requireCall(name) {
  return `requireNear("${name}", () => ${REQUIRE}("${name}"))`;
}

/**
 * For runtimes. A sync call always takes CommonJS: Node cannot require an ES module that an async
 * call is still importing. In the realm of a test runner `import` is that runner's, which loads no
 * script afresh, so scripts are imported from a file that Node itself has loaded.
 */
export const RUNTIME_LOADERS = `${REQUIRE_NEAR}
    import { UpError } from "../base/errors.ts";
    import { onFirstUse, perform } from "../base/task.ts";
    const parts = {};
    export function* runPart(file, requireIt, importIt, task, args) {
      const load = () => {
        const part = requireNear(file, requireIt);
        part.useErrorClass(UpError);
        return part;
      };
      return yield* (yield* perform(parts[file] ??= onFirstUse(load, importIt)))[task](...args);
    }
    export const importLibrary = (name) => (${table((name) => `import("${name}")`)})[name]();
    export const requireLibrary = (name) =>
      (${table((name) => requireCall(commonJsOf(name, ".")))})[name]();
    export const importUrl = (url) =>
      globalThis.Deno || builtin("module") instanceof Function
        ? import(url)
        : ${requireCall("./import.cjs")}(url);`;

/** The content of import.cjs. */
export const IMPORT_CJS = "module.exports = (url) => import(url);\n";

/** For bundlers. webpack and Rollup follow a `require` only in CommonJS, and keep it lazy there. */
export const BUNDLER_LOADERS = `
  import hosted from "./libraries.cjs";
  export const requireLibrary = (name) => hosted.libraries[name]();
  export const importLibrary = async (name) => {
    const library = requireLibrary(name);
    return { default: library, ...library };
  };
  export const importUrl = (url) => import(/* webpackIgnore: true */ /* @vite-ignore */ url);`;

/** The content of libraries.cjs. */
export const LIBRARIES_CJS = `exports.libraries = ${
  table((name) => `require("${commonJsOf(name, "..")}")`)
};\n`;

/** A source file whose tasks load the part `name` on first use, and run from there. */
export function partStub(file, name) {
  const tasks = [...readFileSync(file, "utf8").matchAll(/^export function\* (\w+)[^]*?\): (\w+)/gm)]
    .filter(([, , type]) => type === "Task");
  if (tasks.length === 0) throw new Error(`${file} exports no task, so it cannot be a part`);
  const ways = `"./${name}.cjs", () => ${REQUIRE}("./${name}.cjs"), () => import("./${name}.js")`;
  const stubOf = ([, task]) =>
    `export const ${task} = (...args) => runPart(${ways}, "${task}", args);`;
  return `
    import { runPart } from "./${LOADERS}";
    export * from "./${file}";
    ${tasks.map(stubOf).join("\n")}`;
}
