import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import process from "node:process";
import { test } from "node:test";
import { memfs } from "memfs";
import { inProcess } from "../support/processes.ts";
import { tree } from "../support/tree.ts";
import { eachTwin, POSIX, RUNTIME } from "../support/twins.ts";

// Scripts load in a process of their own, since the suite runs under a TypeScript loader on Node
// 20.
const RUNS_TYPESCRIPT = !process.versions.node.startsWith("20.") || RUNTIME !== "node";

for (const read of ["up.readConfig", "up.readConfigSync"]) {
  const results = (root, names) =>
    inProcess(
      `const all = [], names = ${JSON.stringify(names)};
      for (const name of names) all.push(await attempt(() => ${read}(name)));
      return all;`,
      { cwd: root.path },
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
}, POSIX);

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
