import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath, pathToFileURL } from "node:url";
import { tree } from "./tree.ts";
import { RUNTIME } from "./twins.ts";

export const CHECKOUT = fileURLToPath(new URL("../..", import.meta.url));
export const HAS_SANDBOX = RUNTIME !== "bun";
export const CLI = join(CHECKOUT, RUNTIME === "node" ? "dist/bin.js" : "cli.ts");

/** The URL of an entry: Deno and Bun run the source, and Node the build. */
export function entry(name) {
  return pathToFileURL(join(CHECKOUT, RUNTIME === "node" ? `dist/${name}.js` : `${name}.ts`)).href;
}

function sandboxFlags({ read = [], write = [], deno = [] }, script) {
  if (RUNTIME === "deno") {
    const lists = Object.entries({ read, write }).filter(([, paths]) => paths.length > 0);
    // Started from `node:child_process` with no grant at all, Deno gives itself every permission.
    return [
      "--allow-sys=loadavg",
      ...lists.map(([access, paths]) => `--allow-${access}=${paths}`),
      ...deno,
    ];
  }
  const own = ["dist", "node_modules", "package.json"].map((name) => join(CHECKOUT, name));
  return [
    process.versions.node.startsWith("20.") ? "--experimental-permission" : "--permission",
    "--no-warnings",
    ...[...own, script, ...read].map((path) => `--allow-fs-read=${path}`),
    ...write.map((path) => `--allow-fs-write=${path}`),
  ];
}

/** The command that runs a script on this runtime; with `grants`, in its sandbox. */
export function commandFor(script, { grants, heap } = {}) {
  const flags = grants ? sandboxFlags(grants, script) : RUNTIME === "deno" ? ["-A"] : [];
  if (heap && RUNTIME !== "bun") {
    flags.push(`${RUNTIME === "deno" ? "--v8-flags=" : ""}--max-old-space-size=${heap}`);
  }
  const deno = ["run", "-q", "--config", join(CHECKOUT, "deno.json"), "--node-modules-dir=manual"];
  return [process.execPath, ...(RUNTIME === "deno" ? deno : []), ...flags, script];
}

/** A command as a shell takes it. */
export function shellWords(words) {
  return words.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(" ");
}

/** Runs a command to its end. */
export function execute([command, ...args], { cwd, env, input } = {}) {
  const options = {
    cwd,
    input,
    env: { ...process.env, ...env },
    encoding: "utf8",
    maxBuffer: 1 << 26,
    timeout: 100_000,
  };
  const { status, stdout, stderr } = spawnSync(command, args, options);
  return { status, stdout, stderr };
}

/** Runs the `up` command. */
export function up(args, options = {}) {
  return execute([...commandFor(CLI, options), ...args], options);
}

/** A module in which `up` holds every export, and `both(name, ...args)` calls both twins. */
export function program(body) {
  const names = ["mod", "sync", "config", "resolve", "path"];
  return `${names.map((name) => `import * as ${name}Entry from "${entry(name)}";`).join("\n")}
    const up = { ${names.map((name) => `...${name}Entry`)} };
    const attempt = async (call) => {
      try { return { value: await call() }; } catch ({ code, message }) { return { code, message }; }
    };
    const both = async (name, ...args) => {
      const [a, b] = [await attempt(() => up[name](...args)), await attempt(() => up[name + "Sync"](...args))];
      if (JSON.stringify(a) !== JSON.stringify(b)) throw new Error("Twins differ: " + JSON.stringify([a, b]));
      return a;
    };
    const becomeNobody = () => process.getuid() === 0 && (process.setgid(65534), process.setuid(65534));
    console.log(JSON.stringify(await (async () => { ${body} })() ?? null));`;
}

/**
 * Runs the body of an async function in a new process, and gives what it returns. `mounts` is a
 * shell script to run first, in a mount namespace that ends with the process; `under` is a
 * command to start it with.
 */
export function inProcess(body, options = {}) {
  using scripts = tree({ "main.mjs": program(body) });
  const command = commandFor(scripts.at("main.mjs"), options);
  const limited = options.descriptors &&
    ["sh", "-c", `ulimit -n ${options.descriptors}; exec ${shellWords(command)}`];
  const { mounts, under = [] } = options;
  const prefix = mounts ? ["unshare", "--mount", "sh", "-ec", `${mounts}\nexec "$@"`, "sh"] : under;
  const { status, stdout, stderr } = execute([...prefix, ...limited || command], options);
  assert.deepEqual({ status, stderr }, { status: 0, stderr: "" });
  return JSON.parse(stdout);
}
