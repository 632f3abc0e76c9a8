// The development tools are listed under tools/, not in package.json: Deno would download all of
// those for any task, and npm for an install from a git URL.
import { execSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, relative } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** These undo what the npm command that started this script may have left in the environment. */
const PLAIN = "--no-global --no-dry-run --include=optional --no-audit --no-fund";

/** Installs one set of tools, unless it is installed as its lockfile has it. */
export function installTools(set) {
  const directory = join(ROOT, "tools", set);
  const lock = readFileSync(join(directory, "package-lock.json"), "utf8");
  const stamp = join(directory, "node_modules/.installed");
  if (!existsSync(stamp) || readFileSync(stamp, "utf8") !== lock) {
    // Standard output may be that of `npm pack --json`.
    execSync(`npm ci ${PLAIN} --prefix .`, { cwd: directory, stdio: ["ignore", 2, 2] });
    writeFileSync(stamp, lock);
  }
  return directory;
}

/** The packages and commands under a node_modules. `node` must stay the machine's own. */
function contentsOf(modules) {
  const isGroup = (name) => name[0] === "@" || (name === ".bin" && process.platform !== "win32");
  return readdirSync(modules).flatMap((name) => {
    if (isGroup(name)) return readdirSync(join(modules, name)).map((inner) => `${name}/${inner}`);
    return name[0] === "." ? [] : name;
  }).filter((name) => name !== ".bin/node");
}

/** Installs a set of tools, and links them into node_modules, where imports find them. */
export function linkTools(set) {
  const modules = join(installTools(set), "node_modules");
  for (const name of contentsOf(modules)) {
    const link = join(ROOT, "node_modules", name);
    if (existsSync(link)) continue;
    mkdirSync(dirname(link), { recursive: true });
    rmSync(link, { force: true });
    symlinkSync(relative(dirname(link), join(modules, name)), link, "junction");
  }
}

/** Installs the package's own dependencies if one is missing. */
export function installDependencies() {
  const { dependencies } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  if (Object.keys(dependencies).every((name) => existsSync(join(ROOT, "node_modules", name)))) {
    return;
  }
  execSync(`npm ci ${PLAIN} --ignore-scripts`, { cwd: ROOT, stdio: "inherit" });
}
