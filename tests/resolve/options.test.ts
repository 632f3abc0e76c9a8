import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { memfs } from "memfs";
import { createCache } from "@x/up";
import { createPath } from "@x/up/path";
import { resolveModule } from "@x/up/resolve";
import { needs } from "../support/abilities.ts";
import { counting, windows } from "../support/disks.ts";
import { inProcess } from "../support/processes.ts";
import { link, tree } from "../support/tree.ts";
import { eachTwin, failureOf, recorder } from "../support/twins.ts";
import { empty, expectAnswers } from "./asking.ts";

const PACKAGE = {
  "node_modules/m/package.json":
    '\ufeff{"name": "m", "main": "main.js", "module": "esm.js", "exports": {".": {"worker": "./esm.js", "default": "./cjs/b.js"}, "./b": "./cjs/b.js"}}',
  "node_modules/m/main.js": "",
  "node_modules/m/esm.js": "",
  "node_modules/m/cjs/b.js": "",
  "node_modules/fs/index.js": "",
  "src/a.ts": "",
  "src/dir/index.ts": "",
  "vendor/v.js": "",
  "extra/e/index.js": "",
};

eachTwin(
  "each option changes the answer as it says, with one cache for all",
  async ({ resolveModule }) => {
    using root = tree(PACKAGE);
    const cache = createCache();
    const to = (specifier, options) =>
      resolveModule(specifier, { cwd: root.at("src/a.ts"), cache, ...options }).then(
        (path) => path.startsWith("node:") ? path : root.name(path),
        ({ code }) => code,
      );
    assert.equal(await to("m/b"), "node_modules/m/cjs/b.js");
    assert.equal(await to("m"), "node_modules/m/cjs/b.js");
    assert.equal(await to("m", { conditions: ["worker"] }), "node_modules/m/esm.js");
    assert.equal(await to("m", { exports: false }), "node_modules/m/main.js");
    assert.equal(
      await to("m", { exports: false, mainFields: ["browser", "module", "main"], mode: "import" }),
      "node_modules/m/esm.js",
    );
    assert.deepEqual([await to("fs"), await to("fs", { builtins: false })], [
      "node:fs",
      "node_modules/fs/index.js",
    ]);
    assert.deepEqual([await to("./a"), await to("./a", { extensions: [".ts"] })], [
      "MODULE_NOT_FOUND",
      "src/a.ts",
    ]);
    assert.deepEqual([
      await to("./dir", { mode: "import" }),
      await to("./dir", { mode: "import", extensions: [".ts"] }),
    ], ["ERR_UNSUPPORTED_DIR_IMPORT", "src/dir/index.ts"]);
    assert.equal(await to("v", { moduleDirectories: ["node_modules", "vendor"] }), "vendor/v.js");
    assert.equal(await to("e", { paths: [root.at("extra")] }), "extra/e/index.js");
    assert.equal(await to("m", { paths: () => [root.at("extra")] }), "MODULE_NOT_FOUND");
    assert.equal(
      await to("e", { paths: (_, start, usual) => [...usual(), join(start, "../extra")] }),
      "extra/e/index.js",
    );
    assert.equal(await to(pathToFileURL(root.at("src/a.ts")).href, { mode: "import" }), "src/a.ts");
    assert.deepEqual([
      await to("https://example.test/a.js", { mode: "import" }),
      await to("node:nope", { mode: "import" }),
      await to("node:nope"),
    ], ["ERR_UNSUPPORTED_ESM_URL_SCHEME", "ERR_UNKNOWN_BUILTIN_MODULE", "MODULE_NOT_FOUND"]);
  },
);

eachTwin(
  "the hooks of the resolve package work, and cannot spoil a cache",
  async ({ resolveModule }) => {
    using root = tree(PACKAGE);
    const base = { cwd: root.at("src"), exports: false, cache: createCache() };
    const to = async (specifier, options) =>
      root.name(await resolveModule(specifier, { ...base, ...options }));
    const seen = [];
    const packageFilter = (
      manifest,
      ...rest
    ) => (seen.push(...rest), Object.assign(manifest, { main: manifest.module }));
    assert.equal(await to("m", { packageFilter }), "node_modules/m/esm.js");
    assert.deepEqual(seen, [root.at("node_modules/m/package.json"), root.at("node_modules/m")]);
    assert.equal(await to("m"), "node_modules/m/main.js");
    const pathFilter = (manifest, _, relativePath) =>
      relativePath === "old" ? manifest.module : undefined;
    assert.equal(await to("m/old", { pathFilter }), "node_modules/m/esm.js");
    const packageIterator = (specifier, _, usual) =>
      usual().map((path) => path.slice(0, -specifier.length) + specifier.replace("alias", "m"));
    assert.equal(
      await to("alias/b", { packageIterator, exports: true }),
      "node_modules/m/cjs/b.js",
    );
  },
);

eachTwin(
  "links are resolved in the start and the result, unless preserved",
  async ({ resolveModule }) => {
    using root = tree({
      "store/node_modules/a/index.js": "",
      "store/node_modules/b.js": "",
      "app/node_modules/a": link("../../store/node_modules/a"),
      "app/node_modules/loop": link("loop"),
    });
    assert.equal(
      await resolveModule("a", { cwd: root.at("app") }),
      root.at("store/node_modules/a/index.js"),
    );
    assert.equal(
      await resolveModule("a", { cwd: root.at("app"), preserveSymlinks: true }),
      root.at("app/node_modules/a/index.js"),
    );
    assert.equal(
      await resolveModule("b", { cwd: root.at("app/node_modules/a") }),
      root.at("store/node_modules/b.js"),
    );
    await assert.rejects(resolveModule("loop", { cwd: root.at("app") }), {
      code: "MODULE_NOT_FOUND",
    });
  },
  needs("links"),
);

eachTwin(
  "a failure has Node's code, the specifier and the place it was asked from",
  async ({ resolveModule }) => {
    using root = tree({ "node_modules/broken/package.json": '{\n  "name": ,\n}', "src/": "" });
    const cwd = root.at("src");
    const missing = await failureOf(resolveModule("late", { cwd }));
    assert.deepEqual([missing.code, missing.specifier, missing.path], [
      "MODULE_NOT_FOUND",
      "late",
      cwd,
    ]);
    assert.ok(missing.message.includes(`"late" from "${cwd}"`));
    root.add({ "node_modules/late.js": "" });
    assert.equal(await resolveModule("late", { cwd }), root.at("node_modules/late.js"));
    await assert.rejects(resolveModule("broken", { cwd }), {
      code: "ERR_INVALID_PACKAGE_CONFIG",
      path: root.at("node_modules/broken/package.json"),
      line: 2,
      specifier: "broken",
    });
    for (const specifier of ["", "a\0", 1]) {
      await assert.rejects(resolveModule(specifier), {
        name: "TypeError",
        message: /"specifier"/,
      });
    }
    await assert.rejects(resolveModule("m", { basedir: cwd }), /write "cwd"/);
  },
);

eachTwin("no exports target leads out of its package", async ({ resolveModule }) => {
  const exports = {
    "./up": "../out.js",
    "./tab": "./.\t./out.js",
    "./halves/*": "./.*/out.js",
    "./any/*": "./*",
  };
  using root = tree({ "node_modules/m/package.json": { exports }, "node_modules/out.js": "" });
  for (
    const subpath of [
      "up",
      "tab",
      "halves/\t.",
      "halves/.",
      "any/../out.js",
      "any/%2e%2e/out.js",
      "any/..\\out.js",
    ]
  ) {
    await assert.rejects(resolveModule(`m/${subpath}`, { cwd: root.path }), {
      code: /^ERR_INVALID_(PACKAGE_TARGET|MODULE_SPECIFIER)$/,
    }, subpath);
  }
});

eachTwin("findDependency gives a package whatever its exports hide", async ({ findDependency }) => {
  using root = tree({
    "store/m/package.json": { name: "m", version: "1.0.0", exports: { "./*": "./dist/*.js" } },
    "node_modules/m": link("../store/m"),
    "src/node_modules/m/": "",
  });
  const found = await findDependency("m", { cwd: root.at("src") });
  assert.deepEqual([found.version, found.directory, found.resolve("x")], [
    "1.0.0",
    root.at("store/m"),
    root.at("store/m/x"),
  ]);
  assert.equal(await findDependency("up-has-no-such-package", { cwd: root.path }), undefined);
  await assert.rejects(findDependency("../m"), { name: "TypeError", message: /"name"/ });
}, needs("links"));

eachTwin(
  "the trace is the same from a warm cache, which makes no call",
  async ({ resolveModule }) => {
    using root = tree({ ...PACKAGE, "package.json": {} });
    const { calls, fs } = counting();
    const cache = createCache();
    for (const isWarm of [false, true]) {
      const { lines, trace } = recorder(root);
      calls.length = 0;
      await resolveModule("m/b", { cwd: root.at("src"), fs, cache, trace });
      assert.deepEqual(lines, [
        "src/package.json missing",
        "package.json found",
        "src/node_modules missing",
        "node_modules found",
        "node_modules/m/package.json found",
        "node_modules/m/cjs/b.js found",
      ]);
      assert.equal(calls.length === 0, isWarm);
    }
  },
);

eachTwin("it resolves on memfs, and under the rules of Windows", async ({ resolveModule }) => {
  const layout = {
    "/C:/p/node_modules/m/package.json": '{"exports": "./lib/a b.js"}',
    "/C:/p/node_modules/m/lib/a b.js": "",
    "/C:/p/src/x.js": "",
  };
  assert.equal(
    await resolveModule("m", {
      cwd: createPath({ fs: memfs(layout).fs, flavor: "posix" })("/C:/p/src"),
    }),
    "/C:/p/node_modules/m/lib/a b.js",
  );
  const cwd = createPath({ fs: windows(layout).fs, flavor: "win32" })("C:\\p\\src");
  for (const mode of ["require", "import"]) {
    assert.equal(await resolveModule("m", { cwd, mode }), "C:\\p\\node_modules\\m\\lib\\a b.js");
  }
  assert.equal(await resolveModule(".\\x", { cwd }), "C:\\p\\src\\x.js");
});

eachTwin("a # specifier reads and traces its manifest once", async ({ resolveModule }) => {
  using root = tree({ "package.json": { imports: { "#a": "./a.js" } }, "a.js": "" });
  for (const mode of ["require", "import"]) {
    const { lines, trace } = recorder(root);
    await resolveModule("#a", { cwd: root.path, mode, trace });
    assert.deepEqual(lines, ["package.json found", "a.js found"]);
  }
});

eachTwin(
  "`extensions` replace Node's, and come before another tool's",
  async ({ resolveModule }) => {
    using root = tree(empty("both.vue both.js only.js"));
    const options = { extensions: [".vue"] };
    await expectAnswers(resolveModule, root, options, {
      "./both": "both.vue",
      "./only": "MODULE_NOT_FOUND",
    });
    for (const like of ["bun", "typescript"]) {
      await expectAnswers(resolveModule, root, { ...options, like }, {
        "./both": "both.vue",
        "./only": "only.js",
      });
    }
  },
);

test("hooks may be async, and a cache saves their reads but calls them again", async () => {
  using root = tree(PACKAGE);
  const { calls, fs } = counting();
  const cache = createCache();
  for (const [index, main] of ["esm.js", "main.js", "esm.js"].entries()) {
    calls.length = 0;
    const found = await resolveModule("alias", {
      cwd: root.at("src"),
      fs,
      cache,
      paths: (_specifier, _start, usual) => Promise.resolve(usual()),
      packageIterator: () => Promise.resolve([root.at("node_modules/m")]),
      packageFilter: () => Promise.resolve({ main: "old" }),
      pathFilter: (_manifest, _path, name) => Promise.resolve(name === "old" ? main : undefined),
    });
    assert.equal(root.name(found), `node_modules/m/${main}`);
    assert.equal(calls.length === 0, index === 2);
  }
});

eachTwin(
  "findDependency takes the options that say where packages are",
  async ({ findDependency }) => {
    using root = tree({ "vendor/v/package.json": {}, "node_modules/l": link("../vendor/v") });
    const find = async (name, options) =>
      root.name((await findDependency(name, { cwd: root.path, ...options })).directory);
    assert.equal(await find("v", { moduleDirectories: ["vendor"] }), "vendor/v");
    assert.equal(await find("v", { paths: [root.at("vendor")] }), "vendor/v");
    assert.equal(await find("l", { preserveSymlinks: true }), "node_modules/l");
  },
  needs("links"),
);

test("NODE_PATH is not read", () => {
  using root = tree(empty("global/up-global.js"));
  const body = `return (await both("resolveModule", "up-global")).code;`;
  const env = { NODE_PATH: root.at("global") };
  assert.equal(inProcess(body, { cwd: root.path, env }), "MODULE_NOT_FOUND");
});

eachTwin("an import drops its query and fragment", async ({ resolveModule }) => {
  using root = tree({ "deno.json": {}, "a.js": "" });
  for (const like of ["node", "deno"]) {
    await expectAnswers(resolveModule, root, { like, mode: "import" }, {
      "./a.js?v=1": "a.js",
      "./a.js#top": "a.js",
    });
  }
});
