import assert from "node:assert/strict";
import { appendFileSync, chmodSync, chownSync, statSync } from "node:fs";
import { test } from "node:test";
import { createPath } from "@x/up/path";
import { needs } from "../support/abilities.ts";
import { fault, intercepted } from "../support/disks.ts";
import { inProcess } from "../support/processes.ts";
import { tree } from "../support/tree.ts";
import { eachTwin, IS_POSIX } from "../support/twins.ts";

const ROOT_ON_LINUX = needs("root", "mounts");

/** A tree with all that a copy can lose. */
const MAKE = `mkdir -p src/shared src/open; cd src
  echo 1 > tool; echo 2 > plain; : > empty; echo 3 > shared/one; ln shared/one two; ln -s tool link
  chown -hR 1234:1234 .; chmod 6755 tool; chmod 2775 shared; chmod 1777 open
  find . -exec touch -hd @1000000.25 {} +; cd ..`;

/** What `find` says of each entry of a tree. */
const describe = (name, format) =>
  `find ${name} -printf '%P %y %U:%G %m ${format}\\n' | LC_ALL=C sort`;

/** Runs a body after MAKE, with `far` on another device, and gives what `judge` prints after it. */
function afterwards(body, judges) {
  using root = tree({ "far/": "" });
  const script = `${body};
    const { execSync } = process.getBuiltinModule("node:child_process");
    return ${JSON.stringify(judges)}.map((line) => execSync(line, { encoding: "utf8" }));`;
  const mounts = `mount -t tmpfs none far; ${MAKE}; cp -a src twin`;
  return inProcess(script, { cwd: root.path, mounts });
}

for (const suffix of ["", "Sync"]) {
  test(`copy${suffix} treats owners, setuid bits and hard links as cp does`, ROOT_ON_LINUX, () => {
    const [ours, theirs] = afterwards(`await up.path("src").copy${suffix}("ours")`, [
      describe("ours", "%n"),
      `umask 0; cp -R src theirs; ${describe("theirs", "%n")}`,
    ]);
    assert.equal(ours, theirs);
    assert.match(ours, /^tool f 0:0 755 1$/m);
  });

  test(`move${suffix} across devices keeps what mv keeps`, ROOT_ON_LINUX, () => {
    const [ours, theirs, left] = afterwards(`await up.path("src").move${suffix}("far/ours")`, [
      describe("far/ours", "%n %T@"),
      `mv twin far/theirs; ${describe("far/theirs", "%n %T@")}`,
      "ls",
    ]);
    assert.deepEqual([ours, left], [theirs, "far\n"]);
    assert.match(ours, /^tool f 1234:1234 6755 1 1000000\.250*$/m);
  });
}

/** Runs a body as user 1002, who is also in group 2000, in a directory that all may write to. */
function asMember(root, body) {
  chmodSync(root.path, 0o777);
  const become = `process.setgid(1002); process.setuid(1002);`;
  // Libraries load on first use, and the checkout may be closed to that user.
  const warm =
    `{ const temp = up.path.tempDirSync(); temp.join("a.json").saveSync({}).updateSync(() => [1]); temp.removeSync({ recursive: true }); }`;
  return inProcess(`${warm} ${become} ${body}`, {
    cwd: root.path,
    under: ["setpriv", "--groups=2000"],
  });
}

function own(root, name, uid, gid, mode) {
  chownSync(root.at(name), uid, gid);
  chmodSync(root.at(name), mode);
}

const ownership = (root, name) => {
  const { uid, gid, mode } = statSync(root.at(name));
  return `${uid}:${gid} ${(mode & 0o7777).toString(8)}`;
};

test("a member of a file's group keeps the group, and nobody gains a right", ROOT_ON_LINUX, () => {
  using root = tree({ written: "", updated: "", foreign: "", kept: "" });
  for (const name of ["written", "updated", "kept"]) own(root, name, 1001, 2000, 0o660);
  own(root, "foreign", 1001, 3000, 0o6776);
  asMember(
    root,
    `await up.path("written").write("new"); up.path("foreign").writeSync("new");
    await up.path("updated").updateText(() => "new"); await up.path("kept").write("new", { atomic: false });`,
  );
  assert.deepEqual(["written", "updated", "foreign", "kept"].map((name) => ownership(root, name)), [
    "1002:2000 660",
    "1002:2000 660",
    "1002:1002 766",
    "1001:2000 660",
  ]);
});

test("another's log can be appended to, and a closed directory written in", ROOT_ON_LINUX, () => {
  using root = tree({ log: "1", "closed/a": "1" });
  own(root, "log", 1001, 1001, 0o622);
  own(root, "closed/a", 1001, 1001, 0o666);
  const message = asMember(
    root,
    `await up.path("log").append("2"); up.path("log").appendSync("3");
    await up.path("closed/a").updateText((text) => text + "2", { atomic: false });
    return (await attempt(() => up.path("closed/a").updateText(() => ""))).message;`,
  );
  assert.match(message, /closed\/a": .*EACCES.*atomic: false/);
  assert.deepEqual(root.layout(), { "closed/a": "12", log: "123" });
});

/** A disk on which `here` and `there` are two devices. `before` sees each call first. */
function twoDevices(before = () => {}) {
  return intercepted((name, args) => {
    if (name === "rename" && /here/.test(args[0]) && !/there/.test(args[0])) throw fault("EXDEV");
    return before(name, args);
  });
}

eachTwin("a move across devices removes only what it has copied", async ({ on }) => {
  using root = tree({ "here/d/a": "a", "here/d/log": "1", "here/d/sub/b": "b", "there/": "" });
  const fs = twoDevices((name) => {
    if (name !== "rename") return;
    root.add({ "here/d/sub/late": "late" });
    appendFileSync(root.at("here/d/log"), "2");
  });
  await assert.rejects(on(createPath({ fs })(root.at("here/d"))).move(root.at("there/d")), {
    code: "ERR_UP_REFUSED",
    message: /log" changed meanwhile/,
  });
  assert.deepEqual(root.layout(), {
    "here/d/log": "12",
    "here/d/sub/late": "late",
    "there/d/a": "a",
    "there/d/log": "1",
    "there/d/sub/b": "b",
  });
});

eachTwin("new data and its directory are flushed before old data goes", async ({ on }) => {
  const operations = [
    (at) => on(at("here/d")).move(at("there/new/d")),
    (at) => on(at("here/d")).copy(at("there/d"), { overwrite: true }),
  ];
  const expected = [
    ["tmp/a", "tmp", "rename", "there/new", "there", "remove"],
    ["tmp/a", "tmp", "rename", "rename", "there", "remove"],
  ];
  for (const [index, operate] of operations.entries()) {
    using root = tree({ "here/d/a": "new", "there/d/a": "old" });
    const steps = [];
    let opened;
    const fs = twoDevices((name, [path]) => {
      if (name === "open") opened = root.name(path).replace(/.*\.tmp/, "tmp");
      if (name === "fsync") steps.push(opened);
      if (name === "rename") steps.push(name);
      if (/^(?:rm|rmdir|unlink)$/.test(name) && steps.at(-1) !== "remove") steps.push("remove");
    });
    await operate((name) => createPath({ fs })(root.at(name)));
    // Windows cannot open a directory.
    const isPossible = (step) => IS_POSIX || !/^(?:tmp|there.*)$/.test(step);
    assert.deepEqual(steps, expected[index].filter(isPossible));
  }
});

eachTwin(
  "between the renames of an overwrite, the old directory has a telling name",
  async ({ on }) => {
    using root = tree({ "new/a": "", "site/b": "" });
    let names;
    const fs = intercepted((name, [, to]) => {
      if (name === "rename" && to === root.at("site")) names = Object.keys(root.layout());
    });
    await on(createPath({ fs })(root.at("new"))).copy(root.at("site"), { overwrite: true });
    assert.deepEqual(names.map((name) => name.replace(/[\da-f]{12}/, "ID")).sort(), [
      ".up-ID.site.old/b",
      ".up-ID.tmp/a",
      "new/a",
    ]);
  },
);
