// Generates workspaces from seeds, and asks each real tool and us the same two questions: who are
// the members, and does a start belong? Nothing is installed, and no tool uses the network.
//
//   check_workspaces.ts [TOOL [CASES [FIRST_SEED]]]
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { findWorkspaceSync } from "@x/up/config";
import { seeded } from "../tests/support/random.ts";
import { BUN, CURRENT_NODE, ROOT } from "./runtimes.ts";
import { scratch } from "./scratch.ts";

const PNPM = join(ROOT, "node_modules/pnpm/pnpm");
const YARN = join(ROOT, "node_modules/@yarnpkg/cli-dist/bin/yarn.js");

const OFFLINE = {
  DENO_NO_UPDATE_CHECK: "1",
  DO_NOT_TRACK: "1",
  NO_COLOR: "1",
  YARN_ENABLE_NETWORK: "0",
  YARN_ENABLE_TELEMETRY: "0",
  npm_config_offline: "true",
  npm_config_update_notifier: "false",
  pnpm_config_offline: "true",
  pnpm_config_pm_on_fail: "ignore",
};

/** A tool's refusal of a workspace. */
class Refusal extends Error {}

/** What a tool prints. A failure whose words match `isEmpty` only says that there is nothing. */
function ask(cwd: string, [command, ...args]: string[], isEmpty?: RegExp): string {
  // `npm run` exports its own prefix, which would decide for the npm under test.
  const inherited = Object.entries(process.env).filter(([name]) => !/^npm_/i.test(name));
  const env = { ...Object.fromEntries(inherited), ...OFFLINE };
  const { status, stdout, stderr, error } = spawnSync(command!, args, {
    cwd,
    env,
    encoding: "utf8",
  });
  if (error) throw error;
  if (status === 0) return stdout.trim();
  if (isEmpty?.test(stdout + stderr)) return "";
  throw new Refusal(stdout + stderr);
}

const words = (text: string) => text.trim().split(/\s+/);
const lines = (text: string) => text.split("\n").filter(Boolean);

const PACKAGES = words(`
  apps/web apps/api apps/_old apps/.next apps/(shop)/cart apps/[id] apps/i apps/web/test/fixture
  apps/web/plugins/a apps/web/plugins/b apps/web/node_modules/dep apps/bower_components/dep
  libs/ui libs/ui-kit libs/UI2 libs/group/core libs/group/.cache/x libs/CMakeFiles/x libs/ui/test
  p1 p2 p10 p11 tools .config/lint .yarn/sdks vendor/x`);

const COMMON = words(`
  apps/* ./apps/*/ libs/* apps/** libs/** */* */*/* apps/web apps/web/ ./libs/ui tools apps/.next
  apps/.* apps/*/* apps/web/** apps/*/** apps/*/plugins/* **/plugins/* libs/ui* libs/u? p? p* libs/*/core
  apps/**/a **/test/** apps/[id] apps/[aw]* libs/{ui,group/core} p{1,2} p{1..10} {apps,libs}/*
  .config/* .yarn/* apps/web/node_modules/* apps/bower_components/* linked/* linked/** linked/out
  linked/*/deep libs/*/x gone`);

const NEGATIONS = words(`
  !apps/web !./apps/api/ !apps/web/** !**/test/** !**/test !apps/_* !libs/ui* !apps/* !**/plugins/b
  !libs/group !libs/group/* !apps/{web,api} !p? !linked/out`);

const PARENTHESES = words("apps/(shop)/* apps/@(web|api) libs/!(ui) !apps/+(w|e|b)");

/** How one tool is given a workspace, and asked about it. Directories are absolute. */
interface Judge {
  /** How many cases the gate runs. Each takes two starts of the tool. */
  readonly cases: number;
  /** Patterns beyond the common ones. */
  readonly patterns: readonly string[];
  /** The names that a member's manifest may have. */
  readonly manifests: readonly string[];
  /** Whether it can list a member that has no name. */
  readonly listsStubs: boolean;
  declare(patterns: string[], more: string[]): Record<string, string | object>;
  members(root: string): string[];
  belongs(start: string, root: string): boolean;
}

const yarnList = (cwd: string) =>
  lines(ask(cwd, [CURRENT_NODE, YARN, "workspaces", "list", "--json"], /seem to be part of/))
    .map((line) => JSON.parse(line) as { location: string; name: string });

// `deno task` skips some members, so this asks where each name leads. Nothing is loaded.
const DENO_MEMBERS = `
  const fileOf = (name) => { try { return import.meta.resolve(name); } catch { return ""; } };
  for (let index = 0; index < ${PACKAGES.length + 2}; index++) {
    const urls = ["", "npm:"].map((scheme) => fileOf(scheme + "@a/n" + index));
    console.log(urls.find((url) => url.startsWith("file:")) ?? "");
  }`;

const DENO: Judge = {
  cases: 50,
  patterns: ["apps/(shop)/*", "libs/ui2", "libs/u*2", "l*/UI"],
  manifests: ["package.json", "deno.json", "deno.jsonc"],
  listsStubs: false,
  declare: (workspace, more) => ({
    "deno.json": { workspace, imports: { top: "./top.ts" }, vendor: more.length === 1 },
    ...(more.length > 3 &&
      { "package.json": { workspaces: more }, "deno.lock": '{"version":"5"}' }),
  }),
  members: (root) =>
    lines(ask(root, [process.execPath, "eval", "-q", DENO_MEMBERS]))
      .map((url) => dirname(fileURLToPath(url))),
  belongs: (start) =>
    ask(
      start,
      [process.execPath, "eval", "-q", "console.log(import.meta.resolve('top'))"],
      /not a dependency|not prefixed|for workspace member/,
    ).endsWith("/top.ts"),
};

const JUDGES: Record<string, Judge> = {
  npm: {
    cases: 12,
    patterns: [...PARENTHESES, "apps/[!_]*", "apps/[^_]*", "/tools", "libs\\*", "../outside"],
    manifests: ["package.json"],
    listsStubs: true,
    declare: (workspaces) => ({ "package.json": { name: "top", workspaces } }),
    members(root) {
      ask(root, ["npm", "install", "--package-lock-only", "--no-audit"]);
      const { packages } = JSON.parse(readFileSync(join(root, "package-lock.json"), "utf8"));
      return Object.values<{ resolved?: string }>(packages)
        .flatMap(({ resolved }) => resolved ? resolve(root, resolved) : []);
    },
    belongs: (start, root) => ask(start, ["npm", "prefix"]) === root,
  },
  yarn: {
    cases: 12,
    patterns: [...PARENTHESES, "apps/[!_]*", "apps/(web|api)", "../outside"],
    manifests: ["package.json"],
    listsStubs: true,
    declare: (workspaces) => ({ "package.json": { name: "top", workspaces }, "yarn.lock": "" }),
    members: (root) => yarnList(root).map(({ location }) => resolve(root, location)),
    belongs: (start) => yarnList(start).some(({ name }) => name === "top"),
  },
  pnpm: {
    cases: 50,
    patterns: ["apps/[!_]*", "apps/[^_]*", "apps/\\(shop\\)/*", "../outside"],
    manifests: ["package.json", "package.json5", "package.yaml"],
    listsStubs: true,
    declare: (packages) => ({
      "package.json": { name: "top", packageManager: "pnpm@12.6.0" },
      "pnpm-workspace.yaml": { packages },
    }),
    members: (root) =>
      JSON.parse(ask(root, [PNPM, "list", "--recursive", "--depth=-1", "--json"]))
        .map(({ path }: { path: string }) => path),
    belongs: (start, root) =>
      dirname(ask(start, [PNPM, "root", "--workspace-root"], /NOT_IN_WORKSPACE/)) === root,
  },
  bun: {
    cases: 50,
    patterns: [...PARENTHESES, "apps/[!_]*", "../outside"],
    manifests: ["package.json"],
    listsStubs: false,
    declare: (workspaces) => ({
      "package.json": { name: "top", workspaces, packageManager: "bun@1.5.0" },
    }),
    members(root) {
      ask(root, [BUN, "install", "--lockfile-only"]);
      const lock = join(root, "bun.lock");
      const text = existsSync(lock) ? readFileSync(lock, "utf8") : "";
      return [...text.matchAll(/@workspace:(.*)"/g)].map(([, path]) => resolve(root, path!));
    },
    belongs: (start, root) => ask(start, [BUN, "pm", "bin"]) === join(root, "node_modules/.bin"),
  },
  deno: DENO,
};

/** A workspace on the disk, and a start in it. */
function generate(judge: Judge, seed: number) {
  const { below, chance, pick, some } = seeded(seed);
  const choosePatterns = (): string[] => {
    const own = chance(0.4) ? [pick(judge.patterns)] : [];
    const all = [...own, ...some(COMMON, 1 + below(4)), ...some(NEGATIONS, below(3))];
    return chance(0.6) ? all : some(all, all.length);
  };
  const [patterns, more] = [choosePatterns(), choosePatterns()];
  const files = judge.declare(patterns, more);
  const starts = ["apps"];
  for (const [index, directory] of [...PACKAGES, "../outside", "../outside/deep"].entries()) {
    if (chance(0.1)) continue;
    const isStub = judge.listsStubs && chance(0.1);
    const manifest = pick(judge.manifests);
    const nests = directory === "apps/web" && manifest === "package.json" && chance(0.5);
    files[`${directory}/${manifest}`] = isStub ? { type: "module" } : {
      name: `@a/n${index}`,
      version: "1.0.0",
      exports: "./mod.ts",
      ...(nests && { workspaces: [pick(["plugins/*", "plugins/a", "**"])] }),
    };
    files[`${directory}/mod.ts`] = files[`${directory}/src/main.ts`] = "";
    // A stub is no package to start from, and no tool is asked from inside its own store.
    if (isStub || /^\.\.|node_modules/.test(directory)) continue;
    starts.push(...Array(directory.startsWith("apps/web") ? 4 : 1).fill(`${directory}/src`));
  }
  const prefixed = Object.entries(files).map(([name, content]) => [`top/${name}`, content]);
  const root = join(scratch(Object.fromEntries(prefixed)), "top");
  mkdirSync(join(root, "linked"));
  symlinkSync("../../outside", join(root, "linked/out"));
  return { root, start: join(root, pick(starts)), patterns };
}

/** The answer, or the refusal of a tool or of ours. */
function attempt<T>(question: () => T): T | Error {
  try {
    return question();
  } catch (error) {
    if (error instanceof Refusal || (error as Error).name === "UpError") return error as Error;
    throw error;
  }
}

/** What the tools say of a member that is listed and not there. */
const MISSING = /error: (?:Workspace not found|Could not find (?:config file|package\.json))/;

const [only, count, first = "0"] = process.argv.slice(2);
const differences = [];
for (const [tool, judge] of Object.entries(JUDGES)) {
  if (only && tool !== only) continue;
  const cases = Number(count ?? judge.cases);
  let refused = 0;
  for (let seed = Number(first); seed < Number(first) + cases; seed++) {
    const { root, start, patterns } = generate(judge, seed);
    const find = (cwd: string) => findWorkspaceSync({ cwd, stopAt: root });
    const describe = (members: string[], belongs: boolean) => {
      const names = members.map((path) => relative(root, path)).filter(Boolean).sort();
      return `${names.join(" ")}; ${relative(root, start)} ${belongs ? "belongs" : "does not"}`;
    };
    const ours = attempt(() =>
      describe(
        find(root)!.members.map(({ directory }) => directory),
        find(start)?.directory === root,
      )
    );
    const theirs = attempt(() => describe(judge.members(root), judge.belongs(start, root)));
    if (theirs instanceof Error) refused++;
    // Where a tool refuses for another reason, such as a name used twice, we may still answer.
    const agrees = theirs instanceof Error
      ? ours instanceof Error || !MISSING.test(theirs.message)
      : ours === theirs;
    if (!agrees) differences.push({ tool, seed, patterns, ours: `${ours}`, theirs: `${theirs}` });
  }
  console.log(`${tool}: ${cases} workspaces, of which it refuses ${refused}`);
  assert.ok(refused <= cases / 2, `${tool} refuses too many to be a judge`);
}
for (const difference of differences) console.error(difference);
assert.equal(differences.length, 0, "Some workspaces are not read as their tool reads them");
