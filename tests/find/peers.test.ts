import assert from "node:assert/strict";
import resolveParentPaths from "@stdlib/fs-resolve-parent-paths";
import * as theirs from "find-up";
import { createCache } from "@x/up";
import { has } from "../support/abilities.ts";
import { seeded } from "../support/random.ts";
import { link, tree } from "../support/tree.ts";
import { eachTwin } from "../support/twins.ts";

const NAMES = Array.from({ length: 14 }, (_, i) => `up-entry-${i}`);
const LEVELS = ["", "a/", "a/b/", "a/b/c/", "a/b/c/d/"];

function randomTree(random, kinds = ["file", "file", "directory", "link", "dangling"]) {
  const layout = { "a/b/c/d/": "", "a/real": "" };
  for (const level of LEVELS) {
    for (const name of random.some(NAMES, random.below(7))) {
      const kind = random.pick(has("links") ? kinds : ["file", "file", "directory"]);
      const target = kind === "link" ? `${"../".repeat(level.length / 2)}a/real` : "nowhere";
      layout[level + name + (kind === "directory" ? "/" : "")] =
        kind === "link" || kind === "dangling" ? link(target) : "";
    }
  }
  return tree(layout);
}

eachTwin("on random trees the answers are those of find-up", async (ours) => {
  for (let seed = 0; seed < 40; seed++) {
    const random = seeded(seed);
    using root = randomTree(random);
    const cache = createCache();
    for (let round = 0; round < 8; round++) {
      const depth = random.below(LEVELS.length);
      const names = random.some(NAMES, random.pick([1, 2, 3, 12]));
      const options = {
        cwd: root.at(LEVELS[depth]),
        stopAt: random.chance(0.5) ? root.at(LEVELS[random.below(depth + 1)]) : undefined,
        type: random.pick([undefined, "file", "directory", "both"]),
        allowSymlinks: random.pick([undefined, false]),
        limit: random.pick([undefined, 1, 2]),
        depth: random.pick([undefined, 0, 3]),
        strategy: random.pick([undefined, "depth"]),
      };
      const mine = { ...options, cache: random.chance(0.5) ? cache : undefined };
      const where = `seed ${seed}, round ${round}`;
      assert.equal(await ours.findUp(names, mine), theirs.findUpSync(names, options), where);
      assert.equal(
        await ours.findUp(() => names[0], mine),
        theirs.findUpSync(() => names[0], options),
        where,
      );
      assert.deepEqual(
        await ours.findUpMultiple(names, mine),
        theirs.findUpMultipleSync(names, options),
        where,
      );
      assert.equal(await ours.findDown(names, mine), theirs.findDownSync(names, options), where);
    }
  }
});

eachTwin(
  "on random trees the sets are those of @stdlib/fs-resolve-parent-paths",
  async ({ findUpSet }) => {
    for (let seed = 100; seed < 140; seed++) {
      const random = seeded(seed);
      // On Deno the peer takes a dangling link for a hit.
      using root = randomTree(random, ["file", "directory", "link"]);
      for (const mode of ["all", "some", "each", "first"]) {
        const names = random.some(NAMES, random.pick([1, 2, 3, 12]));
        const dir = root.at(random.pick(LEVELS));
        const expected = resolveParentPaths.sync(names, { dir, mode }).map((path) =>
          path ?? undefined
        );
        assert.deepEqual(
          await findUpSet(names, { cwd: dir, mode, type: "both" }),
          expected,
          `seed ${seed}, ${mode}`,
        );
      }
    }
  },
);
