// Builds the npm package into dist/. Plain JavaScript, since `prepare` runs it on Node 20.
//
// A runtime pays about a millisecond for each file it imports, so each entry is one bundle on top
// of core.js. That holds all that mod.ts uses, and with it every class that must exist only once.
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, resolve } from "node:path";
import process from "node:process";
import { linkTools } from "./tools.mjs";

linkTools("build");
const { build } = await import("esbuild");

const LIBRARIES = "src/host/libraries.ts";

const { "./cli": cli, ...entries } = JSON.parse(readFileSync("deno.json", "utf8")).exports;
const plain = { outdir: "dist", target: "node20.19", logLevel: "warning" };
const bundled = { ...plain, bundle: true, format: "esm", platform: "node", packages: "external" };

/** Leaves source files out of a bundle, and imports them from the given files of dist/ instead. */
function importing(pairs) {
  const outputs = new Map(pairs.map(([source, output]) => [resolve(source), `./${output}.js`]));
  function redirect({ resolveDir, path, kind }) {
    const output = kind !== "entry-point" && outputs.get(resolve(resolveDir, path));
    return output ? { path: output, external: true } : undefined;
  }
  return [{
    name: "importing",
    setup: (bundler) => bundler.onResolve({ filter: /\.ts$/ }, redirect),
  }];
}

rmSync("dist", { recursive: true, force: true });

const { metafile } = await build({
  ...bundled,
  entryPoints: ["mod.ts"],
  metafile: true,
  write: false,
});
// The lists of public names stay in the entries, whose `export *` would else publish all the core.
const core = Object.keys(metafile.inputs).filter((file) =>
  file.startsWith("src/") && !file.endsWith("/shared.ts")
);
const contents = core.map((file) => `export * from "./${file}";`).join("\n");
await build({
  ...bundled,
  outdir: undefined,
  outfile: "dist/core.js",
  stdin: { contents, resolveDir: "." },
});

// A user's bundler must see this file's `require` calls, which bundling would rename.
await build({ ...plain, entryPoints: [LIBRARIES] });

const shared = [...core.map((file) => [file, "core"]), [LIBRARIES, "libraries"]];
await build({ ...bundled, entryPoints: Object.values(entries), plugins: importing(shared) });

// Splitting lets each command load only the entry it uses.
const built = Object.values(entries).map((file) => [file, basename(file, ".ts")]);
await build({
  ...bundled,
  entryPoints: [cli],
  splitting: true,
  chunkNames: "cli-[hash]",
  plugins: importing([...shared, ...built]),
});

// The first line of cli.ts is for `deno task`. Node starts from this file instead.
writeFileSync("dist/cli.js", readFileSync("dist/cli.js", "utf8").replace(/^#!.*\n/, ""));
writeFileSync(
  "dist/bin.js",
  `#!/usr/bin/env node
import { main } from "./cli.js";
process.exitCode = await main(process.argv.slice(2));
`,
  { mode: 0o755 },
);

const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
execFileSync(process.execPath, [tsc], { stdio: "inherit" });

// These entries need types that a project may not have loaded.
const DISPOSABLE = '/// <reference lib="esnext.disposable" />\n';
const REFERENCES = { config: DISPOSABLE, path: `${DISPOSABLE}/// <reference types="node" />\n` };
for (const [entry, references] of Object.entries(REFERENCES)) {
  const file = `dist/types/${entry}.d.ts`;
  writeFileSync(file, references + readFileSync(file, "utf8"));
}
