import assert from "node:assert/strict";
import nodeFs, { chmodSync } from "node:fs";
import { resolve } from "node:path";
import { test } from "node:test";
import { memfs } from "memfs";
import { createCache, findUp, UpError, walkUp } from "@x/up";
import { loadConfig, UpError as ConfigError } from "@x/up/config";
import { createPath } from "@x/up/path";
import { resolveModule } from "@x/up/resolve";
import { findUpSync } from "@x/up/sync";
import { needs } from "../support/abilities.ts";
import { caseInsensitive, counting, fault, intercepted, windows } from "../support/disks.ts";
import { inProcess } from "../support/processes.ts";
import { tree } from "../support/tree.ts";
import { eachTwin, recorder } from "../support/twins.ts";

const MANY = Array.from({ length: 19 }, (_, i) => `absent-${i}`);

eachTwin(
  "the trace has each candidate in order, cached or not, listed or probed",
  async ({ findUp }) => {
    using root = tree({ "x": "", "r/x": "", "r/p/x/": "", "r/p/q/main.ts": "" });
    const cache = createCache();
    for (const others of [[], MANY]) {
      const level = (at, outcome) => [
        ...others.map((name) => `${at}/${name} missing`),
        `${at}/x ${outcome}`,
      ];
      await findUp([...others, "x"], { ...root.from("r/p/q/main.ts"), cache });
      for (const options of [{}, { cache }, { onDenied: "throw" }]) {
        const { lines, trace } = recorder(root);
        await findUp([...others, "x"], { ...root.from("r/p/q/main.ts"), ...options, trace });
        assert.deepEqual(lines, [
          ...level("r/p/q", "missing"),
          ...level("r/p", "wrong-type"),
          ...level("r", "found"),
        ]);
      }
    }
  },
);

eachTwin(
  "a fault is never taken for absence, and one past the hit is never seen",
  async ({ findUp, findUpMultiple }) => {
    using root = tree({ "r/x": "", "r/p/q/": "" });
    const failingIn = (name) =>
      intercepted((_, [path]) => {
        if (path === root.at(name) || path === root.at(`${name}/x`)) throw fault("EIO");
      });
    for (const target of ["x", [...MANY, "x"], /^x$/]) {
      await assert.rejects(findUp(target, { ...root.from("r/p/q"), fs: failingIn("r/p") }), {
        code: "EIO",
      });
      const above = { ...root.from("r/p/q"), fs: failingIn("") };
      assert.equal(await findUp(target, above), root.at("r/x"));
      assert.deepEqual(await findUpMultiple(target, { ...above, limit: 1 }), [root.at("r/x")]);
    }
  },
);

eachTwin("nothing above a stop is touched", async ({ findUp }) => {
  using root = tree({ "r/.git": "", "r/p/q/": "" });
  for (const stop of [{ stopAt: root.at("r") }, { stopAtMarker: ".git" }, { maxDistance: 2 }]) {
    const { calls, fs } = counting();
    await findUp("x", { cwd: root.at("r/p/q"), fs, ...stop });
    await findUp(MANY, { cwd: root.at("r/p/q"), fs, ...stop });
    assert.deepEqual(calls.filter((call) => !call.includes(root.at("r"))), []);
  }
});

eachTwin("a hit in the start directory costs one call", async ({ findUp }) => {
  using root = tree({ x: "" });
  const { calls, fs } = counting();
  await findUp("x", { cwd: root.path, fs });
  assert.deepEqual(calls, [`stat ${root.at("x")}`]);
});

eachTwin(
  "a RegExp that misses is traced as its directory, and a marker not at all",
  async (api) => {
    using root = tree({ "r/x": "", "r/.git": "", "r/p/": "" });
    const { lines, trace } = recorder(root);
    await api.findUp(/^x/, { cwd: root.at("r/p"), stopAtMarker: ".git", trace });
    assert.deepEqual(lines, ["r/p missing", "r/x found"]);
  },
);

test("an async search asks about all levels at once, unless it must go one by one", async () => {
  using root = tree({ "a/x": "", "a/b/c/": "" });
  const looksPastHit = async (search, more) => {
    const { calls, fs } = counting();
    await search({ ...root.from("a/b/c"), fs, ...more });
    return calls.includes(`stat ${root.at("x")}`);
  };
  const plain = (options) => findUp("x", options);
  assert.equal(await looksPastHit(plain), true);
  assert.equal(await looksPastHit(plain, { stopAtMarker: ".git" }), false);
  assert.equal(await looksPastHit(plain, { onDenied: "prompt" }), false);
  assert.equal(await looksPastHit((options) => findUp(() => "x", options)), false);
  assert.equal(await looksPastHit((options) => walkUp("x", options).next()), false);
});

eachTwin("from ten names on, a listing spares the probes", async ({ findUp }) => {
  using root = tree();
  for (const [count, probes] of [[9, 9], [10, 0]]) {
    const { calls, fs } = counting();
    await findUp(MANY.slice(0, count), { ...root.from(), fs });
    assert.equal(calls.filter((call) => call.includes("absent")).length, probes);
  }
});

test("after thousands of probes, a refusal still shows to whoever asks", needs("modes"), () => {
  using root = tree({ "x": "", "shut/x": "" });
  chmodSync(root.path, 0o755);
  chmodSync(root.at("shut"), 0);
  const body = `
    for (let i = 0; i < 2500; i++) up.findUpSync("none", { maxDistance: 0 });
    becomeNobody();
    const outcomes = [];
    up.findUpSync("x", { cwd: "shut", trace: ({ outcome }) => outcomes.push(outcome) });
    const { code } = await both("findUp", "x", { cwd: "shut", onDenied: "throw" });
    return [up.findUpSync("x", { cwd: "shut" }), outcomes, code];`;
  try {
    assert.deepEqual(inProcess(body, { cwd: root.path }), [
      root.at("x"),
      ["denied", "found"],
      "ERR_UP_DENIED",
    ]);
  } finally {
    chmodSync(root.at("shut"), 0o755);
  }
});

eachTwin("a huge directory is probed, not listed", async ({ findUp }) => {
  using root = tree({ x: "" });
  const listed = [];
  const fs = intercepted((name, [path]) => {
    if (name === "readdir") listed.push(path);
    if (name === "stat") return (stats) => stats && Object.assign(stats, { size: 1 << 20 });
  });
  assert.equal(await findUp([...MANY, "x"], { ...root.from(), fs }), root.at("x"));
  assert.deepEqual(listed, []);
});

test("async functions make no blocking call", async () => {
  using root = tree({
    "package.json": {},
    ".apprc": "a: 1",
    "node_modules/m/index.js": "",
    "p/": "",
  });
  const used = new Set();
  const fs = new Proxy(nodeFs, {
    get: (target, name) => name.endsWith("Sync") ? () => used.add(name) : target[name],
  });
  const options = { cwd: root.at("p"), fs };
  assert.equal(await findUp([...MANY, /^package/], options), root.at("package.json"));
  assert.deepEqual((await loadConfig("app", options)).value, { a: 1 });
  assert.equal(await resolveModule("m", options), root.at("node_modules/m/index.js"));
  assert.deepEqual([...used], []);
});

test("a signal aborts before the start, in the middle, and while a call hangs", async () => {
  using root = tree({ "p/x": "", x: "" });
  const reason = new Error("enough");
  const isReason = (error) => error === reason;
  await assert.rejects(
    findUp("x", { ...root.from(), signal: AbortSignal.abort(reason) }),
    isReason,
  );

  const hanging = new AbortController();
  const stuck = findUp("x", {
    cwd: root.path,
    signal: hanging.signal,
    fs: { promises: { stat: () => new Promise(() => {}) } },
  });
  hanging.abort(reason);
  await assert.rejects(stuck, isReason);

  const midway = new AbortController();
  const matches = walkUp("x", { ...root.from("p"), signal: midway.signal });
  await matches.next();
  midway.abort(reason);
  await assert.rejects(matches.next(), isReason);
});

test("a sync function ignores the signal", () => {
  using root = tree({ x: "" });
  assert.equal(findUpSync("x", { ...root.from(), signal: AbortSignal.abort() }), root.at("x"));
});

test("10,000 lookups at once fit in 256 descriptors", needs("sh"), () => {
  using root = tree({ "x": "", ".apprc": "a: 1", "a/b/": "" });
  const body = `
    const options = ${JSON.stringify(root.from("a/b"))};
    options.signal = new AbortController().signal;
    const kinds = [
      () => up.findUp("x", options),
      () => up.findUp(${JSON.stringify([...MANY, "x"])}, options),
      () => up.findUp(/^x$/, options),
      async () => (await up.loadConfig("app", options)).files[0],
    ];
    return [...new Set(await Promise.all(Array.from({ length: 10_000 }, (_, i) => kinds[i % 4]())))];`;
  assert.deepEqual(inProcess(body, { descriptors: 256 }), [root.at("x"), root.at(".apprc")]);
});

eachTwin("memfs serves as the file system", async ({ findUp }) => {
  const { fs } = memfs({ "/r/x": "", "/r/p/main.ts": "" });
  assert.equal(await findUp("x", { cwd: "/r/p/main.ts", fs }), resolve("/r/x"));
  assert.equal(await findUp(/^x/, { cwd: createPath({ fs })("/r/p") }), resolve("/r/x"));
  assert.equal(
    await findUp("x", { cwd: "/r/p", fs: { statSync: fs.statSync, stat: fs.stat } }),
    resolve("/r/x"),
  );
});

eachTwin(
  "a listing rules out no name that a case-insensitive disk would find",
  async ({ findUp }) => {
    const { fs } = caseInsensitive({
      "/r/README.MD": "",
      "/r/E\u0301te\u0301": "",
      "/r/.Config/a": "",
      "/r/p/x": "",
    });
    const cwd = createPath({ fs, flavor: "posix" })("/r/p");
    for (const name of ["readme.md", "\u00e9t\u00e9", ".config/A"]) {
      assert.equal(await findUp([...MANY, name], { cwd }), `/r/${name}`);
    }
  },
);

eachTwin("a listing does not make a case-sensitive disk ignore case", async ({ findUp }) => {
  const { fs } = memfs({ "/r/README.MD": "" });
  assert.equal(await findUp([...MANY, "readme.md"], { cwd: "/r", fs }), undefined);
});

eachTwin("under the rules of Windows a walk ends at the drive or the share", async ({ findUp }) => {
  const { fs } = windows({
    "/C:/x": "",
    "/C:/a/b/f": "",
    "/host/share/y": "",
    "/host/z": "",
    "/host/share/a/f": "",
  });
  const path = createPath({ fs, flavor: "win32" });
  assert.equal(await findUp("x", { cwd: path("C:/a/b") }), "C:\\x");
  assert.equal(await findUp("x", { cwd: path("C:\\a\\b"), stopAt: "c:\\A\\" }), undefined);
  assert.equal(await findUp("none", { cwd: path("C:\\a\\b"), stopAt: "D:\\" }), undefined);
  assert.equal(await findUp("b/f", { cwd: path("C:\\a\\b") }), "C:\\a\\b\\f");
  assert.equal(await findUp("y", { cwd: path("\\\\host\\share\\a") }), "\\\\host\\share\\y");
  assert.equal(await findUp("z", { cwd: path("\\\\host\\share\\a") }), undefined);
});

eachTwin(
  "a wrong argument is a TypeError or RangeError that names it",
  async ({ findUp, findIn }) => {
    const wrong = [
      [TypeError, { cwd: 1 }],
      [TypeError, { cwd: "a\0" }],
      [TypeError, { cwd: "https://example.test/mod.ts" }],
      [TypeError, { type: "dir" }],
      [TypeError, { cache: new Map() }],
      [TypeError, { fs: {} }],
      [TypeError, { signal: {} }],
      [TypeError, { trace: true }],
      [TypeError, { onDenied: "ask" }],
      [TypeError, { extensions: ".ts" }],
      [TypeError, { stopAt: "\0" }],
      [TypeError, { stopAtMarker: [""] }],
      [TypeError, { limit: "1" }],
      [TypeError, { stop_at: "/" }],
      [RangeError, { maxDistance: -1 }],
      [RangeError, { limit: 1.5 }],
      [RangeError, { depth: NaN }],
    ];
    for (const [{ name }, options] of wrong) {
      await assert.rejects(findUp("x", options), {
        name,
        message: new RegExp(`"${Object.keys(options)}"`),
      });
    }
    for (const target of ["", "a\0b", 1, null, undefined, [[["deep"]]], [() => {}]]) {
      await assert.rejects(findUp(target), { name: "TypeError", message: /"target"/ });
    }
    await assert.rejects(findUp("x", null), { name: "TypeError", message: /"options"/ });
    await assert.rejects(findIn("src", "x"), { name: "TypeError", message: /"directories"/ });
    assert.equal(await findUp([], { normalize: true, cwd: undefined }), undefined);
  },
);

test("every entry has the same error class", () => assert.equal(UpError, ConfigError));

test("a large directory beyond the hit costs no probe for each name", async () => {
  using root = tree({ "r/x": "", "r/p/": "" });
  const probed = [];
  const fs = intercepted((name, [path]) => {
    if (/absent-\d+$/.test(path)) probed.push(path);
    if (name === "stat" && path === root.path) {
      return (stats) => Object.assign(stats, { size: 1 << 20 });
    }
  });
  assert.equal(await findUp([...MANY, "x"], { ...root.from("r/p"), fs }), root.at("r/x"));
  assert.deepEqual(probed, []);
});
