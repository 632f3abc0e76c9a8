// What `cache.clear(path)` costs as the cache grows.
import assert from "node:assert/strict";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { createCache, findUpSync } from "@x/up/sync";
import { scratch } from "../scripts/scratch.ts";
import { publish, publishGrowth, race, timeOf } from "./measure.ts";

const root = scratch({ "target.json": "" });
const leaves = Array.from(
  { length: 50_000 },
  (_, i) => join(root, `${Math.floor(i / 250)}`, `${i}`),
);
for (const leaf of leaves) mkdirSync(leaf, { recursive: true });

/** Fills a cache from so many directories. `next` clears one of them, and looks from it again. */
function filled(count: number): { filling: number; firstClear: number; next(): boolean } {
  const cache = createCache();
  const starts = leaves.slice(0, count);
  const finds = (cwd: string) => findUpSync("target.json", { cwd, cache }) !== undefined;
  let turn = 0;
  return {
    filling: timeOf(() => assert.ok(starts.every(finds))),
    firstClear: timeOf(() => cache.clear(starts[0])),
    next() {
      const cwd = starts[turn++ % count]!;
      cache.clear(cwd);
      return finds(cwd);
    },
  };
}

const [small, large] = [filled(5_000), filled(50_000)];
const times = await race({ small: small.next, large: large.next }, true);
publishGrowth(
  "A clear and a lookup, 50,000 directories against 5,000",
  times.large! / times.small!,
  `${times.large!.toFixed(0)} µs`,
  1,
);
publish({
  work: "The first of those clears, which indexes the cache",
  target: "less than filling it",
  value: `${large.firstClear.toFixed(0)} ms against ${large.filling.toFixed(0)} ms`,
  isMet: large.firstClear < large.filling,
});
