import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { path } from "@x/up/path";
import { seeded } from "../support/random.ts";
import { tree } from "../support/tree.ts";
import { eachTwin } from "../support/twins.ts";

/** The text of a file after an update, or the code of the refusal if the file is then unchanged. */
async function updated(on, name, text, change) {
  using root = tree({ [name]: text });
  const error = await on(root.at(name)).update(change).then(() => undefined, (error) => error);
  if (error) assert.deepEqual(root.layout(), { [name]: text });
  return error ? error.code ?? error.name : root.read(name);
}

eachTwin("save and load agree in every data format", async ({ on }) => {
  using root = tree();
  const value = { text: 'a "b" #c; d\\e', db: { on: true, list: ["x", "y"] } };
  for (const name of ["a.json", "a.jsonc", "a.json5", "a.YAML", "a.toml", "a.ini", ".apprc"]) {
    assert.deepEqual(await on(await on(root.at(name)).save(value)).load(), value, name);
  }
  assert.deepEqual(
    await on(await on(root.at(".env")).save({ A: `${value.text}\n`, B: 1 })).load(),
    { A: `${value.text}\n`, B: "1" },
  );
  await on(root.at("tabs")).save({ a: [1], gone: undefined, at: new Date(0) }, {
    format: "json",
    indent: "\t",
  });
  assert.equal(
    root.read("tabs"),
    '{\n\t"a": [\n\t\t1\n\t],\n\t"at": "1970-01-01T00:00:00.000Z"\n}\n',
  );
});

eachTwin("save refuses a value that would not read back", async ({ on }) => {
  using root = tree();
  const cycle = {};
  cycle.self = cycle;
  const cases = [
    ["a.json", { n: NaN }],
    ["a.json", { m: new Map() }],
    ["a.json", { f() {} }],
    ["a.json", cycle],
    ["a.yaml", { f() {} }],
    ["a.toml", { n: null }],
    ["a.toml", [1]],
    ["a.ini", { l: [{}] }],
    [".env", { A: {} }],
  ];
  for (const [name, value] of cases) {
    await assert.rejects(on(root.at(name)).save(value), { code: "ERR_UP_REFUSED" }, name);
  }
  for (const call of ["save", "load"]) {
    await assert.rejects(on(root.at("a.js"))[call]({}), { code: "ERR_UP_UNSUPPORTED" });
  }
  assert.deepEqual(root.layout(), {});
});

eachTwin("update keeps the layout of JSON, and all that it does not change", async ({ on }) => {
  const bump = (json) => ({ ...json, v: 2, added: { a: [1] } });
  const cases = [
    [
      '{\r\n\t"big": 12345678901234567890,\r\n\t"l": [1,2],\r\n\r\n\t"v": 1\r\n}',
      '{\r\n\t"big": 12345678901234567890,\r\n\t"l": [1,2],\r\n\r\n\t"v": 2,\r\n\t"added": {\r\n\t\t"a": [\r\n\t\t\t1\r\n\t\t]\r\n\t}\r\n}',
    ],
    ['{"v":1}\n', '{"v":2,"added":{"a":[1]}}\n'],
    ["{}\n", '{\n  "v": 2,\n  "added": {\n    "a": [\n      1\n    ]\n  }\n}\n'],
  ];
  for (const [before, after] of cases) {
    assert.equal(await updated(on, "a.json", before, bump), after);
  }
  assert.equal(
    await updated(on, "a.json", '{ "b": 1, "a": 2 }', ({ a, b }) => ({ a, b })),
    '{ "a": 2, "b": 1 }',
  );
  assert.equal(
    await updated(on, "a.json5", "{v: 1, s: 'x', n: NaN,}", (json) => void json.v++),
    "{v: 2, s: 'x', n: NaN,}",
  );
});

eachTwin("update keeps the comments of JSON, or refuses", async ({ on }) => {
  const text =
    '// top\n{\n  // about a\n  "a": 1, // after a\n  "b": [\n    "x" // why x\n  ],\n  "c": 3,\n}\n';
  const change = ({ a, b }) => ({ a: a + 1, b: ["w", ...b, "y"], d: 4 });
  assert.equal(
    await updated(on, "a.jsonc", text, change),
    '// top\n{\n  // about a\n  "a": 2, // after a\n  "b": [\n    "w",\n    "x", // why x\n    "y"\n  ],\n  "d": 4,\n}\n',
  );
  assert.equal(
    await updated(on, "a.jsonc", "// only\n", () => ({ a: 1 })),
    '// only\n{\n  "a": 1\n}\n',
  );
  assert.equal(await updated(on, "a.jsonc", text, ({ a }) => ({ a })), "ERR_UP_REFUSED");
});

eachTwin(
  "other formats keep their style and their comments",
  async ({ on }) => {
    const bump = (value) => void (value.v = 2);
    assert.equal(
      await updated(on, "a.yaml", "v: 1\r\ndb:\r\n    url: a#b", bump),
      "v: 2\r\ndb:\r\n    url: a#b",
    );
    assert.equal(
      await updated(on, "a.toml", 'v = 1\nf = 1.0\nd = 2020-01-02\ns = "#"\n', bump),
      'v = 2\nf = 1.0\nd = 2020-01-02\ns = "#"\n',
    );
    const spelled =
      '---\nv: 1\nid: 12345678901234567890\nnode: 1.10\non: "no"\nbase: &b\n  day: 2020-01-02\nmore:\n  <<: *b\n  list:\n  - 0x10\nflow: [a, b]\n';
    const edit = (value) => void (value.v = "yes", value.more.list.unshift(1));
    assert.equal(
      await updated(on, "a.yaml", spelled, edit),
      spelled.replace("v: 1", "v: 'yes'").replace("  - 0x10", "  - 1\n  - 0x10"),
    );
    assert.equal(await updated(on, "a.ini", "v=1\n", bump), "v=2\n");
    assert.equal(await updated(on, "a.yaml", "v: 2 # unchanged\n", bump), "v: 2 # unchanged\n");
    const commented = [["a.yaml", "v: 1 # c"], ["a.toml", "# c\nv = 1"], ["a.ini", "; c\nv = 1"], [
      ".env",
      "v=1 # c",
    ]];
    for (const [name, text] of commented) {
      assert.equal(
        await updated(on, name, text, bump),
        text.replace("1", "2"),
      );
    }
  },
);

eachTwin(
  "a broken file, or a change that fails or returns a stray value, leaves the file alone",
  async ({ on }) => {
    assert.equal(await updated(on, "a.json", "{", () => ({})), "ERR_UP_PARSE");
    assert.equal(await updated(on, "a.json", "{}", (json) => json.no.such), "TypeError");
    assert.equal(await updated(on, "a.json", "{}", (json) => json.version = "2"), "TypeError");
  },
);

eachTwin("both updates keep the encoding", async ({ on }) => {
  const encodings = [
    (text) => Buffer.from(`\ufeff${text}`),
    (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  ];
  for (const encode of encodings) {
    using root = tree({ "a.json": encode('{"é": 1}') });
    await on(root.at("a.json")).update((json) => void json.é++);
    await on(root.at("a.json")).updateText((text) => `${text}\n`);
    assert.deepEqual(readFileSync(root.at("a.json")), encode('{"é": 2}\n'));
  }
});

test("updates at the same time all count", async () => {
  using root = tree({ "a.json": { count: 0 } });
  await Promise.all(
    Array.from(
      { length: 12 },
      () => path(root.at("a.json")).update(({ count }) => ({ count: count + 1 })),
    ),
  );
  assert.deepEqual(root.layout(), { "a.json": '{"count":12}' });
});

test("on random JSON, an update is never refused and reads back", () => {
  using root = tree();
  const file = path(root.at("a.json"));
  const make = (random, depth) => {
    if (depth === 0 || random.chance(0.2)) return random.pick([1, "a//b", null, true, "/*,"]);
    const items = random.some(["a", "b", "c", "__proto__"], random.below(4)).map((
      key,
    ) => [key, make(random, depth - 1)]);
    return random.chance(0.5) ? Object.fromEntries(items) : items.map(([, item]) => item);
  };
  for (let seed = 0; seed < 150; seed++) {
    const random = seeded(seed);
    const [before, after] = [{ top: make(random, 3) }, { top: make(random, 3) }];
    root.add({ "a.json": JSON.stringify(before, null, random.pick([0, 2, "\t"])) });
    assert.equal(
      JSON.stringify(JSON.parse(file.updateSync(() => after).readTextSync())),
      JSON.stringify(after),
      `seed ${seed}`,
    );
  }
});
