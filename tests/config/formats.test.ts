import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import fs from "node:fs";
import { test } from "node:test";
import { inProcess } from "../support/processes.ts";
import { tree } from "../support/tree.ts";
import { eachTwin, failureOf } from "../support/twins.ts";

const VALUE = { name: "caf\u00e9 \u{1f600}", db: { host: "h", on: true } };
const SAMPLES = {
  "a.json": `{\n  "name": "${VALUE.name}",\n  "db": { "host": "h", "on": true }\n}\n`,
  "a.jsonc":
    `// top\n{\n  "name": "${VALUE.name}", /* in */\n  "db": { "host": "h", "on": true, },\n}\n`,
  "a.json5": `// top\n{\n  name: '${VALUE.name}',\n  db: { host: 'h', on: true, },\n}\n`,
  "a.yaml": `# top\nname: ${VALUE.name}\ndb:\n  host: h\n  on: true\n`,
  "a.toml": `# top\nname = "${VALUE.name}"\n[db]\nhost = "h"\non = true\n`,
  "a.ini": `; top\nname = ${VALUE.name}\n[db]\nhost = h\non = true\n`,
};

const SAVINGS = [
  (text) => text,
  (text) => `\ufeff${text}`,
  (text) => text.replaceAll("\n", "\r\n"),
  (text) => text.replaceAll("\n", "\r"),
  (text) => text.trimEnd(),
  (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"),
  (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  (text) => Buffer.from(text, "utf16le"),
  (text) => Buffer.from(text, "utf16le").swap16(),
];

/** Reads one file with this content. */
async function read(readConfig, name, content, options) {
  using root = tree({ [name]: content });
  return await readConfig(root.at(name), options);
}

eachTwin("every format reads alike however it was saved", async ({ readConfig }) => {
  for (const [name, text] of Object.entries(SAMPLES)) {
    for (const save of SAVINGS) {
      assert.deepEqual(await read(readConfig, name, save(text)), VALUE, `${name} ${save}`);
    }
    assert.deepEqual(await read(readConfig, name.toUpperCase(), text), VALUE);
  }
  for (const save of SAVINGS) {
    assert.deepEqual(await read(readConfig, ".env", save('A=1\nB="x\ny"\n')), {
      A: "1",
      B: "x\ny",
    });
  }
});

eachTwin(
  "with no extension, the content tells JSON, YAML and INI apart",
  async ({ readConfig }) => {
    for (const name of ["a.json", "a.jsonc", "a.yaml", "a.ini"]) {
      assert.deepEqual(
        await read(readConfig, ".apprc", SAMPLES[name]),
        VALUE,
      );
    }
    const cases = [
      ["url: http://h/?a=b", { url: "http://h/?a=b" }],
      ["url=http://h: 1", { url: "http://h: 1" }],
      ["[s]\nk=v", { s: { k: "v" } }],
      ['["a"]', ["a"]],
      ["{a: 1}", { a: 1 }],
    ];
    for (const [text, value] of cases) {
      assert.deepEqual(
        await read(readConfig, ".apprc", text),
        value,
      );
    }
    for (const text of ["just words", "- a\n- b", '{"a": tru}']) {
      await assert.rejects(
        read(readConfig, ".apprc", text),
        { code: "ERR_UP_PARSE", line: 1 },
      );
    }
  },
);

eachTwin("an empty or comment-only file is {}", async ({ readConfig }) => {
  const comments = {
    "a.json": "// x\n/* y */",
    "a.json5": "// x",
    "a.yaml": "# x\n---\n",
    "a.toml": "# x",
    "a.ini": "; x",
    ".env": "# x",
    ".apprc": "# x",
    ".brc": "// x",
    "a.mjs": "// x",
    "a.cjs": "// x",
  };
  for (const [name, comment] of Object.entries(comments)) {
    for (const text of ["", " \n", "\ufeff", comment]) {
      assert.deepEqual(await read(readConfig, name, text), {}, name);
    }
  }
});

eachTwin("a syntax error has its file, line and column, and no value", async ({ readConfig }) => {
  const cases = [
    ["a.json", '{\r\n  "a": 1\r\n  "b": "hunter2"\r\n}', 3, 3],
    ["a.json", '{\n  "a": hunter2\n}', 2, 8],
    ["a.json", "{\n  'a': 1\n}", 2, 3],
    ["a.json", '{\n  "a": [,]\n}', 2, 9],
    ["a.json", '{\n  "a": "hunter2', 2, 16],
    ["a.json", '{\n  "a": 1\n', 3, 1],
    ["a.json", "{} {}", 1, 4],
    ["a.json", "[1", 1, 3],
    ["a.json", '["hunter2,\n"]', 1, 11],
    ["a.json5", "{\n  a: 1,,\n}", 2, 8],
    ["a.yaml", "a: 1\na: hunter2\n", 2, 1],
    ["a.yaml", "a: 1\nb: *hunter2\n", 2, 5],
    ["a.yaml", "a: 1\nb: !hunter2\n", 2, 4],
    ["a.yaml", "---\na: 1\n---\nb: 2\n", 3, 1],
    ["a.toml", "a = 1\nb = hunter2\n", 2, 5],
    ["a.ini", "a = 1\n  [open\n", 2, 3],
    ["a.ini", "a = 1\nhunter2 and more\n", 2, 1],
    ["a.ini", "a = 1\na = hunter2\n", 2, 1],
    ["a.ini", "a = 1\n[a]\n", 2, 1],
    ["a.ini", 'a = "hunter2\n', 1, 1],
    [".env", "A=1\nhunter2\n", 2, 1],
    [".env", 'A=1\nB="hunter2\n', 2, 3],
    [".env", "A=hunter2#x\n", 1, 10],
    [".env", 'A="x"hunter2\n', 1, 6],
  ];
  for (const [name, text, line, column] of cases) {
    const error = await failureOf(read(readConfig, name, text));
    assert.deepEqual(
      [error.code, error.line, error.column],
      ["ERR_UP_PARSE", line, column],
      `${text}: ${error.message}`,
    );
    assert.ok(
      error.path.endsWith(name) &&
        error.message.includes(`${name}" at line ${line}, column ${column}`),
    );
    assert.doesNotMatch(error.message, /hunter/);
  }
});

eachTwin("other bytes get an error that names the encoding", async ({ readConfig }) => {
  await assert.rejects(read(readConfig, "a.yaml", Buffer.from("a: 1\nb: caf\u00e9\n", "latin1")), {
    code: "ERR_UP_PARSE",
    line: 2,
    column: 7,
    message: /not valid UTF-8.*Windows-1252/,
  });
  await assert.rejects(
    read(readConfig, "a.json", Uint8Array.of(0xff, 0xfe, 0, 0, 0x31, 0, 0, 0)),
    /UTF-32/,
  );
  await assert.rejects(
    read(readConfig, "a.json", Uint8Array.of(0xff, 0xfe, 0x31, 0, 0x31)),
    /not valid UTF-16LE/,
  );
  await assert.rejects(read(readConfig, "a.ini", "abc=1\0\0"), /NUL byte/);
});

eachTwin("a replacement character that a file holds is its value", async ({ readConfig }) => {
  for (const save of SAVINGS) {
    assert.deepEqual(await read(readConfig, "a.json", save('["\ufffd"]\n')), ["\ufffd"]);
  }
});

eachTwin("an fs whose readFile gives only bytes is enough", async ({ readConfig }) => {
  using root = tree({ "a.json": SAMPLES["a.json"] });
  const bytesOnly = {
    ...fs,
    readFileSync: (path) => fs.readFileSync(path),
    promises: { ...fs.promises, readFile: (path) => fs.promises.readFile(path) },
  };
  assert.deepEqual(await readConfig(root.at("a.json"), { fs: bytesOnly }), VALUE);
});

eachTwin("YAML merges, and shares no object between aliases", async ({ readConfig }) => {
  const value = await read(
    readConfig,
    "a.yml",
    "base: &b { x: 1, y: no }\nsame: *b\nmore:\n  <<: *b\n  x: 2\n",
  );
  assert.deepEqual(value, {
    base: { x: 1, y: "no" },
    same: { x: 1, y: "no" },
    more: { x: 2, y: "no" },
  });
  assert.notEqual(value.base, value.same);
});

eachTwin("INI keeps what its library would cut or drop", async ({ readConfig }) => {
  const text =
    'color = #fff\nurl = http://h/#top ; note\nq = "a ; b" # note\nshare = \\\\host\\new\nflag\nl[] = 1\nl[] = 2\n  [a.b.c] ; note\nx = 1\n[a.b]\ny =\n';
  assert.deepEqual(await read(readConfig, "a.ini", text), {
    color: "#fff",
    url: "http://h/#top",
    q: "a ; b",
    share: "\\\\host\\new",
    flag: true,
    l: ["1", "2"],
    a: { b: { y: "", c: { x: "1" } } },
  });
});

eachTwin(".env reads the same on every runtime", async ({ readConfig }) => {
  const text = String.raw`export A = b c # note
B="x\ny \"q\" \\ \t"
C='C:\dir\'
D=$HOME
E=
F='a#b'`;
  assert.deepEqual(await read(readConfig, ".env.local", text), {
    A: "b c",
    B: 'x\ny "q" \\ \\t',
    C: "C:\\dir\\",
    D: "$HOME",
    E: "",
    F: "a#b",
  });
});

eachTwin("TOML keeps large integers and dates", async ({ readConfig }) => {
  const { big, day } = await read(
    readConfig,
    "a.toml",
    "big = 9007199254740993\nday = 2020-01-02\n",
  );
  assert.deepEqual([big, day instanceof Date, day.toJSON()], [
    9007199254740993n,
    true,
    "2020-01-02",
  ]);
});

eachTwin("format and loaders override the extension", async ({ readConfig }) => {
  assert.deepEqual(await read(readConfig, "a.conf", "a: 1", { format: "yaml" }), { a: 1 });
  assert.equal(await read(readConfig, "a.json", "\ufeff{\r\n", { format: "text" }), "{\r\n");
  assert.deepEqual(
    await read(readConfig, "a.CSV", "a,b", { loaders: { ".csv": (text) => text.split(",") } }),
    ["a", "b"],
  );
  await assert.rejects(read(readConfig, "a.csv", "", { loaders: { csv: () => JSON.parse("{") } }), {
    code: "ERR_UP_PARSE",
    message: /a\.csv/,
  });
  await assert.rejects(read(readConfig, "a.conf", "a: 1"), {
    code: "ERR_UP_UNSUPPORTED",
    message: /pass "format"/,
  });
});

eachTwin("what is no file is ERR_UP_NOT_FOUND", async ({ readConfig }) => {
  using root = tree({ "d.json/": "" });
  for (const name of ["none.json", "d.json"]) {
    await assert.rejects(readConfig(name, { cwd: root.path }), {
      code: "ERR_UP_NOT_FOUND",
      path: root.at(name),
    });
  }
});

eachTwin("nesting of 256 is read, and 257 is not", async ({ readConfig }) => {
  const makers = {
    "a.json": (depth) => "[".repeat(depth) + '"[[["' + "]".repeat(depth),
    "a.json5": (depth) => "{a:".repeat(depth) + "1" + "}".repeat(depth),
    "a.yaml": (depth) => "- ".repeat(depth) + "1",
    "a.toml": (depth) => "a.".repeat(depth - 1) + "a = 1",
    "b.toml": (depth) => "a = " + "[".repeat(depth - 1) + "]".repeat(depth - 1),
    "a.ini": (depth) => `[${"a.".repeat(depth - 2)}a]`,
  };
  for (const [name, make] of Object.entries(makers)) {
    assert.equal(typeof await read(readConfig, name, make(256)), "object");
    await assert.rejects(read(readConfig, name, make(257)), { code: "ERR_UP_LIMIT" }, name);
  }
});

test("each limit refuses under a 256 MB heap", () => {
  const huge = 15 * 1024 * 1024;
  const laughs = Array.from(
    { length: 30 },
    (_, i) => `a${i + 1}: &a${i + 1} [${Array(9).fill(`*a${i}`)}]`,
  );
  const merges = Array.from(
    { length: 3000 },
    (_, i) => `a${i + 1}: &a${i + 1} { <<: *a${i}, k${i}: 1 }`,
  );
  const files = {
    "size.json": " ".repeat(16 * 1024 * 1024 + 1),
    "deep.json": "[".repeat(huge),
    "deep.yaml": "[".repeat(huge),
    "deep.toml": "a.".repeat(huge / 2),
    "deep.ini": `[${"a.".repeat(huge / 2)}a]`,
    "laughs.yaml": ["a0: &a0 [x]", ...laughs].join("\n"),
    "merges.yaml": ["a0: &a0 { k: 1 }", ...merges].join("\n"),
    "cycle.yaml": "&a { b: *a }",
  };
  using root = tree(files);
  const body = `const codes = [], names = ${JSON.stringify(Object.keys(files))};
    for (const name of names) codes.push((await both("readConfig", name)).code);
    return codes;`;
  assert.deepEqual(inProcess(body, { cwd: root.path, heap: 256 }), Array(8).fill("ERR_UP_LIMIT"));
});

eachTwin("brackets in comments and strings are no nesting", async ({ readConfig }) => {
  const many = "[{".repeat(200);
  const text =
    `// it's ${many}\n/* ${many} */ {a: "\\"${many}", b: '${many}', c: [null, -Infinity]}`;
  assert.deepEqual(await read(readConfig, "a.json5", text), {
    a: `"${many}`,
    b: many,
    c: [null, -Infinity],
  });
});
