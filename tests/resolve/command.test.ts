import assert from "node:assert/strict";
import { test } from "node:test";
import { up } from "../support/processes.ts";
import { slashed, tree } from "../support/tree.ts";
import { empty } from "./asking.ts";

const PROJECT = {
  "deno.json": { imports: { "@std/path": "jsr:@std/path@^1" } },
  "tsconfig.json": { compilerOptions: { paths: { "~lib/*": ["./src/*"] } } },
  ...empty("src/a.ts src/App.vue both.mjs both.cjs"),
};

/** The status, output and errors of `up resolve`, with `~` for the root. */
function resolve(root, line) {
  const { status, stdout, stderr } = up(["resolve", ...line.split(" ")], { cwd: root.path });
  return [
    status,
    ...[stdout, stderr].map((text) => slashed(text.replaceAll(root.path, "~")).trim()),
  ];
}

test("up resolve takes --like, --require and --extensions", () => {
  using root = tree(PROJECT);
  const cases = {
    "@std/path --like deno": "jsr:@std/path@^1",
    "./both --like bun": "~/both.mjs",
    "./both --like bun --require": "~/both.cjs",
    "./src/App --extensions ts,.vue": "~/src/App.vue",
  };
  for (const [line, expected] of Object.entries(cases)) {
    assert.deepEqual(resolve(root, line), [0, expected, ""]);
  }
  assert.match(resolve(root, "a --like vite").join(), /^2,,up: Invalid "--like": expected one of/);
});

test("a miss by Node's rules names the flag that would hit", () => {
  using root = tree(PROJECT);
  const cases = {
    "~lib/a":
      /^1,,up: [^;:]* by Node's rules; add --like bun or --like typescript to get "~\/src\/a\.ts"/,
    "@std/path": /^1,,up: [^;:]* by Node's rules; add --like deno to get "jsr:@std\/path@\^1"/,
    "./src/a.js --import":
      /only "a\.ts" beside it: name that file; add --like bun or --like typescript/,
    "jsr:@a/b --import": /^2,.*add --like deno to get/,
    "nothing": /^1,.*add the dependency, or start a path with \.\/ \(MODULE_NOT_FOUND\)$/,
  };
  for (const [line, expected] of Object.entries(cases)) {
    assert.match(resolve(root, line).join(), expected);
  }
});

test("--explain shows the file and the entry that mapped a specifier", () => {
  using root = tree(PROJECT);
  assert.match(
    resolve(root, "~lib/a --like typescript --explain")[2],
    /a\.ts +found\n +mapped by "~lib\/\*": "\.\/src\/\*" in the "paths" of ~\/tsconfig\.json$/,
  );
  assert.match(
    resolve(root, "@std/path --like deno --explain")[2],
    /mapped by "@std\/path": "jsr:@std\/path@\^1" in the "imports" of ~\/deno\.json$/,
  );
});
