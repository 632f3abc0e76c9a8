import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { createCache } from "@x/up";
import { isBuiltin } from "@x/up/resolve";
import { needs } from "../support/abilities.ts";
import { CHECKOUT, execute } from "../support/processes.ts";
import { seeded } from "../support/random.ts";
import { link, tree } from "../support/tree.ts";
import { eachTwin } from "../support/twins.ts";

const NODE = join(
  CHECKOUT,
  "node_modules/node-current/bin",
  process.platform === "win32" ? "node.exe" : "node",
);
const JUDGE = [
  NODE,
  "--no-warnings",
  "--experimental-import-meta-resolve",
  join(CHECKOUT, "tests/support/judge.mjs"),
];

const JUDGED = { skip: !existsSync(NODE) && "the judge, current Node, does not start here" };

/** Asks current Node and us each question in both modes, and expects no difference. */
async function agree(resolveModule, asked, cache) {
  const questions = asked.flatMap((
    question,
  ) => [["require", ...question], ["import", ...question]]);
  const expected = JSON.parse(
    execute(JUDGE, { input: JSON.stringify(questions), env: { NODE_PATH: "" } }).stdout,
  );
  const answers = await Promise.all(
    questions.map(([mode, specifier, cwd]) =>
      resolveModule(specifier, { mode, cwd, cache }).catch((error) => error.code ?? error)
    ),
  );
  const differences = questions.map((question, i) => ({
    question,
    node: expected[i],
    ours: answers[i],
  })).filter(({ node, ours }) => node !== ours);
  assert.deepEqual(differences.slice(0, 5), []);
  return expected;
}

function installedIn(directory) {
  const modules = join(directory, "node_modules");
  if (!existsSync(modules)) return [];
  return readdirSync(modules).filter((name) => !name.startsWith("."))
    .flatMap((name) =>
      name.startsWith("@")
        ? readdirSync(join(modules, name)).map((inner) => `${name}/${inner}`)
        : name
    )
    .flatMap((
      name,
    ) => [
      { name, from: directory, root: join(modules, name) },
      ...installedIn(join(modules, name)),
    ]);
}

eachTwin(
  "every package and export in node_modules resolves as in Node",
  async ({ resolveModule, isSync }) => {
    const asked = installedIn(join(CHECKOUT, ".")).flatMap(({ name, from, root }) => {
      const { exports, imports, dependencies } = JSON.parse(
        readFileSync(join(root, "package.json"), "utf8"),
      );
      const subpaths = Object.keys(exports ?? {}).filter((key) => key.startsWith("./")).map((key) =>
        key.slice(1).replace("*", "index")
      );
      const outside = ["", "/package.json", "/package", "/lib", "/no-such-file", ...subpaths].map((
        subpath,
      ) => [name + subpath, from]);
      return [
        ...outside,
        ...[name, ".", ...Object.keys({ ...imports, ...dependencies })].map((
          specifier,
        ) => [specifier, root]),
      ];
    });
    assert.ok(asked.length > 1000);
    await agree(resolveModule, asked, isSync ? undefined : createCache());
  },
  JUDGED,
);

const FILES = [
  "index.js",
  "index.json",
  "a.js",
  "a.json",
  "b",
  "b.js",
  "lib/index.js",
  "lib/a.js",
  "lib/x y.js",
  "lib/deep/a.js",
  "dir/package.json",
  "dir/m.js",
];
const TARGETS = [
  "./a.js",
  "./lib/a.js",
  "./lib/*.js",
  "./lib/*",
  "./*",
  "./lib",
  "./lib/",
  "./gone.js",
  "./lib/x%20y.js",
  "./lib//a.js",
  "../a.js",
  "./lib/../a.js",
  "./%2e%2e/a.js",
  "./node_modules/x.js",
  "./lib%2fa.js",
  "a.js",
  "/a.js",
  "q",
  "q/*",
  "node:fs",
  null,
  1,
  false,
];
const SUBPATHS = [
  "",
  "",
  "/a",
  "/a.js",
  "/b",
  "/lib",
  "/lib/",
  "/lib/a",
  "/lib/a.js",
  "/lib/deep/a",
  "/lib/x y",
  "/lib/x%20y.js",
  "/dir",
  "/lib/../a.js",
  "/a.js?q",
  "/*",
  "/",
  "/.",
  "/package.json",
];
const KEYS = [
  "/a",
  "/a.js",
  "/*",
  "/*.js",
  "/lib/*",
  "/lib/*.js",
  "/lib/",
  "/lib/deep/*",
  "/l*",
  "/*/*",
];

function randomTarget(random, depth = 0) {
  const inner = () => randomTarget(random, depth + 1);
  if (depth > 1 || random.chance(0.6)) {
    return random.pick(random.chance(0.5) ? TARGETS.slice(0, 5) : TARGETS);
  }
  if (random.chance(0.35)) return Array.from({ length: random.below(3) }, inner);
  const conditions = [
    "import",
    "require",
    "node",
    "default",
    "browser",
    "module-sync",
    ...(random.chance(0.1) ? ["0", "./mixed"] : []),
  ];
  return Object.fromEntries(random.some(conditions, random.below(4)).map((key) => [key, inner()]));
}

function randomPackage(random, name, at) {
  const map = (start, whole) =>
    Object.fromEntries(
      [whole, ...random.some(KEYS, 4).map((key) => start + key)].map((
        key,
      ) => [key, randomTarget(random)]),
    );
  const manifest = {
    name,
    main: random.pick([undefined, "a.js", "a", "./lib", "lib/", "gone", "", "dir", 1]),
    exports: random.pick([
      () => undefined,
      () => undefined,
      () => randomTarget(random),
      () => map(".", "."),
      () => map(".", "."),
    ])(),
    imports: random.pick([undefined, map("#i", "#i"), map("#", "#i")]),
  };
  const files = random.some(FILES, 9).map((
    file,
  ) => [`${at}/${file}`, file.endsWith("package.json") ? { main: "m" } : ""]);
  const written = random.chance(0.03)
    ? random.pick(["{", "", "[]"])
    : random.chance(0.1)
    ? `\ufeff${JSON.stringify(manifest)}`
    : manifest;
  return Object.fromEntries(
    random.chance(0.9) ? [...files, [`${at}/package.json`, written]] : files,
  );
}

eachTwin("generated packages resolve as in Node", async ({ resolveModule, isSync }) => {
  using root = tree();
  const asked = [];
  for (let seed = isSync ? 0 : 60, end = seed + 60; seed < end; seed++) {
    const random = seeded(seed);
    const store = `${seed}/node_modules/.pnpm/p@1/node_modules/@s/p`;
    root.add({
      ...randomPackage(random, "self", `${seed}`),
      ...randomPackage(random, "q", `${seed}/node_modules/q`),
      ...randomPackage(random, "q", `${seed}/lib/node_modules/q`),
      ...randomPackage(random, "@s/p", store),
      [`${seed}/node_modules/@s/p`]: link(root.at(store)),
    });
    for (let i = 0; i < 60; i++) {
      const specifier =
        random.pick(["self", "q", "q", "@s/p", "@s/p", "#i", "#", ".", "..", "@s", "none"]) +
        random.pick(SUBPATHS);
      asked.push([
        specifier,
        root.at(random.pick([`${seed}`, `${seed}/lib`, store, `${seed}/node_modules/q`])),
      ]);
    }
  }
  const answers = await agree(resolveModule, asked, isSync ? createCache() : undefined);
  assert.ok(
    new Set(answers.filter((answer) => /^[A-Z_]+$/.test(answer))).size >= 8,
    "every kind of failure is met",
  );
  assert.ok(
    answers.filter((answer) => answer.startsWith(root.path)).length > 500,
    "and many successes",
  );
}, JUDGED.skip ? JUDGED : needs("links"));

test("the built-ins are those of current Node", JUDGED, () => {
  const names = JSON.parse(
    execute([NODE, "-p", "JSON.stringify(require('module').builtinModules)"]).stdout,
  );
  assert.deepEqual(
    names.filter((name) => !isBuiltin(name) || !isBuiltin(name.replace(/^(?:node:)?/, "node:"))),
    [],
  );
  assert.deepEqual(["test", "bun", "ws", "node:nope", "fs/"].filter((name) => isBuiltin(name)), []);
});

eachTwin("the rare corners resolve as in Node", async ({ resolveModule }) => {
  using root = tree({
    "package.json": { imports: { "#fs": "fs", "#dep": "mixed" } },
    "node_modules/mixed/package.json": { exports: { ".": "./a.js", "import": "./a.js" } },
    "node_modules/node_modules/nested/index.js": "",
    "node_modules/commented/package.json": "{} // no",
    "a b.js": "",
  });
  const specifiers = [
    "mixed",
    "#dep",
    "commented",
    "fs/promises",
    "node:test",
    "test",
    "./a%20b.js#x",
    "./a b",
    // To `import`, a drive letter is a scheme.
    root.at("a b.js").replace(/^\w:/, "").replaceAll("\\", "/"),
  ];
  await agree(resolveModule, [...specifiers.map((specifier) => [specifier, root.path]), [
    "nested",
    root.at("node_modules/mixed"),
  ]]);
  assert.equal(await resolveModule("#fs", { cwd: root.path, mode: "import" }), "node:fs");
  await assert.rejects(resolveModule("./100%.js", { cwd: root.path, mode: "import" }), {
    code: "ERR_INVALID_MODULE_SPECIFIER",
  });
}, JUDGED);
