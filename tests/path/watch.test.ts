import assert from "node:assert/strict";
import { mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { path } from "@x/up/path";
import { needs } from "../support/abilities.ts";
import { inProcess } from "../support/processes.ts";
import { link, repoint, tree } from "../support/tree.ts";
import { until } from "../support/until.ts";

/** Watches a name. `sees(name, act)` does something, and waits for an event about that name. */
async function watched(root, name, options) {
  const names = [];
  const watcher = await path(root.at(name)).watch((event) => {
    names.push(root.name(event.path));
  }, options);
  async function sees(expected, act) {
    // Late events of the step before must not count for this one.
    await setTimeout(100);
    names.length = 0;
    await act();
    await until(() => names.includes(expected));
  }
  return { names, sees, [Symbol.dispose]: watcher[Symbol.dispose] };
}

test("watch sees a directory's entries, and a file through atomic writes", async () => {
  using root = tree({ "dir/sub/": "", "file": "" });
  const [inDirectory, ofFile] = [[], []];
  using _directory = await path(root.at("dir")).watch(
    (event) => inDirectory.push(root.name(event.path)),
    { recursive: true },
  );
  using file = await path(root.at("file")).watch((event) => ofFile.push(root.name(event.path)));
  await until(() => (root.add({ "dir/sub/new": "x" }), inDirectory.includes("dir/sub/new")));
  for (const content of ["1", "2"]) {
    ofFile.length = 0;
    await path(root.at("file")).write(content);
    await until(() => ofFile.length > 0);
    assert.deepEqual([...new Set(ofFile)], ["file"]);
  }
  file.close();
  await assert.rejects(path(root.at("no/such")).watch(() => {}), { code: "ERR_UP_NOT_FOUND" });
});

test("a listener's failure goes to onError", async () => {
  using root = tree();
  const errors = [];
  using _watcher = await path(root.path).watch(() => Promise.reject("mine"), {
    onError: (error) => errors.push(error),
  });
  await until(() => (root.add({ file: "" }), errors.includes("mine")));
});

test(
  "a file is followed through every link on the way, and any swaps",
  needs("links"),
  async () => {
    using root = tree({
      "v0/c.json": "",
      "v1/c.json": "",
      "v2/c.json": "",
      "now": link("v0"),
      "app/c.json": link("../now/c.json"),
    });
    using file = await watched(root, "app/c.json");
    for (const version of ["v1", "v2", "v0"]) {
      await file.sees("app/c.json", () => repoint(root.at("now"), version));
      await file.sees("app/c.json", () => writeFileSync(root.at(`${version}/c.json`), version));
    }
    await setTimeout(100);
    file.names.length = 0;
    writeFileSync(root.at("v1/c.json"), "no longer meant");
    await path(root.at("app/c.json")).readText();
    await setTimeout(200);
    assert.deepEqual(file.names, []);
  },
);

test("a directory is followed when a link to it is swapped", needs("links"), async () => {
  using root = tree({ "v1/": "", "v2/": "", "now": link("v1") });
  using directory = await watched(root, "now");
  await directory.sees("now", () => repoint(root.at("now"), "v2"));
  await directory.sees("now/new", () => root.add({ "v2/new": "" }));
});

test("a file and its directory are followed when that is replaced", async () => {
  using root = tree({ "app/file": "1", "next/file": "2" });
  using file = await watched(root, "app/file");
  using directory = await watched(root, "app");
  await file.sees("app/file", () => {
    renameSync(root.at("app"), root.at("old"));
    renameSync(root.at("next"), root.at("app"));
  });
  await file.sees("app/file", () => path(root.at("app/file")).write("3"));
  await directory.sees("app/other", () => root.add({ "app/other": "" }));
  await file.sees("app/file", () => rmSync(root.at("app"), { recursive: true }));
  await file.sees("app/file", () => root.add({ "app/file": "4" }));
});

test("a file that is absent is seen to come, go and come again", async () => {
  using root = tree();
  using file = await watched(root, "file");
  await file.sees("file", () => root.add({ file: "1" }));
  await file.sees("file", () => rmSync(root.at("file")));
  await file.sees("file", () => root.add({ file: "2" }));
});

test("a recursive watch outlasts atomic writes, and takes in new directories", async () => {
  using root = tree({ "top/sub/file": "" });
  using top = await watched(root, "top", { recursive: true });
  // Wine watches a directory below only once it has been opened.
  readdirSync(root.at("top/sub"));
  for (const text of ["1", "2"]) {
    await top.sees("top/sub/file", () => path(root.at("top/sub/file")).write(text));
    await top.sees("top/sub/file", () => writeFileSync(root.at("top/sub/file"), "in place"));
  }
  await top.sees("top/new", () => mkdirSync(root.at("top/new/deep"), { recursive: true }));
  await top.sees("top/new/deep/x", () => root.add({ "top/new/deep/x": "" }));
});

test("an update that changes nothing is no event", async () => {
  using root = tree({ "top/a.json": {} });
  using top = await watched(root, "top", { recursive: true });
  await top.sees("top/mark", async () => {
    await path(root.at("top/a.json")).update(() => {});
    root.add({ "top/mark": "" });
  });
  assert.deepEqual([...new Set(top.names)], ["top/mark"]);
});

test(
  "a mounted file is seen to change, alone, in its directory or as a config",
  needs("mounts"),
  () => {
    using root = tree({ "host/c.json": { n: 1 }, "app/.apprc.json": {} });
    const body = `
    const first = (start) => new Promise((resolve) => starts.push(start(resolve)));
    const starts = [];
    const events = [
      first((resolve) => up.path("app/.apprc.json").watch(({ path }) => resolve(path))),
      first((resolve) => up.path("app").watch(({ path }) => resolve(path))),
      first((resolve) => up.watchConfig((o) => up.loadConfig("app", { ...o, cwd: "app" }), ({ value }) => resolve(value))),
    ];
    const watchers = await Promise.all(starts);
    await up.path("host/c.json").save({ n: 2 }, { atomic: false });
    const seen = await Promise.all(events);
    for (const watcher of watchers) watcher.close();
    return seen;`;
    assert.deepEqual(
      inProcess(body, { cwd: root.path, mounts: "mount --bind host/c.json app/.apprc.json" }),
      ["app/.apprc.json", "app/.apprc.json", { n: 2 }],
    );
  },
);

test("a signal ends a watch, also one that is still starting", async () => {
  using root = tree();
  const events = [];
  const start = (signal) => path(root.path).watch((event) => events.push(event), { signal });
  const [early, late] = [new AbortController(), new AbortController()];
  const starting = start(early.signal);
  early.abort();
  await assert.rejects(starting, { name: "AbortError" });
  await start(late.signal);
  late.abort();
  using witness = await watched(root, "");
  await witness.sees("a", () => root.add({ a: "" }));
  await witness.sees("b", () => root.add({ b: "" }));
  assert.deepEqual(events, []);
});
