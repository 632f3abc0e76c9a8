// Each test asks cosmiconfig and this library the same question. docs/migration.md has a row for
// each answer that differs.
import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { sep } from "node:path";
import { test } from "node:test";
import { cosmiconfigSync } from "cosmiconfig";
import { createPath } from "@x/up/path";
import { windows } from "../support/disks.ts";
import { inProcess } from "../support/processes.ts";
import { seeded } from "../support/random.ts";
import { tree } from "../support/tree.ts";
import { eachTwin, RUNTIME } from "../support/twins.ts";

const theirSearch = (root, start, more) =>
  cosmiconfigSync("app", { stopDir: root.path, ...more }).search(root.at(start))?.config;

eachTwin("on random trees the file and value are those of cosmiconfig", async ({ loadConfig }) => {
  const places = [
    "package.json",
    ".apprc",
    ".apprc.json",
    ".apprc.yaml",
    ".apprc.yml",
    ".config/apprc",
    ".config/apprc.json",
    ".config/apprc.yaml",
  ];
  const levels = ["", "a/", "a/b/", "a/b/c/"];
  for (let seed = 0; seed < 60; seed++) {
    const random = seeded(seed);
    const layout = { "a/b/c/": "" };
    for (
      const name of levels.flatMap((level) =>
        random.some(places, random.below(3)).map((place) => level + place)
      )
    ) {
      const value = { from: name, list: [random.below(9)], nested: { on: random.chance(0.5) } };
      const yaml = `from: ${name}\nlist:\n  - ${value.list}\nnested:\n  on: ${value.nested.on}\n`;
      if (name.endsWith("package.json")) {
        layout[name] = random.chance(0.5) ? { app: value } : { name: "x" };
      } else if (random.chance(0.1)) layout[`${name}/`] = "";
      else layout[name] = name.endsWith(".json") || random.chance(0.3) ? value : yaml;
    }
    using root = tree(layout);
    const start = random.pick(levels);
    const theirs = cosmiconfigSync("app", { stopDir: root.path }).search(root.at(start));
    const { files, value } = await loadConfig("app", root.from(start));
    assert.deepEqual([files[0], value], [theirs?.filepath, theirs?.config ?? {}], `seed ${seed}`);
  }
});

eachTwin("on random imports the value is that of cosmiconfig", async ({ loadConfig }) => {
  const names = [".apprc.json", "a.yml", "b.json", "sub/c.yaml", "sub/d.json"];
  for (let seed = 0; seed < 40; seed++) {
    const random = seeded(seed);
    const layout = Object.fromEntries(names.map((name, i) => {
      const later = names.slice(i + 1);
      const imports = random.some(later, random.below(later.length + 1))
        .map((other) => name.startsWith("sub/") ? other.slice(4) : other);
      const entries = () =>
        Object.fromEntries(random.some([..."wxyz"], 2).map((key) => [key, name]));
      const $import = imports.length === 1 ? imports[0] : imports;
      return [name, { $import, ...entries(), nested: entries(), list: [i] }];
    }));
    using root = tree(layout);
    const { value } = await loadConfig("app", { ...root.from(), extends: true });
    assert.deepEqual(value, theirSearch(root, "", { mergeImportArrays: false }), `seed ${seed}`);
  }
});

eachTwin("a faulty $import fails in both", async ({ loadConfig }) => {
  for (const [$import, code] of [[".apprc", "CYCLE"], ["base", "NOT_FOUND"], [{}, "INVALID"]]) {
    using root = tree({ ".apprc": { $import }, "base.json": {} });
    assert.throws(() => cosmiconfigSync("app").load(root.at(".apprc")));
    await assert.rejects(loadConfig("app", { ...root.from(), extends: true }), {
      code: `ERR_UP_${code}`,
    });
  }
});

eachTwin("manifests and the special keys of loaders mean the same", async ({ loadConfig }) => {
  using root = tree({
    "yaml/package.yaml": "name: x\napp: { n: 1 }",
    "import/.apprc": "$import: ../yaml/package.yaml",
    "bare/.apprc": "two",
    "other/app.conf": "three",
  });
  const searchPlaces = ["package.yaml", ".apprc", "app.conf"];
  const ours = { noExt: (text) => ({ n: text }), default: (text) => ({ m: text }) };
  const theirs = { noExt: (_, text) => ours.noExt(text), default: (_, text) => ours.default(text) };
  const value = async (start, more) =>
    (await loadConfig("app", { ...root.from(start), ...more })).value;
  assert.deepEqual(
    await value("yaml"),
    theirSearch(root, "yaml", { searchPlaces: ["package.yaml"] }),
  );
  assert.deepEqual(await value("import", { extends: true }), theirSearch(root, "import"));
  for (const start of ["yaml", "bare", "other"]) {
    assert.deepEqual(
      await value(start, { places: searchPlaces, loaders: ours }),
      theirSearch(root, start, { searchPlaces, loaders: theirs }),
    );
  }
});

eachTwin("an empty file ends only our search", async ({ loadConfig }) => {
  using root = tree({ ".apprc": "n: 1", "p/.apprc": "" });
  assert.deepEqual([theirSearch(root, "p"), (await loadConfig("app", root.from("p"))).value], [{
    n: 1,
  }, {}]);
});

eachTwin(
  "imported lists are joined only by cosmiconfig, or by a merge function",
  async ({ loadConfig }) => {
    using root = tree({
      ".apprc": "$import: a.yml\nlist: [2]\nin: { list: [4] }",
      "a.yml": "list: [1]\nin: { list: [3] }",
    });
    const merge = (lower, higher) => {
      if (Array.isArray(lower) && Array.isArray(higher)) return [...lower, ...higher];
      if (lower?.constructor !== Object || higher?.constructor !== Object) return higher;
      const merged = Object.entries(higher).map(([key, value]) => [key, merge(lower[key], value)]);
      return { ...lower, ...Object.fromEntries(merged) };
    };
    const options = { ...root.from(), extends: true };
    assert.deepEqual((await loadConfig("app", options)).value, { list: [2], in: { list: [4] } });
    assert.deepEqual((await loadConfig("app", { ...options, merge })).value, theirSearch(root, ""));
  },
);

/** Runs `theirs(options, start)` and `ours(options)`, each of which gives a file, under this home. */
function withHome(root, body, platform) {
  const [home, cosmiconfig] = [
    root.at("home"),
    createRequire(import.meta.url).resolve("cosmiconfig"),
  ];
  const env = { HOME: home, USERPROFILE: home, XDG_CONFIG_HOME: "", APPDATA: "" };
  const files = inProcess(
    `${platform ? `Object.defineProperty(process, "platform", { value: "${platform}" });` : ""}
    const { cosmiconfigSync } = process.getBuiltinModule("node:module").createRequire(import.meta.url)(${
      JSON.stringify(cosmiconfig)
    });
    const theirs = (options) => cosmiconfigSync("uptest", { searchStrategy: "global", ...options }).search()?.filepath;
    const ours = (options) => up.loadConfigSync("uptest", options).files[0];
    return ${body};`,
    { cwd: root.at("home/p"), env },
  );
  return files.map((file) => file && root.name(file));
}

test("only we search above the home directory", () => {
  using root = tree({ ".uptestrc": "n: 1", "home/p/": "" });
  assert.deepEqual(withHome(root, `[theirs(), ours(), ours({ stopAt: ".." })]`), [
    null,
    ".uptestrc",
    null,
  ]);
});

test("the global file is found by both, and after a stop by us only with home", () => {
  const places = [".config/uptest", "Library/Preferences/uptest", "AppData/Roaming/uptest/Config"];
  using root = tree({ "home/p/": "" });
  for (const place of places) root.add({ [`home/${place}/config.yml`]: "n: 1" });
  const [theirs, ...rest] = withHome(
    root,
    `[theirs({ stopDir: "." }), ours(), ours({ stopAt: "." }), ours({ stopAt: ".", home: true })]`,
  );
  assert.deepEqual([typeof theirs, rest.map((file) => file && "found")], ["string", [
    "found",
    null,
    "found",
  ]]);
});

// Only Node lets a program change what both libraries take the system for.
test(
  "on macOS cosmiconfig's place comes after ours",
  { skip: RUNTIME !== "node" || sep !== "/" },
  () => {
    using root = tree({ "home/p/": "" });
    const places = ["Library/Preferences", ".config", "Library/Application Support"]
      .map((place) => `home/${place}/uptest/config`);
    for (const place of places) {
      root.add({ [place]: "n: 1" });
      assert.deepEqual(withHome(root, "[theirs(), ours()]", "darwin"), [places[0], place]);
    }
  },
);

eachTwin("on Windows cosmiconfig's place is searched", async ({ loadConfig }) => {
  const { fs } = windows({
    "/C:/Users/a/AppData/Roaming/app/Config/config.json": "{}",
    "/C:/p/x": "",
  });
  const cwd = createPath({ fs, flavor: "win32" })("C:\\p");
  const { files } = await loadConfig("app", { cwd, env: { USERPROFILE: "C:\\Users\\a" } });
  assert.deepEqual(files, ["C:\\Users\\a\\AppData\\Roaming\\app\\Config\\config.json"]);
});
