import assert from "node:assert/strict";
import { chmodSync } from "node:fs";
import { delimiter, join } from "node:path";
import { test } from "node:test";
import { memfs } from "memfs";
import { createPath, path } from "@x/up/path";
import { has, needs } from "../support/abilities.ts";
import { counting, windows } from "../support/disks.ts";
import { inProcess } from "../support/processes.ts";
import { link, tree } from "../support/tree.ts";
import { eachTwin, recorder } from "../support/twins.ts";

const LAYOUT = {
  ".git/x": "",
  "a.ts": "",
  "b/c.ts": "",
  "b/d/e.js": "",
  "b/d/package.json": "",
  "b/d/f/package.json": "",
  "loop": has("links") ? link(".") : "",
  "z/": "",
};

eachTwin("list filters and orders one directory", async ({ on }) => {
  using root = tree(LAYOUT);
  const names = async (options) => (await on(root.path).list(options)).map(root.name).join(" ");
  assert.equal(await names(), ".git a.ts b loop z");
  assert.equal(await names({ hidden: false, order: "directories-first" }), "b z a.ts loop");
  assert.equal(await names({ type: "directory", order: (a, b) => b.compare(a) }), "z b .git");
  assert.equal(await names({ pattern: "*.ts" }), "a.ts");
  await assert.rejects(on(root.at("gone")).list(), { code: "ERR_UP_NOT_FOUND" });
  await assert.rejects(on(root.path).list({ order: "size" }), {
    name: "TypeError",
    message: /"order"/,
  });
});

eachTwin("walk goes depth first, and enters no link", async ({ on }) => {
  using root = tree(LAYOUT);
  const names = async (options) =>
    (await on(root.path).walk({ hidden: false, ...options })).map(root.name).join(" ");
  assert.equal(
    await names(),
    "a.ts b b/c.ts b/d b/d/e.js b/d/f b/d/f/package.json b/d/package.json loop z",
  );
  assert.equal(await names({ depth: 2, children: "before" }), "a.ts b/c.ts b/d b loop z");
  assert.equal(await names({ pattern: "*.ts" }), "a.ts b/c.ts");
  assert.equal(await names({ pattern: "b/**", type: "directory" }), "b b/d b/d/f");
  assert.equal(await names({ depth: 0 }), "");
});

eachTwin("a pruned directory is neither given nor read", async ({ on }) => {
  using root = tree(LAYOUT);
  const { calls, fs } = counting();
  const found = await on(createPath({ fs })(root.path)).walk({
    prune: ({ name }) => name === "d" || name === ".git",
  });
  assert.deepEqual(found.map(root.name), ["a.ts", "b", "b/c.ts", "loop", "z"]);
  assert.deepEqual(calls, ["", "b", "z"].map((name) => `readdir ${root.at(name)}`));
});

test("walk is lazy, and can be aborted", async () => {
  using root = tree(LAYOUT);
  const { calls, fs } = counting();
  const controller = new AbortController();
  const entries = createPath({ fs })(root.path).walk({ signal: controller.signal });
  assert.equal((await entries.next()).value.name, ".git");
  assert.equal(calls.length, 1);
  controller.abort();
  await assert.rejects(entries.next(), { name: "AbortError" });
});

test("entries are relative if the start is", () => {
  using root = tree(LAYOUT);
  const body =
    `return [await up.path(".").list({ pattern: "*.ts" }), up.path("./b/").listSync({ type: "file" })]`;
  assert.deepEqual(inProcess(body, { cwd: root.path }), [["a.ts"], [join("b", "c.ts")]]);
});

eachTwin("tips gives the top-most entries that pass", async ({ on }) => {
  using root = tree(LAYOUT);
  assert.deepEqual((await on(root.path).tips("package.json")).map(root.name), ["b/d"]);
  assert.deepEqual((await on(root.path).tips(({ name }) => /^[dfz]$/.test(name))).map(root.name), [
    "b/d",
    "z",
  ]);
});

eachTwin("which finds the first program that can be run", async ({ which }) => {
  using root = tree({ "tool": "", "a/tool": "", "b/tool/": "", "c/tool": "", "d/tool": "" });
  for (const name of ["tool", "c/tool", "d/tool"]) chmodSync(root.at(name), 0o755);
  const options = {
    cwd: root.path,
    env: { PATH: ["", "a", "b", root.at("c"), "d"].join(delimiter) },
  };
  assert.equal(`${await which("tool", options)}`, root.at("c/tool"));
  assert.equal(`${await which("./tool", options)}`, root.at("tool"));
  assert.equal(await which("none", options), undefined);
}, needs("modes"));

eachTwin("on Windows which uses PATHEXT", async ({ which }) => {
  const cwd = createPath({
    fs: windows({ "/C:/a b/tool": "", "/C:/a b/tool.cmd": "", "/C:/z/tool.exe": "" }).fs,
    flavor: "win32",
  })("C:\\");
  const env = { Path: '"C:\\a b";C:\\z', PATHEXT: ".EXE;.CMD" };
  assert.deepEqual([
    `${await which("tool", { cwd, env })}`,
    `${await which("tool.exe", { cwd, env })}`,
  ], ["C:\\a b\\tool.cmd", "C:\\z\\tool.exe"]);
});

test("reading ahead changes neither the order of a wide walk nor what it prunes", async () => {
  const names = Array.from({ length: 20 }, (_, i) => `d${i}`);
  using root = tree(
    Object.fromEntries(names.flatMap((a) => names.slice(0, 5).map((b) => [`${a}/${b}/d4/x`, ""]))),
  );
  const { calls, fs } = counting();
  const options = { prune: ({ name }) => name === "d3" };
  const found = [];
  for await (const entry of createPath({ fs })(root.path).walk(options)) found.push(`${entry}`);
  assert.deepEqual(found, [...path(root.path).walkSync(options)].map(String));
  assert.deepEqual([found.length, calls.filter((call) => call.endsWith("d3"))], [19 * 13, []]);
  assert.deepEqual(calls, [...new Set(calls)]);
});

test("an async walk reads a bounded number of directories ahead", async () => {
  const names = Array.from({ length: 900 }, (_, i) => [`/t/${i}/x`, ""]);
  const { calls, fs } = counting(memfs(Object.fromEntries(names)).fs);
  const leads = [];
  for await (const _ of createPath({ fs, flavor: "posix" })("/t").walk({ type: "directory" })) {
    leads.push(calls.length - leads.length);
  }
  assert.deepEqual([leads.length, leads[0]], [900, 1]);
  assert.ok(Math.max(...leads) > 10 && Math.max(...leads) < 500, `${Math.max(...leads)}`);
});

test("an async walk answers overlapping calls in order, and none after its end", async () => {
  using root = tree({ a: "", b: "", c: "", "d/e": "", "d/f": "", "d/g": "" });
  const entries = path(root.path).walk();
  const names = async (...calls) => (await Promise.all(calls)).map(({ value }) => value?.name);
  const first = [entries.next(), entries.next()];
  await first[0];
  assert.deepEqual(await names(...first, entries.next(), entries.next(), entries.next()), [
    ..."abcde",
  ]);
  assert.deepEqual(await names(entries.return(), entries.next()), [undefined, undefined]);
});

eachTwin("each way down takes the same filters, and traces what it enters", async ({ on }) => {
  using root = tree({ ...LAYOUT, link: link("a.ts") });
  const names = async (method, ...args) => (await on(root.path)[method](...args)).map(root.name);
  assert.deepEqual(await names("list", { type: "symlink" }), ["link", "loop"]);
  assert.deepEqual(await names("list", { type: "both" }), [".git", "a.ts", "b", "z"]);
  assert.deepEqual(await names("tips", "x"), [".git"]);
  assert.deepEqual(await names("tips", "x", { hidden: false }), []);
  assert.deepEqual(await names("tips", "package.json", { depth: 1 }), []);
  assert.deepEqual(await names("tips", "package.json", { pattern: "f" }), ["b/d/f"]);
  assert.deepEqual(await names("tips", "package.json", { prune: ({ name }) => name === "b" }), []);
  const { lines, trace } = recorder(root);
  await names("walk", { trace, depth: 2 });
  assert.deepEqual(lines, [".git found", "b found", "z found"]);
}, needs("links"));
