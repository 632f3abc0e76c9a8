import assert from "node:assert/strict";
import { chmodSync, existsSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { needs } from "./support/abilities.ts";
import {
  commandFor,
  entry,
  execute,
  HAS_SANDBOX,
  inProcess,
  program,
  shellWords,
  up,
} from "./support/processes.ts";
import { link, tree } from "./support/tree.ts";
import { RUNTIME } from "./support/twins.ts";

const SANDBOX = { skip: !HAS_SANDBOX };
const SANDBOX_AND_LINKS = { skip: SANDBOX.skip || needs("links").skip };
const DENO = { skip: RUNTIME !== "deno" };
const DENO_AND_MODES = { skip: DENO.skip || needs("modes").skip };
const READ_FLAG = RUNTIME === "deno" ? "--allow-read=" : "--allow-fs-read=";
const WRITE_FLAG = RUNTIME === "deno" ? "--allow-write=" : "--allow-fs-write=";
const MANY = JSON.stringify([...Array.from({ length: 19 }, (_, i) => `absent-${i}`), "x"]);
const json = JSON.stringify;

test("importing any entry needs no permission", SANDBOX, () => {
  assert.equal(
    inProcess(`return typeof (await import("${entry("cli")}")).main`, { grants: {} }),
    "function",
  );
  assert.equal(inProcess(`return up.path("a", "b.c").stem`, { grants: {} }), "b");
});

test("a search skips what the sandbox denies, and says so in the trace", SANDBOX, () => {
  using root = tree({ "r/x": "", "r/p/y": "", "r/p/q/": "" });
  const result = inProcess(
    `
    const events = [];
    const trace = ({ outcome }) => events.push(outcome);
    return [
      await both("findUp", "y", { cwd: "q" }), await both("findUp", "x"), await both("findUp", ${MANY}), await both("findUp", /^x$/),
      await both("findUp", "x", { trace, maxDistance: 1 }), events, (await both("findUp", "x", { onDenied: "throw" })).code,
    ];`,
    { cwd: root.at("r/p"), grants: { read: [root.at("r/p")] } },
  );
  assert.deepEqual(result, [{ value: root.at("r/p/y") }, {}, {}, {}, {}, [
    "missing",
    "denied",
    "missing",
    "denied",
  ], "ERR_UP_DENIED"]);
});

test("a grant on one file is enough to find it", SANDBOX, () => {
  using root = tree({ "x": "", "p/": "" });
  const found = inProcess(`return await both("findUp", ${MANY})`, {
    cwd: root.at("p"),
    grants: { read: [root.at("x")] },
  });
  assert.deepEqual(found, { value: root.at("x") });
});

test("with no grant at all, each kind of lookup names the flag", SANDBOX, () => {
  using root = tree({ x: "" });
  const results = inProcess(
    `return [
    await both("findUp", "x"), await both("findUp", /x/), await both("findDown", "x"), await both("pathExists", "x"),
    await both("findPackage"), await both("findWorkspace"), await both("loadConfig", "app", { required: true, home: false }),
    await both("readConfig", "x"), await both("resolveModule", "m"), await attempt(() => up.path("x").exists()),
  ];`,
    { cwd: root.path, grants: {} },
  );
  for (const { code, message } of results) {
    assert.equal(code, "ERR_UP_DENIED");
    assert.ok(message.includes(READ_FLAG + root.path), message);
  }
});

test("every data format loads with read permission alone", SANDBOX, () => {
  const files = {
    "a.yaml": "n: 1",
    "a.toml": "n = 1",
    "a.json5": "{n: 1}",
    "a.jsonc": '{"n": 1,}',
    "a.ini": "n = 1",
    ".env": "n=1",
  };
  using root = tree({ ...files, ".apprc.yaml": "n: 1" });
  for (const suffix of ["", "Sync"]) {
    const values = inProcess(
      `
      const values = [];
      for (const name of ${json(Object.keys(files))})
        values.push(await up.readConfig${suffix}(name));
      return [...values, (await up.loadConfig${suffix}("app", { cascade: true, schema: { type: "object" } })).value];
    `,
      { cwd: root.path, grants: { read: [root.path] } },
    );
    assert.deepEqual(values.map(({ n }) => Number(n)), Array(7).fill(1));
  }
});

test("a hidden NODE_ENV or prefix is an error, and a narrow grant is enough", DENO, () => {
  using root = tree({
    "package.json": { name: "app" },
    "config/default.json": { logLevel: "info", db: { port: 1 } },
    "config/production.json": { live: true },
    "config/ada.json": { live: false },
  });
  const hidden = { ENV: "ada", USER: "ada", NODE_CONFIG_DIR: "elsewhere" };
  const load = (deno, more = "") =>
    inProcess(
      `const { value, ...error } = await both("loadAppConfig", { cwd: ".", ${more} }); return value?.value ?? error`,
      {
        cwd: root.path,
        env: { NODE_ENV: "production", APP_LOG_LEVEL: "warn", APP_DB__PORT: "2", ...hidden },
        grants: { read: [root.path], deno },
      },
    );
  assert.match(load([]).message, /--allow-env=NODE_ENV/);
  assert.equal(load([], "env: {}").live, undefined);
  assert.equal(load(["--allow-env=NODE_ENV"]).live, true);
  assert.match(load(["--allow-env=NODE_ENV"], `envPrefix: "APP"`).message, /--allow-env=APP_\*/);
  assert.deepEqual(load(["--allow-env=NODE_ENV,APP_*"], `envPrefix: "APP"`), {
    logLevel: "warn",
    db: { port: 2 },
    live: true,
  });
});

test("Deno prompts on a terminal only when asked to", {
  skip: DENO.skip || process.platform !== "linux" || !existsSync("/usr/bin/script"),
}, () => {
  using root = tree({ "x": "", "p/": "" });
  const onTerminal = (options, seconds) => {
    root.add({
      "main.mjs": program(`await both("loadConfig", "app", ${options}); return "ended"`),
    });
    const command = commandFor(root.at("main.mjs"), { grants: { read: [root.at("p")] } });
    return execute(
      ["script", "-qec", `timeout --foreground ${seconds} ${shellWords(command)}`, "/dev/null"],
      { cwd: root.at("p"), env: { NO_COLOR: "1" } },
    ).stdout;
  };
  assert.match(onTerminal("{}", 60), /^\W*"ended"\s*$/);
  assert.match(onTerminal(`{ onDenied: "prompt" }`, 10), /Deno requests read access/);
});

test("a Path works within its grants, and names the one it lacks", SANDBOX_AND_LINKS, () => {
  using root = tree({ "in/a.json": { n: 1 }, "in/l": link("a.json"), "out/": "" });
  const [done, ...denied] = inProcess(
    `
    const { path } = up;
    const copy = await path("in/a.json").copy("out/deep/a.json");
    await copy.update((json) => ({ n: json.n + 1 }));
    copy.updateTextSync((text) => text + "\\n");
    const moved = await copy.move("out/b.json");
    await path("out/deep").remove();
    return [
      [await moved.load(), await moved.can("rw"), await path("in/a.json").can("w")],
      await attempt(() => path("in/a.json").write("")), await attempt(() => path("in/a.json").removeSync()),
      await attempt(() => path("in/a.json").move("out/c")), await attempt(() => path("in").copy("out/in")),
    ];`,
    { cwd: root.path, grants: { read: [root.path], write: [root.at("out")] } },
  );
  assert.deepEqual(done, [{ n: 2 }, true, false]);
  assert.deepEqual(denied.map(({ code }) => code), Array(4).fill("ERR_UP_DENIED"));
  for (const { message } of denied.slice(0, 3)) {
    assert.ok(message.includes(WRITE_FLAG + root.at("in")), message);
  }
  assert.match(denied[3].message, /making a link needs/);
  assert.deepEqual(Object.keys(root.layout()), ["in/a.json", "in/l", "out/b.json"]);
});

test(
  "guards work within a narrow grant, and refuse where it hides too much",
  SANDBOX_AND_LINKS,
  () => {
    using root = tree({
      "p/out/d/x": "",
      "p/out/door": link("../../far"),
      "far/f": "",
      "to-p": link("p"),
    });
    const out = root.at("p/out");
    const body = `
    const remove = async (name, within) => (await attempt(() => up.path(name).remove({ recursive: true, within }))).code;
    return [await remove("p/out/door/f", "p"), await remove("p/out/d", "to-p"), await remove("p/out/d", "p"), await remove("p/out")];`;
    assert.deepEqual(inProcess(body, { cwd: root.path, grants: { read: [out], write: [out] } }), [
      "ERR_UP_REFUSED",
      "ERR_UP_REFUSED",
      null,
      null,
    ]);
    assert.deepEqual(Object.keys(root.layout()), ["far/f", "p/", "to-p"]);
  },
);

test("a write in place needs a grant on the file alone", SANDBOX, () => {
  using root = tree({ "a.json": { n: 1 } });
  const file = root.at("a.json");
  const body = `
    const file = up.path("a.json");
    await file.update(({ n }) => ({ n }));
    await file.update(({ n }) => ({ n: n + 1 }), { atomic: false });
    file.writeSync(file.readTextSync() + " ", { atomic: false });
    return (await attempt(() => file.update(() => ({})))).message;`;
  const message = inProcess(body, { cwd: root.path, grants: { read: [file], write: [file] } });
  assert.ok(message.includes(`${WRITE_FLAG}${root.path}; or pass atomic: false`), message);
  assert.deepEqual(root.layout(), { "a.json": '{"n":2} ' });
});

test("a grant that is spelled through a link is enough", SANDBOX_AND_LINKS, () => {
  using root = tree({ "real/node_modules/m.js": "", door: link("real") });
  const door = root.at("door");
  const body = `
    const door = up.path(${json(door)});
    const copy = await (await door.join("a").write("x")).copy(door.join("b"));
    return [await copy.readText(), await up.resolveModule("m", { cwd: door })];`;
  const [text, resolved] = inProcess(body, { grants: { read: [door], write: [door] } });
  assert.deepEqual([text, resolved.endsWith("m.js")], ["x", true]);
});

test("where the sandbox hides the home directory, the usual ones are refused", DENO, () => {
  const body = `
    const never = () => { throw Object.assign(new Error(), { code: "ENOENT" }); };
    const path = up.createPath({ fs: { statSync: never, lstatSync: never, realpathSync: never }, flavor: "posix" });
    return await Promise.all(["/home/ada", "/home", "/home/ada/tmp"].map(async (name) => (await attempt(() => path(name).removeSync())).code));`;
  assert.deepEqual(inProcess(body, { cwd: "/", grants: {} }), [
    "ERR_UP_REFUSED",
    "ERR_UP_REFUSED",
    null,
  ]);
});

test("a denied subtree is skipped, and hidden variables are named", DENO, () => {
  using root = tree({ "x": "", "secret/x": "", "secret/p/": "" });
  const body = `return [
    await both("findUp", "x", { cwd: "secret/p" }), [...up.path(".").walkSync()],
    (await both("which", "ls")).message, (await attempt(() => up.path.home())).message,
  ]`;
  const deno = ["--allow-read", `--deny-read=${root.at("secret")}`];
  const [found, walked, noPath, noHome] = inProcess(body, { cwd: root.path, grants: { deno } });
  assert.deepEqual([found.value, walked], [root.at("x"), ["secret", "x"]]);
  assert.match(noPath + noHome, /--allow-env=PATH.*--allow-env=(HOME|USERPROFILE)/);
});

test("the home directory and PATH need one narrow grant each", DENO_AND_MODES, () => {
  using root = tree({ "home/.config/app/config.json": { n: 1 }, "bin/tool": "", "p/": "" });
  chmodSync(root.at("bin/tool"), 0o755);
  const env = { HOME: root.at("home"), XDG_CONFIG_HOME: "", PATH: root.at("bin") };
  const body = `return [
    (await attempt(() => up.path.home())).value, (await both("loadConfig", "app")).value.value.n,
    (await both("which", "tool")).value,
  ]`;
  const run = (...deno) =>
    inProcess(body, { cwd: root.at("p"), env, grants: { read: [root.path], deno } });
  assert.deepEqual(run("--allow-env=PATH"), [null, null, root.at("bin/tool")]);
  assert.deepEqual(run("--allow-env=HOME,XDG_CONFIG_HOME"), [env.HOME, 1, null]);
  assert.deepEqual(run("--allow-sys=homedir"), [env.HOME, 1, null]);
});

test(
  "where Deno hides the user's ids, can tells whether anyone has the access",
  DENO_AND_MODES,
  () => {
    using root = tree({ others: "", nobody: "" });
    chmodSync(root.at("others"), 0o401);
    const body = `return ["others", "nobody"].map((name) => up.path(name).canSync("x"))`;
    const grants = { read: [root.path] };
    assert.deepEqual(inProcess(body, { cwd: root.path, grants }), [true, false]);
  },
);

test("a prompt that is not answered with yes is a skip", DENO, () => {
  using root = tree({ "x": "", "p/": "" });
  const body = `return await both("findUp", "x", { onDenied: "prompt" })`;
  assert.deepEqual(inProcess(body, { cwd: root.at("p"), grants: { read: [root.at("p")] } }), {});
});

test("a watch needs read permission on its directory alone", SANDBOX, () => {
  using root = tree({ "p/": "" });
  const body = `
    let resolve;
    const event = new Promise((settle) => resolve = settle);
    const watcher = await up.path(".").watch(({ path }) => resolve(path));
    process.getBuiltinModule("node:fs").writeFileSync("a", "");
    return await event.finally(watcher.close);`;
  const grants = { read: [root.at("p")], write: [root.at("p/a")] };
  assert.equal(inProcess(body, { cwd: root.at("p"), grants }), "a");
});

test("the command says what was denied and which flag would help", SANDBOX, () => {
  using root = tree({ "x": "", "p/": "" });
  const partly = up(["find", "x"], { cwd: root.at("p"), grants: { read: [root.at("p")] } });
  assert.equal(partly.status, 1);
  assert.ok(partly.stderr.includes(`${READ_FLAG}${root.path} `), partly.stderr);
  assert.equal(up(["find", "x"], { cwd: root.at("p"), grants: {} }).status, 2);
});

/** Runs code as a user who is not root, with some modes set for that time. */
function asNobody(root, modes, body) {
  chmodSync(root.path, 0o755);
  for (const [name, mode] of Object.entries(modes)) chmodSync(root.at(name), mode);
  try {
    return inProcess(`becomeNobody(); ${body}`, { cwd: root.path });
  } finally {
    for (const name of Object.keys(modes)) chmodSync(root.at(name), 0o755);
  }
}

test(
  "what the system refuses is skipped, listed, or thrown on request",
  needs("modes"),
  () => {
    using root = tree({ "x": "", "r/.config/apprc": "", "r/app/": "", "locked/p/x": "" });
    const [config, found, outcomes, thrown] = asNobody(
      root,
      { "r/.config": 0, locked: 0 },
      `
    const outcomes = [];
    await up.findUp("x", { cwd: "locked/p", trace: ({ outcome }) => outcomes.push(outcome) });
    return [
      await both("loadConfig", "app", ${json(root.from("r/app"))}),
      await both("findUp", "x", { cwd: "locked/p" }), outcomes,
      await both("findUp", "x", { cwd: "locked/p", onDenied: "throw" }),
    ];`,
    );
    assert.deepEqual(config.value.files, []);
    assert.ok(config.value.skipped.includes(root.at("r/.config/apprc")));
    assert.deepEqual([found, outcomes], [{ value: root.at("x") }, ["denied", "denied", "found"]]);
    assert.match(thrown.message, /operating system.*EACCES/);
  },
);

test(
  "a file in a directory that cannot be listed is found among 20 names",
  needs("modes"),
  () => {
    using root = tree({ "r/x": "", "r/p/": "" });
    assert.deepEqual(
      asNobody(root, { r: 0o111 }, `return await both("findUp", ${MANY}, { cwd: "r/p" })`),
      { value: root.at("r/x") },
    );
  },
);

test("a file that was found but cannot be read is an error", needs("modes"), () => {
  using root = tree({ ".apprc.json": {}, "p/.apprc.json": {} });
  const { code, message } = asNobody(
    root,
    { "p/.apprc.json": 0 },
    `return await both("loadConfig", "app", { cwd: "p" })`,
  );
  assert.equal(code, "ERR_UP_DENIED");
  assert.ok(message.includes(root.at("p/.apprc.json")));
});

test(
  "scripts load from a read-only directory, two at once, and nothing is written",
  needs("modes"),
  () => {
    using root = tree({ "r/app.config.mjs": "export default { a: 1 }" });
    const body =
      `return (await Promise.all([1, 2].map(() => up.loadConfig("app", { cwd: "r" })))).map(({ value }) => value)`;
    assert.deepEqual(asNobody(root, { r: 0o555 }, body), [{ a: 1 }, { a: 1 }]);
    assert.deepEqual(Object.keys(root.layout()), ["r/app.config.mjs"]);
  },
);

test("a Path honours the system's refusals, and leaves nothing behind", needs("modes"), () => {
  using root = tree({
    "w/read-only": "old",
    "w/tree/secret": "",
    "w/tree/a": "",
    "closed/file": "old",
    "w/walk/shut/x": "",
    "w/walk/z": "",
  });
  const before = root.layout();
  const modes = {
    w: 0o777,
    "w/read-only": 0o444,
    "w/tree/secret": 0,
    closed: 0o555,
    "closed/file": 0o666,
    "w/walk/shut": 0,
  };
  const [walked, ...results] = asNobody(
    root,
    modes,
    `
    const { path } = up;
    return [
      [...path("w/walk").walkSync()],
      await attempt(() => path("w/read-only").write("new")), await attempt(() => path("closed/file").writeSync("new")),
      await attempt(() => path("w/tree").copy("w/copy")), await attempt(() => [...path("w/walk").walkSync({ onDenied: "throw" })]),
    ];`,
  );
  assert.deepEqual(walked, ["w/walk/shut", "w/walk/z"]);
  const places = [
    'write "w/read-only',
    'write "closed/file',
    'read "w/tree/secret',
    'read "w/walk/shut',
  ];
  assert.deepEqual(
    results.map(({ message }) => message.replace(`${root.path}/`, "").split('":')[0]),
    places.map((place) => `Cannot ${place}`),
  );
  assert.deepEqual(root.layout(), before);
});
