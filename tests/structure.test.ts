import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { test } from "node:test";
import { CHECKOUT } from "./support/processes.ts";

const read = (name) => readFileSync(join(CHECKOUT, name), "utf8");
const withTwins = (names) => names.split(" ").flatMap((name) => [name, `${name}Sync`]);

const FINDERS = "findDown findIn findRoot findUp findUpMultiple findUpSet pathExists walkUp".split(
  " ",
);
const WITH_FINDERS = ["UpError", "ancestors", "createCache", "findUpStop"];

test("the exported names are the released ones", async () => {
  const released = {
    "@x/up": [...WITH_FINDERS, ...FINDERS],
    "@x/up/sync": [...WITH_FINDERS, ...FINDERS.map((name) => `${name}Sync`)],
    "@x/up/config": [
      "UpError",
      "entryPoint",
      "watchConfig",
      ...withTwins("findConfigFile findPackage findWorkspace loadAppConfig loadConfig readConfig"),
    ],
    "@x/up/resolve": ["UpError", "isBuiltin", ...withTwins("findDependency resolveModule")],
    "@x/up/path": [
      "Path",
      "PurePath",
      "UpError",
      "createPath",
      "glob",
      "path",
      ...withTwins("copyAll moveAll removeAll which"),
    ],
    "@x/up/cli": ["main"],
  };
  for (const [entry, names] of Object.entries(released)) {
    assert.deepEqual(Object.keys(await import(entry)).sort(), names.sort(), entry);
  }
});

test("the members of the path classes are the released ones", async () => {
  const { path, Path, PurePath } = await import("@x/up/path");
  const members = ({ prototype }) =>
    Object.getOwnPropertyNames(prototype).filter((name) => name !== "constructor").sort();
  assert.deepEqual(
    members(PurePath),
    `absolute ancestors compare contains equals expandHome ext isAbsolute isHidden join matches name
    normalize parent parts relativeTo resolve root stem toJSON toString toURL withExt withName withParent withPrefix withSeparator
    withStem withSuffix withTrailingSeparator`.split(/\s+/),
  );
  assert.deepEqual(
    members(Path),
    [
      ...withTwins(
        "exists isFile isDirectory isSymlink isEmpty stat lstat can realPath chmod chown",
      ),
      ...withTwins(
        "readBytes readText load write append save update updateText open findUp findRoot",
      ),
      ...withTwins("list walk tips ensureDir ensureFile emptyDir copy move remove"),
      "readable",
      "writable",
      "watch",
    ].sort(),
  );
  assert.deepEqual(Object.keys(path), ["cwd", "home", "appDir", "tempDir", "tempDirSync"]);
});

const ENTRIES = {
  "mod.ts": "walk",
  "sync.ts": "walk",
  "resolve.ts": "resolve",
  "path.ts": "path",
  "config.ts": "config",
  "cli.ts": "cli",
};
const RANKS = Object.fromEntries(
  ["base", "host", "io", "walk", "formats", "edit project", "resolve path", "config", "cli"]
    .flatMap((layers, rank) => layers.split(" ").map((layer) => [layer, rank])),
);
const layerOf = (file) => ENTRIES[file] ?? file.split("/")[1];

const sources = readdirSync(join(CHECKOUT, "src"), { recursive: true }).filter((name) =>
  name.endsWith(".ts")
);
/** Each source file's code without comments, and what it imports, types included. */
const modules = new Map(
  [...Object.keys(ENTRIES), ...sources.map((name) => `src/${name.replaceAll("\\", "/")}`)].map(
    (file) => {
      const code = read(file).replace(/^\s*\/\*\*[^]*?\*\/|^\s*\/\/.*/gm, "");
      const names = [...code.matchAll(/(?:\bfrom |\bimport\()"([^"]+)"/g)].map(([, name]) => name);
      const files = names.filter((name) => /^\..*\.ts$/.test(name)).map((name) =>
        posix.join(file, "..", name)
      );
      return [file, {
        code,
        files,
        packages: names.filter((name) => !/^\.|^node:/.test(name)).map((name) =>
          /^(?:@[^/]+\/)?[^/]+/.exec(name)[0]
        ),
      }];
    },
  ),
);

test("imports run one way through the layers", () => {
  const against = [...modules].flatMap(([file, { files }]) =>
    files.filter((other) =>
      layerOf(other) !== layerOf(file) && !(RANKS[layerOf(other)] < RANKS[layerOf(file)])
    ).map((other) => `${file} -> ${other}`)
  );
  assert.deepEqual(against, []);
});

function reachableFrom(file, done = new Set(), chain = []) {
  assert.ok(!chain.includes(file), `A cycle: ${[...chain, file].join(" -> ")}`);
  if (!done.has(file)) {
    for (const other of modules.get(file).files) reachableFrom(other, done, [...chain, file]);
  }
  return done.add(file);
}

test("there is no cycle and no orphan, and the finders have no dependency", () => {
  const reached = new Set(Object.keys(ENTRIES).flatMap((entry) => [...reachableFrom(entry)]));
  assert.deepEqual([...modules.keys()].filter((file) => !reached.has(file)), []);
  for (const entry of ["mod.ts", "sync.ts"]) {
    assert.deepEqual([...reachableFrom(entry)].flatMap((file) => modules.get(file).packages), []);
  }
});

test("only src/host touches the file system, the environment or a runtime's globals", () => {
  const touches =
    /^import (?!type).*"node:(?:fs|os|process|module)|\bglobalThis\b|\b(?:Deno|Bun|process)\.\w|^import [^;]*\b(?:deno|isBun|nodeProcess)\b[^;]*runtime|\bbuiltin\("(?:fs|os|module)/m;
  assert.deepEqual(
    [...modules].filter(([file, { code }]) => layerOf(file) !== "host" && touches.test(code)).map((
      [file],
    ) => file),
    [],
  );
});

test("the two manifests agree, and list the dependencies that are used", () => {
  const [deno, npm] = ["deno.json", "package.json"].map((name) => JSON.parse(read(name)));
  assert.deepEqual([deno.name, deno.version, [...Object.keys(deno.exports), "./package.json"]], [
    npm.name,
    npm.version,
    Object.keys(npm.exports),
  ]);
  assert.deepEqual(
    deno.imports,
    Object.fromEntries(
      Object.entries(npm.dependencies).map(([name, range]) => [name, `npm:${name}@${range}`]),
    ),
  );
  assert.deepEqual(
    [...new Set([...modules.values()].flatMap(({ packages }) => packages))].sort(),
    Object.keys(npm.dependencies).sort(),
  );
});
