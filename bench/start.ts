// What a tool pays that starts, asks once and exits: the import and the first answer, as the time
// that they add to a process with an empty script. Every package is installed, and imported by name.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { ROOT } from "../scripts/runtimes.ts";
import { scratch } from "../scripts/scratch.ts";
import { publishAgainst, RUNTIME } from "./measure.ts";

const ROUNDS = Number(process.env.ROUNDS ?? 101);

const project = scratch({
  "package.json": { type: "module" },
  "json/.apprc.json": { port: 80 },
  "yaml/.apprc.yaml": "port: 80\n",
  "node_modules/dependency/package.json": { main: "main.js" },
  "node_modules/dependency/main.js": "",
});
const [json, yaml] = ["json", "yaml"].map((name) => {
  const cwd = join(project, name, "a/b/c");
  mkdirSync(cwd, { recursive: true });
  return JSON.stringify(cwd);
});

const manifest = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
const PEERS = ["empathic", "find-up-simple", "lilconfig", "cosmiconfig", "resolve"];
for (const name of [...PEERS, ...Object.keys(manifest.dependencies)]) {
  const installed = realpathSync(join(ROOT, "node_modules", name));
  cpSync(installed, join(project, "node_modules", name), { recursive: true });
}
for (const name of ["package.json", "dist"]) {
  cpSync(join(ROOT, name), join(project, "node_modules/@x/up", name), { recursive: true });
}

interface Question {
  work: string;
  answer: string;
  /** Scripts that leave their result in `answer`. */
  scripts: { ours: string; [peer: string]: string };
  least: Record<"node" | "deno" | "source" | "bun", number>;
}

const QUESTIONS: Question[] = [{
  work: "findUpSync",
  answer: join(project, "json/.apprc.json"),
  scripts: {
    "ours": `import { findUpSync } from "@x/up/sync";
      const answer = findUpSync(".apprc.json", { cwd: ${json} });`,
    "empathic": `import { up } from "empathic/find";
      const answer = up(".apprc.json", { cwd: ${json} });`,
    "find-up-simple": `import { findUpSync } from "find-up-simple";
      const answer = findUpSync(".apprc.json", { cwd: ${json} });`,
  },
  least: { node: 1.3, deno: 4, source: 2.5, bun: 0.85 },
}, {
  work: "a JSON config, sync",
  answer: "80",
  scripts: {
    ours: `import { loadConfigSync } from "@x/up/config";
      const answer = loadConfigSync("app", { cwd: ${json} }).value.port;`,
    lilconfig: `import { lilconfigSync } from "lilconfig";
      const answer = lilconfigSync("app").search(${json}).config.port;`,
  },
  least: { node: 0.75, deno: 2.5, source: 1.3, bun: 0.7 },
}, {
  work: "a YAML config, async",
  answer: "80",
  scripts: {
    ours: `import { loadConfig } from "@x/up/config";
      const answer = (await loadConfig("app", { cwd: ${yaml} })).value.port;`,
    cosmiconfig: `import { cosmiconfig } from "cosmiconfig";
      const explorer = cosmiconfig("app", { searchStrategy: "global" });
      const answer = (await explorer.search(${yaml})).config.port;`,
  },
  least: { node: 1.5, deno: 2.5, source: 1.5, bun: 1.2 },
}, {
  work: "one resolution",
  answer: join(project, "node_modules/dependency/main.js"),
  scripts: {
    ours: `import { resolveModuleSync } from "@x/up/resolve";
      const answer = resolveModuleSync("dependency", { cwd: ${json} });`,
    resolve: `import resolve from "resolve";
      const answer = resolve.sync("dependency", { basedir: ${json}, preserveSymlinks: false });`,
  },
  least: { node: 1.3, deno: 2.5, source: 1.3, bun: 0.85 },
}];

/** The script with the source in place of the build, as JSR serves it. */
function onSource(script: string): string {
  return script.replace(new RegExp("@x/up/(\\w+)"), (_, entry) => {
    return pathToFileURL(join(project, "source", `${entry}.ts`)).href;
  });
}
for (const name of ["src", "sync.ts", "config.ts", "resolve.ts"]) {
  cpSync(join(ROOT, name), join(project, "source", name), { recursive: true });
}
writeFileSync(
  join(project, "package.json"),
  JSON.stringify({ type: "module", dependencies: manifest.dependencies }),
);

/** The milliseconds that a process takes. Extra certificates would add to Node's every start. */
function timeOf(file: string): number {
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: "" };
  const args = [...RUNTIME === "deno" ? ["run", "-A"] : [], file];
  const start = performance.now();
  const { status, stderr } = spawnSync(process.execPath, args, { cwd: project, env });
  const time = performance.now() - start;
  assert.equal(status, 0, `${file}: ${stderr}`);
  return time;
}

/**
 * What a script adds to the empty one of the same round: the mean of the middle half. A shared
 * machine changes its speed by more than that for seconds at a time, so rounds must not be mixed.
 */
function addedBy(times: number[], empty: number[]): number {
  const added = times.map((time, round) => time - empty[round]!).sort((a, b) => a - b);
  const quarter = added.length >> 2;
  const middle = added.slice(quarter, added.length - quarter);
  return middle.reduce((sum, time) => sum + time) / middle.length;
}

for (const [index, { work, answer, scripts, least }] of QUESTIONS.entries()) {
  const all = { ...scripts, ...(RUNTIME === "deno" && { source: onSource(scripts.ours) }) };
  const check = `if (String(answer) !== ${JSON.stringify(answer)}) throw new Error(answer);`;
  const runs = [...Object.entries(all), ["empty", ""] as const].map(([name, script]) => {
    const file = join(project, `${index}-${name}.js`);
    writeFileSync(file, script && `${script}\n${check}`);
    // The first runs fill the runtime's own caches of compiled code.
    for (let i = 0; i < 2; i++) timeOf(file);
    return { name, file, times: [] as number[] };
  });
  for (let round = 0; round < ROUNDS; round++) {
    for (const { file, times } of runs) times.push(timeOf(file));
  }
  const empty = runs.pop()!.times;
  const added = Object.fromEntries(
    runs.map(({ name, times }) => [name, 1000 * addedBy(times, empty)]),
  );
  const peers = Object.keys(scripts).filter((name) => name !== "ours");
  publishAgainst(`First answer: ${work}`, added, [{ peers, least: least[RUNTIME as "node"] }]);
  if (added.source) {
    publishAgainst(`First answer: ${work}`, { ...added, ours: added.source }, [{
      peers,
      least: least.source,
    }], "source");
  }
}
