import assert from "node:assert/strict";
import { test } from "node:test";
import { path } from "@x/up/path";
import dotenv from "dotenv";
import ini from "ini";
import jsonc from "jsonc-parser";
import { parse as parseToml } from "smol-toml";
import { parse as parseYaml } from "yaml";
import { seeded } from "../support/random.ts";
import { tree } from "../support/tree.ts";
import * as documents from "./documents.ts";

const SEEDS = 150;

function parseJsonc(text) {
  const errors = [];
  const value = jsonc.parse(text, errors, { allowTrailingComma: true });
  assert.deepEqual(errors, []);
  return value;
}

function anyValue(random, depth = 2) {
  if (depth === 0 || random.chance(0.6)) return random.pick([...documents.TEXTS, 7, -0.5, true]);
  const keys = random.some(["p", "q r", "no", "a.b"], random.below(3));
  const entries = keys.map((key) => [key, anyValue(random, depth - 1)]);
  return random.chance(0.5) ? Object.fromEntries(entries) : entries.map(([, item]) => item);
}

const anyText = (random) => random.pick(documents.TEXTS);
// INI has no way to tell the word `null` from the value.
const anyLine = (random) => anyText(random).replace(/[\n\t]|null/g, "-");

const FORMATS = [
  ["a.json", documents.json, parseJsonc, anyValue],
  ["a.yaml", documents.yaml, parseYaml, anyValue],
  ["a.toml", documents.toml, parseToml, anyValue],
  [".npmrc", documents.ini, ini.parse, anyLine],
  [".env", documents.dotenv, dotenv.parse, anyText],
];

/** What each format may refuse of these edits. */
const REFUSALS = {
  "a.json": /would lose comments/,
  "a.toml": /add only tables/,
  ".npmrc": /no spelling of|INI cannot hold the value of "[^"]*k\d+"/,
};

const isContainer = (value) => typeof value === "object" && value !== null;
const plain = (value) => JSON.parse(JSON.stringify(value));
const containersOf = (value) =>
  isContainer(value) ? [value, ...Object.values(value).flatMap(containersOf)] : [];

/** Makes one random change. Tells its kind, and whether a mapping or list went with it. */
function mutate(random, root, newValue) {
  const parent = random.pick(containersOf(root));
  const keys = Object.keys(parent);
  const kind = keys.length === 0 ? "add" : random.pick(["set", "add", "remove", "move"]);
  const key = random.pick(keys);
  const old = parent[key];
  if (kind === "set") parent[key] = newValue(random);
  else if (!Array.isArray(parent)) {
    if (kind === "add") parent[`new${random.below(99)}`] = newValue(random);
    else delete parent[key];
    if (kind === "move") parent[key] = old;
  } else {
    if (kind !== "add") parent.splice(key, 1);
    const item = kind === "add" ? newValue(random) : old;
    if (kind !== "remove") parent.splice(random.below(parent.length + 1), 0, item);
  }
  return { kind, isDeep: isContainer(old), wasEmpty: keys.length === 0 };
}

/** Whether `whole` is `part` with characters put in. */
function isWithin(part, whole) {
  let at = 0;
  for (let index = 0; index < whole.length; index++) if (whole[index] === part[at]) at++;
  return at === part.length;
}

/** How many lines of `before` lie between those that it shares with `after` at both ends. */
function changedLines(before, after) {
  const [old, now] = [before, after].map((text) => text.split(/(?<=\n)/));
  while (old.length > 0 && old[0] === now[0]) old.shift(), now.shift();
  while (old.length > 0 && old.at(-1) === now.at(-1)) old.pop(), now.pop();
  return old.length;
}

const notesOf = (text) => (text.match(/note\d+/g) ?? []).sort();

for (const [name, generate, parse, newValue] of FORMATS) {
  test(`random edits of ${name} read back in another parser, and touch nothing else`, () => {
    using root = tree();
    const file = path(root.at(name));
    let refused = 0;
    for (let seed = 0; seed < SEEDS; seed++) {
      const random = seeded(seed);
      const lineEnds = random.pick([["\n"], ["\n"], ["\r\n"], ["\n", "\r\n"]]);
      const text = generate(random);
      const before = (random.chance(0.2) ? text.trimEnd() : text).replaceAll(
        "\n",
        () => random.pick(lineEnds),
      );
      root.add({ [name]: before });
      const count = random.pick([1, 1, 4]);
      let edits, wanted;
      try {
        file.updateSync((value) => {
          edits = Array.from({ length: count }, () => mutate(random, value, newValue));
          wanted = plain(value);
        }, { atomic: false });
      } catch (error) {
        assert.match(
          error.message,
          REFUSALS[name] ?? /^$/,
          `seed ${seed}: ${error.message}\n${before}`,
        );
        refused++;
        assert.equal(root.read(name), before);
        continue;
      }
      const after = root.read(name);
      const story = `seed ${seed}: ${JSON.stringify(edits)}\n${before}\n=====\n${after}`;
      assert.deepEqual(plain(parse(after)), wanted, story);
      if (lineEnds.length === 1 && before.includes("\n")) {
        assert.doesNotMatch(after, lineEnds[0] === "\n" ? /\r/ : /(?<!\r)\n/, story);
      }
      const [{ kind, isDeep, wasEmpty }, more] = edits;
      if (more) continue;
      if (kind === "add" || kind === "move" || (kind === "set" && !isDeep)) {
        assert.deepEqual(notesOf(after), notesOf(before), story);
      }
      if (kind === "add" && !wasEmpty) assert.ok(isWithin(before, after), story);
      // A block scalar has three lines here, and a quoted value of a .env file two.
      if (kind === "set" && !isDeep) assert.ok(changedLines(before, after) <= 3, story);
      if (kind === "remove" && !isDeep) {
        assert.ok(notesOf(after).length >= notesOf(before).length - 1, story);
      }
    }
    assert.ok(refused < SEEDS / 4);
  });
}
