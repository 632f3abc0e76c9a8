import assert from "node:assert/strict";
import { test } from "node:test";
import * as v from "valibot";
import { z } from "zod";
import { z as z3 } from "zod/v3";
import { inProcess } from "../support/processes.ts";
import { tree } from "../support/tree.ts";
import { eachTwin, failureOf, RUNTIME } from "../support/twins.ts";

/** A test whose `load(env, options)` gives the result for these variables and no file. */
function withVariables(name, body) {
  eachTwin(name, async ({ loadConfig }) => {
    using root = tree();
    const load = (env, more) =>
      loadConfig("app", { ...root.from(), envPrefix: "APP", env, ...more });
    await body(async (...args) => (await load(...args)).value, load);
  });
}

withVariables("a schema alone gives keys their spelling and type", async (valueOf) => {
  const pool = z.object({ maxSize: z.int(), "idle-ms": z.number().optional() }).meta({
    id: "pool",
  });
  const schema = z.object({
    logLevel: z.string().default("info"),
    port: z.number(),
    useTLS: z.boolean().optional(),
    mainDb: z.object({ pool }).optional(),
    retryAt: z.array(z.number()),
    limits: z.record(z.string(), z.number()),
    pair: z.tuple([z.number(), z.boolean()]),
    store: z.discriminatedUnion("kind", [
      z.object({ kind: z.literal("disk") }),
      z.object({ kind: z.literal("redis"), dbIndex: z.number() }),
    ]),
    workers: z.union([z.number(), z.literal("auto")]),
    ttl: z.number().nullable(),
    id: z.union([z.number(), z.string()]),
  });
  const env = {
    APP_LOG_LEVEL: "debug",
    APP_PORT: "80",
    APP_USE_TLS: "false",
    APP_MAIN_DB__POOL__MAX_SIZE: "5",
    APP_MAIN_DB__POOL__IDLE_MS: "1.5",
    APP_RETRY_AT: "1, 2",
    APP_LIMITS__API: "3",
    APP_PAIR: "1,true",
    APP_STORE__KIND: "redis",
    APP_STORE__DB_INDEX: "2",
    APP_WORKERS: "4",
    APP_TTL: "null",
    APP_ID: "007",
  };
  for (
    const kind of [schema, z.toJSONSchema(schema), z.toJSONSchema(schema, { target: "draft-7" })]
  ) {
    assert.deepEqual(await valueOf(env, { schema: kind }), {
      logLevel: "debug",
      port: 80,
      useTLS: false,
      mainDb: { pool: { maxSize: 5, "idle-ms": 1.5 } },
      retryAt: [1, 2],
      limits: { api: 3 },
      pair: [1, true],
      store: { kind: "redis", dbIndex: 2 },
      workers: 4,
      ttl: null,
      id: "007",
    });
  }
});

withVariables("any library can give types, through allOf and oneOf too", async (valueOf) => {
  const json = {
    allOf: [{ properties: { maxAge: { type: "number" } } }],
    oneOf: [{ properties: { useTls: { type: "boolean" } } }],
  };
  const standard = { validate: (value) => ({ value }), jsonSchema: { input: () => json } };
  // An ArkType schema is a function.
  for (const schema of [json, Object.assign(() => {}, { "~standard": standard })]) {
    assert.deepEqual(await valueOf({ APP_MAX_AGE: "1", APP_USE_TLS: "0" }, { schema }), {
      maxAge: 1,
      useTls: false,
    });
  }
});

withVariables("what JSON Schema cannot say costs no other key its type", async (valueOf) => {
  const node = z.object({
    maxAge: z.number().optional(),
    get next() {
      return node.optional();
    },
  });
  const schema = z.object({ since: z.date(), big: z.bigint(), own: z.custom().nullable(), node });
  const env = { APP_SINCE: "2020-01-02", APP_BIG: "2", APP_OWN: "x", APP_NODE__NEXT__MAX_AGE: "1" };
  assert.deepEqual(await valueOf(env, { schema }), {
    since: new Date("2020-01-02"),
    big: 2n,
    own: "x",
    node: { next: { maxAge: 1 } },
  });
});

withVariables("the schema decides where it disagrees with the value below", async (valueOf) => {
  const size = z.union([z.number(), z.literal("auto")]);
  const schema = z.object({ a: size, b: size, port: z.number(), logLevel: z.string() });
  const defaults = { a: 1, b: "auto", port: "80", log_level: "info" };
  const env = { APP_A: "auto", APP_B: "2", APP_PORT: "81", APP_LOG_LEVEL: "warn" };
  assert.deepEqual(await valueOf(env, { schema, defaults }), {
    a: "auto",
    b: 2,
    port: 81,
    logLevel: "warn",
  });
});

withVariables("a schema that converts text itself gets the text", async (valueOf) => {
  const schema = z.object({
    hexMask: z.coerce.number(),
    anyText: z.coerce.boolean(),
    word: z.stringbool(),
    parts: z.string().transform((text) => text.split(";")),
    split: z.preprocess((text) => text.split(";"), z.array(z.string())).optional(),
    isOn: z.preprocess((text) => text === "1", z.boolean()),
    span: z.union([z.number(), z.string().regex(/^\d+$/).transform((text) => text * 1000)]),
    caught: z.number().catch(3),
    typed: z.number().catch(3),
  });
  const env = {
    APP_HEX_MASK: "0x10",
    APP_ANY_TEXT: "yes",
    APP_WORD: "off",
    APP_PARTS: "a,b;c",
    APP_SPLIT: "a,b;c",
    APP_IS_ON: "1",
    APP_SPAN: "2",
    APP_CAUGHT: "many",
    APP_TYPED: "4",
  };
  assert.deepEqual(await valueOf(env, { schema }), {
    hexMask: 16,
    anyText: true,
    word: false,
    parts: ["a,b", "c"],
    split: ["a,b", "c"],
    isOn: true,
    span: 2000,
    caught: 3,
    typed: 4,
  });
});

withVariables("setting a part keeps the rest of a schema's default", async (_, load) => {
  const schema = z.object({
    db: z.object({ host: z.string(), port: z.number() }).default({ host: "h", port: 1 }),
    hosts: z.array(z.string()).default(["a", "b"]),
  });
  const { value, origin } = await load({ APP_DB__PORT: "2", APP_HOSTS__1: "c" }, { schema });
  assert.deepEqual(value, { db: { host: "h", port: 2 }, hosts: ["a", "c"] });
  assert.deepEqual([origin("db.host").source, origin("db.port").source], ["default", "env"]);
});

withVariables(
  "a schema with no shape gets a dropped key in camel case too",
  async (valueOf, load) => {
    const env = {
      APP_LOG_LEVEL: "debug",
      APP_MAIN_DB__USER_NAME: "u",
      APP_AS_IS: "x",
      APP_NO_SUCH: "1",
    };
    const schemas = [
      v.object({
        logLevel: v.optional(v.picklist(["info", "debug"]), "info"),
        mainDb: v.object({ userName: v.string() }),
        as_is: v.string(),
      }),
      z3.object({
        logLevel: z3.enum(["info", "debug"]).default("info"),
        mainDb: z3.object({ userName: z3.string().optional() }).optional(),
        as_is: z3.string(),
      }),
    ];
    for (const schema of schemas) {
      const { value, origin } = await load(env, { schema });
      assert.deepEqual(value, { logLevel: "debug", mainDb: { userName: "u" }, as_is: "x" });
      assert.equal(origin("mainDb.userName").variable, "APP_MAIN_DB__USER_NAME");
      const { issues } = await failureOf(load({ ...env, APP_LOG_LEVEL: "loud" }, { schema }));
      assert.deepEqual(issues.map(({ key, origin }) => [key, origin.variable]), [[
        "logLevel",
        "APP_LOG_LEVEL",
      ]]);
      assert.equal(
        (await valueOf(env, { schema, overrides: { logLevel: "info" } })).logLevel,
        "info",
      );
    }
    const renames = v.pipe(
      v.object({ log_level: v.string() }),
      v.transform((all) => ({ level: all.log_level })),
    );
    assert.deepEqual(await valueOf(env, { schema: renames }), { level: "debug" });
    const strict = z3.object({ a_b: z3.string() }).strict().transform((all) => ({ aB: +all.a_b }));
    assert.deepEqual(await valueOf({ APP_A_B: "1" }, { schema: strict }), { aB: 1 });
    assert.deepEqual(await valueOf({ APP_A_B: "1" }, { schema: v.looseObject({}) }), { a_b: "1" });
  },
);

withVariables("a variable that fits no key is harmless", async (valueOf) => {
  const env = {
    APP_SERVICE_HOST: "10.0.0.1",
    APP_PORT_80_TCP: "tcp://10.0.0.1:80",
    APP_DB__OTHER: "1",
  };
  const keys = { port: z.number().optional(), db: z.object({ host: z.string() }).optional() };
  for (const schema of [z.object(keys), z.strictObject(keys), z.toJSONSchema(z.object(keys))]) {
    assert.deepEqual(await valueOf(env, { schema }), {});
  }
});

withVariables("an empty variable is unset over anything but a string", async (valueOf) => {
  const defaults = { port: 1, on: true, list: ["a"], db: { a: 1 }, none: null, text: "x" };
  const env = Object.fromEntries(Object.keys(defaults).map((key) => [`APP_${key}`, ""]));
  assert.deepEqual(await valueOf({ ...env, APP_on: " " }, { defaults }), { ...defaults, text: "" });
  const schema = z.object({
    port: z.number().default(1),
    on: z.coerce.number().default(2),
    text: z.string().default("x"),
  });
  assert.deepEqual(await valueOf(env, { schema }), { port: 1, on: 2, text: "" });
});

withVariables("a list is written with commas, or an item at a time", async (valueOf, load) => {
  const defaults = { hosts: ["a", "b"], ports: [1], none: [], servers: [{ port: 1, name: "s" }] };
  assert.deepEqual(
    await valueOf({ APP_HOSTS: "x, y,", APP_PORTS: "80,443", APP_NONE: "1" }, { defaults }),
    { ...defaults, hosts: ["x", "y"], ports: [80, 443], none: ["1"] },
  );
  const ports = Array.from({ length: 12 }, (_, i) => i);
  const env = Object.fromEntries(ports.map((i) => [`APP_PORTS__${i}`, `${i}`]));
  const { value, origin } = await load({ ...env, APP_HOSTS__1: "y", APP_SERVERS__0__PORT: "2" }, {
    defaults,
  });
  assert.deepEqual(value, {
    hosts: ["a", "y"],
    ports,
    none: [],
    servers: [{ port: 2, name: "s" }],
  });
  assert.deepEqual([origin("hosts.0").source, origin("hosts.1").source], ["default", "env"]);
  assert.deepEqual(defaults.hosts, ["a", "b"]);
  const schema = z.object({ ports: z.array(z.number()) });
  assert.deepEqual(await valueOf(env, { schema }), { ports });

  const bad = {
    APP_HOSTS__3: "gap",
    APP_HOSTS__LENGTH: "0",
    APP_PORTS: "80,http",
    APP_SERVERS: "a",
  };
  const { issues } = await failureOf(load(bad, { defaults }));
  assert.deepEqual(issues.map(({ origin }) => origin.variable), Object.keys(bad));
});

withVariables("a day that the calendar lacks is no date", async (valueOf) => {
  const options = { defaults: { at: new Date(0) } };
  assert.deepEqual(await valueOf({ APP_AT: "2024-02-29" }, options), {
    at: new Date("2024-02-29"),
  });
  for (const text of ["2023-02-29", "2023-04-31T00:00:00Z", "2023-13-01"]) {
    await assert.rejects(valueOf({ APP_AT: text }, options), { code: "ERR_UP_INVALID" }, text);
  }
});

withVariables("stray spaces change no key", async (valueOf) => {
  assert.deepEqual(await valueOf({ "APP_PORT ": " 2 " }, { defaults: { port: 1 } }), { port: 2 });
});

withVariables("a service variable of Kubernetes is named as one", async (valueOf) => {
  const env = { APP_PORT: "tcp://10.0.0.1:80", APP_SERVICE_HOST: "10.0.0.1" };
  for (
    const options of [
      { defaults: { port: 1 } },
      { schema: z.object({ port: z.coerce.number() }) },
      { schema: v.object({ port: v.number() }) },
    ]
  ) {
    await assert.rejects(valueOf(env, options), { message: /Kubernetes.*enableServiceLinks/ });
    const { message } = await failureOf(valueOf({ APP_PORT: env.APP_PORT }, options));
    assert.doesNotMatch(message, /Kubernetes/);
  }
});

withVariables("each of many variables finds its key", async (valueOf) => {
  const keys = Array.from({ length: 5000 }, (_, i) => `someKey${i}`);
  const value = await valueOf(
    Object.fromEntries(keys.map((_, i) => [`APP_SOME_KEY${i}`, `${i}`])),
    {
      defaults: Object.fromEntries(keys.map((key) => [key, -1])),
    },
  );
  assert.deepEqual(Object.entries(value), keys.map((key, i) => [key, i]));
});

test(
  "Deno's narrower grants lose no variable that can be known",
  { skip: RUNTIME !== "deno" },
  () => {
    using root = tree();
    const schema = { properties: { db: { properties: { maxSize: { type: "number" } } } } };
    const options = { ...root.from(), envPrefix: "APP", defaults: { hosts: ["a"] }, schema };
    const load = (...deno) =>
      inProcess(
        `return (await both("loadConfig", "app", ${JSON.stringify(options)})).value.value`,
        {
          env: { APP_NEW: "7", APP_DB__MAX_SIZE: "5", APP_HOSTS__1: "b", APP_SECRET: "s" },
          grants: { read: [root.path], deno },
        },
      );
    const known = { hosts: ["a", "b"], db: { maxSize: 5 } };
    assert.deepEqual(load("--allow-env", "--deny-env=APP_SECRET"), { ...known, new: "7" });
    assert.deepEqual(load("--allow-env=APP_*"), known);
  },
);
