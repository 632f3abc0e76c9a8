import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { lilconfig, lilconfigSync } from "lilconfig";
import { createCache } from "@x/up";
import { loadConfig, loadConfigSync, readConfigSync } from "@x/up/config";
import { compare, publish, race, RUNTIME } from "./measure.ts";
import { ladder } from "./trees.ts";

const levels = ladder();
const [cwd, top] = [levels[0]!, levels.at(-1)!];
writeFileSync(join(top, ".apprc.json"), JSON.stringify({ port: 80, db: { host: "localhost" } }));

const uncached = {
  sync: lilconfigSync("app", { cache: false }),
  async: lilconfig("app", { cache: false }),
};
await compare("Config search, sync", 80, {
  ours: () => loadConfigSync("app", { cwd }).value.port,
  lilconfig: () => uncached.sync.search(cwd)?.config.port,
}, [{ peers: ["lilconfig"], least: RUNTIME === "node" ? 3 : 2 }]);

await compare("Config search, async", 80, {
  ours: async () => (await loadConfig("app", { cwd })).value.port,
  lilconfig: async () => (await uncached.async.search(cwd))?.config.port,
}, [{ peers: ["lilconfig"], least: 5 }]);

const cache = createCache();
const cached = { sync: lilconfigSync("app"), async: lilconfig("app") };
await compare("Config search, warm caches, sync", 80, {
  ours: () => loadConfigSync("app", { cwd, cache }).value.port,
  lilconfig: () => cached.sync.search(cwd)?.config.port,
}, [{ peers: ["lilconfig"], least: 1 }]);

await compare("Config search, warm caches, async", 80, {
  ours: async () => (await loadConfig("app", { cwd, cache })).value.port,
  lilconfig: async () => (await cached.async.search(cwd))?.config.port,
}, [{ peers: ["lilconfig"], least: 1 }]);

const WRITERS: Record<string, (keys: string[]) => string> = {
  jsonc: (keys) => `// comment\n{${keys.map((key) => `"${key}": "value",\n`).join("")}}`,
  json5: (keys) => `{${keys.map((key) => `${key}: 'value',\n`).join("")}}`,
  yaml: (keys) => keys.map((key) => `${key}: value\n`).join(""),
  toml: (keys) => keys.map((key) => `${key} = "value"\n`).join(""),
  ini: (keys) => keys.map((key) => `${key} = value\n`).join(""),
  env: (keys) => keys.map((key) => `${key}=value\n`).join(""),
};
const growths: [number, string][] = [];
for (const [format, write] of Object.entries(WRITERS)) {
  const reader = (count: number) => {
    const path = join(top, `${count}.${format}`);
    writeFileSync(path, write(Array.from({ length: count }, (_, i) => `key${i}`)));
    return () => (readConfigSync(path) as { key0: string }).key0;
  };
  const { small, large } = await race({ small: reader(5_000), large: reader(50_000) }, "value");
  growths.push([large! / small!, format]);
}
const [growth, format] = growths.sort(([a], [b]) => b - a)[0]!;
publish({
  work: "Reading 50,000 keys against 5,000, worst format",
  target: "about 10x",
  value: `${growth.toFixed(1)}x (${format})`,
  isMet: growth < 20,
});
