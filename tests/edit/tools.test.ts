import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import process from "node:process";
import { test } from "node:test";
import { path } from "@x/up/path";
import dotenv from "dotenv";
import ini from "ini";
import { seeded } from "../support/random.ts";
import { tree } from "../support/tree.ts";

const PIECES = [..."abnt1 #;=:'\"`\\$\n\t{}[%é", "\\\\", "a", "b"];

/** Adds random texts to a file, and gives those that were not refused by their keys. */
function fill(file, tableOf) {
  const random = seeded(1);
  const written = {};
  for (let index = 0; index < 100; index++) {
    const text = Array.from({ length: 1 + random.below(4) }, () => random.pick(PIECES)).join("");
    try {
      path(file).updateSync((value) => void (tableOf(value)[`k${index}`] = text), {
        atomic: false,
      });
      written[`k${index}`] = text;
    } catch (error) {
      assert.equal(error.code, "ERR_UP_REFUSED");
      assert.match(error.message, new RegExp(`k${index}"`));
    }
  }
  assert.ok(Object.keys(written).length > 25);
  return written;
}

function output(command, ...args) {
  const { stdout, stderr, status } = spawnSync(command, args, { encoding: "utf8" });
  assert.equal(status, 0, stderr);
  return stdout;
}

const lacks = (command) => spawnSync(command, ["--version"]).status !== 0;

const CONFIGPARSER = `import configparser, json, sys
parser = configparser.RawConfigParser()
parser.read(sys.argv[1], "utf-8")
print(json.dumps(dict(parser["s"])))`;

const READERS = {
  npm: (file) => ({ ...ini.parse(path(file).readTextSync()).s }),
  git: (file) =>
    Object.fromEntries(
      output("git", "config", "-z", "--list", "--file", file).split("\0").slice(0, -1)
        .map((pair) => /^s\.(\w+)\n([^]*)/.exec(pair).slice(1)),
    ),
  python3: (file) => JSON.parse(output("python3", "-c", CONFIGPARSER, file)),
};

for (const [tool, own] of [["npm", ".npmrc"], ["git", ".gitconfig"], ["python3", "tox.ini"]]) {
  test(`${tool} reads new INI values back`, { skip: tool !== "npm" && lacks(tool) }, () => {
    using root = tree({ [own]: "[s]\n", "a.ini": "[s]\n" });
    for (const file of [root.at(own), root.at("a.ini")]) {
      const written = fill(file, (value) => value.s);
      assert.deepEqual(READERS[tool](file), written);
    }
  });
}

test("dotenv and this runtime read new .env values back", () => {
  using root = tree({
    "a.env": "",
    "print.mjs": "console.log(JSON.stringify({ ...process.env }))",
  });
  const written = fill(root.at("a.env"), (value) => value);
  assert.deepEqual(dotenv.parse(root.read("a.env")), written);
  const run = "Deno" in globalThis ? ["run", "-A"] : [];
  const env = JSON.parse(
    output(process.execPath, ...run, `--env-file=${root.at("a.env")}`, root.at("print.mjs")),
  );
  assert.deepEqual(Object.fromEntries(Object.keys(written).map((key) => [key, env[key]])), written);
});
