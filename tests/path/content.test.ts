import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, closeSync, existsSync, readFileSync, readSync, statSync } from "node:fs";
import { test } from "node:test";
import { memfs } from "memfs";
import { createPath, Path, path } from "@x/up/path";
import { has, needs } from "../support/abilities.ts";
import { windows } from "../support/disks.ts";
import { execute, inProcess } from "../support/processes.ts";
import { link, tree } from "../support/tree.ts";
import { eachTwin } from "../support/twins.ts";

eachTwin("status tells what is there, and only absence is undefined", async ({ on }) => {
  using root = tree({
    "file": "x",
    "empty": "",
    "dir/": "",
    "link": link("file"),
    "dangling": link("gone"),
  });
  const row = async (method) =>
    (await Promise.all(
      ["file", "dir", "link", "dangling", "gone"].map((name) => on(root.at(name))[method]()),
    )).map((answer) => +!!answer).join("");
  const methods = ["exists", "isFile", "isDirectory", "isSymlink", "stat", "lstat", "realPath"];
  assert.deepEqual(await Promise.all(methods.map(row)), [
    "11100",
    "10100",
    "01000",
    "00110",
    "11100",
    "11110",
    "11100",
  ]);
  assert.deepEqual(
    await Promise.all(["file", "empty", "dir", ""].map((name) => on(root.at(name)).isEmpty())),
    [false, true, true, false],
  );
  assert.deepEqual([
    `${await on(root.at("link")).realPath()}`,
    (await on(root.at("link")).stat()).size,
  ], [root.at("file"), 1]);
  for (const method of ["isEmpty", "readText", "load"]) {
    await assert.rejects(on(root.at("gone"))[method](), { code: "ERR_UP_NOT_FOUND" });
  }
}, needs("links"));

eachTwin("chmod, chown and can work on modes", async ({ on }) => {
  using root = tree({ file: "" });
  const file = on(root.at("file"));
  assert.deepEqual(
    [await file.can("rw"), await file.can("x"), await on(root.at("gone")).can("r")],
    [true, false, false],
  );
  await file.chmod(0o755);
  const { uid, gid } = await file.stat();
  await file.chown(uid, gid);
  assert.equal(await file.can("rx"), true);
  await assert.rejects(file.can("z"), { name: "TypeError", message: /"access"/ });
  await assert.rejects(file.chmod(0o10000), { name: "RangeError", message: /"mode"/ });
}, needs("modes"));

eachTwin("bytes are read whole or by range, and text past a BOM", async ({ on }) => {
  using root = tree({
    digits: "0123456789",
    wide: Buffer.from("\ufeffé\r\n", "utf16le"),
    big: "ab".repeat(300_000),
  });
  const text = async (name, options) =>
    new TextDecoder().decode(await on(root.at(name)).readBytes(options));
  assert.deepEqual([
    await text("digits"),
    await text("digits", { offset: 2, length: 3 }),
    await text("digits", { offset: 8 }),
    await text("digits", { offset: 20 }),
    await text("digits", { length: 0 }),
  ], ["0123456789", "234", "89", "", ""]);
  assert.equal(await text("big", { offset: 2 }), "ab".repeat(299_999));
  assert.equal(await on(root.at("wide")).readText(), "é\r\n");
});

eachTwin("write makes parents, keeps the mode, and goes through links", async ({ on }) => {
  using root = tree({
    "real/run.sh": "old",
    "link": link("real/run.sh"),
    "dangling": link("made/new"),
    "loop": link("loop"),
  });
  chmodSync(root.at("real/run.sh"), 0o751);
  await on(root.at("link")).write("new");
  await on(root.at("dangling")).write(Uint8Array.of(120));
  await on(root.at("a/b/c")).append("1");
  await on(root.at("a/b/c")).append("2");
  await assert.rejects(on(root.at("loop")).write(""), { code: "ERR_UP_CYCLE" });
  await assert.rejects(on(root.at("real")).write(""), { code: "ERR_UP_REFUSED" });
  await assert.rejects(on(root.at("a/b/c/d")).write(""), { code: "ERR_UP_EXISTS" });
  await assert.rejects(on(root.at("link")).write({}), { name: "TypeError", message: /"data"/ });
  assert.deepEqual(root.layout(), {
    "a/b/c": "12",
    dangling: link("made/new"),
    link: link("real/run.sh"),
    loop: link("loop"),
    "made/new": "x",
    "real/run.sh": "new",
  });
  assert.equal(statSync(root.at("real/run.sh")).mode & 0o777, 0o751);
}, needs("links", "modes"));

eachTwin(
  "ensureDir and ensureFile make what is missing, and touch nothing else",
  async ({ on }) => {
    using root = tree({ kept: "content" });
    await on(root.at("kept")).ensureFile();
    await on(root.at("a/file")).ensureFile();
    await on(root.at("b/dir")).ensureDir();
    await on(root.at("b/dir")).ensureDir();
    await assert.rejects(on(root.at("kept")).ensureDir(), { code: "ERR_UP_EXISTS" });
    await assert.rejects(on(root.at("a")).ensureFile(), { code: "ERR_UP_EXISTS" });
    assert.deepEqual(root.layout(), { "a/file": "", "b/dir/": "", kept: "content" });
  },
);

eachTwin("odd names work throughout", async ({ on }) => {
  using root = tree();
  for (
    const name of [
      "a b",
      "#1",
      "100%",
      "%41",
      "[id]",
      "{a,b}",
      "файл",
      "文件",
      "-rf",
      ...has("any name") ? ["two\nlines", "back\\slash", "n".repeat(250)] : [],
    ]
  ) {
    const file = await on(root.at(`${name}/${name}.json`)).save({ name });
    await on(file).update((json) => ({ ...json, seen: true }));
    const moved = await on(await on(file.parent).copy(root.at("copy"))).move(root.at(`${name}2`));
    const [listed] = await on(moved).walk({ pattern: "*.json" });
    assert.deepEqual(await on(path(listed.toURL())).load(), { name, seen: true });
    assert.ok((await on(listed).findRoot(`${name}.json`)).equals(moved));
    for (const directory of [moved, file.parent]) {
      await on(directory).remove({ recursive: true, within: root.path });
    }
  }
  assert.deepEqual(root.layout(), {});
});

test("open gives a handle, and openSync a descriptor", async () => {
  using root = tree();
  const handle = await path(root.at("file")).open("w");
  await handle.write("abc");
  await handle.close();
  const fd = path(root.at("file")).openSync();
  assert.equal(readSync(fd, new Uint8Array(9)), 3);
  closeSync(fd);
  await assert.rejects(path(root.at("gone")).open(), { code: "ERR_UP_NOT_FOUND" });
});

test("streams carry a file, and an abort keeps the old one", async () => {
  const big = "0123456789".repeat(100_000);
  using root = tree({ big, kept: "old" });
  await path(root.at("big")).readable().pipeTo(path(root.at("out/copy")).writable());
  await path(root.at("empty")).writable().close();
  const writer = path(root.at("kept")).writable().getWriter();
  await writer.write("half");
  await writer.abort();
  const reader = path(root.at("big")).readable().getReader();
  await reader.read();
  await reader.cancel();
  await assert.rejects(path(root.at("gone")).readable().pipeTo(path(root.at("kept")).writable()), {
    code: "ERR_UP_NOT_FOUND",
  });
  assert.deepEqual(root.layout(), { big, empty: "", kept: "old", "out/copy": big });
});

test("a temporary directory goes when it is disposed, and its parent is a plain Path", async () => {
  const made = [];
  {
    await using first = await path.tempDir({ prefix: "up-test-" });
    using second = path.tempDirSync();
    made.push(`${await first.join("a/b").write("")}`, `${second}`);
    assert.ok(made.every((text) => existsSync(text)) && first.name.startsWith("up-test-"));
    assert.equal(first.parent[Symbol.dispose], undefined);
  }
  assert.deepEqual(made.filter((text) => existsSync(text)), []);
});

eachTwin("createPath binds memfs, also under the rules of Windows", async ({ on, findPackage }) => {
  for (
    const [{ fs, vol }, flavor, top] of [[memfs(), "posix", "/up-memfs"], [
      windows({}),
      "win32",
      "C:\\",
    ]]
  ) {
    const root = createPath({ fs, flavor })(top);
    await on(root.join("p/package.json")).save({ name: "p" });
    const copy = await on(root.join("p")).copy(root.join("q"));
    await on(await on(copy.join("src")).findUp("package.json")).update((json) =>
      void (json.name = "q")
    );
    assert.equal((await findPackage({ cwd: copy })).name, "q");
    assert.deepEqual((await on(root).walk({ pattern: "q/*" })).map(String), [
      `${root.join("q", "package.json")}`,
    ]);
    assert.equal(Object.keys(vol.toJSON()).length, 2);
    await assert.rejects(on(path("a")).copy(copy), { code: "ERR_UP_UNSUPPORTED" });
  }
  assert.throws(() => readFileSync("/up-memfs/p/package.json"), { code: "ENOENT" });
});

eachTwin("root's write keeps the owner", async ({ on }) => {
  using root = tree({ file: "old" });
  await on(root.at("file")).chown(65534, 65534);
  const { uid, gid, size } = await on(await on(root.at("file")).write("longer")).stat();
  assert.deepEqual([uid, gid, size], [65534, 65534, 6]);
}, needs("root"));

test("a pipe is written to, not replaced", needs("pipes"), async () => {
  using root = tree();
  execute(["mkfifo", root.at("pipe")]);
  const reader = spawn("cat", [root.at("pipe")]);
  const received = once(reader.stdout, "data");
  await path(root.at("pipe")).write("through");
  assert.deepEqual([`${await received}`, statSync(root.at("pipe")).isFIFO()], ["through", true]);
});

eachTwin(
  "a bound path takes its file system to readConfig and pathExists",
  async ({ pathExists, readConfig }) => {
    const file = createPath({ fs: memfs({ "/up-memfs/a.json": "[1]" }).fs })("/up-memfs/a.json");
    assert.deepEqual([await pathExists(file), await readConfig(file)], [true, [1]]);
  },
);

test("hundreds of writes and reads at once fit in 256 descriptors", needs("sh"), () => {
  const names = Array.from({ length: 600 }, (_, i) => `${i}`);
  using root = tree(Object.fromEntries(names.map((name) => [name, "old"])));
  const body = `
    const files = await up.path(".").list();
    await Promise.all(files.map((file) => file.write("new")));
    return [...new Set((await Promise.all(files.map((file) => file.readBytes({ offset: 2 })))).map(String))];`;
  assert.deepEqual(inProcess(body, { cwd: root.path, descriptors: 256 }), ["119"]);
});

test("each disk method has a sync twin, but for the streams and watch", () => {
  const names = Object.getOwnPropertyNames(Path.prototype);
  const single = names.filter((name) => !name.endsWith("Sync") && !names.includes(`${name}Sync`));
  assert.deepEqual(single.sort(), ["constructor", "readable", "watch", "writable"]);
});

test("a temporary directory is private", needs("modes"), () => {
  using directory = path.tempDirSync();
  assert.equal(directory.statSync().mode & 0o777, 0o700);
});

eachTwin("an update makes no file and no directory", async ({ on }) => {
  using root = tree();
  await assert.rejects(on(root.at("a/b.json")).update(() => ({})), { code: "ERR_UP_NOT_FOUND" });
  assert.deepEqual(root.layout(), {});
});

test("a file of the kernel is written in place", needs("/proc"), () => {
  const body = `
    const name = up.path("/proc/self/comm");
    return [(await name.write("one")).readTextSync(), name.writeSync("two").readTextSync()];`;
  assert.deepEqual(inProcess(body), ["one\n", "two\n"]);
});
