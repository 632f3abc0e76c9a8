// Seeded projects for the judges. Each is a layout, the files that ask, and what they ask for.
import { has } from "../support/abilities.ts";
import { link } from "../support/tree.ts";

const EXTENSIONS = ".ts .tsx .js .jsx .mts .mjs .cts .cjs .json .d.ts".split(" ");
const STEMS = ["a", "b", "index", "dir/index", "dir/a", "a/index"];
const WRITTEN = "a b a.js a.ts b.jsx b.tsx a.mjs b.cjs a.json dir dir/ dir/a.js index.js".split(
  " ",
);

const times = (count, make) => Array.from({ length: count }, make);
const within = (directory, layout) =>
  Object.fromEntries(
    Object.entries(layout).map(([name, value]) => [`${directory}/${name}`, value]),
  );

/** Some of the fields, each with one of its values. */
function someOf(random, odds, fields) {
  return Object.fromEntries(
    Object.entries(fields).filter(() => random.chance(odds)).map((
      [key, values],
    ) => [key, random.pick(values)]),
  );
}

function sources(random, directory, count = 12) {
  const names = times(count, () => random.pick(STEMS) + random.pick(EXTENSIONS));
  if (random.chance(0.3)) names.push("dir/index.ios.ts");
  return within(directory, Object.fromEntries(names.map((name) => [name, ""])));
}

const CONDITIONS =
  "import require node bun deno types browser source module-sync node-addons default".split(" ");

function target(random, star, depth = 0) {
  if (depth > 1 || random.chance(0.55)) {
    return random.pick(
      star
        ? ["./*", "./*.js", "./dir/*.ts"]
        : ["./a.js", "./b.ts", "./index.js", "./a.mjs", "./b", "./a.d.ts"],
    );
  }
  const conditions = random.some(CONDITIONS, 4);
  return Object.fromEntries(conditions.map((name) => [name, target(random, star, depth + 1)]));
}

function manifest(random, name) {
  const exports = () => ({
    ".": target(random),
    "./a": target(random),
    "./x/*": target(random, true),
    "./y/": random.pick(["./", "./dir/"]),
  });
  return {
    name,
    version: "1.2.0",
    ...someOf(random, 0.45, {
      type: ["module", "commonjs"],
      main: ["a", "./a.js", "b.js", "dir", "gone.js"],
      module: ["b.js", "a"],
      types: ["a.d.ts", "b.ts"],
      exports: [target(random), exports(), exports()],
    }),
  };
}

/** Two installed packages, a linked one, and the project's own manifest. */
function packages(random) {
  const imports = {
    "#a": target(random),
    "#x/*": target(random, true),
    "#p": random.pick(["p", "p/a"]),
  };
  return {
    "package.json": { ...manifest(random, "self"), imports },
    ...sources(random, ".", 16),
    "node_modules/p/package.json": manifest(random, "p"),
    ...sources(random, "node_modules/p", 16),
    "node_modules/@s/q/package.json": manifest(random, "@s/q"),
    ...sources(random, "node_modules/@s/q", 16),
    "linked/package.json": manifest(random, "l"),
    ...sources(random, "linked", 16),
    ...(has("links") && { "node_modules/l": link("../linked") }),
  };
}

function specifiers(random, prefixes, names) {
  const subpath = () =>
    random.pick([
      "",
      "",
      "",
      ..."/a /a.js /x/a /x/b.js /y/a /y/a.js /dir /package.json".split(" "),
    ]);
  return [
    ...prefixes.flatMap((prefix) => times(3, () => prefix + random.pick(WRITTEN))),
    ...names.flatMap((name) => times(2, () => name + subpath())),
    ...[".", "..", "#a", "#p", "#x/a", "#x/b.js", "#none"],
  ];
}

function compilerOptions(random, up) {
  const targets = (...all) => times(3, () => random.some(all, 1 + random.below(2)));
  const paths = someOf(random, 0.6, {
    "@/*": targets(`${up}src/*`, `${up}lib/*`, "./*", "${configDir}/lib/*", "lib/*"),
    "@/dir/*": targets(`${up}lib/dir/*`, `${up}gone/*`, `${up}src/*.ts`),
    "~*": targets(`${up}src/dir/*`),
    "~*.js": targets(`${up}lib/*.ts`, `${up}src/*`),
    "one": targets(`${up}src/a.js`, `${up}lib`, `${up}lib/b.ts`, `${up}src/a.d.ts`),
    "p": targets(`${up}src/b`, `${up}gone`),
    "#a": targets(`${up}lib/a`),
    ...(random.chance(0.3) && { "*": targets(`${up}lib/*`, `${up}node_modules/*`) }),
  });
  return {
    ...(random.chance(0.7) && { paths }),
    ...someOf(random, 0.25, {
      baseUrl: [".", up, `${up}lib`, "${configDir}/src"],
      rootDirs: [[`${up}src`, `${up}lib`], [up, `${up}src/dir`]],
      customConditions: [["source"], ["browser", "bun"]],
      moduleSuffixes: [[".ios", ""]],
      resolveJsonModule: [true, false],
      allowJs: [true],
      outDir: [`${up}dir`],
      rootDir: [`${up}src`],
    }),
  };
}

const STRATEGIES = [
  { module: "esnext", moduleResolution: "bundler" },
  { module: "preserve" },
  { module: "nodenext" },
  { module: "node16", moduleResolution: "Node16" },
  { module: "commonjs" },
  { module: "esnext", moduleResolution: "node" },
  { module: "amd", moduleResolution: "classic" },
];

/** A project with tsconfig.json files that extend, refer to and hide one another. */
export function typescriptProject(random) {
  const config = (up, more) => ({
    compilerOptions: {
      ...random.pick(STRATEGIES),
      ...compilerOptions(random, up),
      noLib: true,
      types: [],
    },
    ...someOf(random, 0.5, {
      extends: [
        `${up}configs/base.json`,
        `${up}configs/base`,
        "shared",
        "shared/strict.json",
        ["shared/strict", `${up}configs/base.json`],
      ],
    }),
    ...someOf(random, 0.4, more),
  });
  const chosen = {
    include: [["src"], ["**/*"], ["lib/**/*.ts", "src/*"], ["src/d?r", "*.ts"], [
      "${configDir}/lib",
    ]],
    exclude: [["src/dir"], ["**/dir/*.ts"], ["lib/*"], []],
  };
  const nearer = random.pick(["src/tsconfig.json", "src/dir/tsconfig.json", "lib/jsconfig.json"]);
  const askers = ["src/main.ts", "src/dir/main.ts", "lib/main.ts", "lib/old.js"];
  return {
    layout: {
      ...packages(random),
      ...sources(random, "src"),
      ...sources(random, "lib"),
      ...Object.fromEntries(askers.map((name) => [name, ""])),
      "src/dir/package.json": random.chance(0.2) ? manifest(random, "inner") : undefined,
      "configs/base.json": {
        compilerOptions: compilerOptions(random, "../"),
        ...someOf(random, 0.2, { include: [["../src"]] }),
      },
      "node_modules/shared/tsconfig.json": { compilerOptions: compilerOptions(random, "../../") },
      "node_modules/shared/strict.json": { extends: "./tsconfig.json" },
      "tsconfig.json": config("./", { ...chosen, references: [[{ path: "./tsconfig.app.json" }]] }),
      "tsconfig.app.json": config("./", chosen),
      [nearer]: random.chance(0.5)
        ? config("../".repeat(nearer.split("/").length - 1), { include: [["dir"], ["*.ts"]] })
        : undefined,
    },
    askers,
    specifiers: [
      "one",
      ...specifiers(random, ["./", "./", "../", "../lib/", "@/", "@/dir/", "~", ""], [
        "p",
        "@s/q",
        "l",
        "self",
      ]),
    ],
  };
}

/** A Deno workspace with import maps, members of both kinds, links and installed packages. */
export function denoProject(random) {
  const imports = (up) =>
    someOf(random, 0.5, {
      "@/": [`${up}src/`, `${up}one/`, `${up}src`, "https://example.test/x/"],
      "@/dir/": [`${up}two/dir/`, null],
      "x": [
        `${up}src/a.ts`,
        `${up}src/b`,
        "jsr:@w/one@^1",
        "jsr:@w/one@2",
        "npm:p@1",
        "npm:p@^2",
        "bare",
      ],
      "y/": ["jsr:/@w/two/", "npm:/@s/q@~1.2/", "jsr:@w/two/"],
      "@w/one": ["jsr:@w/one@1", `${up}src/index.ts`],
      "node:os": ["node:fs"],
      "p": ["npm:p@1.2.0", "npm:m@1"],
      "#a": [`${up}src/a.js`],
      "./src/a.js": [`${up}two/a.ts`],
    });
  const ownOptions = () =>
    someOf(random, 0.2, {
      compilerOptions: [
        { moduleResolution: "bundler" },
        { module: "ESNext" },
        { module: "es2022" },
        { module: "preserve", moduleResolution: "nodenext" },
        { strict: true },
        {},
      ],
    });
  const member = (name) => ({
    ...ownOptions(),
    name,
    exports: random.pick(["./a.ts", { ".": "./index.ts", "./a": "./a.js", "./x/a": "./dir/a.ts" }]),
    ...someOf(random, 0.7, {
      version: ["1.0.0", "2.1.0", "1.1.0-rc.1"],
      imports: [imports("../")],
    }),
  });
  const map = {
    imports: imports("./"),
    ...someOf(random, 0.4, {
      scopes: [{ "./src/": imports("./") }, { "./one/dir/": imports("./") }],
    }),
  };
  const isInline = random.chance(0.75);
  const installed = packages(random);
  const isManual = random.chance(0.5);
  const askers = ["main.ts", "src/main.ts", "one/dir/main.ts", "two/main.ts", "m/main.ts"];
  return {
    layout: {
      ...installed,
      "package.json": isManual ? installed["package.json"] : undefined,
      ...Object.assign(
        {},
        ...["src", "one", "two", "m", "outside"].map((name) => sources(random, name, 24)),
      ),
      ...Object.fromEntries(askers.map((name) => [name, ""])),
      [random.pick(["deno.json", "deno.jsonc"])]: {
        workspace: ["./one", "two", "m"],
        ...ownOptions(),
        ...(isInline ? map : { importMap: "./map.json" }),
        ...someOf(random, 0.4, {
          unstable: [["sloppy-imports"]],
          links: [["./outside"]],
          nodeModulesDir: ["none", "manual"],
        }),
      },
      "map.json": map,
      [random.pick(["tsconfig.json", "two/tsconfig.json", "src/tsconfig.json"])]: {
        compilerOptions: random.pick(STRATEGIES),
        ...someOf(random, 0.3, { include: [["src"], ["one", "two"]], extends: ["./gone.json"] }),
      },
      "node_modules/al/package.json": manifest(random, "p"),
      ...sources(random, "node_modules/al"),
      "one/deno.json": member("@w/one"),
      "two/deno.json": member("@w/two"),
      "outside/deno.json": member("@w/out"),
      "m/package.json": {
        ...manifest(random, "m"),
        dependencies: someOf(random, 0.5, { "p": ["^1", "2"], "@s/q": ["1.x"], "al": ["npm:p@1"] }),
      },
    },
    askers,
    specifiers: [
      ..."fs node:os test https://example.test/a.ts".split(" "),
      ...specifiers(
        random,
        ["./", "../", "../src/", "@/", "@/dir/", "@/../", "y/"],
        "x p @s/q l m al self @w/one @w/two @w/out jsr:@w/one@1 jsr:@w/two jsr:@w/out@^2 npm:p@1 npm:m npm:m@2 npm:@s/q"
          .split(" "),
      ),
    ],
  };
}
