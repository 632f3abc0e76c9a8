// Builds the npm package into dist/. Plain JavaScript, since an install runs it on Node 20.
//
// A runtime pays about a millisecond for each file that it imports, and as much for each 10 kB in
// it. So each entry is one bundle, and what a plain lookup does not need is a part of its own, which
// loads on first use. dist/bundler/ holds the same code for bundlers: shared, and with no parts.
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, relative, resolve } from "node:path";
import process from "node:process";
import * as loaders from "./build_loaders.mjs";
import { linkTools } from "./tools.mjs";

/** Files whose exported generator functions are loaded on first use, and the entry that does so. */
const PARTS = {
  "config.ts": [
    "src/config/env_files.ts",
    "src/config/extends.ts",
    "src/config/find_file.ts",
    "src/config/functions.ts",
    "src/config/load_app.ts",
    "src/config/origins.ts",
    "src/config/validate.ts",
    "src/config/variables.ts",
    "src/formats/dotenv.ts",
    "src/formats/ini.ts",
    "src/formats/json5.ts",
    "src/formats/script.ts",
    "src/formats/toml.ts",
    "src/formats/yaml.ts",
    "src/project/find_workspace.ts",
  ],
  "path.ts": ["src/edit/update.ts", "src/edit/write.ts"],
  "resolve.ts": ["src/resolve/like/like.ts"],
};

/**
 * The entries that Deno gets whole. It caches compiled code, and its first `require`, which a sync
 * call needs for a part, takes several times as long as a lookup. path.ts loads Node's modules anyway.
 */
const FOR_DENO = ["config.ts", "resolve.ts"];

/** The dependency that is imported statically. It is smaller than the cost of finding it. */
const INLINED = "strip-json-comments";

linkTools("build");
const { build } = await import("esbuild");
const require = createRequire(import.meta.url);

const { "./cli": cli, ...exported } = JSON.parse(readFileSync("deno.json", "utf8")).exports;
const entries = Object.values(exported).map((file) => basename(file));
const nameOf = (file) => file.replace(/^src\/|\.ts$/g, "").replaceAll("/", "-");
const sourceOf = (path) => relative(".", path).replaceAll("\\", "/");

/**
 * A plugin that gives source files other contents. `replace(file, importer)` may return code to use
 * in place of a file, or `{ external }` to leave it out. No module has a side effect.
 */
function replacing(replace) {
  const locate = ({ resolveDir, path, kind, importer, namespace }) => {
    if (!path.endsWith(".ts")) return path.endsWith(".json") ? undefined : { path, external: true };
    const full = resolve(resolveDir, path);
    const isReplaced = kind !== "entry-point" && !(namespace === "replaced" && importer === full);
    const other = isReplaced ? replace(sourceOf(full), kind) : undefined;
    if (other?.external) return { path: other.external, external: true };
    if (!other) return { path: full, sideEffects: false };
    return { path: full, namespace: "replaced", pluginData: other, sideEffects: false };
  };
  return {
    name: "replacing",
    setup(bundler) {
      bundler.onResolve({ filter: /^\./ }, locate);
      bundler.onResolve(
        { filter: new RegExp(`^${INLINED}$`) },
        ({ path }) => ({ path: require.resolve(path), sideEffects: false }),
      );
      bundler.onLoad({ filter: /./, namespace: "replaced" }, ({ pluginData }) => pluginData);
    },
  };
}

const code = (contents, directory = ".") => ({
  contents,
  loader: "ts",
  resolveDir: resolve(directory),
});

async function bundle(options, replace) {
  const { outputFiles } = await build({
    bundle: true,
    format: "esm",
    platform: "node",
    target: "node20.19",
    packages: "external",
    logLevel: "warning",
    write: false,
    plugins: [replacing(replace)],
    ...options,
  });
  for (const { path, text } of outputFiles) {
    // The first line of cli.ts is for Deno. Node starts from bin.js instead.
    // publint tells an ES module by an `export` that starts a line.
    const tidy = text.replace(/^#!.*\n/, "").replace(/(?=export\{[^}]*\};\s*$)/, "\n");
    // The mark tells Bun that there is nothing to transpile. It then reads the file as Latin-1.
    const mark = options.lineLimit && path.endsWith(".js") && /^[\t\n -~]*$/.test(tidy)
      ? "// @bun\n"
      : "";
    write(path, mark + tidy.replaceAll(loaders.REQUIRE, "require"));
  }
}

function write(path, text, options) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text, options);
}

/** What every bundle for a runtime replaces. The entries must agree on one error class. */
function forRuntimes(file) {
  if (file === loaders.LOADERS) return code(loaders.RUNTIME_LOADERS, "src/host");
  if (file !== "src/base/errors.ts") return undefined;
  return code(
    `${readFileSync(file, "utf8")}
    import { processWide } from "../host/runtime.ts";
    UpError = processWide("UpError", () => Object.defineProperty(UpError, "name", { value: "UpError" }));
    export function useErrorClass(other) { UpError = other; }`,
    "src/base",
  );
}

/** Minified, but for path.js, whose classes users see by name. */
function compact(entry) {
  const minify = {
    minifyWhitespace: true,
    minifySyntax: true,
    minifyIdentifiers: entry !== "path.ts",
  };
  // Node prints the whole line that an uncaught error comes from.
  return { ...minify, lineLimit: 200 };
}

/** The builds of the parts, by their file in dist/. Building one may ask for more. */
const parts = new Map();

function buildPart(file, format, replace) {
  const isEsm = format === "esm";
  const outfile = `dist/${nameOf(file)}.${isEsm ? "js" : "cjs"}`;
  if (parts.has(outfile)) return;
  // Under Jest a required file runs in another realm, so it is handed the entry's error class.
  const contents =
    `export * from "./${file}"; export { useErrorClass } from "./src/base/errors.ts";`;
  const forRequire = {
    entryPoints: [],
    stdin: code(contents),
    define: { "import.meta.url": "__filename" },
  };
  parts.set(outfile, buildStandalone(file, { format, outfile, ...!isEsm && forRequire }, replace));
}

/** One file with all that it imports statically. Each `import()` leads to a part. */
function buildStandalone(file, options, replace) {
  return bundle({ ...compact(file), entryPoints: [`./${file}`], ...options }, (other, kind) => {
    if (kind !== "dynamic-import") return replace(other);
    buildPart(other, "esm", replace);
    return { external: `./${nameOf(other)}.js` };
  });
}

function buildEntry(entry) {
  const lazy = PARTS[entry] ?? [];
  for (const file of lazy) {
    for (const format of ["esm", "cjs"]) buildPart(file, format, forRuntimes);
  }
  return buildStandalone(
    entry,
    { outfile: `dist/${nameOf(entry)}.js` },
    (file) => lazy.includes(file) ? code(loaders.partStub(file, nameOf(file))) : forRuntimes(file),
  );
}

function buildForDeno(entry) {
  return buildStandalone(entry, { outfile: `dist/${nameOf(entry)}.deno.js` }, forRuntimes);
}

/** Each command is a part, and imports the entry that it uses. */
function buildCommand() {
  return buildStandalone(
    basename(cli),
    { outfile: "dist/cli.js" },
    (file) => entries.includes(file) ? { external: `./${nameOf(file)}.js` } : forRuntimes(file),
  );
}

function buildForBundlers() {
  write("dist/bundler/libraries.cjs", loaders.LIBRARIES_CJS);
  const entryPoints = [...entries.map((entry) => `./${entry}`), cli];
  return bundle(
    { entryPoints, outdir: "dist/bundler", splitting: true },
    (file) => file === loaders.LOADERS ? code(loaders.BUNDLER_LOADERS, "src/host") : undefined,
  );
}

function repack(name) {
  const outfile = `dist/${loaders.repackedFile(name)}`;
  return build({ entryPoints: [name], outfile, bundle: true, format: "cjs", platform: "node" });
}

/** The licence of a dependency whose code is in dist/. */
function licenceOf(specifier) {
  const name = specifier.split("/")[0];
  const file = readdirSync(`node_modules/${name}`).find((file) => /^licen[cs]e/i.test(file));
  return `${name}\n\n${readFileSync(`node_modules/${name}/${file}`, "utf8")}`;
}

function buildTypes() {
  execFileSync(process.execPath, [require.resolve("typescript/bin/tsc")], { stdio: "inherit" });
  // These entries need types that a project may not have loaded.
  const disposable = '/// <reference lib="esnext.disposable" />\n';
  const references = { config: disposable, path: `${disposable}/// <reference types="node" />\n` };
  for (const [entry, lines] of Object.entries(references)) {
    const file = `dist/types/${entry}.d.ts`;
    write(file, lines + readFileSync(file, "utf8"));
  }
}

rmSync("dist", { recursive: true, force: true });
await Promise.all([
  ...entries.map(buildEntry),
  ...FOR_DENO.map(buildForDeno),
  ...loaders.REPACKED.map(repack),
  buildCommand(),
  buildForBundlers(),
]);
for (const part of parts.values()) await part;
write("dist/LICENSES.txt", [INLINED, ...loaders.REPACKED].map(licenceOf).join("\n"));
write("dist/import.cjs", loaders.IMPORT_CJS);
write(
  "dist/bin.js",
  `#!/usr/bin/env node
import { main } from "./cli.js";
process.exitCode = await main(process.argv.slice(2));
`,
  { mode: 0o755 },
);
if (!process.argv.includes("--no-types")) buildTypes();
