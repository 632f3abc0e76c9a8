import assert from "node:assert/strict";
import { test } from "node:test";
import { readConfigSync } from "@x/up/config";
import JSON5 from "json5";
import { parse as parseYaml } from "yaml";
import { execute } from "../support/processes.ts";
import { seeded } from "../support/random.ts";
import { tree } from "../support/tree.ts";

function read(name, text, options) {
  using root = tree({ [name]: text });
  return readConfigSync(root.at(name), options);
}

/** The options of a test that needs a command to succeed. */
function needsCommand(...command) {
  return { skip: execute(command).status !== 0 && `needs ${command.join(" ")}` };
}

function python(code, input) {
  const { stdout, stderr } = execute(["python3", "-c", `import json, sys\n${code}`], { input });
  assert.equal(stderr, "");
  return JSON.parse(stdout);
}

const PYTHON_INI = [
  ["a.ini", "[t]\ndeps =\n  pytest>=7\n  ruff==1\n", { t: { deps: "\npytest>=7\nruff==1" } }],
  ["tox.ini", "[t]\na = x\n  b = 1\n\n  # note\n  [c]\nd = 2\n", {
    t: { a: "x\nb = 1\n\n[c]", d: "2" },
  }],
  ["tox.ini", "[testenv:py]\ncommands: run --x=1\nb:2\n", {
    "testenv:py": { commands: "run --x=1", b: "2" },
  }],
  ["tox.ini", '[t]\ndeps = tomli ; python_version<"3.11"\n', {
    t: { deps: 'tomli ; python_version<"3.11"' },
  }],
  ["mypy.ini", "[mypy-a.*]\nstrict = True\n", { "mypy-a.*": { strict: "True" } }],
  ["setup.cfg", "[a.b.c]\nd = 1\n[a]\nb = 2\n", { "a.b.c": { d: "1" }, "a": { b: "2" } }],
  ["setup.cfg", "[options]\npackages = find:\n[options.packages.find]\nwhere = src\n", {
    "options": { packages: "find:" },
    "options.packages.find": { where: "src" },
  }],
];

test("Python's INI files have values of several lines, colons and conditions", () => {
  for (const [name, text, value] of PYTHON_INI) {
    assert.deepEqual(read(name, text, { format: "ini" }), value, text);
  }
});

test("configparser reads them alike", needsCommand("python3", "-V"), () => {
  const code = `import configparser
def read(text):
  parser = configparser.RawConfigParser()
  parser.read_string(text)
  return {name: dict(parser[name]) for name in parser.sections()}
print(json.dumps([read(text) for text in json.load(sys.stdin)]))`;
  assert.deepEqual(
    PYTHON_INI.map(([name, text]) => read(name, text, { format: "ini" })),
    python(code, JSON.stringify(PYTHON_INI.map(([, text]) => text))),
  );
});

test("a file pattern or a quoted name is one section, and a plain dotted name nests", () => {
  for (const name of ["*.md", "*.{js,ts}", "{a.json,b.yml}", "*.[ch]", "lib/**.js"]) {
    for (const file of [".editorconfig", ".apprc", "a.ini"]) {
      assert.deepEqual(read(file, `[${name}]\na = 1\n`), { [name]: { a: "1" } }, file);
    }
  }
  assert.deepEqual(read(".editorconfig", "[package.json]\na=1"), { "package.json": { a: "1" } });
  assert.deepEqual(read("a.ini", '[branch "v1.2"]\na=1'), { 'branch "v1.2"': { a: "1" } });
  assert.deepEqual(read("a.ini", "[a.b]\nc=1"), { a: { b: { c: "1" } } });
});

test("a key set twice is what its tool makes of it, and otherwise a fault", () => {
  const text = "[s]\na = 1\n[s]\na = 2\n";
  assert.deepEqual(read(".gitconfig", text), { s: { a: ["1", "2"] } });
  assert.deepEqual(read(".editorconfig", text), { s: { a: "2" } });
  assert.deepEqual(read(".npmrc", text), { s: { a: "2" } });
  for (const name of ["a.ini", "tox.ini"]) {
    assert.throws(() => read(name, text), { code: "ERR_UP_PARSE", line: 4 });
  }
});

test("a file's name tells which tool's rules apply", () => {
  const text = "[DEFAULT]\nA = 'x' # c\n[s]\nk = %(A)s\n  j = 1\n";
  const readAs = (name) => read(name, text, { format: "ini" });
  const pythons = "setup.cfg tox.ini .flake8 pytest.ini mypy.ini alembic.ini pip.conf pip.ini " +
    ".pylintrc .coveragerc .pypirc";
  for (const name of pythons.split(" ")) {
    assert.deepEqual(readAs(name), { DEFAULT: { A: "x" }, s: { k: "%(A)s\nj = 1" } }, name);
  }
  for (const name of ["a.ini", ".npmrc", ".editorconfig"]) {
    assert.deepEqual(readAs(name).s, { k: "%(A)s", j: "1" }, name);
  }
  for (const name of [".gitmodules", ".git/config"]) {
    assert.deepEqual(read(name, "[s]\nk = 1\nk = 2\n"), { s: { k: ["1", "2"] } }, name);
  }
  assert.deepEqual(read("a.ini", '[r "o"]\nk = 1\nk = 2\n'), { 'r "o"': { k: ["1", "2"] } });
});

test("JSON and YAML round a large integer, and a YAML date is a string", () => {
  for (const name of ["a.json", "a.yaml"]) assert.equal(read(name, "9007199254740993"), 2 ** 53);
  assert.equal(read("a.yaml", "2020-01-02"), "2020-01-02");
});

test("what git wrote reads as git reads it", needsCommand("git", "--version"), () => {
  using root = tree({ ".gitconfig": "" });
  const values = ["+refs/*:refs/o/*", '!f() { echo "a;b" # c\n}; f', " pad ", "C:\\new\tx", ""];
  for (const value of values) {
    execute(["git", "config", "-f", root.at(".gitconfig"), "--add", "remote.v1.2.fetch", value]);
  }
  assert.deepEqual(readConfigSync(root.at(".gitconfig")), { 'remote "v1.2"': { fetch: values } });
});

test("an rc file may hold a mapping in braces with bare keys", () => {
  for (
    const text of [
      "{\n  semi: false,\n}\n",
      "{semi:false}",
      "// note\n{\n  'semi': false, /* why */\n}\n",
      "# note\n{\n  semi: false\n}\n",
    ]
  ) assert.deepEqual(read(".prettierrc", text), { semi: false }, text);
});

/** YAML that is indented less than the standard asks, and the same with enough indentation. */
const LAX_YAML = [
  ["a: [\n  1,\n]\n", "a: [1]"],
  ["a:\n  b: {\n    c: [\n1, 2\n    ]\n  }\nd: 1\n", "{a: {b: {c: [1, 2]}}, d: 1}"],
  ["a:\n  - [\n    x\n  ]\nb: |\n  [\n  ]\n", '{a: [[x]], b: "[\\n]\\n"}'],
  ['a:\n  b: "x\ny"\n', "a: {b: x y}"],
];

test("YAML may close a bracket or go on with a string at the margin", () => {
  for (const [text, strict] of LAX_YAML) assert.deepEqual(read("a.yaml", text), parseYaml(strict));
  assert.throws(() => read("a.yaml", "a: [\n  1,\nb: 2\n"), { code: "ERR_UP_PARSE" });
});

test("PyYAML reads that alike", needsCommand("python3", "-c", "import yaml"), () => {
  const code = "import yaml\nprint(json.dumps([yaml.safe_load(t) for t in json.load(sys.stdin)]))";
  const texts = LAX_YAML.map(([text]) => text);
  assert.deepEqual(texts.map((text) => read("a.yaml", text)), python(code, JSON.stringify(texts)));
});

test("an unknown YAML tag is named, with the way out, unless it may be a password", () => {
  for (const value of ["!Ref B", "!Ref [a]", "!Ref\n  b: 1"]) {
    assert.throws(() => read("a.yaml", `a: ${value}\n`), {
      code: "ERR_UP_PARSE",
      message: /unknown tag !Ref, .*"loaders"$/,
    });
  }
  assert.throws(() => read("a.yaml", "a: !hunter2\n"), ({ message }) => !/hunter2/.test(message));
});

test("JSON5 is read and refused as the json5 package does", () => {
  const pieces = [
    ...`. -.5 +.5e1 5. 0x1F -0xa 0x 01 1e + - -Infinity +NaN -0 nul null true 1_0 a $é`.split(" "),
    ...[`'a"'`, `"\\x41\\0"`, `'\\1'`, `"a\\\nb"`, `"a\nb"`, `"\\u12"`, "/* c */", "// c\n", "/"],
    ...["[]", "[,]", "[1,]", "{a:1,}", "{1:1}", "{\\u0061:1}", "\u00a0", ","],
  ];
  const random = seeded(1);
  const texts = pieces.concat(Array.from({ length: 300 }, () => random.some(pieces, 2).join("")));
  for (const text of texts.flatMap((text) => [`{a: ${text}}`, `[${text}]`])) {
    let expected;
    try {
      expected = JSON5.parse(text);
    } catch {
      assert.throws(() => read("a.json5", text), { code: "ERR_UP_PARSE" }, text);
      continue;
    }
    assert.deepEqual(read("a.json5", text), expected, text);
  }
  assert.throws(() => read("a.json5", "."), { code: "ERR_UP_PARSE" });
});

test("a TOML date must be in the calendar, but a string or a key need not", () => {
  for (const date of ["2023-02-30", "2023-02-29", "1900-02-29T10:00:00Z", "2024-04-31 10:00:00"]) {
    assert.throws(() => read("a.toml", `\nd = ${date}`), { code: "ERR_UP_PARSE", line: 2 }, date);
  }
  const { d, ...rest } = read("a.toml", 'd = 2024-02-29\n2023-02-30 = "2023-02-30" # 2023-02-31');
  assert.deepEqual([d.toJSON(), rest], ["2024-02-29", { "2023-02-30": "2023-02-30" }]);
});

test("Yarn 1's settings are refused, not taken for YAML", () => {
  for (
    const text of [
      'version-git-message "chore: v%s"\n',
      '# yarn lockfile v1\n\nregistry "https://r.test"\n',
      '"@a:registry" "https://r.test"\n',
      '--install.frozen-lockfile true\nversion-git-message "chore: v%s"\n',
      '"version-git-message" "chore: v%s"\n',
    ]
  ) assert.throws(() => read(".yarnrc", text), { code: "ERR_UP_PARSE" }, text);
});

/** Values, and how `save` and `update` once spelled each in a `.env` and in an INI file. */
const SPELLINGS = [
  ['a"b', '"a\\"b"', 'a"b'],
  ['C:\\new\\"', '"C:\\\\new\\\\\\""', 'C:\\new\\"'],
  ["a #b;c", '"a #b;c"', "a \\#b\\;c"],
  [" pad ", '" pad "', '" pad "'],
  ["'q'", `"'q'"`, `"'q'"`],
  ['"q"', '"\\"q\\""', '"\\"q\\""'],
  ["$HOME`x`", '"$HOME`x`"', "$HOME`x`"],
  ["a=b", '"a=b"', '"a=b"'],
  ["#fff", '"#fff"', "\\#fff"],
  ["[x]", '"[x]"', '"[x]"'],
  ["", "", ""],
];

test("the escapes that earlier versions wrote read back the same", () => {
  for (const [A, inEnv, inIni] of SPELLINGS) {
    assert.deepEqual(read(".env", `A=${inEnv}\nexport B=${inEnv}\n`), { A, B: A });
    for (const name of ["a.ini", ".npmrc", ".gitconfig", ".editorconfig", "tox.ini"]) {
      assert.deepEqual(read(name, `A = ${inIni}\nB=${inIni}\n`), { A, B: A }, name);
    }
  }
  assert.deepEqual(read(".env", 'A="two\\nlines\\r"\n'), { A: "two\nlines\r" });
  const text = "list[] = a\\;b\nlist[] = c\n\n[a\\.b]\nk: x = 1\n\n[a\\.b.c]\nd = null\n\n" +
    '[remote "o"]\nurl = a\\b\n\n[hosts.*]\non = true\n';
  assert.deepEqual(read("a.ini", text), {
    "list": ["a;b", "c"],
    "a.b": { "k: x": "1", "c": { d: null } },
    'remote "o"': { url: "a\\b" },
    "hosts": { "*": { on: true } },
  });
});

test("a section nests as earlier versions wrote it, unless its dot is a file pattern's", () => {
  for (const name of ["a.ini", ".npmrc", ".gitconfig", "tox.ini"]) {
    for (
      const keys of [["why?", "b"], ["/users/{id}", "get"], ["*x", "b"], ['a"', 'b"'], ["a", "*"]]
    ) {
      const value = keys.reduceRight((inner, key) => ({ [key]: inner }), { k: "1" });
      assert.deepEqual(read(name, `[${keys.join(".")}]\nk = 1\n`), value, name);
    }
  }
  assert.deepEqual(read(".npmrc", "[*.a]\nk = 1\n"), { "*": { a: { k: "1" } } });
  assert.deepEqual(read("tox.ini", "k: x = 1\n"), { "k: x": "1" });
});

test("JSON or YAML that was saved under the name of an INI file is still read", () => {
  for (const text of ['{\n  "a": 1\n}\n', "a: 1\n"]) {
    assert.deepEqual(read(".npmrc", text), { a: 1 });
  }
  assert.deepEqual(read(".npmrc", '[\n  "a"\n]\n'), ["a"]);
});

test("a line of megabytes costs no stack", () => {
  const [escapes, quotes] = ['\\"', '"'].map((piece) => piece.repeat(4_000_000));
  assert.ok(read(".env", `A="${escapes}"`).A === quotes);
  assert.ok(read("a.ini", `a="${escapes}"`).a === quotes);
  assert.equal(read(".gitconfig", `[a]\n\tb = ${"x".repeat(8_000_000)}`).a.b.length, 8_000_000);
  assert.equal(Object.keys(read("a.ini", `["${"a.".repeat(500_000)}"]`)).length, 1);
  assert.throws(() => read("a.ini", `[${"a[]".repeat(3_000_000)}]`), { code: "ERR_UP_PARSE" });
});
