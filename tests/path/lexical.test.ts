import assert from "node:assert/strict";
import { resolve } from "node:path";
import { test } from "node:test";
import { createPath, glob, Path, path, PurePath } from "@x/up/path";
import { commandFor, entry, execute, inProcess } from "../support/processes.ts";
import { tree } from "../support/tree.ts";
import { IS_POSIX } from "../support/twins.ts";

const posix = createPath({ flavor: "posix" });
const win32 = createPath({ flavor: "win32" });
const texts = (...paths) => paths.map((path) => path?.toString());

test("a path has parts", () => {
  const { name, stem, ext, root, parts, parent } = posix("/a/b.test.ts");
  assert.deepEqual([name, stem, ext, root, parts, `${parent}`], [
    "b.test.ts",
    "b.test",
    ".ts",
    "/",
    ["/", "a", "b.test.ts"],
    "/a",
  ]);
  assert.deepEqual([posix(".env").stem, posix(".env").ext, posix("a/").name, posix("/").name], [
    ".env",
    "",
    "a",
    "",
  ]);
  assert.deepEqual([win32("C:/a\\b").parts, win32("\\\\h\\s\\a").root, win32("\\\\h\\s\\").name], [
    ["C:/", "a", "b"],
    "\\\\h\\s\\",
    "",
  ]);
});

test("parents end, at a root or at the start of a relative path", () => {
  assert.deepEqual(texts(...posix("/a/b/").ancestors()), ["/a/b/", "/a", "/"]);
  assert.deepEqual(texts(...posix("a/b").ancestors(), ...posix("../a").ancestors()), [
    "a/b",
    "a",
    ".",
    "../a",
    "..",
  ]);
  assert.deepEqual(texts(...win32("\\\\h\\s\\a").ancestors(), win32("C:\\").parent), [
    "\\\\h\\s\\a",
    "\\\\h\\s\\",
    undefined,
  ]);
});

test("new paths come from old", () => {
  const file = posix("/a/b.ts");
  assert.deepEqual(
    texts(
      file.join("../c", "/d"),
      file.resolve("/d"),
      posix("a//b/../c"),
      posix("a//b/../c").normalize(),
      file.relativeTo("/a/x"),
      file.relativeTo(file),
    ),
    ["/a/c/d", "/d", "a//b/../c", "a/c", "../b.ts", "."],
  );
  assert.deepEqual(
    texts(
      file.withName("n"),
      file.withStem("s"),
      file.withExt("js"),
      file.withExt(""),
      file.withParent("p"),
      file.withPrefix("_"),
      file.withSuffix(".min"),
    ),
    ["/a/n", "/a/s.ts", "/a/b.js", "/a/b", "p/b.ts", "/a/_b.ts", "/a/b.min.ts"],
  );
  assert.deepEqual(
    texts(
      win32("C:\\a").withSeparator("/"),
      posix("a//").withTrailingSeparator(),
      posix("a/").withTrailingSeparator(false),
      posix("/").withTrailingSeparator(false),
    ),
    ["C:/a", "a/", "a", "/"],
  );
  assert.equal(`${path("a").absolute()}`, resolve("a"));
});

test("paths compare by whole names, and on Windows in any case", () => {
  assert.deepEqual([
    posix("/a/").equals("/a/b/.."),
    posix("/a").equals("/A"),
    win32("C:\\a").equals("c:/A"),
  ], [true, false, true]);
  assert.deepEqual(
    ["/a/b", "/a", "/ab", "/a/..", "/a/..b"].map((other) => posix("/a").contains(other)),
    [true, true, false, false, true],
  );
  assert.deepEqual(
    texts(...["/a-b", "/a/z", "/a"].map((text) => posix(text)).sort((a, b) => a.compare(b))),
    ["/a", "/a/z", "/a-b"],
  );
  assert.deepEqual([".git", "a", "..", ".a/b"].map((text) => posix(text).isHidden()), [
    true,
    false,
    false,
    false,
  ]);
  assert.deepEqual([win32("C:\\").isAbsolute(), posix("C:\\").isAbsolute()], [true, false]);
});

test("matches takes a glob or a RegExp", () => {
  const patterns = [
    "*.ts",
    "src/**/*.ts",
    "/r/**",
    glob("src/*/*.ts"),
    /^a\./,
    "src/*.ts",
    "!*.ts",
    glob("!*.ts"),
    /src/,
  ];
  assert.deepEqual(patterns.map((pattern) => posix("/r/src/x/a.ts").matches(pattern)), [
    true,
    true,
    true,
    true,
    true,
    false,
    false,
    false,
    false,
  ]);
  assert.ok(win32("C:\\SRC\\a.ts").matches("src/*.ts") && posix("\na\nb.ts").matches("*.ts"));
});

test("a negated glob matches the paths that its rest does not", () => {
  for (const rest of ["src/*.ts", "*/a.ts", "/r/**", "**/x/**", "{src,lib}/a.*", "*.ts"]) {
    for (
      const file of ["src/a.ts", "/r/src/a.ts", "/r/x/a.md", "a.ts", "lib/b"].map((text) =>
        posix(text)
      )
    ) {
      const fits = file.matches(rest);
      const answers = [`!${rest}`, glob(`!${rest}`), `!!${rest}`].map((glob) => file.matches(glob));
      assert.deepEqual(answers, [!fits, !fits, fits], `${file} ${rest}`);
    }
  }
});

test("URLs and JSON keep odd names whole", () => {
  const odd = path(resolve("a #%[x] é"));
  assert.deepEqual([
    `${path(odd.toURL())}`,
    `${path(odd.toURL().href)}`,
    JSON.parse(JSON.stringify(odd)),
  ], Array(3).fill(`${odd}`));
  for (const text of ["C:\\a b\\#c", "\\\\host\\share\\a"]) {
    assert.equal(`${win32(win32(text).toURL())}`, text);
  }
});

test("a path is immutable, keeps its class, and prints in the console", () => {
  assert.throws(() => path("a").other = 1, TypeError);
  assert.notDeepEqual(path("a"), path("b"));
  assert.deepEqual([
    path("a").parent instanceof Path,
    new PurePath("a").parent instanceof Path,
    path("a") instanceof PurePath,
  ], [true, false, true]);
  using root = tree({
    "main.mjs": `import { path } from "${entry("path")}"; console.log(path("a"));`,
  });
  assert.equal(execute(commandFor(root.at("main.mjs"))).stdout, 'Path("a")\n');
});

test("an empty string is no path, and a name has no separator", () => {
  const wrong = [
    () => path(""),
    () => path(),
    () => path("a", ""),
    () => path("a").join(""),
    () => path("a\0"),
    () => path(1),
    () => path("a").withName("b/c"),
    () => path("a").withName(".."),
    () => posix("/").withExt(".x"),
    () => path.appDir("../x"),
    () => glob(""),
    () => createPath({ flavor: "dos" }),
  ];
  for (const call of wrong) assert.throws(call, TypeError, `${call}`);
});

test("another system's paths do not reach this disk", async () => {
  await assert.rejects((IS_POSIX ? win32 : posix)("a").write(""), { code: "ERR_UP_UNSUPPORTED" });
});

test("the home and application directories follow the environment, and ~ is never implicit", () => {
  const body =
    `const { path } = up; return [path.home(), path.appDir("app"), path("~/a").expandHome(), path("~~/a").expandHome("app"), path("~x").expandHome(), path("~/a"), (await attempt(() => path("~~").expandHome())).message.includes('"app"')]`;
  const [home, data] = [resolve("/no/home"), resolve("/no/data")];
  assert.deepEqual(
    inProcess(body, { env: { HOME: home, USERPROFILE: home, XDG_DATA_HOME: data } }),
    [
      ...["/no/home", "/no/data/app", "/no/home/a", "/no/data/app/a"].map((name) => resolve(name)),
      "~x",
      "~/a",
      true,
    ],
  );
});

test("the platform's own directories are used without XDG", () => {
  const on = (platform) =>
    inProcess(
      `const path = up.createPath({ flavor: "posix" }); path.home(); Object.defineProperty(process, "platform", { value: "${platform}" }); return path.appDir("app")`,
      { env: { HOME: "/no/home", XDG_DATA_HOME: "relative" } },
    );
  assert.deepEqual([on("linux"), on("darwin")], [
    "/no/home/.local/share/app",
    "/no/home/Library/Application Support/app",
  ]);
});

test("under the rules of Windows an application's data is in LOCALAPPDATA", () => {
  const env = { LOCALAPPDATA: "C:\\Local", XDG_DATA_HOME: "" };
  const body = `return up.createPath({ flavor: "win32" }).appDir("app")`;
  assert.equal(inProcess(body, { env }), "C:\\Local\\app");
});

test("a path that is relative to a drive stays so", () => {
  const renamed = ["C:a.txt", "C:\\a.txt", "C:d/a.txt"].map((text) => win32(text).withExt("md"));
  assert.deepEqual(renamed.map(String), ["C:a.md", "C:\\a.md", "C:d\\a.md"]);
  assert.equal(`${win32("x/a.txt").withParent("C:")}`, "C:a.txt");
  assert.equal(`${win32("\\\\host\\share\\a.txt").withStem("b")}`, "\\\\host\\share\\b.txt");
});
