import assert from "node:assert/strict";
import { test } from "node:test";
import { path } from "@x/up/path";
import { tree } from "../support/tree.ts";
import { check } from "./support.ts";

const addZ = (v) => v.z = 1;

function moveLast(mapping, key) {
  const value = mapping[key];
  delete mapping[key];
  mapping[key] = value;
}

test("JSON keeps its commas, spaces and line ends", () => {
  check("a.json", [
    ['{"l": [ "x" ,"y" ]}', addZ, '{"l": [ "x" ,"y" ], "z": 1}'],
    ['[ "x" ,"y" ]', (v) => v.push("z"), '[ "x" ,"y" ,"z" ]'],
    ['[ "x" ,"y" ]', (v) => v.pop(), '[ "x" ]'],
    ['[ "x" ,"y" ]', (v) => v.shift(), '[ "y" ]'],
    ["[ 1 ]", (v) => v.pop(), "[]"],
    ["[1, 2, 3, 4]", (v) => v.splice(1), "[1]"],
    ['{\r\n "a": 1,\n "b": 2\r\n}\n', (v) => v.a = 3, '{\r\n "a": 3,\n "b": 2\r\n}\n'],
    ['{\n "a": 1,\n "b": 2\r\n}', addZ, '{\n "a": 1,\n "b": 2,\r\n "z": 1\r\n}'],
    ['{\n "a": 1,\n // b\n "b": 2 // c\n}', (v) => delete v.b, '{\n "a": 1\n // b\n}'],
    ['{\n "b": 1,\n "2": 2\n}', (v) => v[1] = 0, '{\n "b": 1,\n "2": 2,\n "1": 0\n}'],
    ['{"a": 1, "a": 2, "b": 3}', (v) => delete v.a, '{"b": 3}'],
    ['{"a": 1, "a": 2}', (v) => v.a = 3, '{"a": 1, "a": 3}'],
    ['{"a": 1}', (v) => v.a = NaN, /JSON cannot hold the value of "a"/],
    ['{"a": [1 /* c */]}', (v) => v.a = 1, /would lose comments in the value of "a"/],
    ['{"a": [1 /* c */]}', (v) => delete v.a, /would lose comments in the value of "a"/],
    ["{\n  // none\n}", addZ, '{\n  // none\n  "z": 1\n}'],
    ["[\n // a\n 1, // b\n 2\n]", (v) => v.reverse(), "[\n 2,\n // a\n 1 // b\n]"],
  ]);
  check("a.json5", [["{ a: 'x', }", (v) => v.b = "it's", "{ a: 'x', b: 'it\\'s', }"]]);
});

test("YAML keeps blank lines, spacing, folding and comments", () => {
  const odd = "a: 1\n\nb: [ x ]\nc: >\n  one\n  two";
  check("a.yaml", [
    [odd, (v) => v.a = 2, odd.replace("1", "2")],
    [odd, addZ, `${odd}\nz: 1`],
    [odd, (v) => v.b.push("y, z"), odd.replace("x", "x, 'y, z'")],
    ['a: "x" # c\n', (v) => v.a = "y", 'a: "y" # c\n'],
    ["a: x # c\nb: 1\n", (v) => v.a = { k: [1] }, "a: # c\n  k:\n    - 1\nb: 1\n"],
    ["a: x # c\n", (v) => v.a = "p\nq\n", "a: | # c\n  p\n  q\n"],
    ["a: # c\n  k: 1\nb: 1\n", (v) => delete v.a.k, "a: {} # c\nb: 1\n"],
    ["a: | # c\n    p\nb: 1\n", (v) => v.a = "q\nr", "a: |- # c\n    q\n    r\nb: 1\n"],
    ["a:\nb: 1\n", (v) => v.a = "no", "a: 'no'\nb: 1\n"],
    ["a: !!str 1\n", (v) => v.a = 2, "a: 2\n"],
    ["l:\n- a: 1\n  b: 2\n", (v) => delete v.l[0].a, "l:\n- b: 2\n"],
    ["l:\n- a\n", (v) => v.m = [{ a: 1, b: 2 }], "l:\n- a\nm:\n- a: 1\n  b: 2\n"],
    ["- a # 1\n- b # 2\n- c # 3\n", (v) => v.shift(), "- b # 2\n- c # 3\n"],
    ["- a # 1\n# b\n- b # 2\n", (v) => v.reverse(), "# b\n- b # 2\n- a # 1\n"],
    ["# nothing yet\n", addZ, "# nothing yet\nz: 1\n"],
    ["---\na: 1\n...\n", addZ, "---\na: 1\nz: 1\n...\n"],
  ]);
});

test("a YAML alias never carries a change to another key", () => {
  const text = "a: &x\n  k: 1\nb: *x\n";
  const merged = "a: &x\n  k: 1\nb:\n  <<: *x\n  m: 2\n";
  check("a.yaml", [
    [text, (v) => v.a.k = 2, /alias ties the value of "a.k" to the value of "b.k"/],
    [text, addZ, `${text}z: 1\n`],
    [text, (v) => v.a.z = 1, /alias ties the value of "a.z"/],
    [text, (v) => delete v.a, /alias ties the value of "a"/],
    [text, (v) => v.a.k = v.b.k = 2, text.replace("1", "2")],
    [text, (v) => v.b.k = 2, "a: &x\n  k: 1\nb:\n  k: 2\n"],
    [merged, (v) => v.b.k = 3, `${merged}  k: 3\n`],
    [merged, (v) => v.a.k = v.b.k = 3, merged.replace("1", "3")],
    [merged, (v) => delete v.b.k, /alias ties the value of "b.k"/],
  ]);
});

test("a change through a YAML alias keeps the spelling of all else that the alias stood for", () => {
  const base = "a: &x\n    on: yes # c\n    m: &m 0755\n    l:\n    - 1.10\n    k: 1\n";
  const copy = "  on: yes # c\n  m: 0755\n  l:\n  - 1.10\n";
  check("a.yaml", [
    [`${base}b: *x\n`, (v) => v.b.k = 2, `${base}b:\n${copy.replace(/^ /gm, "   ")}    k: 2\n`],
    [`${base}b:\n- *x\n`, (v) => delete v.b[0].k, `${base}b:\n-${copy.slice(1)}`],
    ["- &x [no]\n- *x # c\n", (v) => v[1].push(2), "- &x [no]\n- [no, 2] # c\n"],
    ["[&x [no], *x]\n", (v) => v[1].push(2), "[&x [no], [no, 2]]\n"],
    [
      "- &x [no]\n- &y\n  p: *x\n  q: *x\n- *y\n",
      (v) => v[2].q.push(2),
      "- &x [no]\n- &y\n  p: *x\n  q: *x\n- p: *x\n  q: [no, 2]\n",
    ],
  ]);
});

test("where a YAML file merges already, a change through an alias is an override", () => {
  const text = "a: &x\n  k: 1\n  e:\n    on: yes\nb:\n  <<: *x\n";
  check("a.yaml", [
    [`${text}c: *x\n`, (v) => v.c.k = 2, `${text}c:\n  <<: *x\n  k: 2\n`],
    [`${text}c: *x\n`, (v) => delete v.c.k, `${text}c:\n  e:\n    on: yes\n`],
    [text, (v) => v.b.e.z = 1, `${text}  e:\n    on: yes\n    z: 1\n`],
  ]);
});

test("TOML keeps its spellings and sections", () => {
  const odd = 'm = 0o755\ns = { v = "1" } # c\n';
  const tables = "[a]\nx = 1\n\n# about b\n[b]\ny = 2\n";
  check("a.toml", [
    [odd, addZ, `${odd}z = 1\n`],
    [odd, (v) => v.m = 0o644, odd.replace("755", "644")],
    [odd, (v) => v.s.w = [1], odd.replace('"1"', '"1", w = [1]')],
    ["f = 1.0\ns = 'x'\n", (v) => (v.f = 2, v.s = "y"), "f = 2.0\ns = 'y'\n"],
    [tables, (v) => v.a.z = 1, tables.replace("1\n", "1\nz = 1\n")],
    [tables, addZ, `z = 1\n\n${tables}`],
    [tables, (v) => v.c = { k: 1 }, `${tables}\n[c]\nk = 1\n`],
    [tables, (v) => delete v.a, "# about b\n[b]\ny = 2\n"],
    ["[a.b]\nx = 1\n", (v) => v.a.z = 1, "[a]\nz = 1\n\n[a.b]\nx = 1\n"],
    ["a.x = 1\nb = 2\n", (v) => v.a.y = 3, "a.x = 1\na.y = 3\nb = 2\n"],
    ["t = { a.x = 1, b = 2 }\n", (v) => v.t.a.y = 3, "t = { a.x = 1, a.y = 3, b = 2 }\n"],
    ["[[p]]\nn = 1\n", (v) => v.p.push({ n: 2 }), "[[p]]\nn = 1\n\n[[p]]\nn = 2\n"],
    ["l = [\n  1, # c\n]\n", (v) => v.l.push(2), "l = [\n  1, # c\n  2,\n]\n"],
    ["[[p]]\nn = 1\n", (v) => v.p.pop(), "p = []\n"],
    ["a.x = 1\n", (v) => delete v.a.x, "a = {}\n"],
    ["[d]\na = { v = 1 }\n", (v) => v.d.b = { v: 2 }, "[d]\na = { v = 1 }\nb = { v = 2 }\n"],
    ["[[p]]\n[b]\n[c]\n[[p]]\n", (v) => moveLast(v, "p"), /"p" is written in several places/],
    ["[[p]]\nn = 1\n", (v) => v.p.push(2), /"p" is a list of/],
    ["a = 1\n", (v) => v.a = null, /TOML cannot hold the value of "a"/],
  ]);
});

test("a .env file gets values that its other readers take the same way", () => {
  check(".env", [
    ["A='p$q' # c\n", addZ, "A='p$q' # c\nz=1\n"],
    ["export A=1", (v) => v.B = "x y", 'export A=1\nexport B="x y"'],
    ["A=1\n", (v) => v.A = 'say "hi" #1', "A='say \"hi\" #1'\n"],
    ['A="x"\n', (v) => v.B = "y", 'A="x"\nB="y"\n'],
    ["A='x'\r\n", (v) => v.A = "a\nb", 'A="a\\nb"\r\n'],
    ["A= # c\n", (v) => v.A = "x", "A=x # c\n"],
    ["A=${B}/x\n", (v) => v.A += "/y", "A=${B}/x/y\n"],
    ["A=1\nA=2\nB=3\n", (v) => delete v.A, "B=3\n"],
    ["A=1\n", (v) => v.A = "p$q", /would not all read the value of "A" back/],
    ["A=1\n", (v) => v.A = "'\"`", /"A"/],
    ["A=1\n", (v) => v.A = "a\rb", /"A"/],
  ]);
});

test("INI is written for the tool that owns the file", () => {
  const sections = "[*.md]\na = 1\n\n[docs/**]\na = 2\n";
  check(".editorconfig", [
    [sections, (v) => v["*.md"].b = 2, sections.replace("1\n", "1\nb = 2\n")],
    [sections, (v) => v["*.js"] = { a: 3 }, `${sections}\n[*.js]\na = 3\n`],
  ]);
  check(".npmrc", [
    ["", (v) => v["//r.example/:_authToken"] = "a#b", '//r.example/:_authToken="a#b"\n'],
    ["; c\nca[]=x\n", (v) => v.ca.push("y"), "; c\nca[]=x\nca[]=y\n"],
  ]);
  const git = '[remote "o"]\n\tu = "x#y"\n\tf = a\n';
  check(".gitconfig", [
    [git, (v) => v['remote "o"'].p = "C:\\d", `${git}\tp = "C:\\\\d"\n`],
    [git, (v) => v['remote "o"'].f = ["a", "b"], `${git}\tf = b\n`],
    [`${git}\tf = b\n`, (v) => v['remote "o"'].f.pop(), git],
    [git, (v) => v["b c"] = { k: 1 }, /"b c" reads back both here and in git/],
  ]);
  const deps = "[t]\nd =\n  a\n  # why\n  b\n";
  check("tox.ini", [
    ["[t]\nd =\n  a\nx = 1\n", (v) => v.t.d += "\nb", "[t]\nd =\n  a\n  b\nx = 1\n"],
    [deps, (v) => v.t.d += "\nc", `${deps}  c\n`],
    [deps, (v) => v.t.d = "\na\nx\nb", deps.replace("a\n", "a\n  x\n")],
    [deps, (v) => v.t.d = "\na\nx", deps.replace("b\n", "x\n")],
    ["[t]\nx = 1\n", (v) => v.t["k:j"] = 1, /"t.k:j" reads back both here and in Python/],
    ["[t]\nx = 1\n", addZ, /"z" would stand before any section/],
    ["[t]\nx: 1\n", (v) => v.t.u = "a#b", "[t]\nx: 1\nu: a#b\n"],
    ["[t]\nx = 1\n", (v) => v.t.x = " a", /"t.x" reads back both here and in Python/],
  ]);
  check("a.ini", [
    ['[p]\nb = "none" ; c\n', (v) => v.p.z = 1, '[p]\nb = "none" ; c\nz = 1\n'],
    ['[p]\nb = "x"\n', (v) => v.p.b = "none", '[p]\nb = "none"\n'],
    ["[p]\nb = 1\n", (v) => v.p.b = "x#y", /no spelling of the value of "p.b"/],
    ["[a]\nx = 1\n[b]\n[a]\ny = 2\n", (v) => delete v.a, "[b]\n"],
  ]);
});

test("each kind of INI has its spelling of a #, of several lines and of a list, or refuses", () => {
  const refused = /no spelling of the value of "s.k"/;
  const spellings = {
    ".npmrc": ['k="a#b"', refused, "k[]=a\nk[]=b"],
    ".gitconfig": ['\tk = "a#b"', '\tk = "a\\nb"', "\tk = a\n\tk = b"],
    "tox.ini": ["k = a#b", "k = a\n    b", refused],
    ".editorconfig": ["k = a#b", refused, refused],
  };
  for (const [name, expected] of Object.entries(spellings)) {
    const rows = ["a#b", "a\nb", ["a", "b"]].map((value, index) => {
      const lines = expected[index];
      return ["[s]\n", (v) => v.s.k = value, lines === refused ? refused : `[s]\n${lines}\n`];
    });
    check(name, rows);
  }
  check("a.ini", [
    ['[s]\nq = "x"\n', (v) => v.s.k = "a#b", '[s]\nq = "x"\nk = "a#b"\n'],
    ["", (v) => v.k = ["a#b"], 'k[] = "a#b"\n'],
    ["", (v) => v.k = [], /INI cannot hold the value of "k"/],
    ["", (v) => v["a\rb"] = 1, '"a\\rb" = 1\n'],
  ]);
  check("tox.ini", [['[s]\nk = "x"\n', (v) => v.s.k = "5%", '[s]\nk = "5%"\n']]);
});

test("save writes INI to a file whose name says so, and the words true and null as values", () => {
  using root = tree();
  const file = path(root.at(".npmrc")).saveSync({ a: "true", b: "null" });
  assert.deepEqual([root.read(".npmrc"), file.loadSync()], ["a=true\nb=null\n", {
    a: true,
    b: null,
  }]);
});
