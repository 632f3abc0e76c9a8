// Cache, trace, `fs` and the sandbox under every tool's rules.
import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { test } from "node:test";
import { createCache } from "@x/up";
import { createPath } from "@x/up/path";
import { resolveModule } from "@x/up/resolve";
import { needs } from "../support/abilities.ts";
import { caseInsensitive, counting, fault, intercepted, windows } from "../support/disks.ts";
import { HAS_SANDBOX, inProcess } from "../support/processes.ts";
import { link, tree } from "../support/tree.ts";
import { eachTwin, failureOf } from "../support/twins.ts";
import { empty } from "./asking.ts";

const TOOLS = ["deno", "bun", "typescript"];

const mappedTo = (directory) => ({
  "deno.json": JSON.stringify({ imports: { "@/": `./${directory}/` } }),
  "tsconfig.json": JSON.stringify({ extends: "./base.json", include: ["src/*.ts"] }),
  "base.json": JSON.stringify({ compilerOptions: { paths: { "@/*": [`./${directory}/*`] } } }),
});
const PROJECT = { ...mappedTo("src"), ...empty("src/a.ts src/b.ts lib/b.ts") };
const under = (directory) =>
  Object.fromEntries(Object.entries(PROJECT).map(([name, text]) => [`${directory}/${name}`, text]));

eachTwin(
  "a cache keeps its answers until the path that changed is cleared",
  async ({ resolveModule }) => {
    for (const like of TOOLS) {
      using root = tree(PROJECT);
      const cache = createCache();
      const to = (specifier) =>
        resolveModule(specifier, { like, cwd: root.at("src/a.ts"), cache }).then(
          root.name,
          () => "none",
        );
      assert.deepEqual([await to("@/b.ts"), await to("./new/c.ts")], ["src/b.ts", "none"]);
      root.add({ ...mappedTo("lib"), "src/new/c.ts": "" });
      assert.deepEqual([await to("@/b.ts"), await to("./new/c.ts")], ["src/b.ts", "none"]);
      cache.clear(root.at(like === "deno" ? "deno.json" : "base.json"));
      cache.clear(root.at("src/new/c.ts"));
      assert.deepEqual([await to("@/b.ts"), await to("./new/c.ts")], ["lib/b.ts", "src/new/c.ts"]);
      rmSync(root.at("lib/b.ts"));
      cache.clear(root.at("lib/b.ts"));
      assert.equal(await to("@/b.ts"), "none");
    }
  },
);

eachTwin("a cache tells apart the specifiers that only look alike", async ({ resolveModule }) => {
  using root = tree({
    "package.json": {},
    ...empty("a%20b/x.js .x.js node_modules/.x.js"),
    "a b/x.js": "",
  });
  const options = { cache: createCache() };
  const to = async (specifier, cwd, mode) =>
    root.name(await resolveModule(specifier, { ...options, cwd: root.at(cwd), mode }));
  assert.equal(await to("./x.js", "a%20b", "import"), "a%20b/x.js");
  assert.equal(await to("./a%20b/x.js", "", "import"), "a b/x.js");
  assert.deepEqual([await to("./.x.js", ""), await to(".x.js", "")], [
    ".x.js",
    "node_modules/.x.js",
  ]);
});

eachTwin(
  "a directory that was listed through a link is cleared by its real path",
  async ({ resolveModule }) => {
    using root = tree({ "app/link": link("../real"), "real/deep/a.js": "" });
    const options = { like: "typescript", cwd: root.at("app"), cache: createCache() };
    assert.equal(await resolveModule("./link/deep/a", options), root.at("app/link/deep/a.js"));
    root.add({ "real/deep/a.ts": "" });
    options.cache.clear(root.at("real/deep/a.ts"));
    assert.equal(await resolveModule("./link/deep/a", options), root.at("app/link/deep/a.ts"));
  },
  needs("links"),
);

test("the calls follow the directories, however many imports are asked for at once", async () => {
  const names = Array.from({ length: 100 }, (_, i) => `f${i}.ts`);
  using root = tree({
    ...PROJECT,
    "package.json": {},
    ...empty(names.map((name) => `src/${name}`).join(" ")),
  });
  for (const like of TOOLS) {
    const { calls, fs } = counting();
    const options = { like, fs, cache: createCache() };
    const found = await Promise.all(
      names.map((name, i) =>
        resolveModule(`@/${names.at(i - 1)}`, { ...options, cwd: root.at(`src/${name}`) })
      ),
    );
    assert.deepEqual(found, names.map((_, i) => root.at(`src/${names.at(i - 1)}`)));
    assert.deepEqual(calls.filter((call) => /f\d+\.ts/.test(call)), []);
    assert.equal(new Set(calls).size, calls.length);
  }
});

eachTwin("a listing hides no file that the disk answers to", async ({ resolveModule }) => {
  const { fs } = caseInsensitive({ "/p/Button.ts": "", "/p/main.ts": "" });
  const cwd = createPath({ fs, flavor: "posix" })("/p/main.ts");
  const options = { like: "bun", cwd, cache: createCache() };
  assert.equal(await resolveModule("./button", options), "/p/button.ts");
  assert.equal(await resolveModule("./MAIN", options), "/p/MAIN.ts");

  using root = tree(PROJECT);
  const unlistable = intercepted((name) => {
    if (name === "readdir") throw fault("EACCES");
  });
  const found = await resolveModule("./b", {
    ...options,
    cwd: root.at("src/a.ts"),
    fs: unlistable,
  });
  assert.equal(found, root.at("src/b.ts"));
});

eachTwin(
  "each tool's rules hold on memfs under the rules of Windows",
  async ({ resolveModule }) => {
    const cwd = createPath({ fs: windows(under("/C:/p")).fs, flavor: "win32" })("C:\\p\\src\\a.ts");
    for (const like of TOOLS) {
      for (const cache of [undefined, createCache()]) {
        assert.equal(await resolveModule("@/b.ts", { like, cwd, cache }), "C:\\p\\src\\b.ts");
        assert.equal(await resolveModule("../lib/b.ts", { like, cwd, cache }), "C:\\p\\lib\\b.ts");
      }
    }
  },
);

eachTwin(
  "a trace names the entry that mapped a specifier, and keeps its shape",
  async ({ resolveModule }) => {
    using root = tree({ ...PROJECT, "package.json": { imports: { "#*": "./src/*" } } });
    const cases = [
      ["node", "#b.ts", "package.json", { field: "imports", key: "#*", target: "./src/*" }],
      ["deno", "@/b.ts", "deno.json", { field: "imports", key: "@/", target: "./src/" }],
      ["bun", "@/b.ts", "base.json", { field: "paths", key: "@/*", target: "./src/*" }],
      ["typescript", "@/b", "base.json", { field: "paths", key: "@/*", target: "./src/*" }],
    ];
    for (const [like, specifier, file, entry] of cases) {
      const cache = createCache();
      await resolveModule(specifier, { like, cwd: root.at("src/a.ts"), cache });
      const events = [];
      await resolveModule(specifier, {
        like,
        cwd: root.at("src/a.ts"),
        cache,
        trace: (event) => events.push(event),
      });
      const mapped = events.filter((event) => event.mapping);
      assert.deepEqual(mapped, [{ path: root.at("src/b.ts"), outcome: "found" }]);
      assert.deepEqual(mapped[0].mapping, { path: root.at(file), ...entry });
    }
  },
);

test(
  "a grant for the project is enough, and none at all is a denial",
  { skip: !HAS_SANDBOX },
  () => {
    using root = tree(PROJECT);
    const body = `const answers = [];
    for (const like of ${JSON.stringify(TOOLS)}) {
      const cache = up.createCache();
      for (const options of [{}, { cache }, { cache }]) {
        const { value, code } = await both("resolveModule", "@/b.ts", { like, cwd: "src/a.ts", ...options });
        answers.push(value ?? code);
      }
    }
    return [...new Set(answers)];`;
    assert.deepEqual(inProcess(body, { cwd: root.path, grants: { read: [root.path] } }), [
      root.at("src/b.ts"),
    ]);
    assert.deepEqual(inProcess(body, { cwd: root.path, grants: {} }), ["ERR_UP_DENIED"]);
  },
);

eachTwin("a miss that a cache repeats names its own importer", async ({ resolveModule }) => {
  using root = tree({ ...PROJECT, "package.json": "{}", ...empty("src/deep/c.ts") });
  const limit = Error.stackTraceLimit;
  for (const like of ["node", ...TOOLS]) {
    const cache = createCache();
    const missFrom = (file, cache) =>
      resolveModule("absent", { like, cwd: root.at(file), cache }).then(assert.fail, (error) => {
        assert.equal(typeof error.stack, "string");
        return [error.code, error.message, error.path, error.specifier];
      });
    const files = ["src/a.ts", "src/b.ts", "src/deep/c.ts", "lib/b.ts"];
    const alone = await Promise.all(files.map((file) => missFrom(file)));
    assert.deepEqual(await Promise.all(files.map((file) => missFrom(file, cache))), alone);
    assert.deepEqual(await Promise.all(files.map((file) => missFrom(file, cache))), alone);
  }
  assert.equal(Error.stackTraceLimit, limit);
});

eachTwin("a package that a listing ruled out is found once cleared", async ({ resolveModule }) => {
  using root = tree(empty("a.js node_modules/other/index.js"));
  const options = { cwd: root.at("a.js"), cache: createCache() };
  for (const name of ["a", "b", "c", "@scope/late/deep/file"]) {
    await assert.rejects(resolveModule(name, options), { code: "MODULE_NOT_FOUND" });
  }
  root.add(empty("node_modules/@scope/late/deep/file.js"));
  options.cache.clear(root.at("node_modules/@scope/late"));
  const found = await resolveModule("@scope/late/deep/file", options);
  assert.equal(root.name(found), "node_modules/@scope/late/deep/file.js");
});

eachTwin("files of one directory keep their own owners in a cache", async ({ resolveModule }) => {
  using root = tree({
    "tsconfig.json": JSON.stringify({
      compilerOptions: { paths: { "@/*": ["./src/*"] } },
      include: ["src/in*.ts"],
    }),
    ...empty("src/in.ts src/out1.ts src/out2.ts"),
  });
  const cache = createCache();
  const found = [];
  for (const name of ["out1", "out2", "in", "out1"]) {
    const options = { like: "typescript", cwd: root.at(`src/${name}.ts`), cache };
    found.push(await resolveModule("@/in", options).then(root.name, () => "none"));
  }
  assert.deepEqual(found, ["none", "none", "src/in.ts", "none"]);
});

eachTwin("with a cache, a miss has a stack of one frame", async ({ resolveModule }) => {
  using root = tree();
  const framesOf = async (cache) => {
    const { stack } = await failureOf(resolveModule("./absent", { cwd: root.path, cache }));
    return stack.match(/^\s+at /gm).length;
  };
  assert.equal(await framesOf(createCache()), 1);
  assert.ok(await framesOf(undefined) > 1);
});

eachTwin("a project is listed without a probe on the way up, and nothing above it", async (api) => {
  using root = tree({
    "app/package.json": {},
    "app/packages/b/package.json": {},
    ...empty("app/main.js app/packages/b/src/deep/index.js"),
  });
  const { calls, fs } = counting();
  const options = { cwd: root.at("app/main.js"), fs, cache: createCache() };
  await api.resolveModule("./main", options);
  assert.ok(!calls.includes(`readdir ${root.path}`));
  calls.length = 0;
  await api.resolveModule("./packages/b/src/deep", options);
  assert.deepEqual(calls.filter((call) => !call.startsWith("readdir ")), []);
});
