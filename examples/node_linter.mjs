// A Node tool that looks up the configuration of every file of a monorepo. Through one cache,
// each directory is examined once and each configuration file parsed once:
//
//   node examples/node_linter.mjs examples/monorepo
import process from "node:process";
import { createCache } from "@x/up";
import { loadConfigSync } from "@x/up/config";
import { path } from "@x/up/path";

const root = path(process.argv[2] ?? ".").absolute();
const cache = createCache();

for (
  const file of root.walkSync({
    pattern: "*.js",
    prune: ({ name }) => name === "node_modules",
  })
) {
  const { value, origin } = loadConfigSync("lint", {
    cwd: file,
    stopAt: root,
    cascade: true,
    defaults: { indent: 8 },
    cache,
  });
  const { path: source } = origin("indent");
  const where = source ? path(source).relativeTo(root) : "default";
  console.log(`${file.relativeTo(root)}: indent ${value.indent} (${where})`);
}
