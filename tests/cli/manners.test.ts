import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { CHECKOUT, up } from "../support/processes.ts";
import { slashed, tree } from "../support/tree.ts";

const MANIFEST = {
  workspaces: ["p/*"],
  files: ["dist"],
  exports: { ".": "./main.js", "./runtime": { import: "./runtime.js" } },
  a: { "b.c": "whole", "b": { c: "nested" }, 'say "]"': "quoted" },
  "x[0]": "as written",
};

/** Runs command lines in one tree, and gives each status and output with the tree's path as `~`. */
function outcomes(lines) {
  using root = tree({
    "package.json": MANIFEST,
    "p/a/package.json": { name: "@s/a" },
    "p/b/package.json": {},
    "-x": "",
  });
  return lines.map((line) => {
    const args = typeof line === "string" ? line.split(" ") : line;
    const { status, stdout, stderr } = up(args, { cwd: root.path });
    const shown = (text) => slashed(text.replaceAll(root.path, "~"));
    return [status, shown(stdout), shown(stderr)];
  });
}

const prints = (...texts) => texts.map((text) => [0, `${text}\n`, ""]);

test("help is --help, and each has an example of its own command", () => {
  const main = up(["help"]).stdout;
  assert.equal(main, up(["--help"]).stdout);
  assert.match(main, /^Example:\n {2}up \w/m);
  assert.equal(up(["help", "find"]).stdout, up(["find", "-h"]).stdout);
  const names = [.../Commands:\n([^]*?)\n\n/.exec(main)[1].matchAll(/^ {2}(\w+)/gm)];
  assert.equal(names.length, 9);
  for (const [, name] of names) {
    assert.match(up(["help", name]).stdout, RegExp(`^Example:\n  up ${name} `, "m"));
  }
  const { status, stderr } = up(["help", "fnd"]);
  assert.equal(status, 2);
  assert.match(stderr, /^up: Unknown command "fnd": use find, /);
});

test("a name with a wildcard that is not found hints at --glob", () => {
  const [hinted, ...others] = outcomes(["find *.up-none", "find --glob *.up-none", "find up-none"]);
  assert.match(hinted[2], /^up: Cannot find "\*\.up-none": .*--glob.*\n$/);
  assert.deepEqual(others, [
    [1, "", 'up: Cannot find "*.up-none"\n'],
    [1, "", 'up: Cannot find "up-none"\n'],
  ]);
});

test("a marker with a wildcard and a glob with a slash are told why they miss", () => {
  const [marker, slash] = outcomes(["root *.up-none", "find --glob p/*/package.json"]);
  assert.match(marker.join(), /^1,,up: .*use up find --glob/);
  assert.match(slash.join(), /^1,,up: .*a glob matches one name/);
});

test("a relative --stop-at starts at --cwd", () => {
  assert.deepEqual(outcomes(["find package.json --all --cwd p/a --stop-at .."]), [
    [0, "~/p/a/package.json\n", ""],
  ]);
});

test("--json prints null or a list with no path when nothing is found", () => {
  const lines = ["", " --all", " --mode each"].map((flag) => `find up-none --json${flag}`);
  assert.deepEqual(
    outcomes(lines).map(([status, stdout]) => [status, JSON.parse(stdout)]),
    [[1, null], [1, []], [1, [null]]],
  );
});

test("docs/command.md and the help name the same flags", () => {
  const flagsIn = (text) => [...new Set(text.match(/--[a-z][a-z-]*/g))].sort();
  const page = readFileSync(join(CHECKOUT, "docs/command.md"), "utf8");
  const helps = ["find", "workspace", "config", "resolve"].map((name) => up(["help", name]).stdout);
  assert.deepEqual(flagsIn(page.match(/^\|.*/gm).join()), flagsIn(helps.join()));
});

test("a --cwd that does not exist gets a warning, and the answer as before", () => {
  assert.deepEqual(outcomes(["package --cwd p/a/gone", "package --cwd p/a/package.json"]), [
    [0, "~/p/a\n", 'up: Warning: --cwd "~/p/a/gone" does not exist\n'],
    [0, "~/p/a\n", ""],
  ]);
});

test("brackets reach a key with dots or slashes", () => {
  const keys = [
    'exports["./runtime"].import',
    "exports[./runtime][import]",
    "exports['.']",
    "files[0]",
    "a.b.c",
    "a[b].c",
    'a["say \\"]\\""]',
    "x[0]",
  ];
  assert.deepEqual(
    outcomes(keys.map((key) => ["package", key])),
    prints(..."./runtime.js,./runtime.js,./main.js,dist,whole,nested,quoted,as written".split(",")),
  );
  assert.equal(outcomes(["package exports[./gone]"])[0][0], 1);
});

test("workspace prints its kind and its members' names", () => {
  const lines = ["--kind", "--names", "--names --json", "--kind --names"];
  assert.deepEqual(outcomes(lines.map((flags) => `workspace ${flags}`)), [
    ...prints("npm", "@s/a\n", '[\n  "@s/a",\n  null\n]'),
    [2, "", "up: Cannot use --kind with --names: leave one out\n"],
  ]);
});

test("flags take a value in both forms, group, and end at --", () => {
  assert.deepEqual(outcomes(["find --cwd=p -- -x", "find -0x a", "find a --cwd --all"]), [
    [0, "~/-x\n", ""],
    [2, "", 'up: Unknown flag "-x": see --help\n'],
    [2, "", "up: Missing value: write --cwd DIR\n"],
  ]);
});
