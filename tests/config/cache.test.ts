import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { createCache } from "@x/up";
import { needs } from "../support/abilities.ts";
import { counting } from "../support/disks.ts";
import { seeded } from "../support/random.ts";
import { link, tree } from "../support/tree.ts";
import { eachTwin } from "../support/twins.ts";

eachTwin(
  "after any changes and their clears, a cache answers as the disk does",
  async ({ loadConfig }) => {
    const directories = ["a", "a/b", "a/b/c", "a/d", "e", "e/f"];
    for (let seed = 0; seed < 8; seed++) {
      const random = seeded(seed);
      using root = tree({ "l/.apprc": link("../a/b/.apprc"), "a/b/.apprc": "n: 0" });
      const cache = createCache();
      for (let n = 1; n < 40; n++) {
        const directory = random.pick(directories);
        // The link stays whole, since nothing tells a cache where a dangling one leads.
        const isRemoval = random.chance(0.3) && !"a/b".startsWith(directory);
        if (isRemoval) rmSync(root.at(directory), { recursive: true, force: true });
        else root.add({ [`${directory}/.apprc`]: `n: ${n}` });
        cache.clear(root.at(isRemoval ? directory : `${directory}/.apprc`));
        if (random.chance(0.03)) cache.clear();
        for (const start of random.some([...directories, "l"], 2)) {
          const answer = (more) =>
            loadConfig("app", { ...root.from(start), ...more }).then(
              ({ value }) => value,
              ({ code }) => code,
            );
          assert.deepEqual(await answer({ cache }), await answer(), `seed ${seed}, step ${n}`);
        }
      }
    }
  },
  needs("links"),
);

eachTwin("clear(path) forgets nothing beside the path, however often", async ({ loadConfig }) => {
  using root = tree({ "a/.apprc": "n: 1", "ab/.apprc": "n: 2" });
  const { calls, fs } = counting();
  const options = { fs, cache: createCache() };
  const loadBoth = async () => {
    for (const start of ["a", "ab"]) {
      await loadConfig("app", { cwd: root.at(start), maxDistance: 0, ...options });
    }
    return calls.splice(0);
  };
  await loadBoth();
  for (let i = 0; i < 3; i++) {
    options.cache.clear(root.at("a"));
    const again = await loadBoth();
    assert.ok(again.includes(`readFile ${root.at("a/.apprc")}`));
    assert.deepEqual(again.filter((call) => call.includes(root.at("ab"))), []);
  }
});
