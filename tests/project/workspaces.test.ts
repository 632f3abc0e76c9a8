// The expected members are what each tool lists; scripts/check_workspaces.ts asks the tools.
import assert from "node:assert/strict";
import { createCache } from "@x/up";
import { createPath } from "@x/up/path";
import { needs } from "../support/abilities.ts";
import { caseInsensitive, counting, fault, intercepted } from "../support/disks.ts";
import { link, tree } from "../support/tree.ts";
import { eachTwin, failureOf } from "../support/twins.ts";

const DECLARE = {
  npm: (workspaces) => ({ "package.json": { workspaces } }),
  yarn: (workspaces) => ({ "package.json": { workspaces }, "yarn.lock": "" }),
  bun: (workspaces) => ({ "package.json": { workspaces }, "bun.lock": "" }),
  pnpm: (packages) => ({ "pnpm-workspace.yaml": { packages } }),
  deno: (workspace) => ({ "deno.json": { workspace } }),
};

const packages = (directories) =>
  Object.fromEntries(directories.split(" ").map((name) => [`${name}/package.json`, { name }]));

/** The declaring file that a start leads to, and the directory of each member. */
async function summary(findWorkspace, layout, start = "") {
  using root = tree(layout);
  const found = await findWorkspace(root.from(start));
  return found &&
    [found.path, ...found.members.map(({ directory }) => directory)].map(root.name).join(" ");
}

/** Checks rows of patterns, and the members that they give for each group of tools. */
async function assertMembers(findWorkspace, layout, rows) {
  for (const [patterns, byTools] of rows) {
    for (const [tools, expected] of Object.entries(byTools)) {
      for (const tool of tools.split(" ")) {
        const found = await summary(findWorkspace, {
          ...layout,
          ...DECLARE[tool](patterns.split(" ")),
        });
        assert.equal(found.replace(/^\S+ ?/, ""), expected, `${tool}: ${patterns}`);
      }
    }
  }
}

eachTwin(
  "a pattern means what its own tool says",
  ({ findWorkspace }) =>
    assertMembers(findWorkspace, packages("a/(web)/x a/web/y a/[id] a/i a/_u p1 p2 p10 p11"), [
      ["a/(web)/*", { "npm bun deno": "a/(web)/x", "yarn": "" }],
      ["a/\\(web\\)/*", { pnpm: "a/(web)/x" }],
      ["p{1..10}", { "npm yarn": "p1 p10 p2", "pnpm deno": "" }],
      ["{a/i,p1}", { "npm yarn pnpm": "a/i p1", "deno": "" }],
      ["a/[id]", { "npm pnpm bun": "a/i", "yarn": "a/[id] a/i", "deno": "a/[id]" }],
      ["a/[!_]*", { "npm pnpm bun": "a/[id] a/i", "deno": "" }],
      ["a/@(i|_u)", { "npm yarn bun": "a/_u a/i" }],
      ["a/[z-a]", { "npm yarn": "" }],
      ["P?", { "npm pnpm": "", "deno": "p1 p2" }],
      ["a\\i", { "bun deno": "a/i", "yarn": "" }],
      ["/p1 a\\i", { npm: "a/i p1", pnpm: "" }],
    ]),
);

eachTwin(
  "a negation means what its own tool says",
  ({ findWorkspace }) =>
    assertMembers(findWorkspace, packages("a/x a/x/t/f a/y"), [
      ["a/* !a/x a/x", { "npm bun deno": "a/x a/y", "pnpm yarn": "a/y" }],
      ["a/x !a/*", { "npm pnpm yarn": "", "bun deno": "a/x" }],
      ["a/** !a/x", { "npm pnpm bun deno": "a/x/t/f a/y", "yarn": "a/y" }],
      ["a/** !a/x/** a/x/t/*", { "npm": "a/x a/x/t/f a/y", "pnpm yarn bun deno": "a/y" }],
      ["a/x/**", { "npm pnpm bun deno": "a/x a/x/t/f", "yarn": "a/x/t/f" }],
      ["a/x/** z*", { yarn: "a/x a/x/t/f" }],
      ["a/x/ !a/x", { "npm pnpm": "", "yarn bun deno": "a/x" }],
      ["a/x/ !a/*", { yarn: "" }],
      ["a/{x,y}/ !**/x !a/y/", { yarn: "a/x" }],
      ["!!a/x", { "npm bun": "a/x" }],
    ]),
);

eachTwin(
  "each tool has its own ignored directories",
  ({ findWorkspace }) =>
    assertMembers(findWorkspace, packages("a/bower_components/b a/node_modules/n a/CMakeFiles/c"), [
      ["a/**", {
        "npm yarn deno": "a/CMakeFiles/c a/bower_components/b",
        "pnpm": "a/CMakeFiles/c",
        "bun": "a/bower_components/b",
      }],
      ["a/node_modules/n", { "npm pnpm": "", "yarn bun deno": "a/node_modules/n" }],
      ["a/node_modules/*", { "npm pnpm bun": "", "yarn deno": "a/node_modules/n" }],
    ]),
);

eachTwin("each tool follows links its own way, and none in a loop", async ({ findWorkspace }) => {
  const links = { "l/k": link("../o"), "o/d/back": link("../../l") };
  await assertMembers(findWorkspace, { ...packages("o o/d"), ...links }, [
    ["l/*", { "npm pnpm yarn bun": "l/k", "deno": "" }],
    ["l/**", { "npm": "l/k", "pnpm yarn": "l/k l/k/d", "bun deno": "" }],
  ]);
  const loop = { ...DECLARE.yarn(["*"]), "self": link(".") };
  assert.equal(await summary(findWorkspace, loop), "package.json self");
}, needs("links"));

eachTwin("the project says which tool reads package.json", async ({ findWorkspace }) => {
  const of = (fields, files) =>
    summary(findWorkspace, {
      "package.json": { workspaces: ["b"], ...fields },
      "b/package.json": { workspaces: ["s"] },
      "b/s/package.json": {},
      ...files,
    });
  const [flat, nested] = ["package.json b", "package.json b b/s"];
  assert.equal(await of({}), flat);
  assert.equal(await of({ packageManager: "yarn@4.9.1+sha512.0" }), nested);
  assert.equal(
    await of({ devEngines: { packageManager: { name: "yarn", version: "^4" } } }),
    nested,
  );
  assert.equal(await of({}, { ".yarnrc.yml": "" }), nested);
  assert.equal(await of({}, { "yarn.lock": "__metadata:\n  version: 8\n" }), nested);
  assert.equal(await of({}, { "yarn.lock": "# THIS IS GENERATED\n# yarn lockfile v1\n" }), flat);
  assert.equal(await of({ packageManager: "yarn@1.22.22" }, { "yarn.lock": "" }), flat);
  assert.equal(await of({ packageManager: "npm@11.0.0" }, { "yarn.lock": "" }), flat);
});

eachTwin("a root inside another yields as the outer tool says", async ({ findWorkspace }) => {
  const inner = { "b/package.json": { workspaces: ["s"] }, "b/s/package.json": {} };
  const of = (tool, start, more) =>
    summary(findWorkspace, { ...inner, ...DECLARE[tool](["b"]), ...more }, start);
  assert.equal(await of("yarn", "b/s"), "package.json b b/s");
  assert.equal(await of("yarn", "b/s", { "b/yarn.lock": "" }), "b/package.json b/s");
  assert.equal(await of("npm", "b/s"), "b/package.json b/s");
  assert.equal(await of("npm", "b"), "package.json b");
  assert.equal(await of("deno", "b"), "b/package.json b/s");
  const nohoist = { "b/package.json": { workspaces: { nohoist: ["**"] } } };
  assert.equal(await of("npm", "b", nohoist), "package.json b");
  assert.equal(await of("yarn", "b", { "b/package.json": {}, "b/yarn.lock": "" }), undefined);
});

eachTwin("what cannot be read above a root does not hide it", async ({ findWorkspace }) => {
  using root = tree({ "package.json": "{", "w/package.json": { workspaces: [] } });
  assert.equal((await findWorkspace(root.from("w"))).directory, root.at("w"));
  const fs = intercepted((_, [path]) => {
    if (!path.startsWith(root.at("w"))) throw fault("EACCES");
  });
  const found = await findWorkspace({ ...root.from("w"), fs, onDenied: "throw" });
  assert.equal(found.directory, root.at("w"));
});

eachTwin("Deno adds its members to a package manager's", async ({ findWorkspace }) => {
  const members = { "web/package.json": {}, "api/deno.json": {}, ...DECLARE.deno(["api"]) };
  for (const start of ["", "api", "web"]) {
    const of = (tool) => summary(findWorkspace, { ...members, ...DECLARE[tool](["web"]) }, start);
    assert.equal(await of("npm"), "package.json api web");
    assert.equal(await of("pnpm"), "pnpm-workspace.yaml api web");
  }
  const shadowed = { "deno.json": {}, "deno.jsonc": { workspace: [] } };
  assert.equal(await summary(findWorkspace, shadowed), undefined);
});

eachTwin("a manifest that only sets the type makes a member", async ({ findWorkspace }) => {
  const stubs = { "a/package.json": { type: "module" }, "a/dist/package.json": { type: "module" } };
  for (const [tool, declare] of Object.entries(DECLARE)) {
    const found = await summary(findWorkspace, { ...stubs, ...declare(["a"]) }, "a/dist");
    assert.match(found, /^\S+ a$/, tool);
  }
});

eachTwin("pnpm's members may have other manifests", async ({ findWorkspace }) => {
  using root = tree({
    ...DECLARE.pnpm(["*"]),
    "a/package.yaml": "name: yaml",
    "b/package.json5": "{ name: 'json5' }",
    "b/package.yaml": "name: passed-over",
  });
  const { members } = await findWorkspace(root.from("a"));
  assert.deepEqual(members.map(({ name }) => name), ["yaml", "json5"]);
});

eachTwin("the owner of a root says if a package that is no member belongs", async (api) => {
  const of = (files, start = "a/fixture") =>
    summary(api.findWorkspace, { ...packages("a a/fixture"), "d/deno.json": {}, ...files }, start);
  const pinned = (version) => ({
    ...DECLARE.pnpm(["a"]),
    "package.json": { packageManager: `pnpm@${version}` },
  });
  assert.equal(await of(DECLARE.pnpm(["a"])), "pnpm-workspace.yaml a");
  for (const version of ["10.30.0", "11.27.0", "12.5.1"]) assert.ok(await of(pinned(version)));
  for (const version of ["11.27.1", "12.6.0", "12.10.0", "13.0.0"]) {
    assert.equal(await of(pinned(version)), undefined);
  }
  assert.equal(await of(DECLARE.npm(["a"])), undefined);
  assert.equal(await of(DECLARE.npm(["a"]), "d"), "package.json a");
  assert.equal(await of(DECLARE.deno(["a"]), "d"), undefined);
});

eachTwin("Rush lists its projects by path", async ({ findWorkspace }) => {
  using root = tree({
    "rush.json": '// c\n{ "projects": [{ "packageName": "w", "projectFolder": "apps/[w]" }] }',
    ...packages("apps/[w] apps/w common/autoinstallers/x"),
  });
  const { kind, members } = await findWorkspace(root.from("common/autoinstallers/x"));
  assert.deepEqual([kind, ...members.map(({ name }) => name)], ["rush", "apps/[w]"]);
});

eachTwin("a broken member is an error with its file and line", async ({ findWorkspace }) => {
  const rush = (project) => ({ "rush.json": `{ "projects": [\n\n${project}] }` });
  const deno = (entry) => ({ "deno.json": `{ "workspace": [\n"ok",\n${entry}] }` });
  const rows = [
    [{ ...DECLARE.npm(["*"]), "b/package.json": '{\n\n"name" 1}' }, "b/package.json", /parse/],
    [{ ...DECLARE.pnpm(["*"]), "b/package.yaml": "a: 1\n\na: 2" }, "b/package.yaml", /parse/],
    [{ "pnpm-workspace.yaml": "packages:\n- ok\n- 1" }, "pnpm-workspace.yaml", /list of patterns/],
    [
      { ...DECLARE.yarn(["b"]), "b/package.json": '{\n\n"workspaces": 1}' },
      "b/package.json",
      /list/,
    ],
    [deno('"empty"'), "deno.json", /"empty", which has no package.json or deno.json/],
    [deno('"../x"'), "deno.json", /not below the root/],
    [deno('"."'), "deno.json", /not below the root/],
    [{ "package.json": '{"workspaces":\n\n["gone"]}', "bun.lock": "" }, "package.json", /"gone"/],
    [{ "package.json": '{"workspaces":\n\n["empty"]}', "bun.lock": "" }, "package.json", /has no/],
    [rush('{ "projectFolder": "empty" }'), "rush.json", /has no package.json/],
    [rush('{ "projectFolder": "gone" }'), "rush.json", /"gone", which is no directory/],
    [rush('{ "packageName": "a" }'), "rush.json", /projectFolder/],
  ];
  for (const [files, file, message] of rows) {
    using root = tree({ "ok/package.json": {}, "empty/": "", ...files });
    const error = await failureOf(findWorkspace(root.from()));
    assert.match(error.message, message);
    assert.deepEqual([root.name(error.path), error.line], [file, 3]);
  }
  await assertMembers(findWorkspace, { "empty/": "" }, [
    ["gone empty", { "npm pnpm yarn": "" }],
    ["gone", { deno: "" }],
  ]);
});

eachTwin("a member that is denied is not taken for missing", async ({ findWorkspace }) => {
  using root = tree({ ...DECLARE.bun(["a", "b"]), ...packages("a b") });
  const fs = intercepted((_, [path]) => {
    if (path === root.at("a/package.json")) throw fault("EACCES");
  });
  const { members } = await findWorkspace({ ...root.from(), fs });
  assert.deepEqual(members.map(({ name }) => name), ["b"]);
  await assert.rejects(findWorkspace({ ...root.from(), fs, onDenied: "throw" }), {
    code: "ERR_UP_DENIED",
  });
});

eachTwin("on a disk that ignores case, any spelling is the disk's", async ({ findWorkspace }) => {
  const members = async (patterns, start) => {
    const { fs } = caseInsensitive({
      "/r/package.json": JSON.stringify({ workspaces: patterns }),
      ...Object.fromEntries(["a", "B", "é"].map((name) => [`/r/libs/${name}/package.json`, "{}"])),
    });
    const found = await findWorkspace({ cwd: createPath({ fs, flavor: "posix" })(start) });
    return found?.members.map(({ directory }) => directory).join(" ");
  };
  assert.equal(await members(["libs/*"], "/r/LIBS/b"), "/r/libs/B /r/libs/a /r/libs/é");
  assert.equal(await members(["libs/?", "Libs/A", "!LIBS/b"], "/r/libs/a"), "/r/libs/a /r/libs/é");
  assert.equal(await members(["libs/e\u0301"], "/r/libs/É"), "/r/libs/é");
  assert.equal(await members(["libs/a"], "/R/Libs/A"), "/R/libs/a");
  assert.equal(await members(["libs/a"], "/r/Libs/b"), undefined);
});

eachTwin("on a disk that keeps case apart, another spelling is another name", async (api) => {
  const layout = { ...DECLARE.npm(["a", "B"]), ...packages("a A b") };
  assert.equal(await summary(api.findWorkspace, layout), "package.json a");
  assert.equal(await summary(api.findWorkspace, layout, "A"), undefined);
}, needs("exact case"));

eachTwin("a pattern lists only the directories that it needs", async ({ findWorkspace }) => {
  using root = tree({
    ...DECLARE.pnpm(["a/**", "a/*", "p*/x", "!**/test/**"]),
    ...packages("a/1 a/1/test/f a/.git/o other/deep p1/x"),
  });
  const { fs, calls } = counting();
  const options = { fs, cache: createCache() };
  await findWorkspace({ ...root.from(), ...options });
  await findWorkspace({ ...root.from("a/1"), ...options });
  const listed = calls.filter((call) => call.startsWith("readdir "));
  assert.deepEqual(listed.map((call) => root.name(call.slice(8))).sort(), ["", "a", "a/1", "p1"]);
});

eachTwin("the first lockfile in order tells the tool", async ({ findWorkspace }) => {
  // Each tool makes something else of these.
  const layout = {
    "package.json": { workspaces: ["{a,b}", "C*", "n", "!n"] },
    ...packages("a c n a/s"),
    "a/package.json": { workspaces: ["s"] },
  };
  const markers = [
    [".yarnrc.yml", "a a/s"],
    ["bun.lock", "a n"],
    ["bun.lockb", "a n"],
    ["yarn.lock", "a a/s"],
    ["package-lock.json", "a"],
    ["deno.lock", "c n"],
  ];
  for (const [index, [name, members]] of markers.entries()) {
    const files = Object.fromEntries(markers.slice(index).map(([name]) => [name, ""]));
    assert.equal(
      await summary(findWorkspace, { ...layout, ...files }),
      `package.json ${members}`,
      name,
    );
  }
}, needs("exact case"));

eachTwin("Lerna's members are packages/* by default, and it goes before Rush", async (api) => {
  const layout = { "lerna.json": {}, "rush.json": { projects: [] }, ...packages("packages/a b") };
  assert.equal(await summary(api.findWorkspace, layout), "lerna.json packages/a");
});

eachTwin("a name used twice, or none, does not stop the answer", async ({ findWorkspace }) => {
  const layout = {
    "a/package.json": { name: "x" },
    "b/package.json": { name: "x" },
    "c/package.json": {},
  };
  await assertMembers(findWorkspace, layout, [["*", { "npm yarn bun pnpm deno": "a b c" }]]);
});
