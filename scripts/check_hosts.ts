// Runs the installed package inside the tools that users embed it in: bundlers, test runners, and
// the oldest runtimes that it supports. Arguments narrow it down: bundlers, runners, oldest.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { install, NODE, pack, runsEverywhere } from "./consumer.ts";
import { BUN, CURRENT_NODE, ROOT, run } from "./runtimes.ts";
import { output, quietOutput, scratch } from "./scratch.ts";
import { installTools } from "./tools.mjs";

const modules = join(installTools("hosts"), "node_modules");
const urlOf = (name: string) => pathToFileURL(createRequire(`${modules}/`).resolve(name)).href;
const project = install(pack());

/** Runs a module in the project on current Node, which the newest tools need. */
function script(code: string): void {
  writeFileSync(join(project, "build.mjs"), code);
  assert.equal(quietOutput(project, CURRENT_NODE, "build.mjs"), "");
}

function webpack(out: string, module: boolean): string {
  const filename = module ? "main.mjs" : "main.cjs";
  const options = {
    mode: "production",
    target: "node20",
    entry: "./uses.mjs",
    output: { path: out, filename, module },
    experiments: { outputModule: module },
    optimization: { minimize: false },
  };
  script(`import webpack from "${urlOf("webpack")}";
    webpack(${JSON.stringify(options)}, (error, stats) => {
      console.log(error ?? stats.toString("errors-warnings").replace(/^webpack .* successfully.*/, ""));
    });`);
  return filename;
}

function esbuild(out: string, format: "esm" | "cjs"): string {
  const file = format === "esm" ? "main.mjs" : "main.cjs";
  const flags = ["--bundle", "--platform=node", `--format=${format}`, "--log-level=warning"];
  quietOutput(
    project,
    join(ROOT, "node_modules/.bin/esbuild"),
    "uses.mjs",
    ...flags,
    `--outfile=${join(out, file)}`,
  );
  return file;
}

/** Each bundles uses.mjs into a directory, fails on a warning, and names the file to run. */
const BUNDLERS: Record<string, (out: string) => string> = {
  "webpack, CommonJS": (out) => webpack(out, false),
  "webpack, ES module": (out) => webpack(out, true),
  "Rollup"(out) {
    script(`import { rollup } from "${urlOf("rollup")}";
      import commonjs from "${urlOf("@rollup/plugin-commonjs")}";
      import resolve from "${urlOf("@rollup/plugin-node-resolve")}";
      const bundle = await rollup({ input: "uses.mjs", plugins: [resolve(), commonjs()] });
      await bundle.write({ dir: ${
      JSON.stringify(out)
    }, entryFileNames: "main.mjs", chunkFileNames: "[hash].mjs" });`);
    return "main.mjs";
  },
  "ncc"(out) {
    const log = quietOutput(
      project,
      CURRENT_NODE,
      join(modules, "@vercel/ncc/dist/ncc/cli.js"),
      "build",
      "uses.mjs",
      "--no-cache",
      "-o",
      out,
    );
    assert.doesNotMatch(log, /warn/i);
    return "index.mjs";
  },
  "esbuild, CommonJS": (out) => esbuild(out, "cjs"),
  "esbuild, ES module": (out) => esbuild(out, "esm"),
  "bun build"(out) {
    quietOutput(
      project,
      BUN,
      "build",
      "uses.mjs",
      "--target=node",
      `--outfile=${join(out, "main.mjs")}`,
    );
    return "main.mjs";
  },
  "deno bundle"(out) {
    quietOutput(
      project,
      process.execPath,
      "bundle",
      "--quiet",
      "uses.mjs",
      `--output=${join(out, "main.mjs")}`,
    );
    return "main.mjs";
  },
};

function checkBundlers(): void {
  for (const [name, bundle] of Object.entries(BUNDLERS)) {
    const out = scratch();
    runsEverywhere(out, bundle(out));
    console.log(`Bundled with ${name}, it runs away from node_modules on every runtime`);
  }
}

function checkRunners(): void {
  // The set-up that docs/embedding.md gives.
  writeFileSync(
    join(project, "jest.config.json"),
    JSON.stringify({ transform: {}, testRegex: "spec\\.mjs$" }),
  );
  for (const node of new Set([NODE, CURRENT_NODE])) {
    output(project, node, "--experimental-vm-modules", join(modules, "jest/bin/jest.js"));
  }
  console.log("It works under Jest");
  output(project, CURRENT_NODE, join(modules, "vitest/vitest.mjs"), "run", "--globals");
  output(
    project,
    CURRENT_NODE,
    join(modules, "vitest/vitest.mjs"),
    "run",
    "--globals",
    "--pool=vmThreads",
  );
  console.log("It works under Vitest");
}

/** The suite's core: finding, reading, loading and changing. */
const CORE = [
  "find/cache",
  "find/find_up",
  "find/matchers",
  "config/formats",
  "config/layers",
  "config/search",
  "path/change",
].map((name) => `./tests/${name}.test.ts`);

function checkOldest(): void {
  const deno = join(modules, "deno-oldest/deno");
  const bun = join(modules, "bun-oldest/bin/bun.exe");
  runsEverywhere(project, "uses.mjs", [[deno, "run", "-A"], [bun]]);
  run(deno, ["test", "-A", "--no-check", "--node-modules-dir=manual", "--reporter=dot", ...CORE]);
  run(bun, ["test", "--timeout", "120000", "--dots", ...CORE]);
  console.log("The suite's core passes on the oldest Deno and Bun");
}

const CHECKS = { bundlers: checkBundlers, runners: checkRunners, oldest: checkOldest };
const chosen = process.argv.slice(2);
for (const [name, check] of Object.entries(CHECKS)) {
  if (chosen.length === 0 || chosen.includes(name)) check();
}
