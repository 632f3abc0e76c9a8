import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { CHECKOUT, commandFor, execute } from "../support/processes.ts";
import { slashed, tree } from "../support/tree.ts";

test("the example prints a project's import graph, and marks what leads nowhere", () => {
  using root = tree({
    "tsconfig.json": { compilerOptions: { module: "preserve", paths: { "@/*": ["./src/*"] } } },
    "src/main.ts": 'import "./routes";\nimport "node:fs";\n// import "./old";\nimport "./gone";',
    "src/routes/index.ts": 'export * from "@/db.js";\nawait import("dep");',
    "src/db.ts": 'import type { App } from "./main";',
    "node_modules/dep/index.js": 'import "./inner.js";',
  });
  const command = [...commandFor(join(CHECKOUT, "examples/import_graph.mjs")), "src/main.ts"];
  const { status, stdout, stderr } = execute(command, { cwd: root.path });
  assert.deepEqual([status, stderr], [1, ""]);
  assert.deepEqual(slashed(stdout).trim().split("\n"), [
    "src/main.ts",
    "  ./routes -> src/routes/index.ts",
    "  node:fs -> node:fs",
    "  ./gone -> ERR_MODULE_NOT_FOUND",
    "src/routes/index.ts",
    "  @/db.js -> src/db.ts",
    "  dep -> node_modules/dep/index.js",
    "src/db.ts",
    "  ./main -> src/main.ts",
  ]);
});
