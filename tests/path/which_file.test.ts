import assert from "node:assert/strict";
import { readdirSync, realpathSync } from "node:fs";
import { test } from "node:test";
import { createPath, path } from "@x/up/path";
import { needs } from "../support/abilities.ts";
import { caseInsensitive, fault, intercepted, windows } from "../support/disks.ts";
import { execute, inProcess } from "../support/processes.ts";
import { link, tree } from "../support/tree.ts";
import { eachTwin, IS_POSIX } from "../support/twins.ts";

const REFUSED = { code: "ERR_UP_REFUSED" };

/** Windows works `..` out by name. */
const CLIMBING = { skip: IS_POSIX ? needs("links").skip : "this host takes .. by name" };

eachTwin("after a link, .. leads above its target", async ({ findUp, on, removeAll }) => {
  const layout = {
    "r/v1/": "",
    "r/s": "",
    "s": "mine",
    "now": link("r/v1"),
    "l": link("now/../s"),
  };
  using root = tree(layout);
  const raw = (name) => `${root.path}/now/../${name}`;
  await on(root.at("l")).write("1");
  await on(raw("s")).append("2");
  await on(root.at("l")).updateText((text) => `${text}3`);
  await on(raw("s")).copy(raw("copy"));
  await path(raw("copy")).readable().pipeTo(path(raw("piped")).writable());
  assert.deepEqual(["s", "r/s", "r/piped"].map(root.read), ["mine", "123", "123"]);
  assert.deepEqual((await on(raw("")).list({ pattern: "s" })).map(root.name), ["r/s"]);
  assert.equal(await findUp("s", { cwd: raw("") }), root.at("s"));
  await removeAll([raw("s"), raw("copy")]);
  await on(raw("piped")).remove({ within: raw("") });
  assert.deepEqual(Object.keys(root.layout()), ["l", "now", "r/v1/", "s"]);
}, CLIMBING);

/** Tries to remove and to empty each path in a process whose home is `home`, and gives the codes. */
function tryOnHome(root, paths, { fs = "undefined", ...options } = {}) {
  const body = `
    const real = process.getBuiltinModule("node:fs");
    const path = up.createPath({ fs: ${fs} });
    const codes = [];
    for (const name of ${JSON.stringify(paths)}) {
      codes.push((await attempt(() => path(name).removeSync({ recursive: true }))).code);
      codes.push((await attempt(() => path(name).emptyDirSync())).code);
    }
    return [...new Set(codes)];`;
  const home = options.home ?? root.at("users/a long name");
  const env = { HOME: home, USERPROFILE: home };
  return inProcess(body, { cwd: root.at("work"), env, ...options });
}

const HOME = { "users/a long name/keep": "", "work/": "" };

test("the home directory is known under a bind mount", needs("mounts"), () => {
  using root = tree({ ...HOME, "alias/": "" });
  const mounts = "mount --bind ../users ../alias";
  assert.deepEqual(tryOnHome(root, ["../alias/a long name"], { mounts }), ["ERR_UP_REFUSED"]);
  assert.ok("users/a long name/keep" in root.layout());
});

test("the home directory is known by every spelling of Windows", {
  skip: IS_POSIX && "this host has no short names",
}, () => {
  using root = tree(HOME);
  const home = root.at("users/a long name");
  const script = { "short.cmd": `@for %%p in ("${home}") do @echo %%~sp` };
  using scripts = tree(script);
  const short = execute(["cmd", "/c", scripts.at("short.cmd")]).stdout.trim();
  assert.equal(realpathSync.native(short), home);
  const spellings = [short, `${home}.`, `${home} `, home.toUpperCase(), `\\\\?\\${home}`];
  assert.deepEqual(tryOnHome(root, spellings), ["ERR_UP_REFUSED"]);
  assert.deepEqual(tryOnHome(root, [home], { home: short }), ["ERR_UP_REFUSED"]);
  assert.deepEqual(Object.keys(root.layout()), Object.keys(HOME));
});

test("a guard refuses if it may not learn where the home directory is", needs("links"), () => {
  using root = tree({ ...HOME, door: link("users/a long name") });
  const fs = `{ ...real, realpathSync(name) {
    if (name.endsWith("door")) throw Object.assign(new Error(), { code: "EACCES" });
    return real.realpathSync(name);
  } }`;
  const codes = tryOnHome(root, [root.at("users/a long name")], { fs, home: root.at("door") });
  assert.deepEqual(codes, ["ERR_UP_REFUSED"]);
});

eachTwin("within refuses if it may not learn where a path is", async ({ on }) => {
  using root = tree({ "box/l": link("../out"), "out/f": "", "out/d/x": "" });
  const before = root.layout();
  for (const denied of [["realpath"], ["realpath", "stat"], ["realpath", "lstat"]]) {
    const fs = intercepted((name) => {
      if (denied.includes(name)) throw fault("EACCES");
    });
    for (const name of ["box/l/f", "box/l/d"]) {
      const options = { within: root.at("box"), recursive: true };
      const removal = on(createPath({ fs })(root.at(name))).remove(options);
      await assert.rejects(removal, { code: /^ERR_UP_(?:REFUSED|DENIED)$/, message: /EACCES/ });
    }
  }
  assert.deepEqual(root.layout(), before);
}, needs("links"));

eachTwin("a root of Windows is refused in every spelling", async ({ on }) => {
  const { fs: base, vol } = windows({ "/host/share/x": "", "/C:/x": "" });
  const fs = intercepted((_, args) => {
    args[0] = args[0].replace(/^\\\\[?.]\\(?:UNC\\)?/i, "");
  }, base);
  const path = createPath({ fs, flavor: "win32" });
  const roots = ["//host/share", "//?/UNC/host/share/", "//./unc/host/share", "//?/C:/", "//?/C:"];
  for (const root of roots) {
    const text = root.replaceAll("/", "\\");
    await assert.rejects(on(path(text)).emptyDir(), { ...REFUSED, message: /a root/ }, text);
  }
  assert.equal(Object.keys(vol.toJSON()).length, 2);
});

eachTwin("on a disk that ignores case, a file is taken once", async ({ moveAll, on }) => {
  const { fs, vol } = caseInsensitive({ "/r/src/a": "a", "/r/src/Dir/b": "b", "/r/box/c": "" });
  const path = createPath({ fs, flavor: "posix" });
  const sources = ["/r/src/a", "/R/SRC/A", "/r/src/dir", "/r/src/DIR/b"].map((name) => path(name));
  await moveAll(sources, "/r/out", { base: "/r/Src" });
  await on(path("/r/BOX/c")).remove({ within: "/r/box" });
  assert.deepEqual(vol.toJSON(), {
    "/r/box": null,
    "/r/out/a": "a",
    "/r/out/Dir/b": "b",
    "/r/src": null,
  });
});

eachTwin("moveAll refuses a file that a link names twice, up front", async ({ moveAll }) => {
  using root = tree({ "src/a": "", "src/d/f": "", "src/alias": link("d") });
  const before = root.layout();
  const sources = ["src/a", "src/d/f", "src/alias/f"].map(root.at);
  await assert.rejects(moveAll(sources, root.at("out"), { base: root.at("src") }), REFUSED);
  assert.deepEqual(root.layout(), before);
}, needs("links"));

eachTwin("a name that is no text is an error, and never passed over", async ({ on }) => {
  for (const twin of [{}, { "d/a\ufffd": "another file" }]) {
    using root = tree({ "d/ok.txt": "", ...twin });
    execute(["sh", "-c", `mkdir "$(printf 'a\\377')"`], { cwd: root.at("d") });
    const directory = on(root.at("d"));
    const calls = [
      () => directory.copy(root.at("copy")),
      () => directory.list(),
      () => directory.walk({ pattern: "*.txt" }),
      () => directory.emptyDir(),
    ];
    for (const call of calls) {
      await assert.rejects(call(), { code: "ERR_UP_UNSUPPORTED", message: /not valid UTF-8/ });
    }
    assert.deepEqual((await directory.list({ pattern: "*.txt" })).map(root.name), ["d/ok.txt"]);
    await directory.remove({ recursive: true });
    assert.deepEqual(readdirSync(root.path), []);
  }
}, needs("byte names"));

test("where the native realpath of Windows fails, the plain one answers", {
  skip: IS_POSIX && "only Windows has such disks",
}, () => {
  using root = tree({ "a/x": "", "b/": "" });
  const body = `
    const fs = process.getBuiltinModule("node:fs");
    const fail = () => { throw Object.assign(new Error("as on a RAM disk"), { code: "EISDIR" }); };
    fs.realpathSync.native = fail;
    fs.promises.realpath = async () => fail();
    const file = (await up.path("a/x").write("1")).moveSync("b/x");
    await up.path("a").remove({ within: "." });
    return [await file.realPath(), file.realPathSync()];`;
  assert.deepEqual(inProcess(body, { cwd: root.path }), [root.at("b/x"), root.at("b/x")]);
  assert.deepEqual(root.layout(), { "b/x": "1" });
});
