// Builds the npm package into dist/. Plain JavaScript, since `prepare` runs it on Node 20.
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import process from "node:process";
import { build } from "esbuild";

const { exports } = JSON.parse(readFileSync("deno.json", "utf8"));
const shared = { outdir: "dist", format: "esm", target: "node20.19", logLevel: "warning" };

rmSync("dist", { recursive: true, force: true });

// Node pays for each file it imports, so the entries are bundled, with common code in shared
// chunks: there is one UpError class, whichever entry throws it.
await build({
  ...shared,
  entryPoints: Object.values(exports),
  bundle: true,
  splitting: true,
  platform: "node",
  packages: "external",
  plugins: [{
    name: "keep-libraries-unbundled",
    setup(bundler) {
      const unbundled = { path: "./libraries.js", external: true };
      bundler.onResolve({ filter: /\/libraries\.ts$/ }, () => unbundled);
    },
  }],
});

// A user's bundler must see this file's `require` calls, which esbuild would rename.
await build({ ...shared, format: undefined, entryPoints: ["src/io/libraries.ts"] });

writeFileSync(
  "dist/bin.js",
  `#!/usr/bin/env node
import { main } from "./cli.js";
process.exitCode = await main(process.argv.slice(2));
`,
  { mode: 0o755 },
);

const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
execFileSync(process.execPath, [tsc], { stdio: "inherit" });
