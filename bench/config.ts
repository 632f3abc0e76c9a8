import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { lilconfig, lilconfigSync } from "lilconfig";
import { createCache } from "@x/up";
import { loadConfig, loadConfigSync, readConfigSync } from "@x/up/config";
import { ROOT } from "../scripts/runtimes.ts";
import { scratch } from "../scripts/scratch.ts";
import { compare, publishGrowth, race, RUNTIME, timeOf } from "./measure.ts";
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
publishGrowth("Reading 50,000 keys against 5,000, worst format", growth, format);

function withVariables(count: number): () => unknown {
  const numbers = Array.from({ length: count }, (_, i) => i);
  const defaults = Object.fromEntries(numbers.map((i) => [`someKey${i}`, 0]));
  const env = Object.fromEntries(numbers.map((i) => [`APP_SOME_KEY${i}`, `${i}`]));
  return () => loadConfigSync("app", { cwd: top, defaults, env, envPrefix: "APP" }).value.someKey7;
}
const { few, many } = await race({ few: withVariables(500), many: withVariables(5_000) }, 7);
publishGrowth(
  "Applying 5,000 variables against 500",
  many! / few!,
  `${(many! / 1000).toFixed(0)} ms`,
);

/** Milliseconds for the command to print the origins of a JSON file of this many keys. */
function timeOrigins(count: number): number {
  const entries = Array.from({ length: count }, (_, i) => [`key${i}`, "v".repeat(32)]);
  const cwd = scratch({ ".apprc.json": JSON.stringify(Object.fromEntries(entries), null, 2) });
  const command = RUNTIME === "deno"
    ? ["run", "-A", "--node-modules-dir=manual", join(ROOT, "cli.ts")]
    : [join(ROOT, "dist/bin.js")];
  return timeOf(() => {
    const args = [...command, "config", "app", "--origins"];
    const table = execFileSync(process.execPath, args, {
      cwd,
      encoding: "utf8",
      maxBuffer: 1 << 28,
    });
    assert.ok(table.trimEnd().endsWith(`.apprc.json:${count + 1}:3`));
  });
}
const [fewOrigins, manyOrigins] = [timeOrigins(31_000), timeOrigins(310_000)];
publishGrowth(
  "`up config --origins` on 15 MiB against 1.5 MiB",
  manyOrigins / fewOrigins,
  `${(manyOrigins / 1000).toFixed(1)} s`,
);
