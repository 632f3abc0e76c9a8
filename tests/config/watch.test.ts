import assert from "node:assert/strict";
import { renameSync } from "node:fs";
import { rm } from "node:fs/promises";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { loadConfig, loadConfigSync, watchConfig } from "@x/up/config";
import { needs } from "../support/abilities.ts";
import { inProcess } from "../support/processes.ts";
import { link, repoint, tree } from "../support/tree.ts";
import { IS_POSIX } from "../support/twins.ts";
import { until } from "../support/until.ts";

async function watched(root, start, more = {}) {
  const seen = { changes: [], errors: [], loads: 0 };
  const load = (
    options,
  ) => (seen.loads++, loadConfig("app", { ...options, ...root.from(start), ...more }));
  const watcher = await watchConfig(load, ({ value }) => seen.changes.push(value.n), {
    onError: (error) => seen.errors.push(error.code),
  });
  return {
    seen,
    watcher,
    reaches: (n) => until(() => watcher.current.value.n === n),
    [Symbol.dispose]: watcher[Symbol.dispose],
  };
}

test("a nearer file that appears takes over, even in a directory that was not there", async () => {
  using root = tree({ ".apprc": "n: 1", "p/": "" });
  using config = await watched(root, "p/q");
  assert.equal(config.watcher.current.value.n, 1);
  root.add({ "p/.config/apprc.json": { n: 2 } });
  await config.reaches(2);
  root.add({ "p/q/.apprc": "n: 3" });
  await config.reaches(3);
  // Windows may keep a deleted directory until the watcher has let go of it.
  await rm(root.at("p"), { recursive: true, maxRetries: 20 });
  await config.reaches(1);
  root.add({ "p/.apprc": "n: 4" });
  await config.reaches(4);
});

test("another file with the same value is a change", async () => {
  using root = tree({ ".apprc": "n: 1", "draft": "n: 1", "p/": "" });
  using config = await watched(root, "p");
  renameSync(root.at("draft"), root.at("p/.apprc"));
  await until(() => config.seen.changes.length > 0);
  assert.deepEqual(config.watcher.current.files, [root.at("p/.apprc")]);
});

test("it survives save by rename, and keeps the last good value while a file is broken", async () => {
  using root = tree({ ".apprc.json": { n: 1 } });
  using config = await watched(root, "");
  const save = (
    content,
  ) => (root.add({ draft: content }), renameSync(root.at("draft"), root.at(".apprc.json")));
  save({ n: 2 });
  await config.reaches(2);
  save("{");
  await until(() => config.seen.errors.length > 0);
  assert.deepEqual([config.seen.errors[0], config.watcher.current.value], ["ERR_UP_PARSE", {
    n: 2,
  }]);
  save({ n: 3 });
  await config.reaches(3);
  assert.deepEqual(config.seen.changes, [2, 3]);
});

test("it follows a link's target, an extended file and a script", needs("links"), async () => {
  using root = tree({
    "p/.apprc.json": link("../real/rc.json"),
    "real/rc.json": { n: 1 },
    "base/b.mjs": "export default { n: 2 }",
  });
  using config = await watched(root, "p", { extends: true });
  root.add({ "real/rc.json": { extends: "../base/b.mjs" } });
  await config.reaches(2);
  root.add({ "base/b.mjs": "export default { n: 3 }" });
  await config.reaches(3);
});

test("it follows a link on the way through any number of swaps", needs("links"), async () => {
  using root = tree({
    ...Object.fromEntries([1, 2, 3].map((n) => [`r/v${n}/c.json`, { n }])),
    "r/shared.json": { n: 5 },
    "now": link("r/v1"),
    ".apprc.json": link("now/c.json"),
  });
  using config = await watched(root, "");
  for (const n of [2, 3, 1]) {
    repoint(root.at("now"), `r/v${n}`);
    await config.reaches(n);
  }
  root.add({ "r/v1/c.json": { n: 4 } });
  await config.reaches(4);
  repoint(root.at(".apprc.json"), IS_POSIX ? "now/../shared.json" : "r/shared.json");
  await config.reaches(5);
  root.add({ "r/shared.json": { n: 6 } });
  await config.reaches(6);
});

test("neither other files nor its own reading make it load again", async () => {
  using root = tree({ ".apprc": "n: 1" });
  using config = await watched(root, "");
  await setTimeout(300);
  const { loads } = config.seen;
  root.add({ "other.txt": "" });
  await setTimeout(300);
  assert.deepEqual(config.seen, { changes: [], errors: [], loads });
});

test("a first load that fails rejects, and so does one that hands on no options", async () => {
  using root = tree({ ".apprc.json": "{", "p/.apprc": "" });
  await assert.rejects(
    watchConfig((options) => loadConfigSync("app", { ...options, ...root.from() }), () => {}),
    { code: "ERR_UP_PARSE" },
  );
  await assert.rejects(watchConfig(() => loadConfig("app", root.from("p")), () => {}), {
    name: "TypeError",
    message: /"load"/,
  });
});

test("once closed or aborted it calls nothing, and lets the process end", () => {
  using root = tree({ ".apprc": "n: 1", "bad/.apprc.json": "{" });
  const body = `
    const load = (options) => up.loadConfig("app", options);
    const controller = new AbortController();
    const [closed] = [await up.watchConfig(load, console.error), await up.watchConfig(load, console.error, { signal: controller.signal })];
    await attempt(() => up.watchConfig((options) => load({ ...options, cwd: "bad" }), console.error));
    up.path(".apprc").writeSync("n: 2");
    closed.close();
    controller.abort();
    await new Promise((resolve) => setTimeout(resolve, 200));
    return closed.current.value;`;
  assert.deepEqual(inProcess(body, { cwd: root.path }), { n: 1 });
});

test("with no onError, a failed reload is a process warning", () => {
  using root = tree({ ".apprc.json": {} });
  const body = `
    const warned = new Promise((resolve) => process.emitWarning = resolve);
    const watcher = await up.watchConfig((options) => up.loadConfig("app", options), () => {});
    up.path(".apprc.json").writeSync("{");
    const { code } = await warned;
    watcher.close();
    return code;`;
  assert.equal(inProcess(body, { cwd: root.path }), "ERR_UP_PARSE");
});
