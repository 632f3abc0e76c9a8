// How time and memory grow with a tree of 100,000 files in 10,000 directories.
import assert from "node:assert/strict";
import fs from "node:fs";
import { dirname, join, sep } from "node:path";
import process from "node:process";
import { fdir } from "fdir";
import { lilconfigSync } from "lilconfig";
import { type Cache, createCache, type FileSystem } from "@x/up";
import { loadConfigSync } from "@x/up/config";
import { path } from "@x/up/path";
import { findUpSync } from "@x/up/sync";
import { scratch } from "../scripts/scratch.ts";
import { compare, liveHeap, megabytes, publish, publishGrowth, race } from "./measure.ts";
import { forest } from "./trees.ts";

const [smallRoot, root] = [scratch(), scratch()];
const [smallFiles, files] = [forest(smallRoot, 1_000), forest(root, 10_000)];

await compare("Walk of 100,000 files, sync", files.length, {
  ours() {
    let count = 0;
    for (const _ of path(root).walkSync({ type: "file" })) count++;
    return count;
  },
  fdir: () => new fdir().withFullPaths().crawl(root).sync().length,
}, [{ peers: ["fdir"], least: 1 / 1.5 }]);

await compare("Walk of 100,000 files, async", files.length, {
  async ours() {
    let count = 0;
    for await (const _ of path(root).walk({ type: "file" })) count++;
    return count;
  },
  fdir: async () => (await new fdir().withFullPaths().crawl(root).withPromise()).length,
}, [{ peers: ["fdir"], least: 1 / 1.5 }]);

const heaps = [liveHeap()];
let seen = 0;
for await (const _ of path(root).walk()) if (++seen % 10_000 === 0) heaps.push(liveHeap());
const held = Math.max(...heaps) - heaps[0]!;
publish({
  work: "Most heap held during that walk",
  target: "no growth",
  value: megabytes(held),
  isMet: held < 2e6,
});

/** Looks up one name from every file, and gives the number of different answers. */
function fromEach(starts: string[], cache: Cache, disk?: FileSystem): number {
  return new Set(starts.map((cwd) => findUpSync("target.json", { cwd, cache, fs: disk }))).size;
}
for (const top of [smallRoot, root]) fs.writeFileSync(join(top, "target.json"), "");

const { small, large } = await race({
  small: () => fromEach(smallFiles, createCache()),
  large: () => fromEach(files, createCache()),
}, 1);
publishGrowth("A lookup from each of 100,000 files against 10,000", large! / small!);

// As a linter or formatter does. Both sides start with an empty cache, and the nearest file wins.
for (const [index, file] of smallFiles.entries()) {
  if (index % 200 === 0) fs.writeFileSync(join(dirname(file), ".apprc.json"), `{ "n": ${index} }`);
}
const distinct = (values: unknown[]) => new Set(values).size;
await compare("Config for each of 10,000 files, one cache", smallFiles.length / 200, {
  ours() {
    const cache = createCache();
    return distinct(smallFiles.map((cwd) => loadConfigSync("app", { cwd, cache }).value.n));
  },
  lilconfig() {
    const explorer = lilconfigSync("app");
    return distinct(smallFiles.map((file) => explorer.search(dirname(file))?.config.n));
  },
}, [{ peers: ["lilconfig"] }]);

const cache = createCache();
const before = liveHeap();
fromEach(files, cache);
const size = liveHeap() - before;
publish({
  work: "The cache after those 100,000 lookups",
  target: "under 20 MB",
  value: megabytes(size),
  isMet: size < 20e6,
});
cache.clear();

let probes = 0;
const statSync = (
  file: string,
  options: fs.StatSyncOptions,
) => (probes += +file.endsWith(`${sep}target.json`), fs.statSync(file, options));
fromEach(files, createCache(), { ...fs, statSync });
publish({
  work: "Probes for the name in those 10,000 directories",
  target: "one each",
  value: probes.toLocaleString("en"),
  isMet: probes === 10_000,
});

const big = path(smallRoot, "big");
const piece = new Uint8Array(1 << 20).fill(1);
for (let i = 0; i < 512; i++) fs.appendFileSync(`${big}`, piece);
const resident = process.memoryUsage.rss();
let peak = resident;
const sample = () => peak = Math.max(peak, process.memoryUsage.rss());
const sampler = setInterval(sample, 2);
const copy = await big.copy(big.withSuffix("-copy"));
clearInterval(sampler);
assert.equal((await copy.stat())?.size, 512 << 20);
const grown = sample() - resident;
publish({
  work: "Memory added by copying a file of 512 MiB",
  target: "not the file's",
  value: megabytes(grown),
  isMet: grown < 50e6,
});
