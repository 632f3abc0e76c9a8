import { existsSync, promises, stat, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as empathic from "empathic/find";
import escalade from "escalade";
import escaladeSync from "escalade/sync";
import * as findUp from "find-up";
import * as simple from "find-up-simple";
import { ancestors, createCache, findUp as ours } from "@x/up";
import { findUpSync as oursSync } from "@x/up/sync";
import { compare, RUNTIME } from "./measure.ts";
import { fill, ladder } from "./trees.ts";

const NAME = "target.json";
const NAMES = [...Array.from({ length: 19 }, (_, i) => `absent-${i}.json`), NAME];

const levels = ladder();
const [cwd, top] = [levels[0]!, levels.at(-1)!];
const hit = join(top, NAME);
writeFileSync(hit, "");
const candidates = levels.map((level) => join(level, NAME));

const one = (_: string, names: string[]) => names.includes(NAME) && NAME;
const any = (_: string, names: string[]) => NAMES.find((name) => names.includes(name));

const syncPeers = {
  "empathic": () => empathic.up(NAME, { cwd }),
  "find-up": () => findUp.findUpSync(NAME, { cwd }),
  "find-up-simple": () => simple.findUpSync(NAME, { cwd }),
  "escalade": () => escaladeSync(cwd, one),
};
const asyncPeers = (cwd: string) => ({
  "find-up": () => findUp.findUp(NAME, { cwd }),
  "find-up-simple": () => simple.findUp(NAME, { cwd }),
  "escalade": () => escalade(cwd, one),
});
const SYNC = Object.keys(syncPeers);
const ASYNC = Object.keys(asyncPeers(cwd));

await compare("One name, sync", hit, {
  ours: () => oursSync(NAME, { cwd }),
  floor: () => candidates.find((path) => existsSync(path)),
  ...syncPeers,
}, [{ peers: SYNC, least: RUNTIME === "bun" ? 0.85 : 1 }, {
  peers: ["floor"],
  least: 1 / (RUNTIME === "deno" ? 1.8 : 1.5),
}]);

/** Each runtime's cheapest way to ask, without blocking, whether a path is there. */
const ASYNC_PROBES: Record<string, (path: string) => Promise<unknown>> = {
  deno: (path) => Deno.stat(path).catch(() => {}),
  bun: (path) => promises.stat(path, { throwIfNoEntry: false } as object),
  node: (path) => new Promise((resolve) => stat(path, (_, stats) => resolve(stats))),
};
const probe = ASYNC_PROBES[RUNTIME]!;
const [nearest, ...above] = ancestors(cwd).map((directory) => join(directory, NAME));

await compare("One name, async", hit, {
  ours: () => ours(NAME, { cwd }),
  async floor() {
    if (await probe(nearest!)) return nearest;
    return above[(await Promise.all(above.map(probe))).findIndex(Boolean)];
  },
  ...asyncPeers(cwd),
}, [{ peers: ASYNC }, { peers: ["floor"], least: 1 / 1.3 }]);

await compare("Hit in the start directory, async", hit, {
  ours: () => ours(NAME, { cwd: top }),
  ...asyncPeers(top),
}, [{ peers: ASYNC, least: 1 }]);

const manySync = {
  "ours": () => oursSync(NAMES, { cwd }),
  "find-up": () => findUp.findUpSync(NAMES, { cwd }),
};
const manyAsync = {
  "ours": () => ours(NAMES, { cwd }),
  "find-up": () => findUp.findUp(NAMES, { cwd }),
};

await compare("20 names, sync", hit, { ...manySync, escalade: () => escaladeSync(cwd, any) }, [
  { peers: ["find-up"], least: RUNTIME === "bun" ? 2.5 : 3 },
  { peers: ["escalade"] },
]);

await compare(
  "20 names, async",
  hit,
  { ours: manyAsync.ours, escalade: () => escalade(cwd, any) },
  [
    { peers: ["escalade"], least: 1 },
  ],
);

const cache = createCache();
await compare("One name, warm cache against uncached peers, sync", hit, {
  ours: () => oursSync(NAME, { cwd, cache }),
  ...syncPeers,
}, [{ peers: SYNC, least: 10 }]);

fill(levels[6]!, 50_000);
const halfOfFindUp = [{ peers: ["find-up"], least: 0.5 }];
await compare("20 names past 50,000 entries, sync", hit, manySync, halfOfFindUp);
await compare("20 names past 50,000 entries, async", hit, manyAsync, halfOfFindUp);
