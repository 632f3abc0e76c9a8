import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { createCache } from "@x/up";
import { createPath } from "@x/up/path";
import { needs } from "../support/abilities.ts";
import { counting, windows } from "../support/disks.ts";
import { link, tree } from "../support/tree.ts";
import { eachTwin } from "../support/twins.ts";

eachTwin(
  "the places of one directory have an order, and the losers are listed",
  async ({ loadConfig }) => {
    const files = {
      "package.json": { app: { n: 0 } },
      "deno.json": { app: { n: 1 } },
      ".apprc": "n: 2",
      ".apprc.json": { n: 3 },
      ".apprc.toml": "n = 4",
      ".config/apprc.yml": "n: 5",
      "app.config.json5": "{n: 6}",
      "package.yaml": "app: { n: 7 }",
    };
    using root = tree(files);
    const names = Object.keys(files);
    for (const [n, name] of names.entries()) {
      const { value, files, shadowed } = await loadConfig("app", root.from());
      assert.deepEqual([value, files, shadowed], [
        { n },
        [root.at(name)],
        names.slice(n + 1).map(root.at),
      ]);
      rmSync(root.at(name));
    }
    assert.deepEqual((await loadConfig("app", root.from())).files, []);
    await assert.rejects(loadConfig("app", { ...root.from(), required: true }), {
      code: "ERR_UP_NOT_FOUND",
    });
  },
);

eachTwin("a wrong type, and a manifest without the key, are misses", async ({ loadConfig }) => {
  using root = tree({
    ".apprc": "n: 1",
    "r/.config": "",
    "r/.apprc.json/": "",
    "r/package.json": { name: "r" },
  });
  assert.deepEqual((await loadConfig("app", root.from("r"))).files, [root.at(".apprc")]);
  assert.deepEqual((await loadConfig("constructor", root.from("r"))).files, []);
});

eachTwin("an upper-case extension is found", async ({ loadConfig }) => {
  for (const name of [".apprc.JSON", ".config/apprc.Json"]) {
    using root = tree({ [name]: { n: 1 } });
    for (const onDenied of ["skip", "throw"]) {
      const { files, shadowed } = await loadConfig("app", { ...root.from(), onDenied });
      assert.deepEqual([files, shadowed], [[root.at(name)], []]);
    }
  }
});

eachTwin(
  "packageKey, places, extensions, loaders and file change what is read",
  async ({ loadConfig }) => {
    using root = tree({
      "package.json": { tools: { app: { n: 1 } } },
      "conf/x.yaml": "n: 2",
      ".apprc.kv": "3",
      ".apprc.json": { n: 4 },
      ".my.apprc": "n: 5",
    });
    const n = async (options, name = "app") =>
      (await loadConfig(name, { ...root.from(), ...options })).value.n;
    assert.equal(await n({ packageKey: "tools.app" }), 1);
    assert.equal(await n({ packageKey: ["tools", "app"], file: "package.json" }), 1);
    assert.equal(await n({ places: ["conf/x"], extensions: [".yaml"] }), 2);
    assert.equal(await n({ file: "conf/x.yaml" }), 2);
    assert.equal(await n({ extensions: [".kv"], loaders: { ".kv": (text) => ({ n: +text }) } }), 3);
    assert.equal(await n({}, "my.app"), 5);
    await assert.rejects(n({ file: "nope.json" }), {
      code: "ERR_UP_NOT_FOUND",
      path: root.at("nope.json"),
    });
    await assert.rejects(n({}, "../x"), { name: "TypeError", message: /"name"/ });
  },
);

eachTwin("the user's directories come last, unless a stop is given", async ({ loadConfig }) => {
  using root = tree({
    "home/.uptestrc.json": { n: 1, rc: true },
    "xdg/uptest/config.toml": "n = 2",
    "home/p/": "",
    "p/": "",
  });
  const env = { HOME: root.at("home"), USERPROFILE: root.at("home") };
  const withXdg = { ...env, XDG_CONFIG_HOME: root.at("xdg") };
  const cache = createCache();
  const files = async (options) =>
    (await loadConfig("uptest", { cwd: root.at("p"), cache, ...options })).files.map(root.name);
  assert.deepEqual(await files({ env }), ["home/.uptestrc.json"]);
  assert.deepEqual(await files({ env: withXdg }), ["xdg/uptest/config.toml"]);
  assert.deepEqual(await files({ env: withXdg, cascade: true }), [
    "home/.uptestrc.json",
    "xdg/uptest/config.toml",
  ]);
  assert.deepEqual(await files({ env, cascade: true, cwd: root.at("home/p") }), [
    "home/.uptestrc.json",
  ]);
  assert.deepEqual(await files({ env, places: ["x"], home: true }), ["home/.uptestrc.json"]);
  const offs = [{ home: false }, { stopAt: root.path }, { maxDistance: Infinity }, {
    places: ["x"],
  }];
  for (const off of offs) {
    assert.deepEqual(await files({ env, ...off }), []);
  }
});

eachTwin("on Windows the user's configuration is under APPDATA", async ({ loadConfig }) => {
  const path = createPath({
    fs: windows({ "/C:/Users/a/AppData/Roaming/app/config.json": "{}", "/C:/p/x": "" }).fs,
    flavor: "win32",
  });
  const { files } = await loadConfig("app", {
    cwd: path("C:\\p"),
    env: { USERPROFILE: "C:\\Users\\a" },
  });
  assert.deepEqual(files, ["C:\\Users\\a\\AppData\\Roaming\\app\\config.json"]);
});

eachTwin("a cascade merges up to the file that says root", async ({ loadConfig }) => {
  using root = tree({
    ".apprc": "top: 1",
    "a/.apprc": "root: true\nx: 1\ny: 1",
    "a/b/package.json": { app: { y: 2 } },
  });
  const { value, files } = await loadConfig("app", { ...root.from("a/b"), cascade: true });
  assert.deepEqual([value, files.map(root.name)], [{ root: true, x: 1, y: 2 }, [
    "a/.apprc",
    "a/b/package.json",
  ]]);
});

eachTwin(
  "extends follows paths and packages from the file's real location",
  async ({ loadConfig }) => {
    using root = tree({
      "p/.apprc.json": link("../shared/rc.json"),
      "shared/rc.json": { extends: ["./one", "preset", "@s/esm/strict"], c: "self" },
      "shared/one.yaml": "a: one\nb: one\nc: one",
      "shared/node_modules/preset/package.json": { main: "main.json" },
      "shared/node_modules/preset/main.json": { b: "preset", extends: "../../one.yaml" },
      "shared/node_modules/@s/esm/package.json": {
        exports: { "./strict": { import: "./s.json" } },
      },
      "shared/node_modules/@s/esm/s.json": { d: "esm" },
    });
    const { value, files, origin } = await loadConfig("app", { ...root.from("p"), extends: true });
    assert.deepEqual(value, { a: "one", b: "preset", c: "self", d: "esm" });
    assert.deepEqual([files.length, files.at(-1), origin("a").path], [
      4,
      root.at("p/.apprc.json"),
      root.at("shared/one.yaml"),
    ]);
    assert.equal((await loadConfig("app", root.from("p"))).value.extends.length, 3);
  },
  needs("links"),
);

eachTwin("$import goes over extends, and a file reached twice counts higher", async (api) => {
  using root = tree({
    "a.yml": "x: a",
    "b.yml": "x: b",
    "both.yml": "$import: a.yml\nextends: ./b",
    "twice.yml": "extends: [./a, ./b, ./a]",
  });
  for (const file of ["both.yml", "twice.yml"]) {
    const { value, files } = await api.loadConfig("app", { cwd: root.path, file, extends: true });
    assert.deepEqual([value, files.map(root.name)], [{ x: "a" }, ["b.yml", "a.yml", file]]);
  }
});

eachTwin("a linked file imports from where it was found, or is passed over", async (api) => {
  using root = tree({
    ".apprc": "x: above",
    "p/.apprc": link("../real/rc"),
    "p/a.yml": "x: found",
    "real/rc": "$import: a.yml",
    "real/a.yml": "x: real",
  });
  const x = async (more) => (await api.loadConfig("app", { ...root.from("p"), ...more })).value.x;
  assert.equal(await x({ extends: true }), "found");
  assert.equal(await x({ allowSymlinks: false }), "above");
}, needs("links"));

eachTwin("a faulty extends names the file, and a cycle its chain", async ({ loadConfig }) => {
  using root = tree({
    "a.json": { extends: "./b.json" },
    "b.json": { extends: "./a.json" },
    "c.json": { extends: "./gone" },
    "d.json": { extends: "gone" },
    "e.json": { extends: 1 },
  });
  const load = (file) => loadConfig("app", { cwd: root.path, file, extends: true });
  await assert.rejects(load("a.json"), {
    code: "ERR_UP_CYCLE",
    message: /a\.json" -> .*b\.json" -> .*a\.json"/,
  });
  await assert.rejects(load("c.json"), { code: "ERR_UP_NOT_FOUND", message: /c\.json/ });
  await assert.rejects(load("d.json"), { code: "MODULE_NOT_FOUND", message: /d\.json/ });
  await assert.rejects(load("e.json"), { code: "ERR_UP_INVALID", message: /e\.json/ });
});

eachTwin(
  "with one cache each directory is examined once, and each file parsed once",
  async ({ loadConfig }) => {
    const files = Array.from({ length: 200 }, (_, i) => `d${i % 100}/file-${i}`);
    using root = tree({ ".apprc.kv": "", ...Object.fromEntries(files.map((file) => [file, ""])) });
    const { calls, fs } = counting();
    let parses = 0;
    const options = { fs, cache: createCache(), loaders: { ".kv": () => ({ parses: ++parses }) } };
    const results = await Promise.all(
      files.map((file) => loadConfig("app", { ...root.from(file), ...options })),
    );
    assert.deepEqual([...new Set(results.map(({ value }) => value.parses))], [1]);
    assert.deepEqual(calls, [...new Set(calls)]);
  },
);

eachTwin("changing a result changes no later one", async ({ loadConfig }) => {
  using root = tree({ ".apprc": "db: { hosts: [a] }" });
  const options = { ...root.from(), cache: createCache() };
  const first = await loadConfig("app", options);
  first.value.db.hosts.push("b");
  first.files.pop();
  first.origin("db").overridden.push(1);
  const second = await loadConfig("app", options);
  assert.deepEqual([second.value, second.files.length, second.origin("db").overridden], [
    { db: { hosts: ["a"] } },
    1,
    [],
  ]);
});

eachTwin(
  "findConfigFile tries .config, modules and the home directory",
  async ({ findConfigFile }) => {
    using root = tree({
      ".tool": "",
      "p/.config/tool": "",
      "p/q/.config/.tool": "",
      "p/mod/index.js": "",
      "home/.config/up-only-home": "",
    });
    const find = async (name, options) => {
      const found = await findConfigFile(name, { ...root.from("p/q"), ...options });
      return found && [root.name(found.path), root.name(found.directory)];
    };
    assert.deepEqual(await find(".tool"), ["p/.config/tool", "p"]);
    assert.deepEqual(await find(".tool", { keepDot: true }), ["p/q/.config/.tool", "p/q"]);
    assert.deepEqual(await find(".tool", { subdirectory: false }), [".tool", ""]);
    assert.deepEqual([await find("mod"), await find("mod", { module: true })], [undefined, [
      "p/mod/index.js",
      "p",
    ]]);
    const env = { HOME: root.at("home"), USERPROFILE: root.at("home") };
    assert.ok(await find(".up-only-home", { env, stopAt: undefined }));
    assert.equal(await find(".up-only-home", { env, stopAt: undefined, home: false }), undefined);
    assert.deepEqual([
      await find(".up-only-home", { env }),
      await find(".up-only-home", { env, home: true }),
    ], [undefined, ["home/.config/up-only-home", "home"]]);
  },
);

eachTwin(
  "a broken manifest is an error only where it could have mattered",
  async ({ loadConfig }) => {
    using root = tree({ "package.json": { app: { n: 1 } }, "deno.json": "{" });
    assert.deepEqual((await loadConfig("app", root.from())).value, { n: 1 });
    await assert.rejects(loadConfig("other", root.from()), {
      code: "ERR_UP_PARSE",
      path: root.at("deno.json"),
    });
  },
);

eachTwin("extends ends, however the files branch or go on", async ({ loadConfig }) => {
  const chain = Array.from(
    { length: 300 },
    (_, i) => [`${i}.json`, { extends: [`./${i + 1}`, `./${i + 1}.json`] }],
  );
  using root = tree({ ...Object.fromEntries(chain), "300.json": { n: 1 } });
  const load = (file) => loadConfig("app", { cwd: root.path, file, extends: true });
  assert.equal((await load("200.json")).files.length, 101);
  await assert.rejects(load("0.json"), { code: "ERR_UP_LIMIT" });
});

eachTwin(
  "an entry of extends may be an object, and a lone string names a base",
  async ({ loadConfig }) => {
    using root = tree({
      "base.yaml": "a: base\nb: base\nc: base",
      "node_modules/@s/preset/index.json": { a: "preset" },
      "inline/.apprc.json": {
        extends: [{ extends: "../base", b: "inline", c: "inline" }],
        c: "own",
      },
      "key/package.json": { app: "@s/preset" },
      "quoted/.apprc": '"@s/preset"\n',
      "bare/.apprc": "# shared\n../base.yaml\n",
      "script/app.config.cjs": "const self = { a: 1 }; self.extends = self; module.exports = self",
      "prose/.apprc": "not a name",
    });
    const load = (start, more) =>
      loadConfig("app", { ...root.from(start), extends: true, ...more });
    const { value, files, origin } = await load("inline");
    assert.deepEqual([value, files.map(root.name), root.name(origin("b").path)], [
      { a: "base", b: "inline", c: "own" },
      ["base.yaml", "inline/.apprc.json"],
      "inline/.apprc.json",
    ]);
    assert.deepEqual(
      await Promise.all(
        ["key", "quoted", "bare", "script"].map(async (at) => (await load(at)).value.a),
      ),
      ["preset", "preset", "base", 1],
    );
    assert.equal((await load("key", { extends: false })).value, "@s/preset");
    await assert.rejects(load("prose"), { code: "ERR_UP_PARSE" });
  },
);

eachTwin("a named manifest without the key holds no configuration", async ({ loadConfig }) => {
  using root = tree({ "package.json": { name: "x" } });
  const options = { cwd: root.path, file: "package.json" };
  assert.deepEqual((await loadConfig("app", options)).files, []);
  await assert.rejects(loadConfig("app", { ...options, required: true }), {
    code: "ERR_UP_NOT_FOUND",
    path: root.at("package.json"),
    message: /add the key "app"/,
  });
});

eachTwin(
  "a package.yaml that cannot be read matters only if it names the tool",
  async ({ loadConfig }) => {
    using root = tree({
      ".apprc": "n: 1",
      "a/package.yaml": "x: !include y",
      "b/package.yaml": "app: [",
    });
    assert.deepEqual((await loadConfig("app", root.from("a"))).value, { n: 1 });
    await assert.rejects(loadConfig("app", root.from("b")), { code: "ERR_UP_PARSE" });
  },
);
