// The one gate: everything that CI runs. With --no-test, all but the test suite.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { prepare, ROOT, run } from "./runtimes.ts";

const entries: string[] = Object.values(
  JSON.parse(readFileSync(join(ROOT, "deno.json"), "utf8")).exports,
);
const pages = readdirSync(join(ROOT, "docs")).filter((name) => name.endsWith(".md")).map((name) =>
  `docs/${name}`
);
const installed = "--node-modules-dir=manual";

function deno(title: string, ...args: string[]): void {
  console.log(`\n=== ${title} ===`);
  run(process.execPath, args);
}

prepare();
deno("Format", "fmt", "--check");
deno("Lint", "lint");
deno("Types", "check", installed, ...entries, "scripts/*.ts", "bench/*.ts", "examples/*.ts");
deno("Doc lint", "doc", "--lint", installed, ...entries);
deno(
  "Examples in docs",
  "test",
  "-A",
  "--doc",
  installed,
  ...entries,
  "src",
  "README.md",
  ...pages,
);
deno("JSR dry run", "publish", "--dry-run", "--allow-dirty", "--quiet");
if (!process.argv.includes("--no-test")) deno("Tests", "run", "-A", "scripts/test.ts");
deno("The installed package", "run", "-A", "scripts/check_package.ts");
deno("Inside other tools", "run", "-A", "scripts/check_hosts.ts");
deno("What JSR would get", "run", "-A", "scripts/check_jsr.ts");
deno("Workspaces beside the real tools", "run", "-A", installed, "scripts/check_workspaces.ts");
