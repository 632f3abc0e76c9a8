import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { findUp, findUpStop } from "@x/up";
import { findUpStop as syncStop, findUpSync } from "@x/up/sync";
import { needs } from "../support/abilities.ts";
import { link, tree } from "../support/tree.ts";
import { eachTwin } from "../support/twins.ts";

/** The directories that a matcher is shown, when it answers by `moves`. */
async function visits(findUp, root, options, moves) {
  const seen = [];
  await findUp((directory, level) => {
    seen.push(`${root.name(directory)}@${level.distance}`);
    return moves[root.name(directory)]?.(level);
  }, options);
  return seen;
}

eachTwin("a matcher's string must exist with the wanted type", async ({ findUp }) => {
  using root = tree({ x: "", "p/x/": "", "p/q/": "" });
  assert.equal(await findUp(() => "x", root.from("p/q")), root.at("x"));
  assert.equal(
    await findUp((directory) => join(directory, "x"), { ...root.from("p/q"), type: "directory" }),
    root.at("p/x"),
  );
  assert.equal(await findUp((_, { distance }) => distance === 1, root.from("p/q")), root.at("p"));
});

eachTwin("anything falsy goes on", async ({ findUp }) => {
  using root = tree({ "p/": "" });
  for (const falsy of [undefined, null, false, 0, ""]) {
    assert.equal(
      await findUp((_, { distance }) => distance > 0 || falsy, root.from("p")),
      root.path,
    );
  }
});

eachTwin(
  "stop ends the search, with an unchecked path or none",
  async ({ findUp, findUpMultiple }) => {
    using root = tree({ x: "", "p/x": "" });
    assert.equal(await findUp(() => findUpStop, root.from("p")), undefined);
    assert.equal(
      await findUp((_, level) => level.stop("ghost"), root.from("p")),
      root.at("p/ghost"),
    );
    const stopAbove = (_, level) => level.distance === 0 ? "x" : level.stop();
    assert.deepEqual(await findUpMultiple(stopAbove, root.from("p")), [root.at("p/x")]);
    await findUp((_, level) => assert.equal(level.stop(), syncStop), root.from());
  },
);

eachTwin("skip counts this level, and passes no stop", async ({ findUp }) => {
  using root = tree({ "a/b/.git": "", "a/b/c/d/": "" });
  const from = root.from("a/b/c/d");
  assert.deepEqual(
    await visits(findUp, root, from, {
      "a/b/c/d": (level) => level.skip(2),
      "a/b": (level) => level.skip(),
    }),
    ["a/b/c/d@0", "a/b@2", "a@3", "@4"],
  );
  const far = { "a/b/c/d": (level) => level.skip(3) };
  assert.deepEqual(await visits(findUp, root, { ...from, stopAt: root.at("a/b") }, far), [
    "a/b/c/d@0",
  ]);
  assert.deepEqual(await visits(findUp, root, { ...from, stopAtMarker: ".git" }, far), [
    "a/b/c/d@0",
  ]);
});

eachTwin("jump goes on from elsewhere, and shows no directory twice", async ({ findUp }) => {
  using root = tree({ "a/b/": "", "a/c/d/": "" });
  assert.deepEqual(
    await visits(findUp, root, root.from("a/b"), { a: (level) => level.jump("c/d") }),
    ["a/b@0", "a@1", "a/c/d@2", "a/c@3", "@5"],
  );
  const above = { "a/b": (level) => level.jump(root.path) };
  assert.deepEqual(await visits(findUp, root, { cwd: root.at("a/b"), stopAt: ".." }, above), [
    "a/b@0",
  ]);
});

eachTwin("no jumping makes a walk endless", async ({ findUp }) => {
  using root = tree({ "a/": "" });
  const back = (_, level) => level.distance > 0 && level.jump(root.at("a"));
  await assert.rejects(findUp(back, { cwd: root.at("a") }), {
    code: "ERR_UP_CYCLE",
    path: root.at("a"),
  });
  await assert.rejects(findUp((_, level) => level.jump("deeper"), { cwd: root.at("a") }), {
    code: "ERR_UP_LIMIT",
  });
});

eachTwin("a level lists its names and entries on demand", async ({ findUp, isSync }) => {
  using root = tree({ b: "", "a/": "", c: link("b") });
  let names, entries;
  await findUp(
    (_, level) => void ([names, entries] = [level.names(), level.entries()]),
    root.from(),
  );
  assert.equal(names instanceof Promise, !isSync);
  assert.deepEqual(await names, ["a", "b", "c"]);
  assert.deepEqual(await entries, [
    { name: "a", path: root.at("a"), type: "directory" },
    { name: "b", path: root.at("b"), type: "file" },
    { name: "c", path: root.at("c"), type: "symlink" },
  ]);
}, needs("links"));

eachTwin("in findDown skip prunes, and in findIn it passes over", async ({ findDown, findIn }) => {
  using root = tree({ "a/deep/x": "", "b/deep/x": "" });
  const notA = (directory, level) => directory === root.at("a") ? level.skip(2) : "x";
  assert.equal(await findDown(notA, { cwd: root.path, depth: 2 }), root.at("b/deep/x"));
  assert.equal(
    await findIn(["a", "a/deep", "b/deep"], notA, { cwd: root.path }),
    root.at("b/deep/x"),
  );
  await assert.rejects(findDown((_, level) => level.jump(".."), { cwd: root.path }), /no jump/);
});

eachTwin("a matcher's error comes through, and a wrong result is named", async ({ findUp }) => {
  using root = tree();
  const error = new Error("mine");
  await assert.rejects(
    findUp(() => {
      throw error;
    }, root.from()),
    (thrown) => thrown === error,
  );
  await assert.rejects(findUp(() => 7, root.from()), { name: "TypeError", message: /"matcher"/ });
  await assert.rejects(findUp((_, level) => level.skip(0), root.from()), {
    name: "RangeError",
    message: /"levels"/,
  });
});

test("only async functions take an async matcher", async () => {
  using root = tree({ x: "" });
  const matcher = () => Promise.resolve("x");
  assert.equal(await findUp(matcher, root.from()), root.at("x"));
  assert.throws(() => findUpSync(matcher, root.from()), {
    name: "TypeError",
    message: /use the async function/,
  });
});
