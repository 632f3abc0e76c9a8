import assert from "node:assert/strict";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { createCache } from "@x/up";
import { has, needs } from "../support/abilities.ts";
import { commandFor, entry, execute, program } from "../support/processes.ts";
import { link, tree } from "../support/tree.ts";
import { eachTwin, RUNTIME } from "../support/twins.ts";

eachTwin("findPackage passes over a stub, and reads past a BOM", async ({ findPackage }) => {
  using root = tree({
    "p/package.json": '\ufeff{"name": "p", "version": "1.2.3"}',
    "p/dist/esm/package.json": { type: "module", sideEffects: false },
  });
  const found = await findPackage(root.from("p/dist/esm"));
  assert.deepEqual({ ...found }, {
    name: "p",
    version: "1.2.3",
    path: root.at("p/package.json"),
    directory: root.at("p"),
    manifest: { name: "p", version: "1.2.3" },
  });
  assert.deepEqual([found.resolve("a", "b"), found.relative(root.at("p/a/b"))], [
    root.at("p/a/b"),
    join("a", "b"),
  ]);
  assert.equal(await findPackage(root.from()), undefined);
});

eachTwin("of several manifests, the first with a name speaks", async ({ findPackage }) => {
  using root = tree({
    "package.json": { private: true },
    "deno.jsonc": '// c\n{"name": "@a/b",}',
    "jsr.json": { name: "other" },
    "q/package.json": {},
    "q/deno.json": {},
  });
  assert.equal((await findPackage(root.from())).name, "@a/b");
  assert.equal((await findPackage(root.from("q"))).path, root.at("q/package.json"));
});

eachTwin("a broken manifest is an error, not a miss", async ({ findPackage }) => {
  using root = tree({
    "package.json": { name: "top" },
    "a/package.json": "{",
    "b/package.json": "[]",
  });
  for (const name of ["a", "b"]) {
    await assert.rejects(findPackage(root.from(name)), {
      code: "ERR_UP_PARSE",
      path: root.at(`${name}/package.json`),
    });
  }
});

eachTwin("changing a package changes no later result", async ({ findPackage }) => {
  using root = tree({ "package.json": { name: "p", scripts: {} } });
  const options = { ...root.from(), cache: createCache() };
  (await findPackage(options)).manifest.scripts.x = "";
  assert.deepEqual((await findPackage(options)).manifest.scripts, {});
});

const MEMBERS = {
  "a/2/package.json": { name: "a2" },
  "a/1/package.json": { name: "a1" },
  "a/none/": "",
  "libs/x/package.json": { name: "x" },
};

async function summary(findWorkspace, layout, start = "") {
  using root = tree({ ...MEMBERS, ...layout });
  const found = await findWorkspace(root.from(start));
  return found &&
    [found.kind, root.name(found.path), ...found.members.map(({ name }) => name)].join(" ");
}

eachTwin("each tool's declaration is read", async ({ findWorkspace }) => {
  const of = (layout) => summary(findWorkspace, layout, "a/1");
  assert.equal(await of({ "package.json": { workspaces: ["./a/*/"] } }), "npm package.json a1 a2");
  assert.equal(
    await of({ "package.json": { workspaces: { packages: ["{a,libs}/*", "."] } } }),
    "npm package.json a1 a2 x",
  );
  assert.equal(
    await of({
      "deno.jsonc": '// c\n{"workspace": ["./a/1", "./d"]}',
      "d/deno.json": { name: "d" },
    }),
    "deno deno.jsonc a1 d",
  );
  assert.equal(
    await of({ "deno.json": { workspace: { members: ["a/*"] } } }),
    "deno deno.json a1 a2",
  );
  assert.equal(
    await of({ "lerna.json": { packages: ["a/1"] }, "package.json": { name: "top" } }),
    "lerna lerna.json a1",
  );
  assert.equal(
    await of({
      "package.json": { workspaces: ["a/*"] },
      "pnpm-workspace.yaml": "packages:\n- a/*\n- libs/*",
    }),
    "pnpm pnpm-workspace.yaml a1 a2 x",
  );
  assert.equal(
    await summary(findWorkspace, { "pnpm-workspace.yaml": "savePrefix: ''" }),
    "pnpm pnpm-workspace.yaml",
  );
});

eachTwin(
  "patterns negate, go deep, and stay out of node_modules and loops",
  async ({ findWorkspace }) => {
    const more = {
      "a/1/test/t/package.json": { name: "t" },
      "a/1/node_modules/m/package.json": { name: "m" },
      "a/.h/package.json": { name: "h" },
      ...(has("links") && { "a/none/loop": link("..") }),
    };
    assert.equal(
      await summary(findWorkspace, { ...more, "package.json": { workspaces: ["a/**"] } }),
      "npm package.json a1 t a2",
    );
    assert.equal(
      await summary(findWorkspace, {
        ...more,
        "pnpm-workspace.yaml": "packages: ['!**/test/**', 'a/**', '!./a/2']",
      }),
      "pnpm pnpm-workspace.yaml a1",
    );
  },
);

eachTwin(
  "a workspace is never guessed, and the start's package must belong to it",
  async ({ findWorkspace }) => {
    assert.equal(
      await summary(findWorkspace, { ".git/": "", "package-lock.json": {} }, "a/1"),
      undefined,
    );
    assert.equal(
      await summary(findWorkspace, { "package.json": { workspaces: ["a/*"] } }, "libs/x"),
      undefined,
    );
    assert.equal(
      await summary(findWorkspace, { "package.json": { workspaces: ["a/*"] } }, "a/none"),
      "npm package.json a1 a2",
    );
    await assert.rejects(summary(findWorkspace, { "package.json": { workspaces: "a/*" } }), {
      code: "ERR_UP_INVALID",
      message: /"workspaces" must be a list/,
    });
  },
);

test("entryPoint is the real script, from which loadAppConfig starts", needs("links"), () => {
  const main = program(
    `return [up.entryPoint(), (await both("loadAppConfig", { env: {} })).value.value]`,
  );
  using root = tree({
    "app/package.json": { name: "app" },
    "app/bin/main.mjs": main,
    "app/config/default.json": { from: "app" },
    "start.mjs": link("app/bin/main.mjs"),
    "elsewhere/config/default.json": { from: "cwd" },
    "app/node_modules/runner/main.mjs": main,
  });
  const run = (script) =>
    JSON.parse(execute(commandFor(root.at(script)), { cwd: root.at("elsewhere") }).stdout);
  assert.deepEqual(run("start.mjs"), [root.at("app/bin/main.mjs"), { from: "app" }]);
  // Deno lets a script under node_modules import nothing from outside it.
  if (RUNTIME !== "deno") {
    assert.deepEqual(run("app/node_modules/runner/main.mjs")[1], { from: "cwd" });
  }
});

test("evaluated code has no entry point", () => {
  const code = `import("${entry("config")}")` +
    `.then(({ entryPoint }) => console.log(String(entryPoint())))`;
  assert.equal(
    execute([process.execPath, RUNTIME === "deno" ? "eval" : "-e", code]).stdout,
    "undefined\n",
  );
});
