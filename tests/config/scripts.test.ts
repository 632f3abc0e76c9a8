import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import process from "node:process";
import { test } from "node:test";
import { memfs } from "memfs";
import { createCache } from "@x/up";
import { CHECKOUT, inProcess } from "../support/processes.ts";
import { tree } from "../support/tree.ts";
import { eachTwin, failureOf, RUNTIME } from "../support/twins.ts";

// Scripts load in a process of their own, since the suite runs under a TypeScript loader on Node
// 20.
const RUNS_TYPESCRIPT = !process.versions.node.startsWith("20.") || RUNTIME !== "node";

for (const read of ["up.readConfig", "up.readConfigSync"]) {
  const results = (root, names) =>
    inProcess(
      `const all = [], names = ${JSON.stringify(names)};
      for (const name of names) all.push(await attempt(() => ${read}(name)));
      return all;`,
      { cwd: root.path, env: { NODE_NO_WARNINGS: "1" } },
    );

  test(`${read} gives the default export or module.exports`, () => {
    const files = {
      "a.mjs": "export default { a: 1 }; export const other = 2;",
      "b.cjs": "module.exports = { a: 1 };",
      "c.js": "\ufeffmodule.exports = { a: 1 };",
      "m/d.js": "export default { a: 1 };",
      "e.mjs": "export const a = 1;",
      "f.cjs":
        `Object.defineProperty(exports, "__esModule", { value: true }); exports.default = { a: 1 };`,
      "odd #%.mjs": "export default { a: 1 };",
    };
    using root = tree({ ...files, "m/package.json": { type: "module" } });
    assert.deepEqual(results(root, Object.keys(files)), Array(7).fill({ value: { a: 1 } }));
  });

  test(`${read} loads TypeScript, or names the way out`, () => {
    const files = {
      "a.ts": "const a: number = 1; export default { a };",
      "b.mts": "export default { a: 1 as number };",
      "c.cts": "const a: number = 1; module.exports = { a };",
    };
    using root = tree(files);
    for (const result of results(root, Object.keys(files))) {
      if (RUNS_TYPESCRIPT) assert.deepEqual(result, { value: { a: 1 } });
      else assert.match(`${result.code} ${result.message}`, /^ERR_UP_UNSUPPORTED .*--import tsx/);
    }
  });

  test(`${read} runs a script once, also one that throws`, () => {
    const count = "globalThis.runs = (globalThis.runs ?? 0) + 1;";
    using root = tree({
      "bad.mjs": `${count} throw new RangeError("boom");`,
      "bad.js": `${count} module.exports = 1; throw new RangeError("boom");`,
      "good.mjs": `${count} export default {};`,
    });
    const seen = inProcess(
      `
      const seen = [];
      for (const name of ["bad.mjs", "bad.js"]) try { await ${read}(name) } catch (error) { seen.push(error.path, error.cause.name, runs) }
      await ${read}("good.mjs"); await both("readConfig", "good.mjs");
      return [...seen, runs];`,
      { cwd: root.path },
    );
    assert.deepEqual(seen, [
      root.at("bad.mjs"),
      "RangeError",
      1,
      root.at("bad.js"),
      "RangeError",
      2,
      3,
    ]);
  });

  test(`${read} never gives the stale value of an edited script`, () => {
    using root = tree({ "a.mjs": "export default 1", "b.cjs": "module.exports = 1" });
    const [esm, commonJs] = inProcess(
      `
      const again = async (name) => { await ${read}(name); up.path(name).updateTextSync((text) => text.replace("1", "2")); return await attempt(() => ${read}(name)); };
      return [await again("a.mjs"), await again("b.cjs")];`,
      { cwd: root.path },
    );
    assert.deepEqual(commonJs, { value: 2 });
    if (read.endsWith("Sync") && RUNTIME !== "bun") {
      assert.match(esm.message, /only the async function can reload/);
    } else assert.deepEqual(esm, { value: 2 });
  });

  test(`${read} runs a script again after it threw`, () => {
    const check = `if (!process.env.UPTEST_KEY) throw new Error("no key");`;
    using root = tree({
      "a.cjs": `${check} module.exports = 1`,
      "b.js": `${check} module.exports = 1`,
      "c.mjs": `${check} export default 1`,
      "d.mjs": `export default (async () => { ${check} return 1 })()`,
    });
    const isSync = read.endsWith("Sync");
    const names = JSON.stringify(["a.cjs", "b.js", "c.mjs", ...isSync ? [] : ["d.mjs"]]);
    const [first, second, last] = inProcess(
      `const all = (read) => Promise.all(${names}.map((name) => attempt(() => read(name))));
      const first = await all(${read});
      process.env.UPTEST_KEY = "k";
      return [first, await all(${read}), await all(up.readConfig)];`,
      { cwd: root.path },
    );
    for (const { code, message } of first) assert.match(code + message, /^ERR_UP_PARSE.*no key$/);
    if (isSync && RUNTIME !== "bun") assert.match(second.pop().message, /only the async function/);
    for (const result of [...second, ...last]) assert.deepEqual(result, { value: 1 });
  });

  test(`${read} loads what the runtime can, and else names the way out`, () => {
    const cases = {
      "enum.ts": ["enum A { x = 1 } export default A.x", /leave out enums.*jiti|--import tsx/],
      "bare.mts": [`export { default } from "./one"`, /with its extension.*jiti|--import tsx/],
      "bare.mjs": [`export { default } from "./dir"`, /with its extension.*jiti/],
      "commonjs/a.ts": ["export default 1 as number", /\.mts.*jiti|--import tsx/],
      "commonjs/a.js": ["export default 1", /rename that to \.mjs/],
      "module/a.js": ["module.exports = 1", /rename that to \.cjs/],
      "json.mjs": [`export { default } from "./one.json"`, /type: "json"/],
      "upper.JS": ["export default 1", /lower case only.*\.js$/],
      "nested.js": [`module.exports = require("./inner.js")`, /^$/],
      "gone.mjs": [`import "./absent.mjs"`, /absent\.mjs.*correct the import/],
      "gone.cjs": [`require("./absent")`, /absent.*correct the import/],
    };
    using root = tree({
      ...Object.fromEntries(Object.entries(cases).map(([name, [source]]) => [name, source])),
      "one.ts": "export default 1",
      "one.json": "1",
      "inner.js": "module.exports = 1",
      "dir/index.js": "export default 1",
      "commonjs/package.json": { type: "commonjs" },
      "module/package.json": { type: "module" },
    });
    const names = Object.keys(cases);
    for (const [i, { value, message }] of results(root, names).entries()) {
      if (value === 1) continue;
      assert.match(message, cases[names[i]][1]);
      assert.doesNotMatch(message, /\?up=/);
    }
  });

  test(`${read} and top-level await or an exported promise`, () => {
    using root = tree({
      "a.mjs": "export default await new Promise((resolve) => setTimeout(resolve, 1, 1))",
      "b.mjs": "export default Promise.resolve(1)",
    });
    for (const result of results(root, ["a.mjs", "b.mjs"])) {
      if (read.endsWith("Sync")) {
        assert.match(
          `${result.code} ${result.message}`,
          /^ERR_UP_UNSUPPORTED .*use the async function/,
        );
      } else assert.deepEqual(result, { value: 1 });
    }
  });
}

test("a parser can be wanted by a sync call while an async one is loading it", () => {
  using root = tree({ "a.yaml": "a: 1" });
  const body = `
    const pending = up.readConfig("a.yaml");
    const fs = process.getBuiltinModule("node:fs").promises;
    for (let i = 0; i < 3; i++) await fs.stat(".");
    return [up.readConfigSync("a.yaml"), await pending];`;
  assert.deepEqual(inProcess(body, { cwd: root.path }), [{ a: 1 }, { a: 1 }]);
});

eachTwin("with code: false a script is refused, and does not run", async ({ loadConfig }) => {
  using root = tree({
    "app.config.cjs": "globalThis.upRan = true",
    "p/.apprc": "extends: ../app.config.cjs",
  });
  for (
    const options of [root.from(), { ...root.from("p"), extends: true }, {
      file: root.at("app.config.cjs"),
    }]
  ) {
    await assert.rejects(loadConfig("app", { ...options, code: false }), {
      code: "ERR_UP_UNTRUSTED",
      path: root.at("app.config.cjs"),
    });
  }
  assert.equal(globalThis.upRan, undefined);
});

eachTwin("a script that throws is a parse error with no place", async ({ readConfig }) => {
  using root = tree({ "a.cjs": "\nthrow new RangeError('boom')" });
  const { code, cause, line, column } = await failureOf(readConfig(root.at("a.cjs")));
  assert.deepEqual([code, cause.name, line, column], [
    "ERR_UP_PARSE",
    "RangeError",
    undefined,
    undefined,
  ]);
});

eachTwin("what an edited script imports is not loaded again", async ({ readConfig }) => {
  const layout = (n) => ({
    "a.cjs": `module.exports = [${n}, require("./b.cjs")]`,
    "b.cjs": `module.exports = ${n}`,
  });
  using root = tree(layout(1));
  await readConfig(root.at("a.cjs"));
  root.add(layout(2));
  assert.deepEqual(await readConfig(root.at("a.cjs")), [2, 1]);
});

eachTwin("a script that the runtime cannot read is unsupported", async ({ readConfig }) => {
  using root = tree({
    "wide.cjs": Buffer.from("\ufeffmodule.exports = 1", "utf16le"),
    "real.cjs": "module.exports = 1",
  });
  await assert.rejects(readConfig(root.at("wide.cjs")), {
    code: "ERR_UP_UNSUPPORTED",
    message: /UTF-16LE/,
  });
  const { fs } = memfs({ [root.at("real.cjs")]: "module.exports = 2" });
  await assert.rejects(readConfig(root.at("real.cjs"), { fs }), {
    code: "ERR_UP_UNSUPPORTED",
    message: /real disk/,
  });
});

eachTwin(
  "a script's cycles, functions and instances survive, and its plain parts are copied",
  async ({ loadConfig }) => {
    using root = tree({
      "app.config.cjs":
        "const plugin = { run() {}, rule: /x/ }; plugin.self = plugin; module.exports = { plugin, list: [] };",
    });
    const { value } = await loadConfig("app", {
      ...root.from(),
      defaults: { plugin: { self: { on: true } } },
    });
    assert.ok(
      typeof value.plugin.run === "function" && value.plugin.self.self.self.rule instanceof RegExp,
    );
    value.list.push(1);
    assert.deepEqual((await loadConfig("app", root.from())).value.list, []);
  },
);

test("one line of loaders has jiti load any TypeScript, and load it again", () => {
  using root = tree({
    "package.json": { type: "commonjs" },
    "port.ts": "export enum Port { Web = 80 }",
    "app.config.ts":
      `import { Port } from "./port"; export default (mode: string) => ({ mode, port: Port.Web })`,
  });
  const body = `
    const { createJiti } = process.getBuiltinModule("node:module").createRequire(${
    JSON.stringify(CHECKOUT)
  })("jiti");
    const jiti = createJiti(import.meta.url, { moduleCache: false, fsCache: false });
    const loaders = { ".ts": (_text, path) => jiti.import(path, { default: true }) };
    const load = async () => (await up.loadConfig("app", { loaders, context: "live", maxDistance: 0 })).value;
    const first = await load();
    up.path("app.config.ts").updateTextSync((text) => text.replace("Port.Web", "Port.Web + 1"));
    return [first, await load()];`;
  assert.deepEqual(inProcess(body, { cwd: root.path }), [
    { mode: "live", port: 80 },
    { mode: "live", port: 81 },
  ]);
});

eachTwin("a script's function is called with the context, once a load", async (api) => {
  using root = tree({
    "package.json": { name: "app" },
    "base.cjs": "module.exports = (context) => ({ calls: ++context.calls })",
    "app.config.cjs":
      "module.exports = ({ mode }) => ({ extends: ['./base', './base.cjs'], mode })",
    "config/default.cjs": "module.exports = (port) => ({ port })",
  });
  const options = { ...root.from(), extends: true, cache: createCache() };
  for (const mode of ["a", "b"]) {
    const { value } = await api.loadConfig("app", { ...options, context: { mode, calls: 0 } });
    assert.deepEqual(value, { calls: 1, mode });
  }
  assert.equal(typeof (await api.loadConfig("app", options)).value, "function");
  assert.equal(typeof await api.readConfig(root.at("base.cjs"), { context: {} }), "function");
  assert.deepEqual((await api.loadAppConfig({ cwd: root.path, env: {}, context: 0 })).value, {
    port: 0,
  });
});

eachTwin("a script's function may be async, and its failure names the file", async (api) => {
  using root = tree({
    "slow.cjs": "module.exports = async (n) => ({ n })",
    "throws.cjs": "module.exports = () => { throw new RangeError('boom') }",
    "rejects.cjs": "module.exports = async () => { throw new RangeError('boom') }",
  });
  const load = (file) => api.loadConfig("app", { cwd: root.path, file, context: 1 });
  const boom = (file) => ({ code: "ERR_UP_PARSE", path: root.at(file), message: /boom/ });
  await assert.rejects(load("throws.cjs"), boom("throws.cjs"));
  if (api.isSync) {
    await assert.rejects(load("rejects.cjs"), {
      code: "ERR_UP_UNSUPPORTED",
      message: /async function/,
    });
  } else {
    assert.deepEqual((await load("slow.cjs")).value, { n: 1 });
    await assert.rejects(load("rejects.cjs"), boom("rejects.cjs"));
  }
});
