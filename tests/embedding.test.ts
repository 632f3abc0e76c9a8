// The package inside other programs: beside another copy of itself, and given values of another
// realm. scripts/check_hosts.ts runs it in the real bundlers and test runners.
import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join, posix } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { runInNewContext } from "node:vm";
import { memfs } from "memfs";
import { createCache, findUp } from "@x/up";
import { createPath, glob, path } from "@x/up/path";
import { needs } from "./support/abilities.ts";
import { CHECKOUT, commandFor, entry, execute } from "./support/processes.ts";
import { seeded } from "./support/random.ts";
import { link, tree } from "./support/tree.ts";
import { eachTwin, RUNTIME } from "./support/twins.ts";

const foreign = (code) => runInNewContext(`(${code})`);

eachTwin(
  "objects of another realm are merged, and their dates are dates",
  async ({ loadConfig }) => {
    using root = tree({ ".apprc.json": { db: { port: 1 } } });
    const { value } = await loadConfig("app", {
      ...root.from(),
      defaults: foreign(`{ db: { host: "h", tags: ["a"] }, at: new Date(0) }`),
      envPrefix: "APP",
      env: { APP_AT: "2020-01-02" },
    });
    assert.deepEqual(value.db, { host: "h", tags: ["a"], port: 1 });
    assert.equal(value.at.toISOString(), "2020-01-02T00:00:00.000Z");
  },
);

eachTwin("a RegExp and bytes of another realm are what they are", async ({ findUp, on }) => {
  using root = tree({ "a.txt": "", "b.md": "" });
  assert.equal(await findUp(foreign("/\\.md$/"), root.from()), root.at("b.md"));
  assert.deepEqual((await on(root.path).list({ pattern: foreign("/txt/") })).map(String), [
    root.at("a.txt"),
  ]);
  await on(root.at("a.txt")).write(foreign("new Uint8Array([104, 105])"));
  assert.equal(root.read("a.txt"), "hi");
});

eachTwin("an equal value of another realm changes no text", async ({ on }) => {
  using root = tree({ "a.json": '{ "a": [1.0,  2], "b": 1 }' });
  await on(root.at("a.json")).update(() => foreign("{ a: [1, 2], b: 2 }"));
  assert.equal(root.read("a.json"), '{ "a": [1.0,  2], "b": 2 }');
});

test(
  "promises of another realm are awaited, by searches and by guards",
  needs("links"),
  async () => {
    using root = tree({ "out/f": "kept", "box/l": link("../out") });
    const base = process.getBuiltinModule("node:fs");
    const ForeignPromise = foreign("Promise");
    const promises = new Proxy(base.promises, {
      get: (all, name) => (...args) => ForeignPromise.resolve(all[name](...args)),
    });
    const at = createPath({ fs: { ...base, promises } });
    assert.equal(
      await findUp("f", { cwd: at(root.at("box/l")), cache: createCache() }),
      root.at("box/l/f"),
    );
    await assert.rejects(at(root.at("box/l/f")).remove({ within: root.at("box") }), {
      code: "ERR_UP_REFUSED",
    });
    assert.equal(root.read("out/f"), "kept");
  },
);

test("a Path, a cache, a glob and findUpStop of one copy work in another", async () => {
  using root = tree({ "real": "kept", "d/a.md": "", "copy/package.json": { type: "module" } });
  cpSync(join(CHECKOUT, "dist"), root.at("copy"), { recursive: true });
  const [finders, paths] = await Promise.all(
    ["mod", "path"].map((name) => import(pathToFileURL(root.at(`copy/${name}.js`)).href)),
  );

  const { fs } = memfs();
  const inMemory = createPath({ fs })(root.at("real")).writeSync("in memory");
  assert.equal(await paths.path(inMemory).readText(), "in memory");
  await paths.removeAll([inMemory]);
  assert.deepEqual([inMemory.existsSync(), root.read("real")], [false, "kept"]);

  await paths.path(root.at("real")).copy(path(root.at("copied")));
  assert.equal(root.read("copied"), "kept");
  assert.deepEqual((await paths.path(root.at("d")).list({ pattern: glob("*.md") })).map(String), [
    root.at("d/a.md"),
  ]);
  assert.equal(
    await finders.findUp("real", { ...root.from("d"), cache: createCache() }),
    root.at("real"),
  );
  assert.equal(await findUp(() => finders.findUpStop, root.from()), undefined);
});

test("a write is allowed where Node only audits", {
  skip: !process.allowedNodeEnvironmentFlags.has("--permission-audit") || RUNTIME !== "node",
}, () => {
  using root = tree();
  root.add({
    "main.mjs": `import { path } from "${entry("path")}"; await path(${
      JSON.stringify(root.at("out"))
    }).write("x");`,
  });
  const { status, stderr } = execute([
    process.execPath,
    "--no-warnings",
    "--permission-audit",
    root.at("main.mjs"),
  ]);
  assert.deepEqual([status, stderr, root.read("out")], [0, "", "x"]);
});

test("on Deno a first answer loads nothing of Node", { skip: RUNTIME !== "deno" }, () => {
  using root = tree({
    ".ajsonrc.json": '{ "n": 1, } // comment',
    ".ayamlrc.yaml": "n: 2",
    "node_modules/m/index.js": "",
    "p/": "",
  });
  root.add({
    "main.mjs": `
      Object.defineProperty(globalThis, "process", { get() { throw new Error("process was loaded"); } });
      const [{ findUpSync }, { loadConfig, loadConfigSync }, { resolveModuleSync }] =
        await Promise.all(${
      JSON.stringify(["sync", "config", "resolve"].map(entry))
    }.map((url) => import(url)));
      const cwd = new URL("p", import.meta.url);
      console.log(
        findUpSync("main.mjs", { cwd }) === import.meta.filename,
        loadConfigSync("ajson", { cwd, extends: true, envPrefix: "AJSON" }).value.n,
        (await loadConfig("ayaml", { cwd })).value.n,
        loadConfigSync("none", { cwd }).files.length,
        resolveModuleSync("m", { cwd }).endsWith("index.js"),
      );`,
  });
  const { stdout, stderr } = execute(commandFor(root.at("main.mjs")), { env: { NO_COLOR: "1" } });
  assert.deepEqual({ stdout, stderr }, { stdout: "true 1 2 0 true\n", stderr: "" });
});

test("our POSIX path rules are those of node:path", { skip: process.platform === "win32" }, () => {
  const random = seeded(1);
  const NAMES = ["a", "b.c", ".d", "e.", "..f", ".", "..", "", "", "g.h.i", "%41", "é ?#"];
  const text = () =>
    Array.from({ length: 1 + random.below(4) }, () => random.pick(NAMES)).join("/") || "/";
  for (let i = 0; i < 3000; i++) {
    const [a, b] = [text(), text()];
    const ours = path(a);
    const normal = posix.normalize(a);
    const hasParent = normal !== "/" && ![".", ".."].includes(posix.basename(normal));
    assert.deepEqual(
      [
        ours.normalize(),
        ours.join(b),
        ours.absolute(),
        ours.relativeTo(b),
        ours.name,
        ours.ext,
        ours.parent,
        ours.toURL(),
        path(ours.toURL()).absolute(),
      ].map(String),
      [
        normal,
        posix.join(a, b),
        posix.resolve(a),
        posix.relative(b, a) || ".",
        posix.basename(a),
        posix.extname(a),
        hasParent ? posix.dirname(normal) : undefined,
        pathToFileURL(a),
        posix.resolve(a),
      ].map(String),
      JSON.stringify([a, b]),
    );
  }
});
