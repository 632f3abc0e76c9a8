// Random documents with comments and odd layout. Every key and comment in one is different.

/** What a new value may be: each is a trap in some format. */
export const TEXTS = [
  ...[
    "x",
    "",
    " a",
    "a b",
    "no",
    "1.0",
    "null",
    "a: b",
    "a #b",
    "#",
    "a;b",
    "it's",
    'a "b"',
    "é😀",
  ],
  ...["- a", "*a", "[x]", "a,b", "{", "a\\b", "a\\", "a\nb", "a\n", "a\n\n", "a\tb", "a=b", "$"],
];

function namer() {
  let count = 0;
  return (prefix) => `${prefix}${count++}`;
}

const times = (random, most, make) => Array.from({ length: 1 + random.below(most) }, make);

function brackets(random, name, depth, { scalars, pair, comment, canBreak }) {
  const value = (depth, indent) => {
    if (depth === 0 || random.chance(0.4)) return random.pick(scalars);
    const isList = random.chance(0.5);
    const [open, close] = isList ? "[]" : "{}";
    if (random.chance(0.1)) return open + close;
    const item = () => (isList ? "" : pair(name("k"))) + value(depth - 1, `${indent}  `);
    const items = times(random, 3, item);
    if (!canBreak(isList) || random.chance(0.4)) {
      const pad = random.pick(["", " "]);
      return open + pad + items.join(random.pick([", ", " , "])) + pad + close;
    }
    if (random.chance(0.15)) return `${open} ${items.join(`\n${indent} , `)}\n${indent} ${close}`;
    const note = () => random.chance(0.3) ? ` ${comment} ${name("note")}` : "";
    const lines = items.map((text, index) => {
      const comma = index < items.length - 1 || random.chance(0.3) ? "," : "";
      return `${
        random.chance(0.2) ? `${indent} ${note()}\n` : ""
      }${indent}  ${text}${comma}${note()}\n`;
    });
    return `${open}${note()}\n${lines.join("")}${indent} ${close}`;
  };
  return (indent) => value(depth, indent);
}

export function json(random) {
  const name = namer();
  const value = brackets(random, name, 3, {
    scalars: ["1.50", '"a//b"', "null", "1e3", '"\\u0041,"'],
    pair: (key) => `"${key}"${random.pick([":", ": ", " : "])}`,
    comment: "//",
    canBreak: () => true,
  });
  return `/* top */\n{\n  "a": ${value("  ")},\n\n  "b": ${value("  ")}\n}\n`;
}

export function yaml(random) {
  const name = namer();
  const note = () => random.chance(0.3) ? `  # ${name("note")}` : "";
  const flow = brackets(random, name, 2, {
    scalars: ["1.50", "'a#b'", "~", "0x10", '"q"', "two words"],
    pair: (key) => `${key}: `,
    comment: "#",
    canBreak: () => true,
  });
  const block = (depth, indent, isList) =>
    times(random, 3, () => {
      const above = random.pick(["", "", "", "\n", `${indent}# ${name("note")}\n`]);
      const lead = above + indent + (isList ? "-" : `${name("k")}:`);
      const anchor = random.chance(0.1) ? ` &${name("a")}` : "";
      const kind = random.below(depth > 0 ? 10 : 5);
      if (kind < 3) return `${lead}${anchor} ${flow(`${indent} `)}${note()}\n`;
      if (kind === 3) return `${lead}${anchor}${note()}\n`;
      if (kind === 4) {
        const header = random.pick(["|", ">", "|-", ">-"]);
        return `${lead} ${header}${note()}\n${indent}   one\n${indent}   # two\n`;
      }
      const hasItems = random.chance(0.5);
      if (isList && kind < 8) {
        return `${lead} ${block(depth - 1, `${indent}  `, hasItems).replace(/^(?:\s|#.*)*/, "")}`;
      }
      const step = random.pick(hasItems && !isList ? ["", "  "] : ["  ", "    "]);
      return `${lead}${anchor}${note()}\n${block(depth - 1, indent + step, hasItems)}`;
    }).join("");
  return random.pick(["", "---\n", "# top\n"]) + block(3, "", false);
}

export function toml(random) {
  const name = namer();
  const note = () => random.chance(0.3) ? ` # ${name("note")}` : "";
  const value = brackets(random, name, 2, {
    scalars: ["1.50", "'a#b'", "0o755", '"q]"', "1_000", "true", '"""x"y"""'],
    pair: (key) => `${key}${random.pick(["", "", ".d"])} = `,
    comment: "#",
    canBreak: (isList) => isList,
  });
  const gap = () => random.pick(["", "", "\n", `\n# ${name("note")}\n`]);
  const pairs = () =>
    times(random, 3, () => {
      const key = name("k");
      const keys = random.pick([[key], [key], [`"${key} x"`], [`${key}.p`, `${key} . q`], []]);
      return keys.map((key) => `${gap()}${key}${random.pick(["=", " = "])}${value("")}${note()}\n`)
        .join("");
    }).join("");
  const tables = (above, depth) =>
    depth === 0 ? "" : times(random, 2, () => {
      const key = above + name("t");
      const body = () =>
        `${note()}\n${pairs()}${random.chance(0.4) ? tables(`${key}.`, depth - 1) : ""}`;
      if (random.chance(0.3)) return times(random, 3, () => `${gap()}[[${key}]]${body()}`).join("");
      if (random.chance(0.2)) return tables(`${key}.`, depth - 1);
      return `${gap()}[${key}]${body()}`;
    }).join("");
  return pairs() + tables("", 2);
}

export function ini(random) {
  const name = namer();
  const gap = () => random.pick(["", "", "\n", `; ${name("note")}\n`, `\n# ${name("note")}\n`]);
  const pairs = () =>
    times(random, 3, () => {
      const key = name("k");
      return random.pick([[key], [key], [`${key}[]`, `${key}[]`]]).map((key) => {
        const value = random.pick(["1", '"a;b"', "two words", `x ; ${name("note")}`, ""]);
        return `${gap()}${key}${random.pick(["=", " = "])}${value}\n`;
      }).join("");
    }).join("");
  const section = () => `${gap()}[${name("s")}${random.pick(["", "", ".t"])}]\n${pairs()}`;
  return pairs() + times(random, 3, section).join("");
}

export function dotenv(random) {
  const name = namer();
  return times(random, 5, () => {
    const gap = random.pick(["", "", "\n", `# ${name("note")}\n`]);
    const value = random.pick(["1", "'p$q'", '"a\nb"', "two words", "", "`q`"]);
    const note = random.chance(0.3) ? ` # ${name("note")}` : "";
    return `${gap}${random.pick(["", "export "])}${name("K")}=${value}${note}\n`;
  }).join("");
}
