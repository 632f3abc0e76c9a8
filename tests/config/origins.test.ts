import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { loadConfigSync } from "@x/up/config";
import { z } from "zod";
import { tree } from "../support/tree.ts";
import { eachTwin, failureOf } from "../support/twins.ts";

const placeOf = ({ line, column }) => `${line}:${column}`;

/** For each file, its text and the places of `db`, `db.port` and `list.1`. */
const SAMPLES = {
  ".apprc.json": ['{\n  "db": { "port": 1 },\n  "list": ["port", 2]\n}', "2:3 2:11 3:20"],
  ".apprc.jsonc": ['// "db"\n{ /* } */ "db": {\n"port": 1, }, "list": [1,\n2,] }', "2:11 3:1 4:1"],
  ".apprc.json5": ["{\n  db: { 'port': +1 },\n  list: [.5, 2],\n}", "2:3 2:9 3:14"],
  ".apprc.yaml": ["# port: 0\ndb:\n  port: 1\nlist:\n  - 1\n  - 2\n", "2:1 3:3 6:5"],
  ".apprc.toml": ['list = ["""\nport = 0""", 2]\n\n[db]\n port = 1\n', "4:1 5:2 2:14"],
  ".apprc.ini": ["list[] = 1\nlist[] = 2\n; port\n[db]\n\tport = 1\n", "4:1 5:2 2:1"],
  ".apprc": ["db: { port: 1 }\nlist: [\n  1, 2,\n]\n", "1:1 1:7 3:6"],
  "package.json": ['{ "db": 0, "app": {\n"db": { "port": 1 },\n"list": [1, 2] } }', "2:1 2:9 3:13"],
};

const SAVINGS = [
  (text) => text,
  (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`,
  (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r")}`, "utf16le"),
];

eachTwin("origin has a key's line and column in every format", async ({ loadConfig }) => {
  for (const [name, [text, places]] of Object.entries(SAMPLES)) {
    for (const save of SAVINGS) {
      using root = tree({ [name]: save(text) });
      const { origin } = await loadConfig("app", root.from());
      const found = ["db", "db.port", "list.1"].map((key) => placeOf(origin(key)));
      assert.equal(found.join(" "), places, name);
    }
  }
});

eachTwin("origin points at the text that counts", async ({ loadConfig }) => {
  for (
    const [name, text, key, place] of [
      [".apprc.json", '{"a": 1,\n"a": 2}', "a", "2:1"],
      [".apprc.json", '{\n"\\u0061.b": 1}', "a.b", "2:1"],
      [".apprc.yaml", "x: &x\n  a: 1\ny: *x\n", "y.a", "2:3"],
      [".apprc.yaml", "x: &x\n  a: 1\n  b: 1\ny:\n  <<: *x\n  b: 2\n", "y.a", "2:3"],
      [".apprc.yaml", "x: &x\n  a: 1\n  b: 1\ny:\n  b: 2\n  <<: *x\n", "y.b", "5:3"],
      [".apprc.json", '{"\u{1f600}": 1, "a": 2}', "a", "1:11"],
      [".apprc.yaml", "x: &x {a: 1}\ny: &y {a: 2}\nz:\n  <<: [*y, *x]\n", "z.a", "2:8"],
      [".apprc.yaml", "a: 1\n0x10: 2\n", "16", "2:1"],
      [".apprc.toml", "[[s]]\na = 1\n[[s]]\na = 2\n", "s.1.a", "4:1"],
      [".apprc.json", '{"extends": [\n{"a": 1}]}', "a", "2:2"],
    ]
  ) {
    using root = tree({ [name]: text });
    const { origin } = await loadConfig("app", { ...root.from(), extends: true });
    assert.equal(placeOf(origin(key)), place, text);
  }
});

eachTwin("what a value overrode has its place, and a script has none", async ({ loadConfig }) => {
  using root = tree({
    ".apprc.yaml": "\nport: 1\n",
    "p/.apprc.cjs": "module.exports = { port: 2 };",
    "p/.env": "APP_PORT=3\n# again\nexport APP_PORT=4\n",
  });
  const options = { cascade: true, envPrefix: "APP", envFile: ".env", env: {} };
  const { origin } = await loadConfig("app", { ...root.from("p"), ...options });
  assert.deepEqual(origin("port"), {
    source: "env",
    variable: "APP_PORT",
    path: root.at("p/.env"),
    line: 3,
    column: 8,
    overridden: [
      { source: "file", path: root.at(".apprc.yaml"), line: 2, column: 1, overridden: [] },
      { source: "file", path: root.at("p/.apprc.cjs"), overridden: [] },
    ],
  });
});

eachTwin("a value from loaders has no place", async ({ loadConfig }) => {
  using root = tree({ ".apprc.json": '{"a": 1}' });
  const loaders = { ".json": (text) => JSON.parse(text) };
  const { origin } = await loadConfig("app", { ...root.from(), loaders });
  assert.deepEqual(origin("a"), { source: "file", path: root.at(".apprc.json"), overridden: [] });
});

eachTwin("a place is that of the text as it was loaded", async ({ loadConfig }) => {
  using root = tree({ ".apprc.yaml": "\na: 1\n" });
  const { origin } = await loadConfig("app", root.from());
  root.add({ ".apprc.yaml": "b: [" });
  assert.equal(placeOf(origin("a")), "2:1");
});

eachTwin("an issue and its message have the place", async ({ loadConfig }) => {
  const schema = z.object({ db: z.object({ port: z.number() }) });
  for (
    const [files, options, name, place] of [
      [{ ".apprc.toml": '[db]\n  port = "x"' }, { schema }, ".apprc.toml", "2:3"],
      [
        { ".env": "\nAPP_DB__PORT=x" },
        { schema, envPrefix: "APP", envFile: ".env" },
        ".env",
        "2:1",
      ],
      [{ ".apprc.yaml": "extends:\n  - 5\n" }, { extends: true }, ".apprc.yaml", "2:5"],
    ]
  ) {
    using root = tree(files);
    const error = await failureOf(loadConfig("app", { ...root.from(), env: {}, ...options }));
    assert.deepEqual([placeOf(error.issues[0].origin), placeOf(error)], [place, place]);
    assert.ok(error.message.includes(`${root.at(name)}:${place}`), error.message);
  }
});

test("a message lists 100 issues, and the error holds them all", () => {
  using root = tree({ ".apprc.yaml": `list:\n${"  - x\n".repeat(5000)}` });
  const schema = z.object({ list: z.array(z.number()) });
  assert.throws(() => loadConfigSync("app", { ...root.from(), schema }), ({ issues, message }) => {
    assert.deepEqual([issues.length, placeOf(issues.at(-1).origin)], [5000, "5001:5"]);
    assert.deepEqual(message.split("\n").slice(101), ["  and 4900 more"]);
    return true;
  });
});

test("each of many variables has its own origin, over the file's", () => {
  const indexes = Array.from({ length: 200 }, (_, index) => index);
  using root = tree({
    ".apprc.yaml": "a:\n  k7: x\n  own: x\n",
    ".env": indexes.map((index) => `APP_A__K${index}=v\n`).join(""),
  });
  const options = { ...root.from(), envPrefix: "APP", envFile: ".env", env: {} };
  const { origin } = loadConfigSync("app", options);
  assert.deepEqual(indexes.map((index) => origin(`a.k${index}`).line - 1), indexes);
  assert.deepEqual(origin("a.k7").overridden.map(placeOf), ["2:3"]);
  assert.deepEqual([placeOf(origin("a.own")), origin("a").overridden.length], ["3:3", 200]);
});
