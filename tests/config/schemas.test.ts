import assert from "node:assert/strict";
import { memfs } from "memfs";
import { createPath } from "@x/up/path";
import { tree } from "../support/tree.ts";
import { eachTwin, failureOf, recorder } from "../support/twins.ts";

/** A test whose `verdict(schema, value)` is "valid", "invalid", or else the error. */
function withVerdicts(name, body) {
  eachTwin(name, async ({ loadConfig }) => {
    using root = tree();
    const load = (schema, defaults) => loadConfig("app", { ...root.from(), schema, defaults });
    const verdict = ({ $schema, $defs, ...schema }, x) =>
      load({ $schema, $defs, properties: { x: schema } }, { x }).then(
        () => "valid",
        ({ code, name, message }) =>
          code === "ERR_UP_INVALID" ? "invalid" : `${code ?? name} ${message}`,
      );
    await body(verdict, load);
  });
}

eachTwin(
  "a $ref to a file is read from beside the schema that has it",
  async ({ loadAppConfig }) => {
    for (const $id of [undefined, "https://schemas.invalid/app/schema.json"]) {
      using root = tree({
        "package.json": { name: "app" },
        "config/default.json": {},
        "config/schema.json": { $id, properties: { db: { $ref: "my%20parts/db.yaml" } } },
        "config/my parts/db.yaml":
          "properties: { maxPort: { $ref: 'old.json#/definitions/port' }, up: { $ref: ../schema.json } }",
        "config/my parts/old.json": {
          $schema: "http://json-schema.org/draft-04/schema#",
          id: "urn:old",
          definitions: { port: { type: "integer", minimum: 0, exclusiveMinimum: true } },
        },
      });
      const { lines, trace } = recorder(root);
      const load = (env) => loadAppConfig({ cwd: root.path, envPrefix: "APP", env, trace });
      assert.deepEqual((await load({ APP_DB__MAX_PORT: "1" })).value, { db: { maxPort: 1 } });
      assert.ok(lines.includes("config/my parts/old.json found"));
      const { issues } = await failureOf(load({ APP_DB__UP__DB__MAX_PORT: "0" }));
      assert.deepEqual(issues.map(({ key }) => key), ["db.up.db.maxPort"]);
    }
  },
);

eachTwin("the schema option refers to files from cwd, on the given fs", async ({ loadConfig }) => {
  const { fs } = memfs({ "/p/.apprc": "n: 1", "/p/s.json": `{ "required": ["m"] }` });
  const cwd = createPath({ fs, flavor: "posix" })("/p");
  await assert.rejects(loadConfig("app", { cwd, schema: { $ref: "s.json" } }), {
    message: /m: A value is required/,
  });
  await assert.rejects(loadConfig("app", { cwd, schema: { $ref: "gone.json" } }), {
    code: "ERR_UP_NOT_FOUND",
    path: "/p/gone.json",
  });
});

withVerdicts(
  "nothing is downloaded, and a part that no value reaches decides nothing",
  async (verdict) => {
    for (
      const $ref of ["https://schemas.invalid/s.json", "file://schemas.invalid/s.json", "urn:x"]
    ) {
      assert.match(await verdict({ $ref }, 1), /^ERR_UP_UNSUPPORTED .*nothing is downloaded/);
      assert.equal(await verdict({ $ref }, undefined), "valid");
    }
  },
);

withVerdicts("a keyword is applied or refused, never passed over", async (verdict) => {
  const draft = (n) => `http://json-schema.org/draft-0${n}/schema#`;
  const $defs = { n: { $dynamicAnchor: "n", type: "number" } };
  const applied = [
    [{ $defs, $dynamicRef: "#n" }, 1, "a"],
    [{ $defs, $dynamicRef: "#/$defs/n" }, 1, "a"],
    [{ minimum: 0, exclusiveMinimum: true }, 0.5, 0],
    [{ $schema: draft(4), exclusiveMaximum: 1 }, 0, 1],
    [{ $defs, $ref: "#/$defs/n", maximum: 1 }, 1, 2],
    [{ $schema: draft(7), $defs, $ref: "#/$defs/n", maximum: 1 }, 2, "a"],
    [{ format: "url" }, "http://localhost:3000/a", "localhost:3000"],
    [{ format: "url" }, "postgres://u:p@10.0.0.1/db", "http://a b"],
    [{ format: "iri" }, "https://例え.jp/é", "é"],
    [{ format: "idn-email" }, "é@例え.jp", "é"],
  ];
  for (const [schema, good, bad] of applied) {
    const verdicts = [await verdict(schema, good), await verdict(schema, bad)];
    assert.deepEqual(verdicts, ["valid", "invalid"], JSON.stringify(schema));
  }
  const malformed = {
    required: "a",
    minimum: "low",
    type: "int",
    pattern: "(",
    allOf: {},
    $recursiveRef: "#/a",
  };
  for (const [keyword, value] of Object.entries(malformed)) {
    const said = await verdict({ [keyword]: value }, 1);
    assert.ok(said.startsWith("TypeError") && said.includes(`"${keyword}" must be`), said);
  }
  const twice = {
    a: { $id: "a", $defs, $dynamicRef: "#n" },
    b: { $id: "b", $defs: structuredClone($defs) },
  };
  assert.match(await verdict({ $defs: twice, $ref: "a" }, 1), /^ERR_UP_UNSUPPORTED .*\$dynamicRef/);
  assert.match(await verdict({ $schema: draft(3) }, 1), /^ERR_UP_UNSUPPORTED /);
  assert.match(await verdict({ $ref: "#/properties/x" }, 1), /^TypeError /);
});

withVerdicts("a default and an unknown format are only annotations", async (verdict, load) => {
  assert.deepEqual((await load({ properties: { a: { default: 1 } } }, {})).value, {});
  assert.equal(await verdict({ format: "mine" }, "x"), "valid");
  assert.equal(await verdict({ format: "ipv4" }, "x"), "invalid");
});

withVerdicts("values that JSON cannot hold are judged as they are", async (verdict) => {
  const cycle = { n: 1 };
  cycle.self = cycle;
  const cases = [
    [Infinity, { type: "number", minimum: 0 }, { type: "integer" }, { maximum: 9 }, {
      type: "null",
    }],
    [NaN, { type: "number" }, { minimum: 0 }, { exclusiveMaximum: 0 }, { type: "integer" }, {
      const: null,
    }],
    [2n ** 53n + 1n, { type: "integer", exclusiveMinimum: 2 ** 53 }, { maximum: 2 ** 53 }, {
      const: 2 ** 53,
    }],
    [() => {}, {}, { type: "object" }, { type: "string" }],
    [[undefined], { type: "array" }, { items: { type: "null" } }],
    [new Date(0), { type: "string", format: "date-time" }, { type: "object" }],
    [new Date(NaN), {}, { type: ["null", "string"] }],
    [cycle, { properties: { self: { required: ["n"] } } }, {
      properties: { self: { required: ["m"] } },
    }],
  ];
  for (const [value, fitting, ...others] of cases) {
    assert.equal(await verdict(fitting, value), "valid", JSON.stringify(fitting));
    for (const schema of others) {
      assert.equal(await verdict(schema, value), "invalid", JSON.stringify(schema));
    }
  }
});

withVerdicts("any number of faults is a verdict", async (verdict, load) => {
  const list = Array.from({ length: 70_000 }, (_, i) => `k${i}`);
  const map = Object.fromEntries(list.map((key) => [key, key]));
  const number = { type: "number" };
  for (const [schema, x] of [[{ items: number }, list], [{ additionalProperties: number }, map]]) {
    const { code, issues } = await failureOf(load({ properties: { x: schema } }, { x }));
    assert.deepEqual([code, /^x\.k?0$/.test(issues[0].key)], ["ERR_UP_INVALID", true]);
  }
  assert.equal(
    await verdict({ anyOf: [{ allOf: [{ items: number }] }, { type: "array" }] }, list),
    "valid",
  );
});

withVerdicts("a Standard Schema that fails with no issue has failed", async (_, load) => {
  const schema = { "~standard": { validate: () => ({ issues: [] }) } };
  await assert.rejects(load(schema, {}), { code: "ERR_UP_INVALID", message: /gave no reason/ });
});
