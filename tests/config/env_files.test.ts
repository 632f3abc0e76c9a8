import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { test } from "node:test";
import { needs } from "../support/abilities.ts";
import { execute, inProcess } from "../support/processes.ts";
import { tree } from "../support/tree.ts";
import { eachTwin, RUNTIME } from "../support/twins.ts";

const optionsIn = (root, more) => ({
  ...root.from(),
  envPrefix: "APP",
  env: {},
  envFile: [".env", "absent", "venv", ".env.local"],
  ...more,
});

eachTwin(
  "later files go over earlier ones, and the environment over all",
  async ({ loadConfig }) => {
    using root = tree({
      ".env": "APP_A=1\nAPP_B=bad\nAPP_C=bad\nAPP_D=4\nAPP_DB__PORT=1",
      ".env.local": `APP_B=2\nAPP_C=bad\nAPP_D=\nAPP_DB={"port":2}`,
      "venv/": "",
    });
    const { value, origin } = await loadConfig(
      "app",
      optionsIn(root, {
        defaults: { a: 0, b: 0, c: 0, d: 0, db: { port: 0 } },
        env: { APP_C: "3", APP_D: "" },
      }),
    );
    assert.deepEqual(value, { a: 1, b: 2, c: 3, d: 4, db: { port: 2 } });
    assert.deepEqual(["a", "b", "c", "d"].map((key) => origin(key).path), [
      root.at(".env"),
      root.at(".env.local"),
      undefined,
      root.at(".env"),
    ]);
  },
);

eachTwin("/dev/null counts as absent", async ({ loadConfig }) => {
  using root = tree({ ".env": "APP_A=1" });
  const options = optionsIn(root, { envFile: [".env", "/dev/null"] });
  assert.deepEqual((await loadConfig("app", options)).value, { a: "1" });
});

eachTwin("a named pipe is read", async ({ loadConfig }) => {
  using root = tree();
  execute(["mkfifo", root.at(".env")]);
  const writer = spawn("sh", ["-c", `echo 'APP_A=\${B}' > .env`], {
    cwd: root.path,
    stdio: "ignore",
  });
  const closed = new Promise((resolve) => writer.on("close", resolve));
  try {
    const { value } = await loadConfig(
      "app",
      optionsIn(root, { envExpand: true, env: { B: "b" } }),
    );
    assert.deepEqual(value, { a: "b" });
  } finally {
    writer.kill();
    await closed;
  }
}, needs("pipes", "sh"));

eachTwin("envExpand fills in references as sh does", async ({ loadConfig }) => {
  const values = [
    "${HOST}:${OUTER}",
    '"${HOST} ${UNSET:-a b}"',
    "'${HOST}'",
    "${EMPTY:-fallback}${EMPTY}",
    "${UNSET:-${ALSO_UNSET:-${HOST}}}!",
    "${HOST:-${UNSET}}",
    "${LITERAL}",
    '"\\${HOST} \\\\${HOST}"',
    "a}${HOST}}",
    "${APP_9:-self}",
  ];
  const lines = values.map((value, i) => `APP_${i}=${value}`);
  using root = tree({ ".env": ["HOST=h", "EMPTY=", "LITERAL='${HOST}'", ...lines].join("\n") });
  const script = `. ./.env; printf '%s\\n' ${values.map((_, i) => `"$APP_${i}"`).join(" ")}`;
  const { stdout } = execute(["sh", "-c", script], { cwd: root.path, env: { OUTER: "${HOST}" } });
  const { value } = await loadConfig(
    "app",
    optionsIn(root, { envExpand: true, env: { OUTER: "${HOST}" } }),
  );
  assert.deepEqual(Object.values(value), stdout.trimEnd().split("\n"));
  assert.equal((await loadConfig("app", optionsIn(root))).value[0], values[0]);
}, needs("sh"));

eachTwin("a reference means the final value of its name", async ({ loadConfig }) => {
  using root = tree({
    ".env": "APP_URL=${HOST}:${PORT}/$db$$\nHOST=a\nPORT=1\nAPP_LIST=x\nAPP_LOST=${UNSET}",
    ".env.local": "HOST=b\nAPP_LIST=${APP_LIST},y",
  });
  const options = optionsIn(root, { envExpand: true, env: { PORT: "2", APP_LOST: "won" } });
  assert.deepEqual((await loadConfig("app", options)).value, {
    url: "b:2/$db$$",
    list: "x,y",
    lost: "won",
  });
});

eachTwin("a reference that cannot be filled in names its line", async ({ loadConfig }) => {
  const lines = (count, line) => Array.from({ length: count }, (_, i) => line(i)).join("\n");
  const faults = [
    ["A=hunter2${UNSET}", "ERR_UP_INVALID", /A in .*\.env:2:1.*UNSET is not set/],
    ["A=${toString}", "ERR_UP_INVALID", /toString is not set/],
    ["A=${B}\nB=${A:-x}", "ERR_UP_CYCLE", /A -> B -> A/],
    ["A=${A}", "ERR_UP_CYCLE", /A -> A/],
    ["A=${B:?hunter2}", "ERR_UP_PARSE", /single quotes/],
    ["A=${B:-hunter2", "ERR_UP_PARSE", /single quotes/],
    [`A0=x\n${lines(40, (i) => `A${i + 1}=\${A${i}}\${A${i}}`)}`, "ERR_UP_LIMIT", /16 MiB/],
    [lines(5000, (i) => `A${i}=\${A${i + 1}}`), "ERR_UP_LIMIT", /nest/],
  ];
  for (const [text, code, message] of faults) {
    using root = tree({ ".env": `# first\n${text}` });
    await assert.rejects(loadConfig("app", optionsIn(root, { envExpand: true })), (error) => {
      assert.deepEqual([error.code, error.path], [code, root.at(".env")]);
      assert.match(error.message, message);
      return !error.message.includes("hunter2");
    });
  }
});

test("a hidden variable is not taken for an unset one", { skip: RUNTIME !== "deno" }, () => {
  using root = tree({ ".env": "A=${SECRET:-fallback}" });
  const options = JSON.stringify({ ...root.from(), envFile: ".env", envExpand: true });
  const { message } = inProcess(`return await both("loadConfig", "app", ${options})`, {
    grants: { read: [root.path] },
  });
  assert.match(message, /--allow-env=SECRET/);
});
