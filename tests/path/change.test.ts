import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { chmodSync, linkSync, statSync, utimesSync } from "node:fs";
import { homedir } from "node:os";
import { dirname } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { memfs } from "memfs";
import { createPath, moveAll, path } from "@x/up/path";
import { needs } from "../support/abilities.ts";
import { caseInsensitive, fault, intercepted, windows } from "../support/disks.ts";
import { execute, inProcess } from "../support/processes.ts";
import { link, tree } from "../support/tree.ts";
import { eachTwin, failureOf, IS_POSIX } from "../support/twins.ts";

const REFUSED = { code: "ERR_UP_REFUSED" };

eachTwin("copy and move take the new path, and keep modes and links", async ({ on }) => {
  using root = tree({ "src/run": "r", "src/link": link("run"), "src/empty/": "" });
  chmodSync(root.at("src/run"), 0o750);
  const copy = await on(root.at("src")).copy(root.at("out/copy"));
  assert.equal(`${await on(copy).move(root.at("far/moved"))}`, root.at("far/moved"));
  assert.deepEqual(root.layout(), {
    "far/moved/empty/": "",
    "far/moved/link": link("run"),
    "far/moved/run": "r",
    "out/": "",
    "src/empty/": "",
    "src/link": link("run"),
    "src/run": "r",
  });
  assert.equal(statSync(root.at("far/moved/run")).mode & 0o777, 0o750);
}, needs("links", "modes"));

eachTwin("replacing needs overwrite, and like for like", async ({ on }) => {
  for (const action of ["copy", "move"]) {
    using root = tree({ "a": "new", "b": "old", "c/new": "", "d/old": "" });
    const before = root.layout();
    const run = (from, to, options) => on(root.at(from))[action](root.at(to), options);
    await assert.rejects(run("a", "b"), { code: "ERR_UP_EXISTS", message: /overwrite: true/ });
    await assert.rejects(run("c", "d"), { code: "ERR_UP_EXISTS" });
    await assert.rejects(run("a", "d", { overwrite: true }), REFUSED);
    await assert.rejects(run("c", "b", { overwrite: true }), REFUSED);
    await assert.rejects(run("gone", "b", { overwrite: true }), { code: "ERR_UP_NOT_FOUND" });
    await assert.rejects(on(root.at("a"))[action](""), TypeError);
    assert.deepEqual(root.layout(), before);
    await run("a", "b", { overwrite: true });
    await run("c", "d", { overwrite: true });
    assert.deepEqual(root.layout(), {
      ...(action === "copy" && { a: "new", "c/new": "" }),
      b: "new",
      "d/new": "",
    });
  }
});

eachTwin("the same file by another name, and any overlap, are refused", async ({ on }) => {
  using root = tree({ "a/a/file": "x", "soft": link("a/a/file"), "alias": link("a") });
  linkSync(root.at("a/a/file"), root.at("hard"));
  const before = root.layout();
  const pairs = [
    ["a", "a"],
    ["a/a", "a"],
    ["a", "a/b"],
    ["a", "alias/b/c"],
    ["alias/a", "a"],
    ["a/a/file", "hard"],
    ["soft", "a/a/file"],
    ["a/a/file", "soft"],
    ["a/a/file", "alias/a/file"],
  ];
  for (const action of ["copy", "move"]) {
    for (const [from, to] of pairs) {
      await assert.rejects(
        on(root.at(from))[action](root.at(to), { overwrite: true }),
        REFUSED,
        `${from} ${to}`,
      );
    }
  }
  assert.deepEqual(root.layout(), before);
}, needs("links"));

eachTwin(
  "on a case-insensitive disk a respelling keeps the content, and an overlap is seen",
  async ({ on }) => {
    const { fs, vol } = caseInsensitive({ "/r/a.txt": "content", "/r/dir/sub/x": "" });
    const path = createPath({ fs, flavor: "posix" });
    await assert.rejects(on(path("/r/a.txt")).copy("/r/A.txt", { overwrite: true }), REFUSED);
    await assert.rejects(on(path("/r/dir/sub")).move("/r/DIR", { overwrite: true }), REFUSED);
    await assert.rejects(on(path("/r/dir")).copy("/r/DIR/inner"), REFUSED);
    await on(path("/r/a.txt")).move("/r/A.txt", { overwrite: true });
    assert.deepEqual(vol.toJSON(), { "/r/A.txt": "content", "/r/dir/sub/x": "" });
  },
);

eachTwin("inode numbers that differ only above 2^53 are different files", async ({ on }) => {
  using root = tree({ a: "new", b: "old" });
  const fs = intercepted((name, [path, options]) => (stats) => {
    const ino = 2n ** 60n + (path === root.at("a") ? 1n : 0n);
    return name === "stat" && stats
      ? Object.assign(stats, { ino: options?.bigint ? ino : Number(ino) })
      : stats;
  });
  await on(createPath({ fs })(root.at("a"))).copy(root.at("b"), { overwrite: true });
  assert.equal(root.read("b"), "new");
});

eachTwin("a move across devices keeps content and times", async ({ on }) => {
  using root = tree({ "here/dir/file": "x", "there/": "" });
  utimesSync(root.at("here/dir/file"), 1000, 1000);
  const fs = intercepted((name, [from]) => {
    if (name === "rename" && from.includes("here") && !from.includes("there")) throw fault("EXDEV");
  });
  await on(createPath({ fs })(root.at("here/dir"))).move(root.at("there/dir"));
  assert.deepEqual([root.layout(), statSync(root.at("there/dir/file")).mtimeMs], [{
    "here/": "",
    "there/dir/file": "x",
  }, 1000_000]);
});

test("of two moves to one path at the same time, one is refused", async () => {
  using root = tree({ a: "a", b: "b" });
  const results = await Promise.allSettled(
    ["a", "b"].map((name) => path(root.at(name)).move(root.at("c"))),
  );
  assert.deepEqual([
    results.map(({ reason }) => reason?.code).sort(),
    Object.values(root.layout()).sort(),
  ], [["ERR_UP_EXISTS", undefined], ["a", "b"]]);
});

eachTwin("remove and emptyDir follow no link, and need recursive for content", async ({ on }) => {
  using root = tree({
    "keep/x": "",
    "link": link("keep"),
    "full/in": link("../keep"),
    "clear/in": link("../keep"),
    "clear/d/y": "",
    "empty/": "",
  });
  await assert.rejects(on(root.at("full")).remove(), { ...REFUSED, message: /recursive: true/ });
  await assert.rejects(on(root.at("link")).emptyDir(), REFUSED);
  await on(`${root.at("link")}/`).remove({ recursive: true });
  await on(root.at("full")).remove({ recursive: true });
  for (const name of ["empty", "gone"]) await on(root.at(name)).remove();
  for (const name of ["clear", "made"]) await on(root.at(name)).emptyDir();
  assert.deepEqual(root.layout(), { "clear/": "", "keep/x": "", "made/": "" });
}, needs("links"));

eachTwin("within refuses what is outside it, also through a link", async ({ on }) => {
  using root = tree({ "in/door": link("../out"), "in-too/d/x": "", "out/d/x": "" });
  for (const method of ["remove", "emptyDir"]) {
    for (const name of ["out/d", "in-too/d", "in/door/d", "in/../out"]) {
      await assert.rejects(
        on(root.at(name))[method]({ recursive: true, within: root.at("in") }),
        REFUSED,
      );
    }
  }
  await on(root.at("in/door")).remove({ within: root.at("in") });
  assert.deepEqual(root.layout(), { "in/": "", "in-too/d/x": "", "out/d/x": "" });
}, needs("links"));

eachTwin(
  "on memfs: a root, the home and the working directory are refused",
  async ({ on, removeAll }) => {
    const [home, cwd] = [homedir(), process.cwd()];
    const { fs, vol } = IS_POSIX ? memfs() : windows({});
    const path = createPath({ fs });
    for (const directory of [home, cwd, "/up-other"]) path(directory, "x").writeSync("");
    if (IS_POSIX) fs.symlinkSync("/", "/up-door");
    const alias = IS_POSIX ? `/up-door${home}` : home.toUpperCase();
    const before = vol.toJSON();
    for (
      const target of ["/", "/up-other/..", home, alias, dirname(home), dirname(cwd)]
    ) {
      await assert.rejects(on(path(target)).remove({ recursive: true }), REFUSED, target);
      await assert.rejects(on(path(target)).emptyDir(), REFUSED, target);
      await assert.rejects(
        on(path("/up-other")).move(target, { overwrite: true }),
        REFUSED,
        target,
      );
      await assert.rejects(
        removeAll([path("/up-other"), path(target)], { recursive: true }),
        REFUSED,
        target,
      );
    }
    await assert.rejects(on(path(".")).remove({ recursive: true }), REFUSED);
    await assert.rejects(
      on(createPath({ fs: windows({ "/C:/x": "" }).fs, flavor: "win32" })("C:\\")).emptyDir(),
      REFUSED,
    );
    assert.deepEqual(vol.toJSON(), before);
    await on(path(".")).emptyDir();
    assert.deepEqual(fs.readdirSync(cwd), []);
  },
);

eachTwin(
  "copyAll, moveAll and removeAll keep the layout, and check everything first",
  async ({ copyAll, moveAll, removeAll }) => {
    using root = tree({ "src/a": "a", "src/d/b": "b", "taken/d/b": "old", "other": "" });
    const [base, sources] = [root.at("src"), ["src/a", "src/d", "src/d/b"].map(root.at)];
    const before = root.layout();
    await assert.rejects(moveAll(sources, root.at("taken"), { base }), { code: "ERR_UP_EXISTS" });
    await assert.rejects(
      copyAll([...sources, root.at("other")], root.at("out"), { base }),
      REFUSED,
    );
    await assert.rejects(
      moveAll([root.at("src/a"), root.at("src/d/b")], root.at("src/d/b"), {
        base,
        overwrite: true,
      }),
      REFUSED,
    );
    await assert.rejects(removeAll(sources), REFUSED);
    await assert.rejects(removeAll(base), { name: "TypeError", message: /"paths"/ });
    assert.deepEqual(root.layout(), before);

    assert.deepEqual((await copyAll(sources, root.at("copy"), { base })).map(root.name), [
      "copy/a",
      "copy/d",
      "copy/d/b",
    ]);
    await moveAll(new Set(sources), root.at("taken"), { base, overwrite: true });
    await removeAll(["other", "src", "gone"].map(root.at));
    assert.deepEqual(root.layout(), {
      "copy/a": "a",
      "copy/d/b": "b",
      "taken/a": "a",
      "taken/d/b": "b",
    });
  },
);

eachTwin("moveAll refuses when one path's new place is another's old one", async ({ moveAll }) => {
  using root = tree({ "x": "outer", "sub/x": "inner" });
  await assert.rejects(
    moveAll(["x", "sub/x"].map(root.at), root.at("sub"), { base: root.path, overwrite: true }),
    REFUSED,
  );
  assert.deepEqual(root.layout(), { "sub/x": "inner", x: "outer" });
});

eachTwin("a pipe in a tree fails the copy, and leaves nothing", async ({ on }) => {
  using root = tree({ "src/a": "" });
  execute(["mkfifo", root.at("src/pipe")]);
  await assert.rejects(on(root.at("src")).copy(root.at("copy")), { code: "ERR_UP_UNSUPPORTED" });
  assert.deepEqual((await on(root.path).list()).map(root.name), ["src"]);
  await on(root.at("src/pipe")).move(root.at("pipe"));
  assert.ok(statSync(root.at("pipe")).isFIFO());
}, needs("pipes"));

eachTwin("if an old directory cannot be put back, the error says where it is", async ({ on }) => {
  using root = tree({ "new/a": "", "old/b": "kept" });
  const fs = intercepted((name, [, to]) => {
    if (name === "rename" && to === root.at("old")) throw fault("EIO");
  });
  const { message } = await failureOf(
    on(createPath({ fs })(root.at("new"))).copy(root.at("old"), { overwrite: true }),
  );
  assert.equal(root.read(`${root.name(/now at "(.*?)"/.exec(message)[1])}/b`), "kept");
});

test("the async bulk functions take a walk", async () => {
  using root = tree({ "a.log": "", "d/b.log": "", "d/c": "" });
  await moveAll(path(root.path).walk({ pattern: "*.log" }), root.at("logs"), { base: root.path });
  assert.deepEqual(root.layout(), { "d/c": "", "logs/a.log": "", "logs/d/b.log": "" });
});

test("the base of copyAll is the working directory by default", () => {
  using root = tree({ "a/b": "" });
  inProcess(`await up.copyAll(["a/b"], "out")`, { cwd: root.path });
  assert.deepEqual(root.layout(), { "a/b": "", "out/a/b": "" });
});

eachTwin("a copy holds no whole file in memory", async ({ on }) => {
  // A setuid file is copied piece by piece, and any other by the system.
  using root = tree({ "src/plain": "x".repeat(1e6), "src/setuid": "x".repeat(1e6) });
  // The `chmodSync` of Bun 1.3 drops that bit.
  execFileSync("chmod", ["4755", root.at("src/setuid")]);
  const sizes = [];
  const fs = intercepted((name, args) => {
    if (name === "read" || name === "readFile") sizes.push(args[3] ?? Infinity);
  });
  await on(createPath({ fs })(root.at("src"))).copy(root.at("copy"));
  assert.ok(sizes.length > 1 && sizes.every((size) => size < 300_000), `${sizes}`);
  assert.equal(root.read("copy/setuid").length, 1e6);
}, needs("modes"));
