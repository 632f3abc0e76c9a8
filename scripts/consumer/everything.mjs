import assert from "node:assert/strict";
import { findUp, UpError } from "@x/up";
import * as config from "@x/up/config";
import { glob, path } from "@x/up/path";
import { resolveModule, resolveModuleSync } from "@x/up/resolve";
import { findUpSync } from "@x/up/sync";

const DATA = {
  "a.json": '{"n": 1}',
  "a.jsonc": '{"n": 1,} // c',
  "a.json5": "{n: 1}",
  "a.yaml": "n: 1",
  "a.toml": "n = 1",
  "a.ini": "n = 1",
  ".env": "n=1",
};
const SCRIPTS = {
  "a.mjs": "export default { n: 1 }",
  "a.cjs": "module.exports = { n: 1 }",
  "b.js": "module.exports = { n: 1 }",
};
const OTHERS = {
  "package.json": '{ "workspaces": ["p/{x,y}*"] }',
  "p/x/package.json": '{ "name": "x" }',
  "z/deno.json": '{ "name": "@s/z", "version": "1.0.0", "exports": "./index.js" }',
  "z/index.js": "",
  "deno.json": '{ "workspace": ["z"], "imports": { "@/": "./" } }',
  "tsconfig.json": '{ "compilerOptions": { "allowJs": true, "paths": { "@/*": ["./*"] } } } // c',
  "config/default.yaml": "port: 1",
  ".apprc.yaml": "extends: ./a.mjs\nport: 1",
};

const TWINS = {
  async: { ...config, findUp, resolveModule, update: (file, change) => file.update(change) },
  sync: {
    findUp: findUpSync,
    resolveModule: resolveModuleSync,
    readConfig: config.readConfigSync,
    loadConfig: config.loadConfigSync,
    loadAppConfig: config.loadAppConfigSync,
    findWorkspace: config.findWorkspaceSync,
    update: (file, change) => file.updateSync(change),
  },
};

async function useIn(cwd, up) {
  for (const [name, text] of Object.entries({ ...DATA, ...SCRIPTS })) {
    assert.equal(Number((await up.readConfig(cwd.join(name).writeSync(text))).n), 1, name);
  }
  for (const name of Object.keys(DATA)) {
    await up.update(cwd.join(name), (value) => ({ ...value, n: "2" }));
    assert.equal((await up.readConfig(cwd.join(name))).n, "2", name);
    const broken = cwd.join("broken", name).writeSync("[");
    await assert.rejects(async () => await up.readConfig(broken), UpError, name);
  }
  for (const [name, text] of Object.entries(OTHERS)) cwd.join(name).writeSync(text);

  assert.ok(cwd.join("a.toml").equals(await up.findUp(glob("*.toml"), { cwd })));
  assert.equal(path(await up.resolveModule("./a.cjs", { cwd })).name, "a.cjs");
  for (const like of ["deno", "bun", "typescript"]) {
    assert.equal(path(await up.resolveModule("@/a.mjs", { cwd, like })).name, "a.mjs", like);
  }
  assert.equal(path(await up.resolveModule("jsr:@s/z@^1", { cwd, like: "deno" })).name, "index.js");
  assert.equal((await up.findWorkspace({ cwd })).members[0].name, "x");
  assert.equal((await up.loadAppConfig({ cwd, env: {} })).value.port, 1);

  const options = { cwd, extends: true, envPrefix: "APP", env: { APP_PORT: "2" } };
  const { value, origin } = await up.loadConfig("app", options);
  assert.equal(JSON.stringify(value), '{"n":1,"port":2}');
  assert.equal((await up.loadConfig("app", { cwd })).origin("port").line, 2);
  assert.equal(origin("port").variable, "APP_PORT");
  await assert.rejects(
    async () => await up.loadConfig("app", { cwd, schema: { required: ["host"] } }),
    UpError,
  );
}

/** Throws unless all of it works with the "sync" or the "async" functions. */
export async function useEverything(twin) {
  const cwd = path.tempDirSync();
  try {
    await useIn(cwd, TWINS[twin]);
  } finally {
    cwd.removeSync({ recursive: true });
  }
}
