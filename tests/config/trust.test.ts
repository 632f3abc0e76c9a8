import assert from "node:assert/strict";
import { chmodSync, lchownSync } from "node:fs";
import { test } from "node:test";
import { createPath } from "@x/up/path";
import { has, needs } from "../support/abilities.ts";
import { windows } from "../support/disks.ts";
import { inProcess } from "../support/processes.ts";
import { link, tree } from "../support/tree.ts";
import { eachTwin, failureOf, RUNTIME } from "../support/twins.ts";

const OTHER = 12345;

eachTwin(
  "another user's file in a world-writable directory is not trusted",
  async ({ loadConfig, loadAppConfig }) => {
    for (const planted of [".apprc.json", ".config", ".apprc"]) {
      const layouts = { ".config": { ".config/apprc": "" }, ".apprc": { ".apprc": link("mine") } };
      using root = tree({ "mine": "", "p/": "", ...(layouts[planted] ?? { [planted]: {} }) });
      chmodSync(root.path, 0o1777);
      assert.equal((await loadConfig("app", root.from("p"))).files.length, 1);
      lchownSync(root.at(planted), 65534, 65534);
      await assert.rejects(loadConfig("app", root.from("p")), {
        code: "ERR_UP_UNTRUSTED",
        message: /trustShared/,
      });
      assert.equal(
        (await loadConfig("app", { ...root.from("p"), trustShared: true })).files.length,
        1,
      );
      chmodSync(root.path, 0o755);
      assert.equal((await loadConfig("app", root.from("p"))).files.length, 1);
    }
    using root = tree({ "config/default.json": {} });
    chmodSync(root.path, 0o1777);
    lchownSync(root.at("config"), 65534, 65534);
    await assert.rejects(loadAppConfig({ cwd: root.path, env: {} }), { code: "ERR_UP_UNTRUSTED" });
  },
  needs("root"),
);

test("root's files are trusted by a user who is not root", needs("root"), () => {
  using root = tree({
    "package.json": { name: "app" },
    "config/..1/default.json": { n: 1 },
    "config/..data": link("..1"),
    "config/default.json": link("..data/default.json"),
  });
  chmodSync(root.path, 0o755);
  chmodSync(root.at("config"), 0o777);
  const load = () =>
    inProcess(`becomeNobody(); return await both("loadAppConfig", { cwd: ".", env: {} })`, {
      cwd: root.path,
    });
  assert.deepEqual(load().value.value, { n: 1 });
  lchownSync(root.at("config/default.json"), OTHER, OTHER);
  assert.equal(load().code, "ERR_UP_UNTRUSTED");
});

test("where the sandbox hides the user id, only root's file is trusted", {
  skip: RUNTIME !== "deno" || !has("root"),
}, () => {
  using root = tree({ ".apprc": "a: 1" });
  chmodSync(root.path, 0o1777);
  const load = (...deno) =>
    inProcess(`return await both("loadConfig", "app")`, {
      cwd: root.path,
      grants: { read: [root.path], deno },
    });
  assert.deepEqual(load().value.value, { a: 1 });
  lchownSync(root.at(".apprc"), OTHER, OTHER);
  assert.match(load().message, /--allow-sys=uid/);
  assert.match(load("--allow-sys=uid").message, /another user's/);
});

eachTwin("what extends finds gets the same check, and does not run", async ({ loadConfig }) => {
  const script = "globalThis.upPlanted = true; module.exports = { n: 1 }";
  const cases = [
    [{ extends: "base" }, "node_modules", { "node_modules/base/index.js": script }],
    [{ extends: "base" }, "node_modules/base", { "node_modules/base": link("../p/own") }],
    [{ extends: "base" }, "node_modules/base", {
      "node_modules/base/package.json": { main: "../../p/own" },
    }],
    [{ extends: "../base" }, "base.js", { "base.js": script }],
    [{ extends: [{ $import: "../shared/base.cjs" }] }, "shared", { "shared/base.cjs": script }],
  ];
  for (const [own, planted, layout] of cases) {
    using root = tree({ "p/.apprc.json": own, "p/own/index.js": script, ...layout });
    chmodSync(root.path, 0o1777);
    lchownSync(root.at(planted), OTHER, OTHER);
    const options = { ...root.from("p"), extends: true };
    await assert.rejects(loadConfig("app", options), { code: "ERR_UP_UNTRUSTED" }, planted);
    assert.equal(globalThis.upPlanted, undefined);
    assert.deepEqual((await loadConfig("app", { ...options, trustShared: true })).value, { n: 1 });
    delete globalThis.upPlanted;
  }
}, needs("root"));

eachTwin(
  "another user's project is not suspect for lying in a shared directory",
  async ({ loadConfig }) => {
    using root = tree({ "p/.apprc": "extends: base", "p/node_modules/base/index.json": { n: 1 } });
    chmodSync(root.path, 0o1777);
    for (const name of ["p", "p/.apprc", "p/node_modules"]) lchownSync(root.at(name), OTHER, OTHER);
    assert.deepEqual((await loadConfig("app", { ...root.from("p"), extends: true })).value, {
      n: 1,
    });
  },
  needs("root"),
);

eachTwin(
  "neither a schema's $ref nor a manifest lets a planted file in",
  async ({ loadAppConfig }) => {
    using root = tree({
      "package.json": { name: "x" },
      "a.json": {},
      "p/": "",
      "config/default.json": {},
    });
    chmodSync(root.path, 0o1777);
    for (const name of ["package.json", "a.json"]) lchownSync(root.at(name), OTHER, OTHER);
    const refused = (options) =>
      failureOf(loadAppConfig({ cwd: root.at("p"), env: {}, ...options }));
    const errors = [
      await refused({ file: "a.json" }),
      await refused({ schema: { $ref: "a.json" } }),
    ];
    assert.deepEqual(errors.map(({ code, path }) => `${code} ${root.name(path)}`), [
      "ERR_UP_UNTRUSTED package.json",
      "ERR_UP_UNTRUSTED a.json",
    ]);
  },
  needs("root"),
);

eachTwin("on Windows the directories that all may write to are shared", async ({ loadConfig }) => {
  const loadIn = (directory) => {
    const { fs } = windows({ [`/C:/${directory}/app.config.js`]: "" });
    const cwd = createPath({ fs, flavor: "win32" })(`C:/${directory}`);
    return loadConfig("app", { cwd, home: false, loaders: { ".js": () => ({ ran: true }) } });
  };
  for (const directory of ["ProgramData", "Users/Public", "Windows/Temp"]) {
    await assert.rejects(loadIn(directory), { code: "ERR_UP_UNTRUSTED" }, directory);
  }
  assert.deepEqual((await loadIn("Users/ada")).value, { ran: true });
});

eachTwin("what the caller names, or only finds, is not checked", async (api) => {
  using root = tree({ "a.json": { n: 1 }, ".env": "APP_M=2" });
  chmodSync(root.path, 0o1777);
  for (const name of ["a.json", ".env"]) lchownSync(root.at(name), OTHER, OTHER);
  const named = { cwd: root.path, file: "a.json", envFile: ".env", envPrefix: "APP", env: {} };
  assert.deepEqual((await api.loadConfig("app", named)).value, { n: 1, m: "2" });
  assert.deepEqual(await api.readConfig(root.at("a.json")), { n: 1 });
  assert.equal((await api.findConfigFile("a.json", root.from())).path, root.at("a.json"));
}, needs("root"));

eachTwin(
  "on Windows a script that is found at a drive's root is not trusted",
  async ({ loadConfig }) => {
    const load = (layout, more) => {
      const cwd = createPath({ fs: windows({ "/C:/p/x": "", ...layout }).fs, flavor: "win32" })(
        "C:\\p",
      );
      const loaders = { ".js": () => ({ ran: true }) };
      return loadConfig("app", { cwd, loaders, home: false, extends: true, ...more });
    };
    for (
      const layout of [
        { "/C:/.config/apprc.js": "" },
        { "/C:/.config/apprc": "extends: ./more.js", "/C:/.config/more.js": "" },
        { "/C:/p/.apprc": "extends: base", "/C:/node_modules/base/index.js": "" },
      ]
    ) {
      await assert.rejects(load(layout), { code: "ERR_UP_UNTRUSTED", message: /trustShared/ });
      assert.deepEqual((await load(layout, { trustShared: true })).value, { ran: true });
    }
    for (
      const layout of [
        { "/C:/p/.config/apprc.js": "" },
        { "/C:/.config/apprc": "ran: true" },
        { "/C:/p/.apprc": "extends: ../shared/base.js", "/C:/shared/base.js": "" },
      ]
    ) assert.deepEqual((await load(layout)).value, { ran: true });
  },
);
