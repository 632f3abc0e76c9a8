// What the generated projects leave out: the rules that are ours, and the rarer ones of each tool.
import assert from "node:assert/strict";
import { builtinModules } from "node:module";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { createCache } from "@x/up";
import { resolveModuleSync } from "@x/up/resolve";
import { needs } from "../support/abilities.ts";
import { link, tree } from "../support/tree.ts";
import { eachTwin } from "../support/twins.ts";
import { empty, expectAnswers } from "./asking.ts";
import { JUDGES, needsJudge } from "./judges/judges.ts";

const NONE = "ERR_MODULE_NOT_FOUND";
const bundler = (more) => ({ compilerOptions: { module: "preserve", ...more } });

/** Our answers in the form of a judge's. */
function oursLike(like, questions) {
  return questions.map(({ specifier, file }) => {
    try {
      return resolveModuleSync(specifier, { like, cwd: file });
    } catch {
      return null;
    }
  });
}

eachTwin("like Deno, what is not in the project is its URL", async ({ resolveModule }) => {
  using root = tree({
    "deno.json": {
      workspace: ["a"],
      catalog: { listed: "^2" },
      imports: {
        "@std/path": "jsr:@std/path@^1",
        "yaml": "npm:js-yaml@^5",
        "x/": "https://e.test/x/",
      },
    },
    "a/package.json": {
      dependencies: { listed: "catalog:", jsr: "jsr:@a/b@1", local: "file:../l" },
    },
    "node_modules/stray/index.js": "",
  });
  await expectAnswers(resolveModule, root, { like: "deno", cwd: "a" }, {
    "@std/path": "jsr:@std/path@^1",
    "@std/path/join": "jsr:/@std/path@^1/join",
    "yaml/dist": "npm:js-yaml@^5/dist",
    "x/a.ts": "https://e.test/x/a.ts",
    "listed": "npm:listed@^2",
    "jsr": "npm:@jsr/a__b@1",
    "sqlite": "node:sqlite",
    "stray": NONE,
    "local": "ERR_UP_INVALID",
    "x/../a.ts": "ERR_INVALID_MODULE_SPECIFIER",
    "npm:": "ERR_INVALID_MODULE_SPECIFIER",
    "node:nope": "ERR_UNKNOWN_BUILTIN_MODULE",
  });
});

eachTwin("like Deno, links and map entries bring in packages", async ({ resolveModule }) => {
  const member = (name, more) => ({ name, exports: "./mod.ts", ...more });
  using root = tree({
    "app/deno.json": { links: ["../libs/*", "../mono/a"], imports: { near: "../near/src/x.ts" } },
    "app/nested/deno.json": {},
    "libs/one/deno.json": member("@l/one"),
    "mono/deno.json": { workspace: ["a", "b"] },
    "mono/a/deno.json": member("@m/a"),
    "mono/b/deno.json": member("@m/b"),
    "near/deno.json": member("@n/near", { imports: { far: "../far/mod.ts" } }),
    "far/deno.json": member("@n/far"),
    ...empty("libs/one/mod.ts mono/b/mod.ts near/mod.ts far/mod.ts"),
  });
  await expectAnswers(resolveModule, root, { like: "deno", cwd: "app" }, {
    "@l/one": "libs/one/mod.ts",
    "jsr:@m/b": "mono/b/mod.ts",
    "@n/near": "near/mod.ts",
    "@n/far": "far/mod.ts",
    "@n/far/x": "ERR_PACKAGE_PATH_NOT_EXPORTED",
    "@m/a": NONE,
    "far": NONE,
  });
  await expectAnswers(resolveModule, root, { like: "deno", cwd: "app/nested" }, { "@l/one": NONE });
});

eachTwin(
  "like Deno, npm: takes the highest fit in Deno's own node_modules",
  async ({ resolveModule }) => {
    const stored = (version) => `node_modules/.deno/@s+p@${version}/node_modules/@s/p/index.js`;
    using root = tree({
      "deno.json": { nodeModulesDir: "auto" },
      "deno.lock": { version: "5", specifiers: { "npm:@s/p@1": "1.9.0" } },
      ...empty(["1.9.0", "1.10.0", "2.0.0"].map(stored).join(" ")),
    });
    await expectAnswers(resolveModule, root, { like: "deno" }, {
      "npm:@s/p@1": stored("1.10.0"),
      "npm:@s/p": stored("2.0.0"),
      "npm:@s/p@3": "npm:@s/p@3",
      "@s/p": NONE,
    });
  },
);

eachTwin("files of one directory keep their own rules in one cache", async ({ resolveModule }) => {
  using root = tree({
    "deno.json": { imports: { x: "./a.ts" }, scopes: { "./one.test.ts": { x: "./b.ts" } } },
    "tsconfig.json": { files: [], references: [{ path: "./app.json" }, { path: "./test.json" }] },
    "app.json": { ...bundler({ paths: { x: ["./a"] } }), exclude: ["*.test.ts"] },
    "test.json": bundler({ paths: { x: ["./b"] } }),
    ...empty("a.ts b.ts one.test.ts"),
  });
  for (const like of ["deno", "typescript"]) {
    const cache = createCache();
    const answers = [];
    for (const name of ["a.ts", "one.test.ts", "b.ts"]) {
      answers.push(root.name(await resolveModule("x", { like, cwd: root.at(name), cache })));
    }
    assert.deepEqual(answers, ["a.ts", "b.ts", "a.ts"], like);
  }
});

for (const like of ["bun", "deno"]) {
  test(`the built-ins are those of ${like}`, needsJudge(like), () => {
    using root = tree({ "deno.json": {}, "node_modules/ws/index.js": "", "a.ts": "" });
    const names = [
      ...builtinModules.filter((name) => /^[a-z][^:]*$/.test(name)),
      "test",
      "sqlite",
      "test/reporters",
    ];
    const own =
      `bun bun:test bun:sqlite bun:ffi bun:jsc bun:nope ffi ws ws/lib/websocket undici node-fetch
      isomorphic-fetch @vercel/fetch abort-controller utf-8-validate node:sea node:test/reporters _stream_wrap`;
    const questions = [...names, ...like === "bun" ? own.split(/\s+/) : []]
      .map((specifier) => ({ specifier, file: root.at("a.ts") }));
    assert.deepEqual(oursLike(like, questions), JUDGES[like](questions));
  });
}

eachTwin(
  "like Bun, a query is dropped and a package's broken tsconfig is passed over",
  async ({ resolveModule }) => {
    using root = tree({
      "node_modules/p/tsconfig.json": { extends: "../../tsconfig.base.json" },
      "node_modules/q/tsconfig.json": "{ oops",
      "node_modules/q/package.json": '{ /* Bun allows this */ "main": "m.js", }',
      ...empty("a.ts node_modules/p/index.js node_modules/q/m.js"),
    });
    await expectAnswers(resolveModule, root, { like: "bun" }, {
      "./a?raw": "a.ts",
      [pathToFileURL(root.at("a")).href]: "a.ts",
      "https://e.test/a.js?x": "https://e.test/a.js?x",
    });
    await expectAnswers(resolveModule, root, { like: "bun", cwd: "node_modules/p" }, {
      q: "node_modules/q/m.js",
    });
    await expectAnswers(resolveModule, root, { like: "bun", cwd: "node_modules/q" }, {
      p: "node_modules/p/index.js",
    });
  },
);

eachTwin(
  "like TypeScript, a package gives its code and never a declaration",
  async ({ resolveModule }) => {
    using root = tree({
      "tsconfig.json": {
        compilerOptions: { module: "commonjs", paths: { to: ["./node_modules/both/lib"] } },
      },
      "node_modules/both/package.json": {
        main: "lib",
        types: "lib/index.d.ts",
        typesVersions: { "*": { "*": ["old/*"] } },
      },
      "node_modules/modern/package.json": { types: "a.d.ts", exports: "./a.mjs" },
      ...empty(`own.d.ts own.js node_modules/both/lib/index.d.ts node_modules/both/lib/index.js
      node_modules/modern/a.d.ts node_modules/modern/a.mjs node_modules/types/index.d.ts
      node_modules/@types/typed/index.d.ts`),
    });
    await expectAnswers(resolveModule, root, { like: "typescript" }, {
      "./own": "own.d.ts",
      "both": "node_modules/both/lib/index.js",
      "to": "node_modules/both/lib/index.js",
      "modern": "node_modules/modern/a.mjs",
      "types": NONE,
      "typed": NONE,
      "fs": "node:fs",
      "bun:test": "bun:test",
    });
    await expectAnswers(resolveModule, root, { like: "typescript", cwd: "node_modules/both" }, {
      "./lib/index.js": "node_modules/both/lib/index.js",
    });
  },
);

eachTwin(
  "like TypeScript under nodenext, only an ES module must name its file",
  async ({ resolveModule }) => {
    using root = tree({
      "tsconfig.json": { compilerOptions: { module: "nodenext" } },
      "esm/package.json": { type: "module" },
      ...empty("a.ts b.mts esm/a.ts esm/b.cts"),
    });
    const cases = { "a.ts": "a.ts", "b.mts": NONE, "esm/a.ts": NONE, "esm/b.cts": "esm/a.ts" };
    for (const [cwd, expected] of Object.entries(cases)) {
      await expectAnswers(resolveModule, root, { like: "typescript", cwd }, { "./a": expected });
    }
    await expectAnswers(resolveModule, root, { like: "typescript", cwd: "a.ts", mode: "import" }, {
      "./a": NONE,
    });
  },
);

eachTwin(
  "like TypeScript, a directory, a component and an imported file have an owner",
  async ({ resolveModule }) => {
    const mapping = bundler({ paths: { x: ["./src/a.ts"] } });
    using root = tree({
      "vite/tsconfig.json": { files: [], references: [{ path: "./tsconfig.app.json" }] },
      "vite/tsconfig.app.json": { ...mapping, include: ["src"] },
      "entry/tsconfig.json": { ...mapping, files: ["src/main.ts"] },
      ...empty("vite/src/a.ts vite/src/App.vue vite/script.ts entry/src/a.ts entry/tools/b.ts"),
    });
    const cases = {
      "vite": "vite/src/a.ts",
      "vite/src/App.vue": "vite/src/a.ts",
      "vite/script.ts": NONE,
      "entry/src/a.ts": "entry/src/a.ts",
      "entry/tools/b.ts": NONE,
    };
    for (const [cwd, x] of Object.entries(cases)) {
      await expectAnswers(resolveModule, root, { like: "typescript", cwd }, { x });
    }
  },
);

eachTwin(
  "like TypeScript, extends follows exports and the tsconfig field",
  async ({ resolveModule }) => {
    const base = bundler({ paths: { x: ["${configDir}/a"] } });
    using root = tree({
      "node_modules/exported/package.json": { exports: { "./*": "./configs/*.json" } },
      "node_modules/exported/configs/strict.json": base,
      "node_modules/@s/named/package.json": { tsconfig: "base.json" },
      "node_modules/@s/named/base.json": base,
      "one/tsconfig.json": { extends: "exported/strict" },
      "two/tsconfig.json": { extends: "@s/named" },
      "two/inner/tsconfig.json": { extends: ".." },
      ...empty("one/a.ts two/a.ts two/inner/a.ts"),
    });
    for (const cwd of ["one", "two", "two/inner"]) {
      await expectAnswers(resolveModule, root, { like: "typescript", cwd }, { x: `${cwd}/a.ts` });
    }
  },
);

eachTwin("the other options apply on top of each tool's rules", async ({ resolveModule }) => {
  using root = tree({
    "package.json": {},
    "node_modules/c/package.json": { exports: { worker: "./w.js", default: "./d.js" } },
    "node_modules/m/package.json": { main: "d.js", browser: "w.js" },
    ...empty(`a.ts App.vue dir/index.vue node_modules/c/w.js node_modules/c/d.js node_modules/m/w.js
      node_modules/m/d.js node_modules/fs/index.js vendor/v/index.js`),
  });
  const options = {
    extensions: [".vue"],
    conditions: ["worker"],
    mainFields: ["browser", "main"],
    builtins: false,
    paths: [root.at("vendor")],
  };
  for (const like of ["deno", "bun", "typescript"]) {
    await expectAnswers(resolveModule, root, { like, ...options }, {
      "./App": "App.vue",
      "./App.vue": "App.vue",
      "./dir": "dir/index.vue",
      "./a.ts": "a.ts",
      "c": "node_modules/c/w.js",
      "m": "node_modules/m/w.js",
      "fs": "node_modules/fs/index.js",
      "v": "vendor/v/index.js",
    });
  }
  await assert.rejects(resolveModule("a", { like: "webpack" }), /"like": expected one of "node"/);
});

eachTwin("each tool follows the links that it follows itself", async ({ resolveModule }) => {
  using root = tree({
    "package.json": {},
    "link": link("real"),
    "node_modules/p": link("../real"),
    ...empty("real/index.js"),
  });
  const [real, kept] = ["real/index.js", "link/index.js"];
  for (
    const [like, local] of Object.entries({ node: real, bun: real, deno: kept, typescript: kept })
  ) {
    await expectAnswers(resolveModule, root, { like }, { "./link/index.js": local, "p": real });
    await expectAnswers(resolveModule, root, { like, preserveSymlinks: false }, {
      "./link/index.js": real,
    });
    await expectAnswers(resolveModule, root, { like, preserveSymlinks: true }, {
      p: "node_modules/p/index.js",
    });
  }
}, needs("links"));

for (const like of ["bun", "typescript"]) {
  test(`folder exports and backslashes mean what they do in ${like}`, needsJudge(like), () => {
    using root = tree({
      "tsconfig.json": bundler({ noLib: true, types: [] }),
      "node_modules/old/package.json": { exports: { "./": "./", "./lib/": "./dist/" } },
      "node_modules/back/package.json": { main: "lib\\main.js" },
      ...empty(`a.ts src/b.ts node_modules/old/a.js node_modules/old/dist/b.js
      node_modules/back/lib/main.js node_modules/back/index.js`),
    });
    const questions = ["old/a.js", "old/lib/b.js", "back", "./src\\b.ts"]
      .map((specifier) => ({ specifier, file: root.at("a.ts") }));
    assert.deepEqual(oursLike(like, questions), JUDGES[like](questions));
  });
}

for (const like of ["bun", "typescript", "deno"]) {
  test(
    `settings that are null, empty or a built-in mean what they do in ${like}`,
    needsJudge(like),
    () => {
      using root = tree({
        "package.json": { imports: { "#fs": "node:fs" } },
        "base.json": bundler({ noLib: true, types: [], paths: { x: ["./a.ts"] } }),
        "tsconfig.json": { extends: "./base.json", compilerOptions: { paths: null, baseUrl: "" } },
        "a.ts": "",
      });
      const questions = ["#fs", "x", "a.ts"].map((specifier) => ({
        specifier,
        file: root.at("a.ts"),
      }));
      assert.deepEqual(oursLike(like, questions), JUDGES[like](questions));
    },
  );
}

test("the switches for exports, imports and links act as in typescript", {
  skip: needsJudge("typescript").skip || needs("links").skip,
}, () => {
  const switches = [
    {},
    { resolvePackageJsonExports: false },
    { resolvePackageJsonImports: false },
    { preserveSymlinks: true },
  ];
  using root = tree({
    "package.json": { imports: { "#a": "./real/a.ts" } },
    "real/package.json": { main: "a.ts", exports: "./b.ts" },
    "node_modules/p": link("../real"),
    ...empty("real/a.ts real/b.ts"),
  });
  const questions = switches.flatMap((options, index) => {
    root.add({
      [`${index}/tsconfig.json`]: bundler({ noLib: true, types: [], ...options }),
      [`${index}/main.ts`]: "",
    });
    return ["p", "#a"].map((specifier) => ({ specifier, file: root.at(`${index}/main.ts`) }));
  });
  assert.deepEqual(oursLike("typescript", questions), JUDGES.typescript(questions));
});

eachTwin(
  "like TypeScript, the defaults are not classic, nor the condition require",
  async ({ resolveModule }) => {
    using root = tree({
      "unset/tsconfig.json": { compilerOptions: { module: "esnext" } },
      "common/tsconfig.json": { compilerOptions: { module: "nodenext" } },
      "node_modules/p/package.json": { exports: { import: "./i.js", require: "./r.js" } },
      ...empty("unset/a.ts common/a.cts node_modules/p/i.js node_modules/p/r.js"),
    });
    const cases = [["unset/a.ts", "i"], ["common/a.cts", "i"], ["common/a.cts", "r", "require"]];
    for (const [cwd, name, mode] of cases) {
      await expectAnswers(resolveModule, root, { like: "typescript", cwd, mode }, {
        p: `node_modules/p/${name}.js`,
      });
    }
  },
);
