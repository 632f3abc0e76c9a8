import assert from "node:assert/strict";
import { createCache } from "@x/up";
import { tree } from "../support/tree.ts";
import { eachTwin, failureOf } from "../support/twins.ts";
import { empty, expectAnswers } from "./asking.ts";

/** JSON with each key on a line of its own, from the second. */
const lines = (value) => JSON.stringify(value, null, 1);
const options = (compilerOptions) => lines({ compilerOptions });

/** The tools that refuse, the layout, and the code, file and line of the error. */
const FAULTS = [
  ["typescript bun", { "tsconfig.json": '{\n "extends": ,\n}' }, "ERR_UP_PARSE tsconfig.json:2"],
  ["typescript bun", { "tsconfig.json": "[]" }, "ERR_UP_INVALID tsconfig.json:1"],
  [
    "typescript bun",
    { "tsconfig.json": lines({ a: 1, extends: "./gone.json" }) },
    "ERR_UP_NOT_FOUND tsconfig.json:3",
  ],
  [
    "typescript bun",
    { "tsconfig.json": { extends: "./b.json" }, "b.json": "{\n\n oops }" },
    "ERR_UP_PARSE b.json:3",
  ],
  ["typescript bun", {
    "tsconfig.json": { extends: "./b.json" },
    "b.json": lines({ extends: "./tsconfig.json" }),
  }, "ERR_UP_CYCLE b.json:2"],
  ["typescript bun", { "tsconfig.json": lines({ extends: 1 }) }, "ERR_UP_INVALID tsconfig.json:2"],
  [
    "typescript bun",
    { "tsconfig.json": options({ paths: { x: "./a.ts" } }) },
    "ERR_UP_INVALID tsconfig.json:4",
  ],
  [
    "typescript bun",
    { "tsconfig.json": options({ baseUrl: ["."] }) },
    "ERR_UP_INVALID tsconfig.json:3",
  ],
  [
    "typescript",
    { "tsconfig.json": lines({ extends: ["./b", "gone"] }), "b.json": {} },
    "ERR_UP_NOT_FOUND tsconfig.json:4",
  ],
  [
    "typescript",
    { "tsconfig.json": options({ moduleResolution: "vite" }) },
    "ERR_UP_INVALID tsconfig.json:3",
  ],
  ["typescript", { "tsconfig.json": lines({ include: "src" }) }, "ERR_UP_INVALID tsconfig.json:2"],
  [
    "typescript",
    { "tsconfig.json": lines({ files: [], references: [{ path: "./gone" }] }) },
    "ERR_UP_NOT_FOUND tsconfig.json:5",
  ],
  ["deno", { "deno.json": '{\n "imports": {' }, "ERR_UP_PARSE deno.json:2"],
  ["deno", { "deno.json": lines({ imports: [] }) }, "ERR_UP_INVALID deno.json:2"],
  ["deno", { "deno.json": lines({ scopes: { "./": 1 } }) }, "ERR_UP_INVALID deno.json:3"],
  [
    "deno",
    { "deno.json": lines({ imports: { x: "a.ts" } }) },
    "ERR_INVALID_PACKAGE_TARGET deno.json:3",
  ],
  ["deno", { "deno.json": lines({ importMap: "gone.json" }) }, "ERR_UP_NOT_FOUND deno.json:2"],
  [
    "deno",
    { "deno.json": lines({ importMap: "https://e.test/m.json" }) },
    "ERR_UP_INVALID deno.json:2",
  ],
  ["deno", { "deno.json": lines({ importMap: "file://host/%2f" }) }, "ERR_UP_INVALID deno.json:2"],
  [
    "deno",
    { "deno.json": { importMap: "m.json" }, "m.json": "{\n // no\n}" },
    "ERR_UP_PARSE m.json:2",
  ],
  ["deno", { "deno.json": lines({ workspace: ["./gone"] }) }, "ERR_UP_NOT_FOUND deno.json:3"],
  ["deno", { "deno.json": lines({ links: ["./gone"] }) }, "ERR_UP_NOT_FOUND deno.json:3"],
  ["deno", { "deno.json": lines({ nodeModulesDir: "yes" }) }, "ERR_UP_INVALID deno.json:2"],
  ["deno", { "deno.json": lines({ name: "x", exports: "a.ts" }) }, "ERR_UP_INVALID deno.json:3"],
  [
    "deno",
    { "deno.json": { workspace: ["m"] }, "m/deno.json": "\n{ oops }" },
    "ERR_UP_PARSE m/deno.json:2",
  ],
  ["deno", {
    "deno.json": { workspace: ["m"], name: "@a/b" },
    "m/deno.json": lines({ name: "@a/b" }),
  }, "ERR_UP_INVALID m/deno.json:2"],
];

eachTwin(
  "a broken configuration is an error with its file and line, never another file",
  async ({ resolveModule }) => {
    for (const [tools, layout, expected] of FAULTS) {
      using root = tree({ ...layout, ...empty("a.ts node_modules/x/index.js") });
      for (const like of tools.split(" ")) {
        for (const cache of [undefined, createCache()]) {
          const { code, path, line, column, message } = await failureOf(
            resolveModule("x", { like, cwd: root.at("a.ts"), cache }),
          );
          assert.equal(`${code} ${root.name(path)}:${line}`, expected, message);
          assert.ok(message.includes(`"${path}" at line ${line}, column ${column}`), message);
        }
      }
    }
  },
);

eachTwin(
  "a base that is not installed stops all but the relative imports that are found",
  async ({ resolveModule }) => {
    using root = tree({
      "tsconfig.json": { extends: "@s/base" },
      ...empty("a.ts node_modules/x/index.js"),
    });
    await expectAnswers(resolveModule, root, { like: "typescript" }, {
      "./a": "a.ts",
      "./b": "ERR_UP_NOT_FOUND",
      "x": "ERR_UP_NOT_FOUND",
    });
  },
);

eachTwin(
  "a broken or cyclic reference does not stop the files of another project",
  async ({ resolveModule }) => {
    using root = tree({
      "tsconfig.json": { include: ["a.ts"], references: [{ path: "./gone" }, { path: "./loop" }] },
      "loop/tsconfig.json": { references: [{ path: ".." }] },
      "a.ts": "",
    });
    await expectAnswers(resolveModule, root, { like: "typescript", cwd: "a.ts" }, {
      "./a": "a.ts",
    });
  },
);

eachTwin("a fault stops only the specifiers that it can affect", async ({ resolveModule }) => {
  using root = tree({
    "tsconfig.json": "{ oops",
    "deno.json": { workspace: ["gone"], imports: { bad: "a.ts", good: "./a.ts" } },
    ...empty("a.ts node_modules/x/index.js"),
  });
  await expectAnswers(resolveModule, root, { like: "bun" }, { "./a": "a.ts", "x": "ERR_UP_PARSE" });
  await expectAnswers(resolveModule, root, { like: "deno" }, {
    "./a.ts": "a.ts",
    "good": "a.ts",
    "fs": "node:fs",
    "bad": "ERR_INVALID_PACKAGE_TARGET",
    "x": "ERR_UP_NOT_FOUND",
  });
});

eachTwin("a miss names its cause and the way out", async ({ resolveModule }) => {
  using root = tree({
    "tsconfig.json": {
      compilerOptions: { module: "nodenext", paths: { "@/*": ["./src/*"] } },
      include: ["src"],
    },
    "deno.json": { imports: { "@/": "./src/" } },
    "src/package.json": { type: "module" },
    ...empty("src/a.ts src/s.css tool.ts"),
  });
  const cases = [
    [undefined, "./a.js", /only "a\.ts" beside it: name that file, or set "like"/],
    ["node", "./a.js", /name that file$/],
    ["node", "./b.js", /b\.js", check its name$/],
    ["node", "./a", /an import needs its extension$/],
    [undefined, "@/a", /nothing maps "@\/a", start a path with \.\/, or set "like"/],
    ["node", "dep", /no installed package has "dep", add the dependency/],
    [
      "bun",
      "@/b",
      /"@\/\*" in the "paths" of ".*tsconfig\.json" maps it to ".*b", where there is no file/,
    ],
    ["typescript", "@/b.js", /"@\/\*" in the "paths" of/],
    ["typescript", "./a", /an ES module must name ".*a\.ts" with an extension/],
    ["typescript", "./s.css", /add its extension to "extensions"/],
    ["typescript", "@/a.js", /no tsconfig\.json includes the importing file/, "tool.ts"],
    ["deno", "@/b.ts", /there is no file ".*b\.ts"/, "tool.ts"],
    ["deno", "./a.js", /only "a\.ts" beside it: name that file$/],
    ["deno", "dep", /add it to the "imports" of ".*deno\.json"/, "tool.ts"],
  ];
  for (const [like, specifier, message, cwd = "src/a.ts"] of cases) {
    await assert.rejects(resolveModule(specifier, { like, mode: "import", cwd: root.at(cwd) }), {
      code: "ERR_MODULE_NOT_FOUND",
      specifier,
      message,
    });
  }
});
