// The runtimes that tests and benchmarks run on, and the set-up they share.
import { spawnSync, type SpawnSyncOptions } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

export const ROOT: string = fileURLToPath(new URL("..", import.meta.url));

const EXE = process.platform === "win32" ? ".exe" : "";

/** One runtime: its executable, and its arguments for a TypeScript script and for test files. */
export interface Runtime {
  name: string;
  executable: string;
  run: string[];
  test: string[];
}

/** Runs a command in the checkout with its output shown, and ends this script if it fails. */
export function run(command: string, args: string[], options: SpawnSyncOptions = {}): void {
  const shell = command === "npm" && process.platform === "win32";
  const { status, error } = spawnSync(command, args, {
    cwd: ROOT,
    stdio: "inherit",
    shell,
    ...options,
  });
  if (status === 0) return;
  console.error(`Failed: ${command} ${args.join(" ")}${error ? ` (${error.message})` : ""}`);
  process.exit(1);
}

/** The Node on PATH. */
export function machineNode(): string | undefined {
  return (process.env.PATH ?? "").split(delimiter)
    .map((directory) => join(directory, `node${EXE}`))
    .find((path) => existsSync(path));
}

export const CURRENT_NODE: string = join(ROOT, "node_modules/node-current/bin", `node${EXE}`);

/** Bun's package gives its binary this name on every system. */
export const BUN: string = join(ROOT, "node_modules/bun/bin/bun.exe");

/** Builds the code of dist/, which Node and Bun import. */
export function prepare(): void {
  run(CURRENT_NODE, ["scripts/build.mjs", "--no-types"]);
}

/** The runtimes with the given names, or all of them. */
export function runtimes(names: string[]): Runtime[] {
  const deno = ["-A", "--no-check", "--node-modules-dir=manual"];
  const tsx = ["--import", "tsx"];
  const test = ["--test", "--test-reporter=spec"];
  const node = machineNode();
  const all: Runtime[] = [
    {
      name: "deno",
      executable: process.execPath,
      run: ["run", ...deno],
      test: ["test", "--parallel", ...deno],
    },
    {
      name: "bun",
      executable: BUN,
      run: [],
      test: ["test", "--timeout", "120000"],
    },
    ...(node ? [{ name: "node", executable: node, run: tsx, test: [...tsx, ...test] }] : []),
    { name: "node-current", executable: CURRENT_NODE, run: [], test },
  ];
  const unknown = names.find((name) => !all.some((runtime) => runtime.name === name));
  if (unknown) throw new Error(`No runtime "${unknown}": use ${all.map(({ name }) => name)}`);
  return all.filter(({ name }) => names.length === 0 || names.includes(name));
}
