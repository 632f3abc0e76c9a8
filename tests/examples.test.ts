import assert from "node:assert/strict";
import * as fs from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { CHECKOUT, commandFor, execute, up } from "./support/processes.ts";
import { layoutOf, slashed, tree } from "./support/tree.ts";
import { RUNTIME } from "./support/twins.ts";

const MONOREPO = join(CHECKOUT, "examples/monorepo");

const read = (file) => fs.readFileSync(join(CHECKOUT, file), "utf8");

/** The lines that an example prints. */
function example(name, args, options = {}) {
  const { status, stdout, stderr } = execute([
    ...commandFor(join(CHECKOUT, "examples", name), options),
    ...args,
  ], options);
  assert.deepEqual([status, stderr], [0, ""]);
  return stdout.replaceAll("\\", "/").trim().split("\n");
}

test("the build step needs read permission alone", { skip: RUNTIME !== "deno" }, () => {
  assert.deepEqual(
    example("deploy_build.ts", [], {
      cwd: join(MONOREPO, "packages/api"),
      grants: { read: [MONOREPO] },
    }),
    [
      'api {"logLevel":"warn","db":{"host":"db.internal","port":5432}}',
    ],
  );
});

test("the Bun script sets each version", { skip: RUNTIME !== "bun" }, () => {
  using root = tree(layoutOf(fs, MONOREPO));
  assert.deepEqual(example("bun_release.ts", ["2.0.0"], { cwd: root.path }), [
    "api 1.4.0 -> 2.0.0",
    "web 1.4.0 -> 2.0.0",
  ]);
  assert.equal(root.read("packages/web/package.json"), '{ "name": "web", "version": "2.0.0" }\n');
});

test("the linter finds each file's configuration", () => {
  assert.deepEqual(example("node_linter.mjs", [MONOREPO]), [
    "packages/api/src/server.js: indent 2 (.lintrc.yaml)",
    "packages/web/src/app.js: indent 4 (packages/web/.lintrc.json)",
    "packages/web/src/pages/cart.js: indent 4 (packages/web/.lintrc.json)",
  ]);
});

test("the template lookup goes on from the last file found", () => {
  assert.deepEqual(example("find_templates.mjs", []), [
    "blog/draft or blog/post: site/blog/post.md",
    "byline: site/blog/byline.txt",
    "footer: theme/footer.txt",
    "byline: theme/byline.txt",
  ]);
});

test("the command prints what the README and its page show", () => {
  const pages = read("README.md") + read("docs/command.md");
  const sessions = [...pages.matchAll(/^\$ ((?:\w+=\S+ )*)up (.*)\n((?:[^`\n].*\n)+)/gm)];
  assert.equal(sessions.length, pages.match(/^\$ /gm).length);
  for (const [, variables, line, shown] of sessions) {
    const env = Object.fromEntries(variables.split(" ").filter(Boolean).map((it) => it.split("=")));
    const { stdout, stderr } = up(line.split(" "), { cwd: MONOREPO, env });
    assert.equal(slashed((stderr + stdout).replaceAll(MONOREPO, "/shop")), shown);
  }
});

test("docs/errors.md has each code that an error can have, and no other", () => {
  const codesIn = (text) => text.match(/[A-Z]+_\w+/g).sort();
  assert.deepEqual(
    codesIn(read("docs/errors.md").match(/^\| `[^|]*/gm).join()),
    codesIn(read("src/base/errors.ts").match(/type UpErrorCode =[^;]*/)[0]),
  );
});
