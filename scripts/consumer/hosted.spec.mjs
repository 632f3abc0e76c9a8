// Run by Jest and by Vitest, whose tests live in another realm than Node's own modules.
import { symlinkSync } from "node:fs";
import { loadConfig, readConfig, readConfigSync, watchConfig } from "@x/up/config";
import { path } from "@x/up/path";
import { resolveModule } from "@x/up/resolve";
import { useEverything } from "./everything.mjs";

const { afterEach, beforeEach, expect, test } = globalThis;

let root;
beforeEach(() => void (root = path.tempDirSync().realPathSync()));
afterEach(() => root.removeSync({ recursive: true }));

test.each(["sync", "async"])("every format and feature works, %s", (twin) => useEverything(twin));

test("remove does not pass `within` through a link", async () => {
  const file = await root.join("out/f").write("kept");
  const within = await root.join("box").ensureDir();
  symlinkSync("../out", `${within.join("l")}`);
  await expect(within.join("l/f").remove({ within })).rejects.toMatchObject({
    code: "ERR_UP_REFUSED",
  });
  expect(await file.readText()).toBe("kept");
});

test("a module is resolved through a link", async () => {
  const file = await root.join("real/index.js").write("");
  symlinkSync("real", `${root.join("link")}`);
  expect(await resolveModule("./link", { cwd: root })).toBe(`${file}`);
});

test("values are merged, and belong to the test's realm", async () => {
  await root.join(".apprc.yaml").write("db: { port: 1, tags: [a] }");
  const { value } = await loadConfig("app", { cwd: root, defaults: { db: { host: "h" } } });
  expect(value).toStrictEqual({ db: { host: "h", port: 1, tags: ["a"] } });
});

test.each([
  ["a.mjs", "export default", readConfig],
  ["a.cjs", "module.exports =", readConfig],
  ["a.cjs", "module.exports =", readConfigSync],
])("an edited %s is loaded afresh", async (name, start, read) => {
  for (const n of [1, 2]) {
    expect(await read(await root.join(name).write(`${start} { n: ${n} }`))).toEqual({ n });
  }
});

test("a change is seen by a watcher", async () => {
  const file = await root.join(".apprc.json").save({ n: 1 });
  let onChange;
  const changed = new Promise((resolve) => onChange = resolve);
  const watcher = await watchConfig(
    (options) => loadConfig("app", { ...options, cwd: root }),
    onChange,
  );
  await file.save({ n: 2 });
  expect((await changed.finally(() => watcher.close())).value).toEqual({ n: 2 });
});
