// Checks the package as users get it: from a tarball, from the last commit by a git URL, from a
// fresh clone, and through bundlers.
import assert from "node:assert/strict";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { BUN, CURRENT_NODE, machineNode, ROOT } from "./runtimes.ts";
import { output, scratch } from "./scratch.ts";

const { devDependencies, version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
const tool = (name: string) => join(ROOT, "node_modules/.bin", name);
const NODE = machineNode() ?? CURRENT_NODE;
const RUNNERS = [[NODE], [CURRENT_NODE], [process.execPath, "run", "-A"], [BUN]] as const;

function runsEverywhere(directory: string, script: string): void {
  for (const [command, ...args] of RUNNERS) {
    for (const twin of ["sync", "async"]) {
      assert.equal(output(directory, command, ...args, script, twin), "ok");
    }
  }
}

function install(...specifiers: string[]): string {
  const project = scratch({ "package.json": { private: true } });
  cpSync(join(ROOT, "scripts/consumer"), project, { recursive: true });
  output(project, "npm", "install", "--prefer-offline", ...specifiers);
  runsEverywhere(project, "uses.mjs");
  assert.equal(
    output(project, join(project, "node_modules/.bin/up"), "find", "uses.mjs"),
    join(project, "uses.mjs"),
  );
  for (const [command, ...args] of RUNNERS) {
    assert.equal(
      output(project, command, ...args, "node_modules/@x/up/dist/bin.js", "package"),
      project,
    );
  }
  return project;
}

const packed = scratch();
output(ROOT, "npm", "pack", "--pack-destination", packed);
const tarball = join(packed, `x-up-${version}.tgz`);
output(ROOT, tool("publint"), "run", tarball, "--strict");
output(ROOT, tool("attw"), tarball, "--profile", "esm-only");
console.log("publint and attw pass");

const project = install(
  tarball,
  ...["@types/node", "memfs", "zod"].map((name) => `${name}@${devDependencies[name]}`),
);
console.log("Installed from a tarball, it runs on every runtime");

const strict = [
  "--strict",
  "--exactOptionalPropertyTypes",
  "--noUncheckedIndexedAccess",
  "--noEmit",
  "--target",
  "esnext",
];
for (const [module, resolution] of [["nodenext", "nodenext"], ["preserve", "bundler"]] as const) {
  output(
    project,
    tool("tsc"),
    ...strict,
    "--module",
    module,
    "--moduleResolution",
    resolution,
    "types.mts",
  );
}
const bare = ["@x/up", "@x/up/sync", "@x/up/config", "@x/up/resolve", "@x/up/cli"];
writeFileSync(join(project, "bare.mts"), bare.map((entry) => `import "${entry}";`).join("\n"));
const compilerOptions = {
  strict: true,
  noEmit: true,
  module: "nodenext",
  target: "es2022",
  types: [],
};
writeFileSync(join(project, "bare.json"), JSON.stringify({ compilerOptions, files: ["bare.mts"] }));
output(project, tool("tsc"), "--project", "bare.json");
console.log("A strict TypeScript project compiles, and only Path needs Node's types");

writeFileSync(join(project, "uses.ts"), readFileSync(join(project, "uses.mjs")));
assert.equal(output(project, NODE, tool("tsx"), "uses.ts", "sync"), "ok");
assert.equal(output(project, NODE, "-p", `typeof require("@x/up/config").loadConfig`), "function");
console.log("CommonJS can load it");

const bundles = scratch();
for (const [format, file] of [["esm", "esbuild.mjs"], ["cjs", "esbuild.cjs"]] as const) {
  output(
    project,
    tool("esbuild"),
    "uses.mjs",
    "--bundle",
    "--platform=node",
    `--format=${format}`,
    `--outfile=${join(bundles, file)}`,
  );
  runsEverywhere(bundles, file);
}
output(project, BUN, "build", "uses.mjs", "--target=node", `--outfile=${join(bundles, "bun.mjs")}`);
runsEverywhere(bundles, "bun.mjs");
console.log("Bundled with esbuild or Bun, and with no node_modules, it reads every format");

install(`git+file://${ROOT}`);
console.log("Installed from a git URL, it runs on every runtime");

const clone = scratch();
output(clone, "git", "clone", "--quiet", ROOT, ".");
assert.equal(
  output(clone, process.execPath, "run", "-A", "cli.ts", "find", "deno.json"),
  join(clone, "deno.json"),
);
assert.equal(
  output(clone, process.execPath, "run", "-A", "scripts/consumer/uses.mjs", "sync"),
  "ok",
);
assert.equal(output(clone, process.execPath, "task", "up", "root"), clone);
assert.equal(output(clone, "git", "status", "--porcelain", "--ignored"), "");
console.log("A fresh clone runs on Deno with no set-up, and stays clean");
