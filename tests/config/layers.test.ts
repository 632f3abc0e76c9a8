import assert from "node:assert/strict";
import process from "node:process";
import { test } from "node:test";
import * as v from "valibot";
import { z } from "zod";
import { loadConfig, loadConfigSync } from "@x/up/config";
import { tree } from "../support/tree.ts";
import { eachTwin, failureOf } from "../support/twins.ts";

const plain = (origin) => ({ ...origin, overridden: [] });

eachTwin(
  "defaults, files, variables and overrides stack, and origin tells which won",
  async ({ loadConfig }) => {
    using root = tree({ ".apprc": "db: { host: file, port: 2, user: file }\nlist: [b]\n'a.b': 1" });
    const defaults = Object.freeze({
      db: Object.freeze({ host: "default", port: 1, pool: 5 }),
      list: ["a", "z"],
    });
    const { value, origin } = await loadConfig("app", {
      ...root.from(),
      defaults,
      envPrefix: "APP",
      env: { APP_DB__PORT: "3", APP_DB__USER: "env", OTHER: "x" },
      overrides: { db: { user: "override", host: undefined } },
    });
    assert.deepEqual(value, {
      db: { host: "file", port: 3, pool: 5, user: "override" },
      list: ["b"],
      "a.b": 1,
    });
    const [byDefault, byFile] = [{ source: "default" }, { source: "file", path: root.at(".apprc") }]
      .map(plain);
    assert.deepEqual(origin("db.pool"), byDefault);
    assert.deepEqual(origin(["db", "port"]), {
      source: "env",
      variable: "APP_DB__PORT",
      overridden: [byDefault, { ...byFile, line: 1, column: 19 }],
    });
    assert.deepEqual([origin("db.user").source, origin("list.0").source, origin("a.b")], [
      "override",
      "file",
      { ...byFile, line: 3, column: 1 },
    ]);
    assert.deepEqual([origin("list.1"), origin("none"), origin("toString")], [
      undefined,
      undefined,
      undefined,
    ]);
  },
);

eachTwin("merge may be shallow or a function", async ({ loadConfig }) => {
  using root = tree({ ".apprc": "db: { host: h }\nlist: [b]" });
  const defaults = { db: { port: 1 }, list: ["a"], kept: true };
  const shallow = await loadConfig("app", {
    ...root.from(),
    defaults,
    merge: "shallow",
    envPrefix: "A",
    env: { A_DB__USER: "u" },
  });
  assert.deepEqual([shallow.value, shallow.origin("db.port")], [{
    db: { host: "h", user: "u" },
    list: ["b"],
    kept: true,
  }, undefined]);
  const merge = (lower, higher) => (lower.list.push(...higher.list), lower);
  const joined = await loadConfig("app", { ...root.from(), defaults, merge });
  assert.deepEqual([joined.value.list, joined.origin("list.0").source, defaults.list], [
    ["a", "b"],
    "default",
    ["a"],
  ]);
});

eachTwin("no key of any format or variable reaches a prototype", async ({ loadConfig }) => {
  const json =
    '{"__proto__": {"bad": 1}, "constructor": {"prototype": {"bad": 1}}, "db": {"__proto__": {"bad": 1}}';
  const files = {
    "a.json": `${json}}`,
    "a.json5": `${json}, x: 1}`,
    "a.yaml": `${json}}`,
    "a.toml": "[__proto__]\nbad = 1\n[constructor.prototype]\nbad = 1",
    "a.ini": "[__proto__]\nbad = 1\n[constructor.prototype]\nbad = 1\n[db.__proto__]\nbad = 1",
  };
  using root = tree({ ...files, ".env": "__proto__=x" });
  for (const file of Object.keys(files)) {
    const env = { APP_CONSTRUCTOR__PROTOTYPE__BAD: "1", APP_PROTO__BAD: "1" };
    const { value } = await loadConfig("app", {
      cwd: root.path,
      file,
      defaults: { db: {} },
      envPrefix: "APP",
      env,
      envFile: ".env",
      schema: {},
    });
    assert.deepEqual([{}.bad, value.bad, value.db.bad, Object.getPrototypeOf(value)], [
      undefined,
      undefined,
      undefined,
      Object.prototype,
    ]);
  }
});

eachTwin("a variable takes the type of the value it replaces", async ({ loadConfig }) => {
  using root = tree();
  const defaults = {
    flag: true,
    logLevel: "info",
    ratio: 1,
    list: [],
    db: { a: 1 },
    none: null,
    big: 1n,
    since: new Date(0),
  };
  const env = {
    APP_FLAG: "false",
    APP_LOG_LEVEL: "007",
    APP_RATIO: "-1.5e2",
    APP_LIST: '["a"]',
    APP_DB: '{"b": 2}',
    APP_DB__B: "3",
    APP_NONE: "1",
    APP_BIG: "2",
    APP_SINCE: "2020-01-02",
    APP_NEW_KEY__X: "true",
  };
  const { value } = await loadConfig("app", { ...root.from(), defaults, env, envPrefix: "APP" });
  assert.deepEqual(value, {
    flag: false,
    logLevel: "007",
    ratio: -150,
    list: ["a"],
    db: { a: 1, b: 3 },
    none: "1",
    big: 2n,
    since: new Date("2020-01-02"),
    new_key: { x: "true" },
  });
});

eachTwin(
  "text that does not fit is an error that names the variable, not its value",
  async ({ loadConfig }) => {
    using root = tree();
    const defaults = { flag: true, hex: 1, list: [], port: 1, text: "" };
    const env = {
      APP_FLAG: "hunter2",
      APP_HEX: "0x10",
      APP_LIST: "[hunter2",
      APP_PORT: "80hunter2",
      APP_TEXT__BELOW: "hunter2",
      APP___X: "hunter2",
    };
    const error = await failureOf(
      loadConfig("app", { ...root.from(), defaults, env, envPrefix: "APP" }),
    );
    assert.deepEqual([error.code, error.issues.map(({ origin }) => origin.variable)], [
      "ERR_UP_INVALID",
      Object.keys(env),
    ]);
    assert.match(error.message, /port: expected a number \(from APP_PORT\)/);
    assert.doesNotMatch(error.message, /hunter2/);
  },
);

eachTwin(
  "a .env file lies under the variables, and changes no environment",
  async ({ loadConfig }) => {
    using root = tree({ ".env": "UPTEST_A=file\nUPTEST_B=file" });
    const options = { ...root.from(), envPrefix: "UPTEST", envFile: ".env" };
    const { value, origin } = await loadConfig("app", { ...options, env: { UPTEST_B: "env" } });
    assert.deepEqual(value, { a: "file", b: "env" });
    assert.deepEqual([origin("a"), origin("b").path], [
      plain({ source: "env", variable: "UPTEST_A", path: root.at(".env"), line: 1, column: 1 }),
      undefined,
    ]);
    await loadConfig("app", options);
    assert.equal(process.env.UPTEST_A, undefined);
    assert.deepEqual((await loadConfig("app", { ...options, envFile: "absent" })).value, {});
  },
);

eachTwin("a Standard Schema's output is the value", async ({ loadConfig }) => {
  using root = tree({ ".apprc": "hosts: a,b\nextra: 1" });
  const schema = z.object({
    hosts: z.string().transform((text) => text.split(",")),
    port: z.number().default(80),
  });
  const { value, origin } = await loadConfig("app", { ...root.from(), schema });
  assert.deepEqual(value, { hosts: ["a", "b"], port: 80 });
  assert.deepEqual([origin("hosts.1").source, origin("port").source, origin("extra")], [
    "file",
    "default",
    undefined,
  ]);
});

eachTwin("every issue is listed with its origin, and without its value", async ({ loadConfig }) => {
  using root = tree({ ".apprc": "db: { port: hunter2 }\npin: 4711" });
  const schemas = [
    z.object({
      db: z.object({ port: z.number() }),
      pin: z.number().max(9),
      mode: z.enum(["a"]),
      name: z.string(),
    }),
    v.object({
      db: v.object({ port: v.number() }),
      pin: v.pipe(v.number(), v.maxValue(9)),
      mode: v.picklist(["a"]),
      name: v.string(),
    }),
    {
      $defs: { port: { type: "integer" } },
      required: ["name"],
      additionalProperties: false,
      properties: {
        db: { properties: { port: { $ref: "#/$defs/port" } } },
        pin: { maximum: 9 },
        mode: { anyOf: [{ const: "a" }, { type: "null" }] },
      },
    },
  ];
  for (const schema of schemas) {
    const error = await failureOf(
      loadConfig("app", { ...root.from(), schema, envPrefix: "APP", env: { APP_MODE: "hunter2" } }),
    );
    const issues = error.issues.map(({ key, origin }) => `${key} ${origin?.source}`).sort();
    assert.deepEqual([error.code, issues], ["ERR_UP_INVALID", [
      "db.port file",
      "mode env",
      "name undefined",
      "pin file",
    ]]);
    assert.ok(error.message.includes(root.at(".apprc")) && error.message.includes("APP_MODE"));
    assert.doesNotMatch(error.message.replaceAll(root.path, ""), /hunter2|4711/);
  }
});

eachTwin("a JSON Schema names an unknown key, and is itself left alone", async ({ loadConfig }) => {
  using root = tree({ ".apprc": "known: 1\n'a/b é': 1" });
  const schema = Object.freeze({
    properties: Object.freeze({ known: Object.freeze({}) }),
    additionalProperties: false,
  });
  const { issues } = await failureOf(loadConfig("app", { ...root.from(), schema }));
  assert.deepEqual(issues.map(({ key, origin }) => [key, origin.source]), [["a/b é", "file"]]);
  await assert.rejects(loadConfig("app", { ...root.from(), schema: { $ref: "#/gone" } }), {
    name: "TypeError",
    message: /"schema"/,
  });
});

test("an async schema needs the async function", async () => {
  using root = tree();
  const options = { ...root.from(), schema: z.object({}).refine(() => Promise.resolve(true)) };
  assert.deepEqual((await loadConfig("app", options)).value, {});
  assert.throws(() => loadConfigSync("app", options), /"schema".*use the async function/);
});
