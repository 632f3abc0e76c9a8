import assert from "node:assert/strict";
import nodePath from "node:path";
import { test } from "node:test";
import { glob } from "@x/up/path";
import { needs } from "../support/abilities.ts";
import { execute } from "../support/processes.ts";
import { seeded } from "../support/random.ts";
import { tree } from "../support/tree.ts";
import { eachTwin, RUNTIME } from "../support/twins.ts";

eachTwin("a negated class keeps what it names", async ({ on, removeAll }) => {
  using root = tree({ "_keep.md": "", "post.md": "" });
  await removeAll(await on(root.path).list({ pattern: "[!_]*.md" }));
  assert.deepEqual(root.layout(), { "_keep.md": "" });
});

test("only the syntax of sh is special, with groups and a leading !", () => {
  const cases = [
    ["a (1).txt", ["a (1).txt"], ["a 1.txt"]],
    ["app/(web)/*", ["app/(web)/x"], ["app/web/x"]],
    ["(a|b).js", ["a.js", "b.js"], ["(a|b).js"]],
    ["a|b", ["a|b"], ["a", "b"]],
    ['"*"', ['"a"'], ["*"]],
    ["[ab]+", ["a+"], ["ab"]],
    ["[id]", ["i"], ["[id]"]],
    ["\\[id\\]\\d", ["[id]d"], ["[id]1"]],
    ["?", ["😀"], ["ab"]],
    ["a[!b]c", ["axc"], ["a/c"]],
    ["p{1..10}", ["p1", "p7", "p10"], ["p0", "p11"]],
    ["{08..10}{,.x}", ["09", "10.x"], ["9"]],
    ["${a,b}", ["$a"], ["${a,b}"]],
    ["{**/*.js,b}", ["a.js", "x/y/a.js", "b"], ["x/b"]],
    ["!(a).js", ["ab.js", "b.js"], ["a.js"]],
    ["!(*.d).ts", ["a.ts", "a.dd.ts"], ["a.d.ts"]],
    ["!(a)*", ["b", "ba"], ["a", "ab"]],
    ["+(a|aa)", ["+(a|aa)"], ["a", "aa"]],
    ["+(a|b)?(.x)", ["abba", "a.x"], [".x"]],
    ["+(*.js|*.ts)", ["a.js"], ["a.md"]],
    ["!(a)*(b)/**(c)", ["b/x"], ["b"]],
    ["*/b", ["a/b"], ["/b"]],
    ["!*.{ts,js}", ["a.md"], ["a.ts", "a.js"]],
    ["./a/**", ["a", "a/.b/c"], ["ab"]],
  ];
  for (const [pattern, yes, no] of cases) {
    assert.deepEqual([...yes, ...no].filter((name) => glob(pattern).test(name)), yes, pattern);
  }
  assert.throws(() => glob("{1..200}{1..200}"), { name: "TypeError", message: /braces/ });
});

const LETTERS = [..."aab1_-+^$!@,.|() []"];
const WILDCARDS = "* * ? [ab] [!a] [^_] [a-c] [!+-9] []a] [[:digit:]] [![:alpha:]] [b-a] \\* \\["
  .split(" ");
const GROUPS = ["@(a|b1)", "?(a)", "+(a|_)", "*(b|1)"];

/** Names, and patterns that are made from them so that a good share match. */
function sample(seed, { letters, wildcards }) {
  const random = seeded(seed);
  const word = () => Array.from({ length: 1 + random.below(4) }, () => random.pick(letters));
  const names = Array.from({ length: 40 }, word);
  const patterns = Array.from(
    { length: 300 },
    () =>
      random.pick(names).map((letter) => random.chance(0.4) ? random.pick(wildcards) : letter)
        .join(""),
  );
  // A leading `!` and a bare group with a bar are our additions.
  return {
    names: names.map((name) => name.join("")).filter((name) => name[0] !== "."),
    patterns: patterns.filter((pattern) => !/^!|(?<![@?+*])\([^()]*\|/.test(pattern)),
  };
}

function assertAgrees({ names, patterns }, judge) {
  let matches = 0;
  for (const [index, pattern] of patterns.entries()) {
    const regexp = glob(pattern);
    const expected = judge(pattern, index);
    assert.deepEqual(names.filter((name) => regexp.test(name)), expected, pattern);
    matches += expected.length;
  }
  assert.ok(matches > patterns.length / 2, "the sample has matches");
}

test("random patterns match what they do in sh", needs("sh"), () => {
  for (let seed = 0; seed < 5; seed++) {
    // Not every sh takes `^` for `!`, none has extglobs, and dash misreads an open `[a-`.
    const wildcards = WILDCARDS.filter((wildcard) => !wildcard.includes("^"));
    const { names, patterns: all } = sample(seed, { letters: LETTERS, wildcards });
    const patterns = all.filter((pattern) => !/[@!+*?]\(.*\)|\[\^|\[[^\]]*-$/.test(pattern));
    const script = `while IFS= read -r p; do
      for n; do case $n in $p) printf '%s/' "$n";; esac; done; echo; done`;
    const options = { input: `${patterns.join("\n")}\n`, env: { LC_ALL: "C" } };
    const lines = execute(["sh", "-c", script, "sh", ...names], options).stdout.split("\n");
    assertAgrees({ names, patterns }, (_, index) => lines[index].split("/").slice(0, -1));
  }
});

test("random patterns match what they do in Node's matchesGlob", {
  // Only Node's own is the judge; Node 20 warns that it is experimental.
  skip: RUNTIME !== "node" && "the judge is Node",
}, () => {
  for (let seed = 0; seed < 5; seed++) {
    // Node takes a backslash for a separator, and never lets a wildcard match a leading dot.
    const letters = [..."aab1_-+^$@,", "(a)", "a/a", "b/1"];
    const wildcards = [...WILDCARDS, ...GROUPS, "{a,b}", "{1..3}", "{,_}a", "a/**/a"]
      .filter((wildcard) => !wildcard.includes("\\"));
    const { names, patterns: all } = sample(seed, { letters, wildcards });
    // Node leaves `${a,b}` alone, and fails on a class beside a literal that needs an escape.
    const patterns = all.filter((pattern) => !/\$\{|\*\*[^/]|[^/]\*\*|^\*\*$/.test(pattern))
      .filter((pattern) => !pattern.includes("[:") || !/[-,]/.test(pattern));
    const judge = (pattern) => names.filter((name) => nodePath.posix.matchesGlob(name, pattern));
    assertAgrees({ names, patterns }, judge);
  }
});
