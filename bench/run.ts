// Runs the benchmarks on Deno, Bun and Node. Arguments narrow it down: runtimes, and groups.
// With --write, a whole run also rewrites the tables and the chart in the docs.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { prepare, ROOT, runtimes } from "../scripts/runtimes.ts";
import { output } from "../scripts/scratch.ts";
import { chart, headlineTable, type Results, tables } from "./report.ts";

const GROUPS = ["start", "find", "config", "cache", "resolve", "edit", "scale"];
const EXPOSE_GC: Record<string, string[]> = { deno: ["--v8-flags=--expose-gc"], bun: [] };

const args = process.argv.slice(2);
const writes = args.includes("--write");
if (writes && args.length > 1) throw new Error("--write needs a whole run: give no other argument");
const groups = args.filter((arg) => GROUPS.includes(arg));
const names = args.filter((arg) => !GROUPS.includes(arg) && arg !== "--write");

prepare();
const results: Results[] = runtimes(names.length > 0 ? names : ["deno", "bun", "node"]).map(
  ({ name, executable, run }) => {
    const version = /\d+\.\d+\.\d+/.exec(output(ROOT, executable, "--version"))![0];
    const runtime = `${name[0]!.toUpperCase()}${name.slice(1).replace("-current", "")} ${version}`;
    const items = (groups.length > 0 ? groups : GROUPS).flatMap((group) => {
      console.error(`${runtime}: ${group}`);
      const command = [...run, ...EXPOSE_GC[name] ?? ["--expose-gc"], `bench/${group}.ts`];
      const lines = execFileSync(executable, command, { cwd: ROOT, encoding: "utf8" }).trim().split(
        "\n",
      );
      return lines.map((line) => JSON.parse(line));
    });
    return { runtime, items };
  },
);
console.log(
  `\nA ratio is the peer's time over ours: above 1x we are faster.\n\n${tables(results)}`,
);

function replaceResults(page: string, content: string): void {
  const path = join(ROOT, page);
  const between = /(<!-- results -->\n)[^]*(<!-- \/results -->)/;
  writeFileSync(
    path,
    readFileSync(path, "utf8").replace(
      between,
      (_, start, end) => `${start}\n${content}\n\n${end}`,
    ),
  );
}

if (writes) {
  replaceResults("docs/benchmarks.md", tables(results));
  replaceResults("README.md", headlineTable(results));
  writeFileSync(join(ROOT, "docs/benchmarks.svg"), chart(results));
}
