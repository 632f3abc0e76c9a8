// Prints the import graph of a Deno, Bun or TypeScript project, from an entry file. Through one
// cache, each directory is listed once and each configuration read once:
//
//   node examples/import_graph.mjs resolve.ts deno
import { readFileSync } from "node:fs";
import { isAbsolute, relative, resolve } from "node:path";
import process from "node:process";
import ts from "typescript";
import { createCache, UpError } from "@x/up";
import { resolveModuleSync } from "@x/up/resolve";

const [entry, like = "typescript"] = process.argv.slice(2);
if (!entry) {
  console.error("Usage: import_graph.mjs ENTRY [deno|bun|typescript]");
  process.exit(2);
}

const cache = createCache();
const files = new Set([resolve(entry)]);
const shown = (target) => isAbsolute(target) ? relative(".", target) : target;
const isSource = (target) =>
  isAbsolute(target) && /^(?!.*node_modules).*\.[cm]?[jt]sx?$/.test(target);

// A set that grows while it is iterated visits each file once, even in a cycle.
for (const file of files) {
  console.log(shown(file));
  const { importedFiles } = ts.preProcessFile(readFileSync(file, "utf8"));
  for (const specifier of new Set(importedFiles.map(({ fileName }) => fileName))) {
    try {
      const target = resolveModuleSync(specifier, { cwd: file, like, cache });
      console.log(`  ${specifier} -> ${shown(target)}`);
      if (isSource(target)) files.add(target);
    } catch (error) {
      if (!(error instanceof UpError)) throw error;
      console.log(`  ${specifier} -> ${error.code}`);
      process.exitCode = 1;
    }
  }
}
