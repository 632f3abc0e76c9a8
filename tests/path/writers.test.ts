import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import {
  chmodSync,
  chownSync,
  closeSync,
  linkSync,
  openSync,
  readdirSync,
  rmSync,
  statSync,
} from "node:fs";
import { test } from "node:test";
import { setImmediate, setTimeout } from "node:timers/promises";
import { createPath, path } from "@x/up/path";
import { needs } from "../support/abilities.ts";
import { fault, intercepted, windows } from "../support/disks.ts";
import { commandFor, execute, program } from "../support/processes.ts";
import { link, repoint, tree } from "../support/tree.ts";
import { eachTwin } from "../support/twins.ts";

const increment = ({ n }) => ({ n: n + 1 });

/** Starts a body in a new process, and resolves to what it returns. */
async function started(cwd, body) {
  using scripts = tree({ "main.mjs": program(body) });
  const [command, ...args] = commandFor(scripts.at("main.mjs"));
  const child = spawn(command, args, { cwd, stdio: ["ignore", "pipe", "inherit"] });
  let output = "";
  child.stdout.on("data", (data) => output += data);
  assert.equal((await once(child, "close"))[0], 0);
  return JSON.parse(output);
}

for (const atomic of [true, false]) {
  test(`four processes of 100 increments give 400 (atomic: ${atomic})`, async () => {
    using root = tree({ "a.json": { n: 0 } });
    const count = (method) =>
      started(
        root.path,
        `let calls = 0;
        for (let i = 0; i < 100; i++) {
          await up.path("a.json").${method}(({ n }) => (calls++, { n: n + 1 }), { atomic: ${atomic} });
        }
        return calls;`,
      );
    const calls = await Promise.all(["update", "update", "updateSync", "updateSync"].map(count));
    assert.deepEqual(root.layout(), { "a.json": '{"n":400}' });
    assert.ok(calls.reduce((a, b) => a + b) < 440, `${calls}`);
  });

  test(`sync updates at any step of async ones all count (atomic: ${atomic})`, async () => {
    using root = tree({ "a.json": { n: 0 } });
    const file = path(root.at("a.json"));
    let expected = 0;
    // The sync update comes right after the async one has started its call number `step`.
    for (let step = 0, isReached = true; isReached; step++) {
      let calls = 0;
      let interruption;
      const fs = intercepted(() => {
        if (calls++ !== step) return;
        interruption = Promise.resolve().then(() => shared.updateSync(increment, { atomic }));
      });
      const shared = createPath({ fs })(`${file}`);
      await shared.update(increment, { atomic });
      await interruption;
      isReached = interruption !== undefined;
      expected += isReached ? 2 : 1;
      assert.deepEqual(root.layout(), { "a.json": `{"n":${expected}}` }, `step ${step}`);
    }
  });
}

test("n updates at once call their functions n times, from two copies of the package", async () => {
  using root = tree({ "a.json": { n: 0 } });
  const other = await import("../../dist/path.js?copy");
  let calls = 0;
  const slowly = async (value) => (calls++, await setImmediate(), increment(value));
  const factories = Array(20).fill([path, other.path]).flat();
  await Promise.all(factories.map((factory) => factory(root.at("a.json")).update(slowly)));
  assert.deepEqual([calls, root.layout()], [40, { "a.json": '{"n":40}' }]);
});

test("updates by a link and by a hard link wait for each other", needs("links"), async () => {
  using root = tree({ "a.json": { n: 0 }, "soft.json": link("a.json"), "far/": "" });
  linkSync(root.at("a.json"), root.at("far/hard.json"));
  const names = Array(10).fill(["a.json", "soft.json", "far/hard.json"]).flat();
  await Promise.all(names.map((name) => path(root.at(name)).update(increment, { atomic: false })));
  assert.equal(root.read("far/hard.json"), '{"n":30}');
});

test("the lock of a killed holder expires, and nothing is left", async () => {
  using root = tree({ "p/a.json": { n: 0 } });
  const body = `up.path("a.json").updateSync(() => process.kill(process.pid, "SIGKILL"))`;
  root.add({ "main.mjs": program(body) });
  execute(commandFor(root.at("main.mjs")), { cwd: root.at("p") });
  assert.deepEqual(readdirSync(root.at("p")).sort(), [".up-a.json.lock", "a.json"]);
  await path(root.at("p/a.json")).update(increment);
  assert.deepEqual([readdirSync(root.at("p")), root.read("p/a.json")], [["a.json"], '{"n":1}']);
});

test("a holder that is only slow is overtaken, and still counts", async () => {
  using root = tree({ "a.json": { n: 0 } });
  const file = path(root.at("a.json"));
  let isFirst = true;
  await file.update(async (value) => {
    if (isFirst) {
      isFirst = false;
      await file.update(increment);
    }
    return increment(value);
  });
  assert.deepEqual(root.layout(), { "a.json": '{"n":2}' });
});

eachTwin("a writer that takes no lock makes the function run again", async ({ on }) => {
  using root = tree({ "a.json": { n: 0 } });
  await on(root.at("a.json")).update((value) => {
    if (value.n === 0) path(root.at("a.json")).saveSync({ n: 10 }, { indent: 0 });
    return increment(value);
  });
  assert.deepEqual(await on(root.at("a.json")).load(), { n: 11 });
});

eachTwin("an update waits out any call that Windows refuses for a moment", async ({ on }) => {
  for (let failing = 0, calls = Infinity; failing < calls; failing++) {
    const { fs: base, vol } = windows({ "/C:/a.json": '{"n":0}' });
    calls = 0;
    const fs = intercepted((_, [path]) => {
      if (calls++ === failing && typeof path === "string") throw fault("EPERM");
    }, base);
    await on(createPath({ fs, flavor: "win32" })("C:\\a.json")).update(increment);
    assert.deepEqual(vol.toJSON(), { "/C:/a.json": '{"n":1}' }, `call ${failing}`);
  }
});

eachTwin("a mode that is set during an update is kept", async ({ on }) => {
  using root = tree({ "a.json": { n: 0 } });
  await on(root.at("a.json")).update((
    value,
  ) => (chmodSync(root.at("a.json"), 0o640), increment(value)));
  assert.equal(statSync(root.at("a.json")).mode & 0o777, 0o640);
}, needs("modes"));

eachTwin("a stale lock that is a link is never followed", async ({ on }) => {
  using root = tree({ "a.json": { n: 0 }, ".up-a.json.lock": link("far"), "far/a-b-1-1": "" });
  const before = root.layout();
  await assert.rejects(on(root.at("a.json")).update(increment), {
    code: "ERR_UP_EXISTS",
    message: /lock/,
  });
  assert.deepEqual(root.layout(), before);
}, needs("links"));

eachTwin("with atomic: false the file stays the same file", async ({ on }) => {
  using root = tree({ "a.json": { long: "x".repeat(50) } });
  linkSync(root.at("a.json"), root.at("hard"));
  const [file, options] = [on(root.at("a.json")), { atomic: false }];
  const steps = [
    [() => file.write("[1]", options), "[1]"],
    [() => file.update(() => [1234], options), "[1234]"],
    [() => file.updateText(() => "", options), ""],
    [() => file.save(2, options), "2\n"],
    [() => new Blob(["3"]).stream().pipeTo(path(root.at("a.json")).writable(options)), "3"],
  ];
  for (const [step, text] of steps) {
    await step();
    assert.deepEqual(root.layout(), { "a.json": text, hard: text });
  }
  await on(root.at("new/b")).write("b", options);
  assert.equal(root.read("new/b"), "b");
  await assert.rejects(file.write("", { atomic: "no" }), {
    name: "TypeError",
    message: /"atomic"/,
  });
});

test("a write outlasts a reader that holds the file open", async () => {
  using root = tree({ file: "old" });
  const fd = openSync(root.at("file"), "r");
  await Promise.all([
    path(root.at("file")).write("new"),
    setTimeout(300).then(() => closeSync(fd)),
  ]);
  assert.deepEqual(root.layout(), { file: "new" });
});

eachTwin(
  "under the rules of Windows a busy file is tried again, then named as busy",
  async ({ on }) => {
    const { fs: base, vol } = windows({ "/C:/a": "old" });
    let [busy, code] = [5, "EPERM"];
    const fs = intercepted((name) => {
      if (name === "rename" && busy-- > 0) throw fault(code);
    }, base);
    const file = on(createPath({ fs, flavor: "win32" })("C:\\a"));
    await file.write("new");
    [busy, code] = [Infinity, "EBUSY"];
    await assert.rejects(file.write("newer"), { code: "ERR_UP_REFUSED", message: /holds it open/ });
    assert.deepEqual(vol.toJSON(), { "/C:/a": "new" });
  },
);

eachTwin("an atomic write leaves other hard links with the old content", async ({ on }) => {
  using root = tree({ a: "old" });
  linkSync(root.at("a"), root.at("hard"));
  await on(root.at("a")).write("new");
  assert.deepEqual(root.layout(), { a: "new", hard: "old" });
});

eachTwin("an update in place writes under the lock of the file's present inode", async ({ on }) => {
  using root = tree({ "a.json": { n: 0 } });
  const file = root.at("a.json");
  let locked;
  const fs = intercepted((name, [directory]) => {
    if (name !== "mkdir" || directory.startsWith(root.path)) return;
    if (!locked) path(file).writeSync('{"n":10}');
    locked = directory;
  });
  await on(createPath({ fs })(file)).update(increment, { atomic: false });
  assert.equal(root.read("a.json"), '{"n":11}');
  assert.ok(locked.endsWith(`-${statSync(file).ino}.lock`), locked);
});

test("a slow holder that keeps being overtaken takes a longer lease", async () => {
  using root = tree({ "a.json": { n: 0 } });
  const leases = [];
  await path(root.at("a.json")).update(async (value) => {
    const [token] = readdirSync(root.at(".up-a.json.lock"));
    leases.push(Number(token.split("-").at(-1)));
    if (value.n === 1) await setTimeout(1100);
    if (value.n < 2) root.add({ "a.json": increment(value) });
    return increment(value);
  });
  assert.deepEqual([leases.map((lease) => lease > 3000), leases[0]], [[false, false, true], 3000]);
});

eachTwin("whoever may write to a directory may clear a lock in it", async ({ on }) => {
  for (const [mode, owner] of [[0o777, 0], [0o770, 1234], [0o755, 1234]]) {
    using root = tree({ "a.json": { n: 0 } });
    chownSync(root.path, owner, owner);
    chmodSync(root.path, mode);
    let lock;
    await on(root.at("a.json")).update(() => void (lock = statSync(root.at(".up-a.json.lock"))));
    assert.deepEqual([lock.mode & 0o777, lock.uid, lock.gid], [mode, owner, owner]);
  }
}, needs("root"));

eachTwin("an update follows a link that is pointed elsewhere meanwhile", async ({ on }) => {
  using root = tree({ "v1/a.json": { n: 0 }, "v2/a.json": { n: 10 }, now: link("v1") });
  await on(root.at("now/a.json")).update((value) => {
    if (value.n === 0) repoint(root.at("now"), "v2");
    return increment(value);
  });
  assert.deepEqual(["v1/a.json", "v2/a.json"].map(root.read), ['{"n":0}', '{"n":11}']);
}, needs("links"));

test("an update that waits its turn outlasts a deployment", needs("links"), async () => {
  using root = tree({ "v1/a.json": { n: 0 }, "v2/a.json": { n: 10 }, now: link("v1") });
  const file = path(root.at("now/a.json"));
  let waiting;
  await file.update(async () => {
    waiting = file.update(increment);
    await setTimeout(100);
    repoint(root.at("now"), "v2");
    rmSync(root.at("v1"), { recursive: true });
  });
  await waiting;
  assert.equal(root.read("v2/a.json"), '{"n":11}');
});
