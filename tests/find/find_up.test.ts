import assert from "node:assert/strict";
import { parse } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { ancestors, walkUp } from "@x/up";
import { glob, path } from "@x/up/path";
import { has, needs } from "../support/abilities.ts";
import { link, tree } from "../support/tree.ts";
import { inProcess } from "../support/processes.ts";
import { eachTwin, recorder } from "../support/twins.ts";

eachTwin("findUp prefers the nearer directory to the earlier name", async ({ findUp }) => {
  using root = tree({ "t.js": "", "p/t.ts": "" });
  assert.equal(await findUp(["t.js", "t.ts"], { cwd: root.at("p") }), root.at("p/t.ts"));
});

eachTwin(
  "priority order prefers the earlier name, and a group is one priority",
  async ({ findUp }) => {
    using root = tree({ a: "", "p/b": "", "p/q/c": "" });
    const options = { ...root.from("p/q"), order: "priority" };
    assert.equal(await findUp(["a", "b", "c"], options), root.at("a"));
    assert.equal(await findUp([["a", "b"], "c"], options), root.at("p/b"));
    assert.equal(await findUp(["none", "c", "a"], options), root.at("p/q/c"));
  },
);

eachTwin(
  "a string is literal, and may be nested, absolute or climbing",
  async ({ findUp, findUpMultiple }) => {
    using root = tree({ "[id]": "", "i": "", ".git/config": "", "p/q/file": "", "p/beside": "" });
    const from = { cwd: root.at("p/q/file") };
    assert.equal(await findUp("[id]", from), root.at("[id]"));
    assert.equal(await findUp(".git/config", from), root.at(".git/config"));
    assert.equal(await findUp("../beside", from), root.at("p/beside"));
    assert.equal(await findUp(".", { ...from, type: "directory" }), root.at("p/q"));
    assert.equal(await findUp(path(".git", "config"), from), root.at(".git/config"));
    assert.deepEqual(await findUpMultiple(root.at("i"), from), [root.at("i")]);
  },
);

eachTwin(
  "a RegExp is tested on sorted names, whatever its flags",
  async ({ findUp, findUpMultiple }) => {
    using root = tree({ "b.sln": "", "a.sln": "", "p/0.sln/": "", "p/z.sln": "", "p/.X.SLN": "" });
    const both = [root.at("p/z.sln"), root.at("a.sln")];
    assert.deepEqual(await findUpMultiple(/\.sln$/g, root.from("p")), both);
    assert.deepEqual(await findUpMultiple(glob("*.sln"), root.from("p")), both);
    assert.equal(
      await findUp(glob("*.sln", { ignoreCase: true }), root.from("p")),
      root.at("p/.X.SLN"),
    );
  },
);

eachTwin("a wrong type and a broken link are misses", async ({ findUp }) => {
  using root = tree({
    "conf": "",
    "p/conf/": "",
    "p/q/conf": link("nowhere"),
    "p/q/r/conf": link("conf"),
  });
  const from = { cwd: root.at("p/q/r") };
  assert.equal(await findUp("conf", from), root.at("conf"));
  assert.equal(await findUp("conf", { ...from, type: "directory" }), root.at("p/conf"));
  assert.equal(await findUp("conf", { ...from, type: "both" }), root.at("p/conf"));
  assert.equal(await findUp(["conf/x", "n".repeat(300)], root.from("p")), undefined);
}, needs("links"));

eachTwin("links are left as they are, or never match", async ({ findUp }) => {
  using root = tree({ "x": "", "p/x": link("../x") });
  assert.equal(await findUp("x", root.from("p")), root.at("p/x"));
  assert.equal(await findUp("x", { ...root.from("p"), allowSymlinks: false }), root.at("x"));
}, needs("links"));

eachTwin("each name is tried as given, then with each extension", async ({ findUp }) => {
  using root = tree({ "a": "", "a.ts": "", "p/a.js": "", "p/a.ts": "", "p/b": "" });
  assert.equal(
    await findUp(["a", "b"], { ...root.from("p"), extensions: [".ts", ".js"] }),
    root.at("p/a.ts"),
  );
  assert.equal(await findUp("a", { ...root.from("p"), extensions: ["js"] }), root.at("p/a.js"));
  assert.equal(await findUp("a", { ...root.from(), extensions: [".ts"] }), root.at("a"));
});

eachTwin("stopAt is the last directory examined, however it is spelled", async ({ findUp }) => {
  using root = tree({ "above": "", "r/x.json": "", "r/a/": "" });
  for (const stopAt of [root.at("r"), `${root.at("r")}/`, "..", pathToFileURL(root.at("r"))]) {
    assert.equal(await findUp("x.json", { cwd: root.at("r/a"), stopAt }), root.at("r/x.json"));
    assert.equal(await findUp("above", { cwd: root.at("r/a"), stopAt }), undefined);
  }
  assert.equal(
    await findUp("x.json", { cwd: root.at("r"), stopAt: root.at("r") }),
    root.at("r/x.json"),
  );
});

eachTwin("a stopAt that is no ancestor ends at the root", async ({ findUp }) => {
  using root = tree({ "x": "", "a/": "", "b/": "" });
  const options = { cwd: root.at("a"), stopAt: root.at("b") };
  assert.equal(await findUp("x", options), root.at("x"));
  assert.equal(await findUp("up-has-no-such-file", options), undefined);
});

eachTwin("a stopAt is not recognised through a link", async ({ findUp }) => {
  using root = tree({ x: "", "real/p/": "", l: link("real") });
  assert.equal(await findUp("x", { cwd: root.at("l/p"), stopAt: root.at("real") }), root.at("x"));
}, needs("links"));

eachTwin("stopAtMarker and maxDistance name the last directory examined", async ({ findUp }) => {
  using root = tree({ "above": "", "r/.git/": "", "r/bun.lock": "", "r/p/file": "" });
  const cwd = root.at("r/p/file");
  assert.equal(await findUp("bun.lock", { cwd, stopAtMarker: ".git" }), root.at("r/bun.lock"));
  assert.equal(await findUp("above", { cwd, stopAtMarker: [".hg", ".git"] }), undefined);
  assert.equal(await findUp("bun.lock", { cwd, maxDistance: 0 }), undefined);
  assert.equal(await findUp("bun.lock", { cwd, maxDistance: 1 }), root.at("r/bun.lock"));
});

eachTwin("cwd may be a file, a URL, a Path or missing", async ({ findUp }) => {
  using root = tree({ "a #%/x": "", "a #%/main.ts": "" });
  const file = root.at("a #%/main.ts");
  for (
    const cwd of [
      file,
      pathToFileURL(file),
      pathToFileURL(file).href,
      path(file),
      root.at("a #%/no/such"),
    ]
  ) {
    assert.equal(await findUp("x", { cwd }), root.at("a #%/x"));
  }
});

test("a relative cwd is taken from the working directory", () => {
  using root = tree({ "x.json": "", "p/": "" });
  const body =
    `return [await both("findUp", "x.json", { cwd: "a/b" }), await both("findUp", "x.json", { cwd: ".." }), await both("findUp", "x.json")]`;
  assert.deepEqual(
    inProcess(body, { cwd: root.at("p") }),
    Array(3).fill({ value: root.at("x.json") }),
  );
});

eachTwin(
  "a walk deeper than its window of probes still finds the top",
  async ({ findUp, findUpMultiple }) => {
    using root = tree({ x: "" });
    assert.equal(await findUp("x", root.from("d/".repeat(80))), root.at("x"));
    assert.deepEqual(await findUpMultiple("x", root.from("d/".repeat(80))), [root.at("x")]);
  },
);

eachTwin(
  "findUpMultiple gives the first match of each directory, up to the limit",
  async ({ findUpMultiple }) => {
    using root = tree({ a: "", "p/a": "", "p/b": "", "p/q/b": "" });
    const all = ["p/q/b", "p/a", "a"].map(root.at);
    assert.deepEqual(await findUpMultiple(["a", "b"], root.from("p/q")), all);
    assert.deepEqual(
      await findUpMultiple(["a", "b"], { ...root.from("p/q"), limit: 2 }),
      all.slice(0, 2),
    );
    assert.deepEqual(await findUpMultiple(["a", "b"], { ...root.from("p/q"), limit: 0 }), []);
  },
);

eachTwin("walkUp gives every match once, in either order", async ({ walkUp }) => {
  using root = tree({ a: "", b: "", "p/b": "" });
  const names = async (options) =>
    (await walkUp(["a", "b", /^b/], { ...root.from("p"), ...options })).map(({ path }) =>
      root.name(path)
    );
  assert.deepEqual(await names({}), ["p/b", "a", "b"]);
  assert.deepEqual(await names({ order: "priority" }), ["a", "p/b", "b"]);
  assert.deepEqual(await names({ order: "priority", limit: 2 }), ["a", "p/b"]);
  assert.deepEqual(await walkUp(["x", ["y", "a"]], root.from("p/b")), [
    { path: root.at("a"), directory: root.path, name: "a", distance: 1, priority: 1 },
  ]);
});

test("walkUp examines a directory only when asked for more", async () => {
  using root = tree({ x: "", "p/x": "" });
  const { lines, trace } = recorder(root);
  await walkUp("x", { ...root.from("p"), trace }).next();
  assert.deepEqual(lines, ["p/x found"]);
});

eachTwin("findUpSet has four modes", async ({ findUpSet }) => {
  using root = tree({ a: "", b: "", c: "", "p/c": "", "p/b": "", "p/q/": "" });
  const find = async (names, mode) =>
    (await findUpSet(names, { ...root.from("p/q"), mode })).map((path) => path && root.name(path));
  assert.deepEqual(await find(["c", "a"]), ["c", "a"]);
  assert.deepEqual(await find(["c", "a", "b"], "some"), ["p/c", "p/b"]);
  assert.deepEqual(await find(["a", "none", "c"], "each"), ["a", undefined, "p/c"]);
  assert.deepEqual(await find(["a", "c", "b"], "first"), ["p/c"]);
  assert.deepEqual(await find([root.at("p/b"), "a"]), ["p/b", "a"]);
  assert.deepEqual(await find(["a", "none"]), []);
  assert.deepEqual(await find(["none"], "each"), [undefined]);
  assert.deepEqual(await find([]), []);
});

eachTwin("findRoot takes a file or a directory for its marker", async ({ findRoot }) => {
  using root = tree({ ".git/config": "", "w/.git": "gitdir: ..", "w/src/": "", "p/": "" });
  assert.equal(await findRoot(undefined, root.from("w/src")), root.at("w"));
  assert.equal(await findRoot(undefined, root.from("p")), root.path);
  assert.equal(await findRoot(".git/config", root.from("w/src")), root.path);
});

eachTwin("findRoot takes priority order too", async ({ findRoot }) => {
  using root = tree({ a: "", "p/b": "" });
  assert.equal(await findRoot(["a", "b"], root.from("p")), root.at("p"));
  assert.equal(await findRoot(["a", "b"], { ...root.from("p"), order: "priority" }), root.path);
});

eachTwin("findIn examines the given directories once each, and no others", async ({ findIn }) => {
  using root = tree({ x: "", "a/": "", "b/x": "", "c/x": "" });
  const { lines, trace } = recorder(root);
  assert.equal(
    await findIn(["a", root.at("a"), "gone", "c", "b"], "x", { cwd: root.path, trace }),
    root.at("c/x"),
  );
  assert.deepEqual(lines, ["a/x missing", "gone/x missing", "c/x found"]);
});

eachTwin(
  "findDown goes by level or by branch, sorted, and enters no link",
  async ({ findDown }) => {
    using root = tree({
      "top/a/deep/x": "",
      "top/c/x": "",
      "top/b/x": "",
      ...has("links") && { "top/0": link("../out") },
      "out/x": "",
    });
    const cwd = root.at("top");
    assert.equal(await findDown("x", { cwd }), root.at("top/b/x"));
    assert.equal(await findDown("x", { cwd, depth: 0 }), undefined);
    assert.equal(await findDown("x", { cwd, depth: Infinity }), root.at("top/b/x"));
    assert.equal(
      await findDown("x", { cwd, depth: 2, strategy: "depth" }),
      root.at("top/a/deep/x"),
    );
  },
);

eachTwin("pathExists is true for anything but a miss", async ({ pathExists }) => {
  using root = tree({
    "file": "",
    "directory/": "",
    ...has("links") && { "dangling": link("nowhere") },
  });
  const names = ["file", "directory", "dangling", "none", "file/below"];
  const answers = await Promise.all(names.map((name) => pathExists(name, { cwd: root.path })));
  assert.deepEqual(answers, [true, true, false, false, false]);
});

test("ancestors lists the start and all above it", () => {
  using root = tree();
  assert.deepEqual(
    ancestors(root.at("a/b"), { stopAt: `${root.path}/` }),
    ["a/b", "a", ""].map(root.at),
  );
  assert.equal(ancestors(root.at("a"), { stopAt: root.at("b") }).at(-1), parse(root.path).root);
});
