// A user's project with the package installed, for the checks that run it from there.
import assert from "node:assert/strict";
import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { BUN, CURRENT_NODE, machineNode, ROOT } from "./runtimes.ts";
import { output, quietOutput, scratch } from "./scratch.ts";

export const NODE: string = machineNode() ?? CURRENT_NODE;

/** The command that runs a script, on each runtime. */
export const RUNNERS: readonly (readonly [string, ...string[]])[] = [
  [NODE],
  [CURRENT_NODE],
  [process.execPath, "run", "-A"],
  [BUN],
];

/** Runs uses.mjs, or a bundle of it, with each twin. It must pass and warn of nothing. */
export function runsEverywhere(directory: string, script: string, runners = RUNNERS): void {
  for (const [command, ...args] of runners) {
    for (const twin of ["sync", "async"]) {
      assert.equal(quietOutput(directory, command, ...args, script, twin), "ok");
    }
  }
}

/** Packs the checkout, and gives the path of the tarball. */
export function pack(): string {
  const directory = scratch();
  output(ROOT, "npm", "pack", "--pack-destination", directory);
  return join(directory, readdirSync(directory)[0]!);
}

/** A project with the files of consumer/, and what `npm install` makes of these arguments. */
export function install(...args: string[]): string {
  const project = scratch({ "package.json": { private: true } });
  cpSync(join(ROOT, "scripts/consumer"), project, { recursive: true });
  output(project, "npm", "install", "--prefer-offline", "--no-audit", ...args);
  return project;
}
