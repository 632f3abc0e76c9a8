import assert from "node:assert/strict";
import { test } from "node:test";
import { up } from "../support/processes.ts";
import { slashed, tree } from "../support/tree.ts";
import { RUNTIME } from "../support/twins.ts";

/** Runs `up config` in a tree, and gives what it printed. */
function config(root, line, env = {}) {
  const args = ["config", ...line.split(" ")];
  const { status, stdout, stderr } = up(args, { cwd: root.path, env: { NODE_ENV: "", ...env } });
  return `${status} ${slashed(stdout + stderr).trim()}`;
}

test("--set changes the key where it comes from, or else in the highest data file", () => {
  using root = tree({
    ".uptestrc.jsonc": '{\n  // the port\n  "port": 1,\n  "list": [1]\n}\n',
    "p/package.json": '{\n  "name": "p",\n  "uptest": {\n    "on": false\n  }\n}\n',
  });
  const set = (line) => config(root, `uptest ${line} --cascade --cwd p`);
  assert.equal(set("port --set 8080"), "0 .uptestrc.jsonc:3:3");
  assert.equal(set("list[1] --set 2"), "0 .uptestrc.jsonc:4:15");
  assert.equal(set("on --set 1"), "0 p/package.json:4:5");
  assert.match(set('["a.b"] --set 5 --json'), /"value": "5",\s+"path": .*\s+"line": 5,/);
  assert.deepEqual([root.read(".uptestrc.jsonc"), root.read("p/package.json")], [
    '{\n  // the port\n  "port": 8080,\n  "list": [1, 2]\n}\n',
    '{\n  "name": "p",\n  "uptest": {\n    "on": true,\n    "a.b": "5"\n  }\n}\n',
  ]);
});

test("--set takes a type from the schema, and mends faults one by one", () => {
  const integer = { type: "integer", maximum: 9 };
  using root = tree({
    "package.json": {},
    "config/default.json": '{ "a": "x", "b": "x" }',
    "config/schema.json": { type: "object", properties: { a: integer, b: integer, c: integer } },
  });
  assert.equal(config(root, "--app a --set 1"), "0 config/default.json:1:3");
  assert.match(config(root, "--app c --set 10"), /^2 up: Cannot set "c": it would be invalid/);
  assert.match(config(root, "--app b --set y"), /^2 up: Cannot set "b": expected a number/);
  assert.equal(root.read("config/default.json"), '{ "a": 1, "b": "x" }');
});

test("--set refuses what would not take effect or would lose a value", () => {
  using root = tree({
    ".uptestrc.json": { port: 1, name: "n", list: [1] },
    "a.env": "\nUPTEST_PORT=2\n",
    "p/.uptestrc.cjs": "module.exports = { port: 3 };",
  });
  const before = root.layout();
  for (
    const [line, message, env] of [
      ["uptest port --env-prefix UPTEST", /UPTEST_PORT would still/, { UPTEST_PORT: "5" }],
      ["uptest port --env-prefix UPTEST --env-file a.env", /UPTEST_PORT in ".*\.env:2:1" would/],
      ["uptest port --cascade --cwd p", /\.uptestrc\.cjs" would still/],
      ["uptest port --cwd p", /\.uptestrc\.cjs" is a script/],
      ["uptest name.first", /name is no object/],
      ["uptest list.5", /an item from 0 to 1/],
      ["upnone port", /there is no configuration file/],
      ["uptest", /Missing key/],
      ["uptest .port", /a part of it is empty/],
      ["uptest exports../new", /a part of it is empty/],
    ]
  ) {
    const answer = config(root, `${line} --set 5`, env);
    assert.match(answer, /^2 up: /);
    assert.match(answer, message);
  }
  assert.deepEqual(root.layout(), before);
});

test("--set overrides a dependency's value in the project's own file", () => {
  using root = tree({
    ".uptestrc.json": '{ "extends": "base" }',
    "node_modules/base/package.json": { main: "base.json" },
    "node_modules/base/base.json": '{ "port": 1 }',
  });
  assert.equal(config(root, "uptest port --set 2 --extends"), "0 .uptestrc.json:1:22");
  assert.deepEqual([root.read(".uptestrc.json"), root.read("node_modules/base/base.json")], [
    '{ "extends": "base", "port": 2 }',
    '{ "port": 1 }',
  ]);
});

test("--env-file repeats, and the later file wins", () => {
  using root = tree({ "a.env": "UPTEST_A=1\nUPTEST_B=1\n", "b.env": "\n\nUPTEST_B=2\n" });
  const line = "uptest --origins --env-prefix UPTEST --env-file a.env --env-file b.env";
  assert.deepEqual(config(root, line).split("\n").slice(1), [
    'a    "1"    UPTEST_A in a.env:1:1',
    'b    "2"    UPTEST_B in b.env:3:1',
  ]);
});

test("--env-file starts at the working directory, and a missing one is told", () => {
  using root = tree({ "a.env": "UPTEST_A=1", "p/a.env": "UPTEST_A=2" });
  const read = (key, file) =>
    config(root, `uptest ${key} --env-prefix UPTEST --cwd p --env-file ${file}`);
  assert.equal(read("a", "a.env"), "0 1");
  assert.equal(read("b", "a.env"), '1 up: Cannot find "b" in the variables');
  const told = RUNTIME === "node"
    ? /gone\.env/
    : /Warning: --env-file ".*gone\.env" does not exist/;
  assert.match(read("a", "gone.env"), told);
});

test("--set refuses what a verifier would", () => {
  using root = tree({
    "package.json": {},
    "config/default.json": '{ "port": 2000 }',
    "config/verify/default.cjs": "module.exports = { port: (port) => port > 1024 }",
  });
  assert.match(config(root, "--app port --set 80"), /^2 up: Cannot set "port"/);
  assert.equal(root.read("config/default.json"), '{ "port": 2000 }');
});
