// Makes workspaces, and compares the members that we find with those that each tool lists itself.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { findWorkspaceSync } from "@x/up/config";
import { BUN } from "./runtimes.ts";
import { output, scratch } from "./scratch.ts";

const DIRECTORIES = [
  "packages/a",
  "packages/b",
  "packages/.hidden",
  "packages/a/test/fixture",
  "packages/a/node_modules/dep",
  "apps/web",
  "apps/group/admin",
  "tools",
];

const PATTERNS = [
  ["packages/*"],
  ["./packages/*/", "tools"],
  ["packages/*", "!packages/b"],
  ["apps/**", "packages/**"],
  ["packages/**", "!**/test/**"],
  ["*/*"],
  ["apps/*/*", "packages/.hidden"],
  ["!packages/b", "packages/*"],
  ["packages/*", "!packages/b", "packages/b"],
];

const nameOf = (directory: string) => directory.replace(/\W+/g, "-");

/** Each tool: the files that declare a workspace to it, and how to have it list the members. */
const TOOLS: Record<
  string,
  { declare(patterns: string[]): Record<string, object>; list(root: string): string[] }
> = {
  npm: {
    declare: (workspaces) => ({ "package.json": { name: "top", workspaces } }),
    list: (root) =>
      Object.keys(JSON.parse(output(root, "npm", "pkg", "get", "name", "--workspaces", "--json"))),
  },
  pnpm: {
    declare: (packages) => ({
      "package.json": { name: "top" },
      "pnpm-workspace.yaml": { packages },
    }),
    list: (root) =>
      JSON.parse(
        output(
          root,
          "npx",
          "--yes",
          "--prefer-offline",
          "pnpm@12",
          "list",
          "--recursive",
          "--depth=-1",
          "--json",
        ),
      ).map(({ name }: { name: string }) => name),
  },
  bun: {
    declare: (workspaces) => ({ "package.json": { name: "top", workspaces } }),
    list(root) {
      output(root, BUN, "install", "--lockfile-only");
      return [...readFileSync(join(root, "bun.lock"), "utf8").matchAll(/"name": "(.*)"/g)].map((
        [, name],
      ) => name!);
    },
  },
  deno: {
    declare: (workspace) => ({ "deno.json": { workspace } }),
    list: (root) =>
      output(root, process.execPath, "task", "--quiet", "--recursive", "name").match(/\S+$/gm) ??
        [],
  },
};

const differences = [];
for (const [tool, { declare, list }] of Object.entries(TOOLS)) {
  for (const patterns of PATTERNS) {
    const members = DIRECTORIES.map((directory) => {
      const name = nameOf(directory);
      return [`${directory}/package.json`, {
        name,
        version: "1.0.0",
        scripts: { name: `echo ${name}` },
      }];
    });
    const root = scratch({ ...Object.fromEntries(members), ...declare(patterns) });
    const ours = findWorkspaceSync({ cwd: root })?.members.map(({ name }) => name).sort().join(" ");
    const theirs = list(root).filter((name) => name !== "top").sort().join(" ");
    if (ours !== theirs) differences.push({ tool, patterns: patterns.join(" "), ours, theirs });
  }
}
assert.deepEqual(differences, []);
console.log(
  `${PATTERNS.length} sets of patterns give the members that ${Object.keys(TOOLS).join(", ")} list`,
);
