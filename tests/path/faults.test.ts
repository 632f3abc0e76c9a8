import assert from "node:assert/strict";
import { tmpdir } from "node:os";
import { test } from "node:test";
import { isDeepStrictEqual } from "node:util";
import { memfs } from "memfs";
import { createPath } from "@x/up/path";
import { fault, intercepted } from "../support/disks.ts";
import { commandFor, execute, program } from "../support/processes.ts";
import { layoutOf, tree } from "../support/tree.ts";
import { eachTwin } from "../support/twins.ts";

const OLD = {
  "a/f.json": '{"n":1}',
  "a/dir/x": "x",
  "a/dir/sub/y": "y",
  "b/f.json": '{"n":0}',
  "b/dir/old": "old",
};
const IN_PLACE = { atomic: false };
const OVERWRITE = { overwrite: true };

/** Each operation: how to run it, what it changes, and what a move takes away. */
const OPERATIONS = {
  "write": [(on) => on("b/f.json").write("new"), "b/f.json"],
  "write, new": [(on) => on("b/f2").write("new"), "b/f2"],
  "save": [(on) => on("b/f.json").save({ n: 2 }), "b/f.json"],
  "update": [(on) => on("b/f.json").update(() => ({ n: 2 })), "b/f.json"],
  "updateText": [(on) => on("b/f.json").updateText(() => "new"), "b/f.json"],
  "write in place, longer": [(on) => on("b/f.json").write("a longer text", IN_PLACE), "b/f.json"],
  "write in place, shorter": [(on) => on("b/f.json").write("new", IN_PLACE), "b/f.json"],
  "update in place": [(on) => on("b/f.json").update(() => ({ n: 22 }), IN_PLACE), "b/f.json"],
  "copy of a file": [(on) => on("a/f.json").copy("/t/b/f.json", OVERWRITE), "b/f.json"],
  "copy of a directory": [(on) => on("a/dir").copy("/t/b/dir", OVERWRITE), "b/dir"],
  "move of a file": [(on) => on("a/f.json").move("/t/b/f.json", OVERWRITE), "b/f.json", "a/f.json"],
  "move of a directory": [(on) => on("a/dir").move("/t/b/dir", OVERWRITE), "b/dir", "a/dir"],
};

const part = (layout, keep) =>
  Object.fromEntries(Object.entries(layout).filter(([name]) => keep(name)));
const under = (top) => (name) => top !== undefined && `${name}/`.startsWith(`${top}/`);

/**
 * Runs an operation whose call number `failing` meets a fault. `a/` and `b/` may be two devices.
 */
async function attempt(on, operate, { failing, code, twoDevices }) {
  const { fs: base } = memfs(OLD, "/t");
  base.mkdirSync(tmpdir(), { recursive: true });
  let calls = 0;
  const fs = intercepted((name, args) => {
    if (calls++ === failing) {
      // A full disk fails in the middle, with part of the data written.
      if (name === "writeFile" || name === "copyFile") {
        base.writeFileSync(args[name === "copyFile" ? 1 : 0], "par");
      }
      if (name === "write") base.writeSync(args[0], args[1], args[2], args[3] - 1, args[4]);
      throw fault(code);
    }
    if (twoDevices && name === "rename" && args[0][3] !== args[1][3]) throw fault("EXDEV");
  }, base);
  const error = await operate((name) => on(createPath({ fs, flavor: "posix" })("/t", name))).then(
    () => undefined,
    (error) => error,
  );
  return { calls, error, layout: { ...layoutOf(base, "/t"), ...layoutOf(base, tmpdir(), "tmp/") } };
}

for (const [title, [operate, target, source]] of Object.entries(OPERATIONS)) {
  eachTwin(`a fault at any step of ${title} loses nothing and leaves nothing`, async ({ on }) => {
    for (const twoDevices of source ? [false, true] : [false]) {
      const clean = await attempt(on, operate, { twoDevices });
      assert.equal(clean.error, undefined);
      assert.notDeepEqual(clean.layout, OLD);
      for (const code of ["ENOSPC", "EACCES", "EXDEV", "EIO"]) {
        for (let failing = 0; failing < clean.calls; failing++) {
          const { error, layout } = await attempt(on, operate, { failing, code, twoDevices });
          const where = `${code} at call ${failing}: ${error}`;
          const isAs = (other, keep) => isDeepStrictEqual(part(layout, keep), part(other, keep));
          const isComplete = isAs(clean.layout, under(target));
          assert.ok(isComplete || isAs(OLD, under(target)), `the target is whole, ${where}`);
          assert.ok(
            isComplete || isAs(OLD, under(source)),
            `the source stays until then, ${where}`,
          );
          assert.ok(
            isAs(OLD, (name) => !under(target)(name) && !under(source)(name)),
            `all else is as before, ${where}`,
          );
          if (!error) assert.deepEqual(layout, clean.layout, where);
        }
      }
    }
  });
}

test(
  "a process killed in the middle of a write leaves the old content",
  () => {
    for (const method of ["write", "writeSync"]) {
      const main = program(`
      const real = process.getBuiltinModule("node:fs");
      const die = (path, data) => { real.writeFileSync(path, data.slice(0, 3)); process.kill(process.pid, "SIGKILL"); };
      const fs = { ...real, writeFileSync: die, promises: { ...real.promises, writeFile: die } };
      await up.createPath({ fs })("file").${method}("new content");`);
      using root = tree({ "main.mjs": main, file: "old content" });
      assert.notEqual(execute(commandFor(root.at("main.mjs")), { cwd: root.path }).status, 0);
      assert.equal(root.read("file"), "old content");
      assert.ok(Object.values(root.layout()).includes("new"), "the write had begun");
    }
  },
);
