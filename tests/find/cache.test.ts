import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { resolve } from "node:path";
import { test } from "node:test";
import { memfs } from "memfs";
import { createCache, findUp } from "@x/up";
import { findUpSync } from "@x/up/sync";
import { needs } from "../support/abilities.ts";
import { counting, fault, intercepted } from "../support/disks.ts";
import { link, tree } from "../support/tree.ts";
import { eachTwin } from "../support/twins.ts";

const MANY = [...Array.from({ length: 19 }, (_, i) => `absent-${i}`), "x"];

eachTwin("nothing is remembered without a cache", async ({ findUp }) => {
  using root = tree({ "p/": "" });
  assert.equal(await findUp("x", root.from("p")), undefined);
  root.add({ x: "" });
  assert.equal(await findUp("x", root.from("p")), root.at("x"));
});

test("one cache serves sync and async, and shares requests in flight", async () => {
  using root = tree({ x: "", "a/b/": "" });
  const { calls, fs } = counting();
  const options = { ...root.from("a/b"), fs, cache: createCache() };
  await Promise.all(Array.from({ length: 20 }, () => findUp("x", options)));
  assert.equal(findUpSync("x", options), root.at("x"));
  assert.deepEqual(calls, [...new Set(calls)]);
});

eachTwin("a lookup for each file costs calls for each directory only", async ({ findUp }) => {
  const files = Array.from({ length: 400 }, (_, i) => `d${i % 20}/file-${i}`);
  using root = tree({ x: "", ...Object.fromEntries(files.map((file) => [file, ""])) });
  const { calls, fs } = counting();
  const cache = createCache();
  const found = await Promise.all(
    files.map((file) => findUp("x", { ...root.from(file), fs, cache })),
  );
  assert.deepEqual([...new Set(found)], [root.at("x")]);
  assert.deepEqual(calls, [...new Set(calls)]);
  assert.ok(calls.length <= 3 * 20 + 1, `${calls.length} calls`);
});

eachTwin("clear(path) forgets what a change there can affect, and no more", async ({ findUp }) => {
  for (const target of ["x", MANY, /^x$/]) {
    using root = tree({ x: "", "other/x": "", "p/": "" });
    const { calls, fs } = counting();
    const cache = createCache();
    const find = (start) => findUp(target, { ...root.from(start), fs, cache });
    await Promise.all([find("p/new/deep"), find("other")]);
    root.add({ "p/new/deep/x": "" });
    assert.equal(await find("p/new/deep"), root.at("x"));

    cache.clear(root.at("p/new/deep/x"));
    assert.equal(await find("p/new/deep"), root.at("p/new/deep/x"));
    calls.length = 0;
    assert.equal(await find("other"), root.at("other/x"));
    assert.deepEqual(calls.filter((call) => call.includes(root.at("other"))), []);

    rmSync(root.at("p"), { recursive: true });
    cache.clear(root.at("p"));
    assert.equal(await find("p/new/deep"), root.at("x"));
    rmSync(root.at("x"));
    cache.clear();
    assert.equal(await find("p/new/deep"), undefined);
  }
});

eachTwin("clear(path) reaches what was read through a link to it", async ({ readConfig }) => {
  using root = tree({ "real/a.json": 1, "a.json": link("real/a.json") });
  const cache = createCache();
  await readConfig(root.at("a.json"), { cache });
  root.add({ "real/a.json": 2 });
  cache.clear(root.at("real/a.json"));
  assert.equal(await readConfig(root.at("a.json"), { cache }), 2);
}, needs("links"));

test("an answer in flight during a clear is not kept", async () => {
  using root = tree();
  const cache = createCache();
  let isFirst = true;
  const fs = intercepted((_, [path]) => (stats) => {
    if (path === root.at("x") && isFirst) {
      isFirst = false;
      rmSync(path);
      cache.clear(path);
    }
    return stats;
  });
  root.add({ x: "" });
  assert.equal(await findUp("x", { ...root.from(), fs, cache }), root.at("x"));
  assert.equal(await findUp("x", { ...root.from(), fs, cache }), undefined);
});

test("one lookup's abort does not fail another that shares its requests", async () => {
  using root = tree({ x: "", "p/": "" });
  const controller = new AbortController();
  const options = { ...root.from("p"), cache: createCache() };
  const [aborted, other] = [
    findUp("x", { ...options, signal: controller.signal }),
    findUp("x", options),
  ];
  controller.abort();
  await assert.rejects(aborted, { name: "AbortError" });
  assert.equal(await other, root.at("x"));
});

eachTwin("a fault is not cached", async ({ findUp }) => {
  using root = tree({ x: "" });
  let isBroken = true;
  const fs = intercepted(() => {
    if (isBroken) throw fault("EMFILE");
  });
  const options = { ...root.from(), fs, cache: createCache() };
  await assert.rejects(findUp("x", options), { code: "EMFILE" });
  isBroken = false;
  assert.equal(await findUp("x", options), root.at("x"));
});

eachTwin("a cache keeps questions apart", async ({ findUp }) => {
  using root = tree({ a: "", "p/a/": "", "p/b": link("../a"), "p/.git": "" });
  const cache = createCache();
  const variants = [
    {},
    { type: "directory" },
    { order: "priority" },
    { allowSymlinks: false },
    { stopAt: "." },
    { maxDistance: 0 },
    { stopAtMarker: ".git" },
  ];
  for (const target of ["a", ["a", "b"], [["a", "b"]], /a/, "/a/"]) {
    for (const variant of variants) {
      const options = { ...root.from("p"), ...variant };
      assert.equal(await findUp(target, { ...options, cache }), await findUp(target, options));
    }
  }
}, needs("links"));

eachTwin("a cache keeps file systems apart", async ({ findUp }) => {
  const cache = createCache();
  for (const file of ["/r/x", "/x"]) {
    const { fs } = memfs({ [file]: "" });
    assert.equal(await findUp("x", { cwd: "/r", cache, fs }), resolve(file));
  }
});

eachTwin(
  "clear(path) works through a linked package, by either spelling",
  async ({ resolveModule }) => {
    for (const cleared of ["store/m", "node_modules/m"]) {
      using root = tree({
        "store/m/package.json": { main: "a.js" },
        "store/m/a.js": "",
        "store/m/b.js": "",
        "node_modules/m": link("../store/m"),
      });
      const options = { cwd: root.path, cache: createCache() };
      await resolveModule("m", options);
      root.add({ "store/m/package.json": { main: "b.js" } });
      options.cache.clear(root.at(cleared));
      assert.equal(await resolveModule("m", options), root.at("store/m/b.js"));
    }
  },
  needs("links"),
);
