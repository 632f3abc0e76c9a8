import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import jsonc from "jsonc-parser";
import { parseDocument } from "yaml";
import { path } from "@x/up/path";
import { ROOT } from "../scripts/runtimes.ts";
import { scratch } from "../scripts/scratch.ts";
import { compare, publish, publishGrowth, RUNTIME, timeOf } from "./measure.ts";

const MIB = 1024 * 1024;
// An atomic write adds a rename and a second flush, which are no part of the editing.
const IN_PLACE = { atomic: false };
const directory = scratch();

const hash = (i: number) => `sha512-${`${i}`.padStart(86, "Zq")}==`;
const url = (i: number) => `https://registry.example/p${i}/-/p${i}-1.2.3.tgz`;

/** For each format, the start of a lockfile, the record of one package, and the end. */
const LOCKFILES: Record<string, [string, (i: number) => string, string]> = {
  json: [
    '{\n  "serial": 0,\n  "packages": {\n',
    (i) =>
      `    "p${i}": {\n      "version": "1.2.3",\n      "resolved": "${url(i)}",\n` +
      `      "integrity": "${
        hash(i)
      }",\n      "dependencies": {\n        "a": "^1.0.0"\n      }\n    },\n`,
    '    "last": {}\n  }\n}\n',
  ],
  json5: [
    "{\n  serial: 0, // comment\n  packages: {\n",
    (i) => `    p${i}: { version: '1.2.3', resolved: '${url(i)}', integrity: '${hash(i)}' },\n`,
    "  },\n}\n",
  ],
  yaml: [
    "serial: 0 # comment\npackages:\n",
    (i) =>
      `  p${i}:\n    version: 1.2.3\n    resolution: {integrity: ${hash(i)}}\n` +
      `    dependencies:\n      a: 1.0.0\n\n`,
    "",
  ],
  toml: [
    "serial = 0 # comment\n",
    (i) => `\n[packages.p${i}]\nversion = "1.2.3"\nsum = "${hash(i)}"\ndependencies = ["a"]\n`,
    "",
  ],
  ini: [
    "serial = 0\n",
    (i) => `\n[packages.p${i}]\nversion = 1.2.3\nresolved = ${url(i)}\nsum = ${hash(i)}\n`,
    "",
  ],
  env: ["serial=0 # comment\n", (i) => `P${i}=${url(i)}\n`, ""],
};

/** Writes a lockfile of just under this size, and gives its path. */
function lockfile(format: string, bytes: number): string {
  const [start, record, end] = LOCKFILES[format]!;
  const parts = [start];
  for (let i = 0, size = 0; size < bytes - 1024; i++) {
    size += parts[parts.push(record(i)) - 1]!.length;
  }
  const file = join(directory, `${bytes}.${format}`);
  writeFileSync(file, parts.join("") + end);
  return file;
}

interface Lockfile {
  serial: number;
  packages: Record<string, { version: string }>;
}

let serial = 0;

for (const [format, peer] of [["json", "jsonc-parser"], ["yaml", "yaml"]] as const) {
  const file = lockfile(format, 8 * 1024);
  const keys = ["packages", "p9", "version"];
  const theirs = (text: string, version: string) => {
    if (format === "json") return jsonc.applyEdits(text, jsonc.modify(text, keys, version, {}));
    const document = parseDocument(text);
    document.setIn(keys, version);
    return document.toString();
  };
  const holds = (version: string) => readFileSync(file, "utf8").includes(version);
  // Both go through `updateText`'s read, lock and write, so that the editing alone differs.
  await compare(`Setting one key of 7 KiB of ${format.toUpperCase()}`, true, {
    ours() {
      const version = `2.0.${serial++}`;
      path(file).updateSync<Lockfile>(
        (value) => void (value.packages.p9!.version = version),
        IN_PLACE,
      );
      return holds(version);
    },
    [peer]() {
      const version = `2.0.${serial++}`;
      path(file).updateTextSync((text) => theirs(text, version), IN_PLACE);
      return holds(version);
    },
  }, [{ peers: [peer], least: 1 }]);
}

/** Milliseconds for an update: the fastest of three, since the first one warms up. */
function timeUpdate<T>(file: string, change: (value: T) => unknown): number {
  const update = () => path(file).updateSync<T>((value) => void change(value), IN_PLACE);
  return Math.min(timeOf(update), timeOf(update), timeOf(update));
}

function publishWorst(work: string, cases: Record<string, (parts: number) => number>): void {
  const [growth, name] = Object.entries(cases)
    .map(([name, time]) => [time(10) / time(1), name] as const).sort(([a], [b]) => b - a)[0]!;
  publishGrowth(work, growth, name);
}

publishWorst(
  "One key of 1 MiB against 0.1 MiB, worst format",
  Object.fromEntries(
    Object.keys(LOCKFILES).map((format) => [format, (parts: number) => {
      return timeUpdate<Lockfile>(lockfile(format, parts * MIB / 10), (value) => value.serial++);
    }]),
  ),
);

function listFile(name: string, parts: number, write: (items: number[]) => string): string {
  const file = join(directory, name);
  writeFileSync(file, write(Array.from({ length: 2000 * parts }, (_, i) => i)));
  return file;
}

type List = { list: { n: number }[] };
const editEach = ({ list }: List) => list.forEach((item) => item.n += 0.25);
const yamlList = (items: number[]) => `list:\n${items.map((n) => `  - n: ${n}\n`).join("")}`;
const jsonList = (items: number[]) => JSON.stringify({ list: items.map((n) => ({ n })) });
const tomlList = (items: number[]) => items.map((n) => `[[list]]\nn = ${n}\n`).join("");
const timeShift = (parts: number) =>
  timeUpdate<List>(listFile("l.yaml", parts, yamlList), ({ list }) => list.shift());
publishWorst("Editing a list of 20,000 against 2,000, worst case", {
  "shift, yaml": timeShift,
  "each, yaml": (parts) => timeUpdate(listFile("l.yaml", parts, yamlList), editEach),
  "each, json": (parts) => timeUpdate(listFile("l.json", parts, jsonList), editEach),
  "each, toml": (parts) => timeUpdate(listFile("l.toml", parts, tomlList), editEach),
});
// Here neither size fits in the collector's young generation, as 2,000 items do.
publishGrowth("Shifting a YAML list of 200,000 against 20,000", timeShift(100) / timeShift(10));

// On Linux, `maxRSS` would start at the peak of this process, which the child is forked from.
const CHILD = `import { path } from "@x/up/path";
  import { readFileSync } from "node:fs";
  import process from "node:process";
  path(process.env.FILE).updateSync((value) => void value.serial++);
  console.log(process.platform === "linux"
    ? readFileSync("/proc/self/status", "utf8").split("VmHWM:")[1].split("kB")[0]
    : process.resourceUsage().maxRSS);`;

/** The most megabytes that a collection left on the heap, by JavaScriptCore's log. */
function heapInLog(log: string): number {
  const sizes = Array.from(log.matchAll(/=> (\d+)kb/g), ([, size]) => Number(size) / 1024);
  assert.ok(sizes.length > 0, "Bun logged no collection");
  return Math.max(...sizes);
}

/**
 * Sets a key in each file, in a process with this heap. Bun has no such limit. Its collector is
 * told that the machine has that much memory, and what it cannot free is judged, as V8 would.
 */
function publishHeap(work: string, heap: number, files: string[]): void {
  const limit = `--max-old-space-size=${heap}`;
  const args = {
    deno: ["eval", `--v8-flags=${limit}`, "--node-modules-dir=manual", CHILD],
    bun: ["-e", CHILD],
    node: [limit, "--input-type=module", "-e", CHILD],
  }[RUNTIME]!;
  const failed: string[] = [];
  const forBun = { BUN_JSC_forceRAMSize: `${heap * MIB}`, BUN_JSC_logGC: "1" };
  let [slowest, peak, held] = [0, 0, 0];
  for (const file of files) {
    const start = performance.now();
    const env = { ...process.env, ...forBun, FILE: file, NO_COLOR: "1" };
    const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: ROOT, env });
    slowest = Math.max(slowest, performance.now() - start);
    peak = Math.max(peak, Number(`${stdout}`) / 1024);
    if (RUNTIME === "bun") held = Math.max(held, heapInLog(`${stderr}`));
    if (status !== 0) failed.push(file.split(".").at(-1)!);
    else assert.match(readFileSync(file, "utf8").slice(0, 20), /serial\W+1/);
  }
  const onHeap = held > 0 ? `${held.toFixed(0)} MB of heap, ` : "";
  const value = failed.length > 0
    ? `fails for ${failed.join(", ")}`
    : `${(slowest / 1000).toFixed(1)} s, ${onHeap}${peak.toFixed(0)} MB resident`;
  const isMet = failed.length === 0 && held <= heap;
  publish({ work, target: `a heap of ${heap} MB`, value, isMet });
}

publishHeap(
  "Setting one key of 16 MiB, worst format",
  512,
  Object.keys(LOCKFILES).map((format) => lockfile(format, 16 * MIB)),
);
publishHeap(
  "Setting one key of a 10 MiB lockfile, JSON or YAML",
  256,
  ["json", "yaml"].map((format) => lockfile(format, 10 * MIB)),
);
