import assert from "node:assert/strict";
import { test } from "node:test";
import { createPath } from "@x/up/path";
import { needs } from "../support/abilities.ts";
import { fault, intercepted, windows } from "../support/disks.ts";
import { inProcess } from "../support/processes.ts";
import { link, tree } from "../support/tree.ts";
import { eachTwin, failureOf, RUNTIME } from "../support/twins.ts";

const app = (layout) => tree({ "package.json": { name: "app" }, "src/": "", ...layout });

eachTwin("layers stack in order, in any format, each once", async ({ loadAppConfig }) => {
  const names = ["default", "stage", "production", "ada", "ada.stage", "ada.production", "local"];
  using root = app({
    ...Object.fromEntries(names.map((name) => [`config/${name}.yaml`, `last: ${name}`])),
    "config/local.toml": "",
    "config/test.json": {},
  });
  const load = (env) => loadAppConfig({ cwd: root.at("src"), env });
  const { value, files, shadowed } = await load({
    ENV: "Stage",
    NODE_ENV: "PRODUCTION",
    USER: "Ada",
  });
  assert.deepEqual([value, files, shadowed], [
    { last: "local" },
    names.map((name) => root.at(`config/${name}.yaml`)),
    [root.at("config/local.toml")],
  ]);
  assert.deepEqual((await load({ ENV: "stage", NODE_ENV: "stage" })).files.map(root.name), [
    "config/default.yaml",
    "config/stage.yaml",
    "config/local.yaml",
  ]);
  assert.equal((await load({ USERNAME: "Ada" })).files[1], root.at("config/ada.yaml"));
});

eachTwin(
  "dir, NODE_CONFIG_DIR, base, file and envFile are taken from the package",
  async ({ loadAppConfig }) => {
    using root = app({
      "a/default.json": { n: 1 },
      "a/live.json": { n: 4 },
      "b/base.json": { n: 2 },
      "c.json": { n: 3 },
      ".env": "NODE_ENV=live",
    });
    const n = async (options) =>
      (await loadAppConfig({ cwd: root.at("src"), env: { NODE_CONFIG_DIR: "a" }, ...options }))
        .value.n;
    assert.deepEqual([
      await n({}),
      await n({ dir: "b", base: "base" }),
      await n({ file: "c.json" }),
      await n({ envFile: ".env" }),
    ], [1, 2, 3, 4]);
  },
);

eachTwin(
  "what would start a service on the wrong values is an error",
  async ({ loadAppConfig }) => {
    using root = app({ "empty/": "", "list/default.json": [1], "config/default.json": {} });
    const load = (options) => loadAppConfig({ cwd: root.path, env: {}, ...options });
    await assert.rejects(load({ dir: "gone" }), {
      code: "ERR_UP_NOT_FOUND",
      path: root.at("gone"),
    });
    await assert.rejects(load({ dir: "empty" }), { code: "ERR_UP_NOT_FOUND", message: /no layer/ });
    await assert.rejects(load({ dir: "list" }), {
      code: "ERR_UP_INVALID",
      path: root.at("list/default.json"),
    });
    await assert.rejects(
      load({ env: { NODE_ENV: "../secret" } }),
      (error) => /NODE_ENV/.test(error.message) && !/secret/.test(error.message),
    );
    await assert.rejects(load({ env: { NODE_ENV: "production" }, strict: true }), {
      code: "ERR_UP_NOT_FOUND",
      message: /production\.json/,
    });
    await assert.rejects(load({ strict: true }), /needs NODE_ENV/);
  },
);

eachTwin(
  "derived functions fill unset keys from the configuration so far",
  async ({ loadAppConfig }) => {
    using root = app({
      "config/default.json": { db: { host: "h", port: 1 }, set: null },
      "config/derived/default.cjs":
        "module.exports = { db: { url: (c) => `${c.db.host}:${c.db.port}` }, 'log.tag': (c) => c.db.url, set: () => 1, who: () => 'default' }",
      "config/derived/live.cjs": "module.exports = { who: () => 'live' }",
    });
    const { value, origin } = await loadAppConfig({
      cwd: root.path,
      envPrefix: "APP",
      env: { NODE_ENV: "live", APP_DB__PORT: "2" },
    });
    assert.deepEqual(value, {
      db: { host: "h", port: 2, url: "h:2" },
      log: { tag: "h:2" },
      set: null,
      who: "live",
    });
    assert.deepEqual(origin("who"), {
      source: "derived",
      path: root.at("config/derived/live.cjs"),
      overridden: [],
    });
  },
);

eachTwin(
  "a derived file that holds no functions, or one that throws, is named",
  async ({ loadAppConfig }) => {
    for (const exported of ["{ url: 1 }", "{ url: (c) => c.no.such }"]) {
      using root = app({
        "config/default.json": {},
        "config/derived/default.cjs": `module.exports = ${exported}`,
      });
      await assert.rejects(loadAppConfig({ cwd: root.path, env: {} }), {
        code: "ERR_UP_INVALID",
        message: /url: .*default\.cjs/,
      });
    }
  },
);

eachTwin("verifiers and the schema file report together", async ({ loadAppConfig }) => {
  using root = app({
    "config/default.json": { port: 80, name: 1, fine: 1 },
    "config/verify/default.cjs":
      "module.exports = { port: (port) => port > 1024, token: () => true, fine: (n, config) => n < config.port }",
    "config/verify/open.cjs": "module.exports = { port: () => true }",
    "config/schema.yaml": "properties: { name: { type: string } }",
  });
  const keys = async (options) =>
    (await failureOf(loadAppConfig({ cwd: root.path, env: {}, ...options }))).issues.map((
      { key },
    ) => key);
  assert.deepEqual(await keys({}), ["port", "token", "name"]);
  assert.deepEqual(await keys({ env: { NODE_ENV: "open" } }), ["token", "name"]);
  assert.deepEqual(await keys({ schema: {} }), ["port", "token"]);
  assert.equal(
    (await loadAppConfig({
      cwd: root.path,
      env: {},
      overrides: { port: 8080, token: "", name: "n" },
    })).value.port,
    8080,
  );
});

eachTwin(
  "stray spaces, and a variable that sh owns, change no layer",
  async ({ loadAppConfig }) => {
    using root = app({ "config/default.json": {}, "config/production.json": {} });
    for (
      const env of [
        { NODE_ENV: "production ", NODE_CONFIG_DIR: "config " },
        { "NODE_ENV ": " production\r" },
        { NODE_ENV: "production", ENV: "/opt/app/etc/start", USER: "DOMAIN\\ada" },
      ]
    ) {
      const { files } = await loadAppConfig({ cwd: root.path, env, strict: true });
      assert.deepEqual(files.map(root.name), ["config/default.json", "config/production.json"]);
    }
  },
);

eachTwin("on Windows the names of variables ignore case", async ({ loadAppConfig }) => {
  const { fs } = windows({
    "/C:/p/config/default.json": `{ "port": 1, "a": 1 }`,
    "/C:/p/config/live.json": `{ "live": true }`,
    "/C:/p/.env": "APP_PORT=lost\nApp_A=${other}",
  });
  const { value, origin } = await loadAppConfig({
    cwd: createPath({ fs, flavor: "win32" })("C:\\p"),
    env: { Node_Env: "live", app_port: "9", OTHER: "2" },
    envPrefix: "APP",
    envFile: ".env",
    envExpand: true,
  });
  assert.deepEqual([value, origin("port").variable], [{ port: 9, a: 2, live: true }, "app_port"]);
});

eachTwin(
  "a denied layer stops the start if NODE_ENV or ENV names it",
  async ({ loadAppConfig }) => {
    using root = app({
      "config/default.json": {},
      "config/live.json": {},
      "config/live.yaml": "",
      "config/local.json": {},
      "config/verify/live.cjs": "",
    });
    const load = (denied, env) => {
      const fs = intercepted((_, [path]) => {
        if (denied.test(root.name(path))) throw fault("EACCES");
      });
      return loadAppConfig({ cwd: root.path, env, fs });
    };
    const refusal = (name) => ({ code: "ERR_UP_DENIED", path: root.at(name) });
    await assert.rejects(load(/live\./, { NODE_ENV: "live" }), refusal("config/live.json"));
    await assert.rejects(load(/live\.json/, { ENV: "live" }), refusal("config/live.json"));
    await assert.rejects(
      load(/live\.cjs/, { NODE_ENV: "live" }),
      refusal("config/verify/live.cjs"),
    );
    await assert.rejects(load(/^config\//, {}), { code: "ERR_UP_DENIED" });
    const { skipped } = await load(/live\.yaml|local/, { NODE_ENV: "live" });
    assert.deepEqual(skipped.map(root.name), ["config/live.yaml", "config/local.json"]);
  },
);

eachTwin("a dangling link stops the start if NODE_ENV or ENV names it", async (api) => {
  using root = app({
    "config/default.json": {},
    "config/live.json": link("unmounted"),
    "config/local.json": link("unmounted"),
  });
  const load = (env) => api.loadAppConfig({ cwd: root.path, env });
  for (const env of [{ NODE_ENV: "live" }, { ENV: "live" }]) {
    await assert.rejects(load(env), { code: "ERR_UP_NOT_FOUND", message: /live\.json/ });
  }
  assert.equal((await load({})).files.length, 1);
  root.add({ "config/live.yaml": "" });
  assert.equal((await load({ NODE_ENV: "live" })).files.length, 2);
}, needs("links"));

test("a layer that Deno's flags deny stops the start", { skip: RUNTIME !== "deno" }, () => {
  using root = app({ "config/default.json": {}, "config/production.json": {} });
  const deno = ["--allow-env", `--deny-read=${root.at("config/production.json")}`];
  const { code } = inProcess(`return await both("loadAppConfig", { cwd: "." })`, {
    cwd: root.path,
    env: { NODE_ENV: "production" },
    grants: { read: [root.path], deno },
  });
  assert.equal(code, "ERR_UP_DENIED");
});
