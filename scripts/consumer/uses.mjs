// Uses every entry and every format as a user's program would. check_package.ts runs it installed
// and bundled, with "sync" or "async" as its argument, so that each must load the parsers itself.
import assert from "node:assert/strict";
import process from "node:process";
import { findUp, UpError } from "@x/up";
import { loadConfig, loadConfigSync, readConfig, readConfigSync } from "@x/up/config";
import { glob, path } from "@x/up/path";
import { resolveModuleSync } from "@x/up/resolve";
import { findUpSync } from "@x/up/sync";

const FILES = {
  "a.jsonc": '{"n": 1,} // c',
  "a.json5": "{n: 1}",
  "a.yaml": "n: 1",
  "a.toml": "n = 1",
  "a.ini": "n = 1",
  ".env": "n=1",
  "a.mjs": "export default { n: 1 }",
  "a.cjs": "module.exports = { n: 1 }",
};

async function check(cwd, [find, read, load]) {
  for (const [name, text] of Object.entries(FILES)) {
    assert.equal(Number((await read(cwd.join(name).writeSync(text))).n), 1, name);
  }
  assert.ok(cwd.join("a.toml").equals(await find(glob("*.toml"), { cwd })));
  assert.equal(path(resolveModuleSync("./a.cjs", { cwd })).name, "a.cjs");
  const options = { cwd, file: "a.yaml", schema: { required: ["port"] } };
  await assert.rejects(async () => await load("app", options), UpError);
  console.log("ok");
}

const cwd = path.tempDirSync();
const twins = {
  sync: [findUpSync, readConfigSync, loadConfigSync],
  async: [findUp, readConfig, loadConfig],
};
check(cwd, twins[process.argv[2]]).finally(() => cwd.removeSync({ recursive: true }));
