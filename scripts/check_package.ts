// Checks the package as users get it: from a tarball, from the last commit by a git URL, and from a
// fresh clone.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { install, NODE, pack, RUNNERS, runsEverywhere } from "./consumer.ts";
import { ROOT } from "./runtimes.ts";
import { output, scratch } from "./scratch.ts";
import { installTools } from "./tools.mjs";

const hosts = installTools("hosts");
const tool = (name: string) => join(ROOT, "node_modules/.bin", name);

function versionOf(name: string): string {
  return JSON.parse(readFileSync(join(ROOT, "node_modules", name, "package.json"), "utf8")).version;
}

/** Throws if a directory of downloads holds more than a user should wait for. */
function expectSmall(directory: string): string {
  const megabytes = Number.parseInt(output(ROOT, "du", "-sk", "--apparent-size", directory)) / 1000;
  assert.ok(megabytes < 40, `${megabytes} MB were downloaded`);
  return `${megabytes.toFixed(0)} MB`;
}

function runsInstalled(project: string): void {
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
}

const tarball = pack();
output(ROOT, join(hosts, "node_modules/.bin/publint"), "run", tarball, "--strict");
output(ROOT, join(hosts, "node_modules/.bin/attw"), tarball, "--profile", "esm-only");
console.log("publint and attw pass");

const project = install(
  tarball,
  ...["@types/node", "memfs", "zod"].map((name) => `${name}@${versionOf(name)}`),
);
runsInstalled(project);
console.log("Installed from a tarball, it runs on every runtime");

writeFileSync(
  join(project, "first.mjs"),
  `import { loadConfigSync } from "@x/up/config";
  import { resolveModuleSync } from "@x/up/resolve";
  Object.defineProperty(globalThis, "process", { get() { throw new Error("process was loaded"); } });
  loadConfigSync("app", { extends: true, envPrefix: "APP" });
  resolveModuleSync("./uses.mjs", { like: "deno" });`,
);
output(project, process.execPath, "run", "-A", "first.mjs");
console.log("On Deno its sync calls load nothing of Node");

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

const empty = scratch({ "package.json": { private: true } });
const { stderr } = spawnSync("npm", ["install", "--prefer-offline", tarball], {
  cwd: empty,
  encoding: "utf8",
});
assert.doesNotMatch(stderr, /script/);
console.log("Installing the tarball warns of no script");

const npmCache = scratch();
runsInstalled(install(`git+file://${ROOT}`, "--cache", npmCache));
console.log(
  `Installed from a git URL, with ${expectSmall(npmCache)} of downloads, it runs on every runtime`,
);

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
for (
  const [index, [, code]] of [
    ...readFileSync(join(clone, "README.md"), "utf8").matchAll(/```ts\n([^]*?)```/g),
  ].entries()
) {
  const example = join(clone, `example-${index}.ts`);
  writeFileSync(example, code!);
  output(clone, process.execPath, "run", "-A", example);
  rmSync(example);
}
const denoCache = scratch();
const env = { ...process.env, DENO_DIR: denoCache };
const task = ["task", "--quiet", "up", "root"];
assert.equal(
  execFileSync(process.execPath, task, { cwd: clone, env, encoding: "utf8" }).trim(),
  clone,
);
assert.equal(output(clone, "git", "status", "--porcelain", "--ignored"), "");
console.log(
  `A fresh clone runs the README on Deno, with ${
    expectSmall(denoCache)
  } of downloads, and stays clean`,
);
