// What an import costs in a new process. Every runtime imports the build, as an npm user would.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { scratch } from "../scripts/scratch.ts";
import { type Goal, median, publishAgainst, RUNTIME } from "./measure.ts";

const ROUNDS = 31;

const timer = join(scratch(), "timer.mjs");
const flags = RUNTIME === "deno" ? ["run", "-A", "--no-config", "--node-modules-dir=manual"] : [];

function importTime(url: string): number {
  writeFileSync(
    timer,
    `const start = performance.now(); await import("${url}"); console.log(String(performance.now() - start));`,
  );
  return 1000 * Number(execFileSync(process.execPath, [...flags, timer], { encoding: "utf8" }));
}

function compareImports(entry: string, peer: string, goal: Omit<Goal, "peers">): void {
  const urls = [new URL(`../dist/${entry}.js`, import.meta.url).href, import.meta.resolve(peer)];
  const rounds = Array.from({ length: ROUNDS }, () => urls.map(importTime));
  const [ours, theirs] = urls.map((_, index) => median(rounds.map((round) => round[index]!)));
  publishAgainst(`Import of @x/up/${entry}`, { ours: ours!, [peer]: theirs! }, [{
    peers: [peer],
    ...goal,
  }]);
}

compareImports("sync", "empathic/find", { least: 1 });
compareImports("config", "cosmiconfig", { least: 1 });
compareImports("path", "fdir", {});
