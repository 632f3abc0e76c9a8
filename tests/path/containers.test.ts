import assert from "node:assert/strict";
import { test } from "node:test";
import { needs } from "../support/abilities.ts";
import { inProcess } from "../support/processes.ts";
import { tree } from "../support/tree.ts";

const MOUNTS = needs("mounts");

/** One test for each twin of a body, in which `$` stands for the twin's suffix. */
function eachInProcess(name, options, body) {
  for (const suffix of ["", "Sync"]) {
    const run = (root, code, more) =>
      inProcess(
        `const { path } = up; const fs = process.getBuiltinModule("node:fs");
        ${code.replaceAll("$(", `${suffix}(`)}`,
        { cwd: root.path, ...more },
      );
    test(`${name} (${suffix ? "sync" : "async"})`, options, () => body(run));
  }
}

eachInProcess(
  "a mounted file is written in place, also in a read-only directory",
  MOUNTS,
  (run) => {
    for (const readOnly of ["", "mount --bind app app; mount -o remount,bind,ro app;"]) {
      using root = tree({
        "host.json": {},
        "app/c d.json": "covered",
        "a": "copied",
        "b": "moved",
      });
      const body = `
      const [file, seen] = [path("app/c d.json"), []];
      for (const step of [
        () => file.save$({ n: 1 }, { indent: 0 }),
        () => file.update$(({ n }) => ({ n: n + 1 })),
        () => new Blob(["streamed"]).stream().pipeTo(file.writable()),
        () => path("a").copy$(file, { overwrite: true }),
        () => path("b").move$(file, { overwrite: true }),
      ]) seen.push((await step(), fs.readFileSync("host.json", "utf8").trim()));
      return seen;`;
      const mounts = `${readOnly} mount --bind host.json "app/c d.json"`;
      assert.deepEqual(run(root, body, { mounts }), [
        '{"n":1}',
        '{"n":2}',
        "streamed",
        "copied",
        "moved",
      ]);
      assert.deepEqual(root.layout(), {
        a: "copied",
        "app/c d.json": "covered",
        "host.json": "moved",
      });
    }
  },
);

eachInProcess("what is or holds a mount point is refused, and left whole", MOUNTS, (run) => {
  using root = tree({
    "new/a": "",
    "volume/data": "",
    "top/a": "",
    "top/m n/": "",
    "far/": "",
    "ro/f": "",
    "file": "",
  });
  const before = root.layout();
  const body = `
    const options = { overwrite: true, recursive: true };
    const results = [];
    for (const step of [
      () => path("new").copy$("top/m n", options), () => path("new").move$("top", options),
      () => path("top/m n").remove$(options), () => path("top").remove$(options), () => path("top").emptyDir$(),
      () => path("top/m n").move$("moved"), () => path("top").move$("far/top"), () => path("file").remove$(),
      () => path("file").move$("moved"), () => path("ro/f").write$(""), () => path("ro/new").write$(""),
    ]) results.push(await attempt(step));
    return results;`;
  const mounts = `mount --bind volume "top/m n"; mount -t tmpfs none far; mount --bind new/a file
    mount --bind ro ro; mount -o remount,bind,ro ro`;
  assert.deepEqual(
    run(root, body, { mounts }).map(({ code, message }) =>
      `${code} ${/mount point|read-only/.exec(message)}`
    ),
    [...Array(9).fill("ERR_UP_REFUSED mount point"), ...Array(2).fill("ERR_UP_DENIED read-only")],
  );
  assert.deepEqual(root.layout(), before);
});

eachInProcess(
  "a directory in an overlay's lower layer is replaced and moved",
  needs("overlays"),
  (run) => {
    using root = tree({
      "lower/dist/old": "",
      "lower/new/a": "",
      "lower/src/b": "",
      "lower/out/c": "",
      "rw/": "",
      "m/": "",
    });
    const body = `
    await path("m/new").copy$("m/dist", { overwrite: true });
    await path("m/src").move$("m/out", { overwrite: true });
    return [...path("m").walkSync({ type: "file" })];`;
    const mounts = `mount -t tmpfs none rw; mkdir rw/upper rw/work
    mount -t overlay none -o lowerdir=lower,upperdir=rw/upper,workdir=rw/work,redirect_dir=off m`;
    assert.deepEqual(run(root, body, { mounts }), ["m/dist/a", "m/new/a", "m/out/b"]);
  },
);

eachInProcess("an append-only log takes appends, and a write says why not", MOUNTS, (run) => {
  using root = tree({ "m/": "" });
  const body = `
    await path("m/log").append$("2");
    return [(await attempt(() => path("m/log").write$(""))).message, await path("m/log").readText$()];`;
  const mounts = "mount -t tmpfs none m; printf 1 > m/log; chattr +a m/log";
  const [message, text] = run(root, body, { mounts });
  assert.match(message, /append-only/);
  assert.equal(text, "12");
});

eachInProcess("a full disk leaves the old content, also in place", MOUNTS, (run) => {
  using root = tree({ "m/": "" });
  const body = `
    const codes = [];
    for (const atomic of [true, false]) {
      codes.push((await attempt(() => path("m/a").write$("x".repeat(1e6), { atomic }))).code);
    }
    return [codes, fs.readdirSync("m"), await path("m/a").readText$()];`;
  const mounts = "mount -t tmpfs -o size=64k none m; printf old > m/a";
  assert.deepEqual(run(root, body, { mounts }), [["ENOSPC", "ENOSPC"], ["a"], "old"]);
});

eachInProcess(
  "a descriptor's link is written through, and /proc copied whole",
  needs("/proc"),
  (run) => {
    using root = tree({ log: "" });
    const body = `
    const fd = fs.openSync("log", "a");
    fs.symlinkSync("/dev/fd/" + fd, "out");
    await path("out").write$("1");
    fs.writeSync(fd, "2");
    await path("/proc/version").copy$("version");
    return fs.readFileSync("version", "utf8") === fs.readFileSync("/proc/version", "utf8");`;
    assert.deepEqual([run(root, body), root.read("log")], [true, "12"]);
  },
);

eachInProcess("a copy onto a device goes into it", needs("root", "mounts"), (run) => {
  using root = tree({ "m/": "", a: "a" });
  const body = `
    await path("a").copy$("m/null", { overwrite: true });
    return fs.statSync("m/null").isCharacterDevice();`;
  assert.equal(run(root, body, { mounts: "mount -t tmpfs none m; mknod m/null c 1 3" }), true);
});

eachInProcess("a deleted working directory hinders only relative paths", needs("sh"), (run) => {
  using root = tree({ "gone/": "", "a/x": "", "b/x": "", "c/x": "" });
  const body = `
    const root = path(${JSON.stringify(root.path)});
    process.chdir("gone");
    fs.rmdirSync(String(root.join("gone")));
    await root.join("a").remove$({ recursive: true });
    await up.moveAll$([root.join("b")], root.join("out"), { base: root });
    await up.removeAll$([root.join("c")], { recursive: true });
    await (await path.tempDir$()).remove$();
    await root.join("out/b/x").updateText$(() => "new");
    return await attempt(() => path("x").write$(""));`;
  const { code, message } = run(root, body);
  assert.deepEqual([code, root.layout()], ["ERR_UP_NOT_FOUND", { "out/b/x": "new" }]);
  assert.match(message, /working directory: it has been deleted/);
});
