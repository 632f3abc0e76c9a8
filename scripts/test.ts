// Runs tests/ on every runtime. Arguments narrow it down: runtime names, and test files.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { prepare, ROOT, run, runtimes } from "./runtimes.ts";

const args = process.argv.slice(2);
const chosen = args.filter((arg) => arg.endsWith(".ts"));
const all = readdirSync(join(ROOT, "tests"), { recursive: true, encoding: "utf8" })
  .filter((name) => name.endsWith(".test.ts")).map((name) => join("tests", name)).sort();
const files = (chosen.length > 0 ? chosen : all).map((file) => `./${file}`);

prepare();
for (const { name, executable, test } of runtimes(args.filter((arg) => !chosen.includes(arg)))) {
  console.log(`\n=== ${name} ===`);
  run(executable, [...test, ...files]);
}
