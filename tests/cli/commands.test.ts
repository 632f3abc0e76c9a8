import assert from "node:assert/strict";
import { chmodSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { needs } from "../support/abilities.ts";
import { CHECKOUT, CLI, commandFor, execute, shellWords, up } from "../support/processes.ts";
import { link, tree } from "../support/tree.ts";
import { IS_POSIX } from "../support/twins.ts";

const LAYOUT = {
  ".git/": "",
  "a": "",
  "b": "",
  "p/b": "",
  "p/q/deep/c": "",
  "package.json": { name: "top", workspaces: ["p"] },
  "p/package.json": { name: "p", version: "1.0.0", scripts: { test: "x" } },
  ".uptestrc.yaml": "db:\n  host: top\n  port: 1",
  "p/.uptestrc.json": { db: { port: 22 }, "名前": "x" },
  "p/config/default.json": { mode: "app" },
  "p/code.config.cjs": "module.exports = { run() {}, rule: /x/ }",
  "node_modules/m/package.json": {
    exports: { dev: "./d.js", import: "./i.js", default: "./r.js" },
  },
  "node_modules/m/i.js": "",
  "node_modules/m/r.js": "",
  "node_modules/m/d.js": "",
};

/** Runs a command line in `p/q`, and gives its status and output with the tree's path as `~`. */
function shell(root) {
  // On Windows, JSON has two backslashes for each separator.
  const slashes = (text) => IS_POSIX ? text : text.replace(/\\\\?/g, "/");
  const unixLike = (text) => slashes(text).replaceAll(slashes(root.path), "~");
  return (line, options) => {
    const { status, stdout, stderr } = up(line.split(" ").filter(Boolean), {
      cwd: root.at("p/q"),
      ...options,
    });
    return [status, ...[stdout, stderr].map((text) => unixLike(text))];
  };
}

function prints(cases) {
  using root = tree(LAYOUT);
  for (const [line, stdout] of Object.entries(cases)) {
    assert.deepEqual(shell(root)(line), [0, stdout, ""], line);
  }
}

test("find and root print results alone", () =>
  prints({
    "find a b": "~/p/b\n",
    "find .git": "~/.git\n",
    "find a b --priority --json": '"~/a"\n',
    "find a b --all -0 --stop-at ../..": "~/p/b\0~/a\0~/b\0",
    "find a none b --mode each --stop-at-marker .git": "~/a\n\n~/p/b\n",
    "--cwd ../.. find --glob ? --type directory": "~/p\n",
    "find c --down --depth=1": "~/p/q/deep/c\n",
    "root": "~\n",
    "root none package.json": "~/p\n",
  }));

test("package, workspace, config and resolve print their answers", () =>
  prints({
    "package": "~/p\n",
    "package version": "1.0.0\n",
    "package scripts": '{\n  "test": "x"\n}\n',
    "workspace": "~\n",
    "workspace --members --json": '[\n  "~/p"\n]\n',
    "config uptest db.port": "22\n",
    "config uptest db.host --cascade": "top\n",
    "config --app mode --json": '"app"\n',
    "config code": '{\n  "run": "[Function run]",\n  "rule": "/x/"\n}\n',
    "resolve m": "~/node_modules/m/r.js\n",
    "resolve m --import": "~/node_modules/m/i.js\n",
    "resolve m --conditions x,dev": "~/node_modules/m/d.js\n",
    "resolve fs": "node:fs\n",
  }));

test("--origins prints an aligned table", () => {
  using root = tree(LAYOUT);
  assert.deepEqual(
    shell(root)("config uptest --cascade --origins --env-prefix UPTEST --cwd p", {
      cwd: root.path,
      env: { UPTEST_DB__HOST: "env" },
    }),
    [
      0,
      [
        "KEY      VALUE  SOURCE",
        'db.host  "env"  UPTEST_DB__HOST',
        "db.port  22     p/.uptestrc.json:1:8",
        '名前     "x"    p/.uptestrc.json:1:19',
        "",
      ].join("\n"),
      "",
    ],
  );
});

test("--origins cuts a long value, and --json has it whole", () => {
  const long = "x".repeat(100);
  using root = tree({ "p/q/.uptestrc.json": { long } });
  assert.match(shell(root)("config uptest --origins")[1], /^long {2}"x{58}… {2}\.uptestrc/m);
  assert.equal(JSON.parse(shell(root)("config uptest --origins --json")[1])[0].value, long);
});

test("--preserve-symlinks leaves a link as it is", needs("links"), () => {
  using root = tree({ "real.js": "", "p/q/l.js": link("../../real.js") });
  assert.equal(shell(root)("resolve ./l")[1], "~/real.js\n");
  assert.equal(shell(root)("resolve ./l --preserve-symlinks")[1], "~/p/q/l.js\n");
});

test("--explain shows a file once with the entry that it maps", () => {
  using root = tree({ "p/q/deno.json": { workspace: [], imports: { a: "jsr:@s/a" } } });
  const drawn = shell(root)("resolve a --like deno --explain")[2];
  assert.match(drawn, /deno\.json +found\n.*mapped by "a"/);
  assert.equal(drawn.match(/deno\.json +found/g).length, 1);
});

test("which prints a program on PATH", () => {
  using root = tree(LAYOUT);
  const name = IS_POSIX ? "a" : "a.cmd";
  root.add({ [name]: "" });
  chmodSync(root.at(name), 0o755);
  assert.deepEqual(shell(root)("which a", { env: { PATH: root.path } }), [0, `~/${name}\n`, ""]);
});

test("--explain draws the trace on standard error", () => {
  using root = tree(LAYOUT);
  assert.deepEqual(shell(root)("find deep b --type file --explain"), [
    0,
    "~/p/b\n",
    [
      "~/p/q",
      "├─ deep  wrong-type",
      "└─ b     missing",
      "~/p",
      "├─ deep  missing",
      "└─ b     found",
      "",
    ].join("\n"),
  ]);
  assert.match(
    shell(root)("config uptest --explain")[2],
    /├─ \.uptestrc\.\* +missing \(14 names\)/,
  );
  const [status, , why] = shell(root)("resolve m/hidden --explain");
  assert.equal(status, 1);
  assert.match(
    why,
    /m\/package\.json +found\nup: .*does not export "\.\/hidden".*ERR_PACKAGE_PATH_NOT_EXPORTED/,
  );
});

test("not found is exit 1, and a fault or wrong usage exit 2, each told in one line", () => {
  using root = tree({ ...LAYOUT, "p/.badrc.json": "{" });
  const cases = [
    [1, "find a --max-distance 1", /"a"/],
    [1, "package none", /"none"/],
    [1, "config up-has-none", /"up-has-none"/],
    [1, "resolve none", /MODULE_NOT_FOUND/],
    [1, "which up-has-none", /PATH/],
    [2, "", /Missing command/],
    [2, "fnd a", /"fnd"/],
    [2, "find", /NAME/],
    [2, "find a --nope", /--nope/],
    [2, "find a --type", /--type/],
    [2, "find a --type x", /--type/],
    [2, "find a --max-distance=-1", /--max-distance/],
    [2, "find a --all=1", /--all/],
    [2, "find a --down --all", /--down/],
    [2, "find a --depth 1", /--down/],
    [2, "config", /NAME/],
    [2, "config bad", /badrc\.json" at line 1, column 2/],
    [2, "config code --no-code", /code\.config\.cjs/],
  ];
  for (const [code, line, says] of cases) {
    const [status, stdout, stderr] = shell(root)(line);
    assert.deepEqual([status, stdout], [code, ""], line);
    assert.match(stderr, /^up: [^\n]+\n$/);
    assert.match(stderr, says);
  }
});

test("--help and --version", () => {
  const { version } = JSON.parse(readFileSync(join(CHECKOUT, "package.json"), "utf8"));
  assert.equal(up(["--version"]).stdout, `${version}\n`);
  assert.match(up(["--help"]).stdout, /find NAME[^]*which PROGRAM[^]*--explain/);
  assert.match(up(["find", "-h"]).stdout, /^Usage: up find[^]*--stop-at-marker NAME/);
});

test("a closed pipe is no error", needs("sh"), () => {
  using root = tree(
    Object.fromEntries(Array.from({ length: 1500 }, (_, i) => [`${"long".repeat(30)}-${i}`, ""])),
  );
  const command = shellWords([...commandFor(CLI), "find", "--glob", "long*", "--all"]);
  assert.equal(
    execute(["sh", "-c", `{ ${command}; echo $? >&2; } | head -c 1`], { cwd: root.path }).stderr,
    "0\n",
  );
});

test("a terminal gets colour and escaped names, a pipe neither", {
  skip: process.platform !== "linux" || !existsSync("/usr/bin/script"),
}, () => {
  using root = tree({ "a\x1b[2Jb": "" });
  const command = shellWords([...commandFor(CLI), "find", "--glob", "a*", "--explain"]);
  const onTerminal = (prefix) =>
    execute(["script", "-qec", `${prefix} ${command}`, "/dev/null"], { cwd: root.path }).stdout;
  const [colored, plain] = [onTerminal("env -u NO_COLOR"), onTerminal("env NO_COLOR=1")];
  assert.ok(colored.includes("\x1b[32mfound") && !colored.includes("\x1b[2J"));
  assert.ok(plain.includes(root.at("a\\x1b[2Jb")) && !plain.includes("\x1b"));
  assert.equal(
    up(["find", "--glob", "a*"], { cwd: root.path }).stdout,
    `${root.at("a\x1b[2Jb")}\n`,
  );
});
