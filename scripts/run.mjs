// Runs a script on Deno, after installing what the tests and benchmarks need, Deno included.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import process from "node:process";
import { installDependencies, linkTools } from "./tools.mjs";

installDependencies();
linkTools("build");
linkTools("test");
const deno = join("node_modules/deno", process.platform === "win32" ? "deno.exe" : "deno");
const { status, error } = spawnSync(deno, ["run", "-A", ...process.argv.slice(2)], {
  stdio: "inherit",
});
if (error) throw error;
process.exitCode = status ?? 1;
