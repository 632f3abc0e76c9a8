// Run by Bun. Reads { specifier, file, mode } questions as JSON, and prints its answer to each.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname } from "node:path";

function answer({ specifier, file, mode }) {
  try {
    const found = mode === "require"
      ? createRequire(file).resolve(specifier)
      : Bun.resolveSync(specifier, dirname(file));
    return found.replace(/\?.*/, "");
  } catch {
    return null;
  }
}

console.log(JSON.stringify(JSON.parse(readFileSync(0, "utf8")).map(answer)));
