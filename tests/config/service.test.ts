import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { has, needs } from "../support/abilities.ts";
import { CHECKOUT, commandFor, execute } from "../support/processes.ts";
import { layoutOf, link, tree } from "../support/tree.ts";
import { RUNTIME } from "../support/twins.ts";
import { until } from "../support/until.ts";

function isOpenToAll(path) {
  return (fs.statSync(path).mode & 0o001) !== 0 &&
    (dirname(path) === path || isOpenToAll(dirname(path)));
}

/** The example's directory, and a script that starts it: as nobody, if nobody can read the code. */
function deployment() {
  const root = tree(layoutOf(fs, join(CHECKOUT, "examples/service")));
  const dropsRoot = has("root") && isOpenToAll(fs.realpathSync(join(CHECKOUT, "node_modules/zod")));
  root.add({
    "start.mjs": `${dropsRoot ? "process.setgid(65534); process.setuid(65534);" : ""}
      await import(${JSON.stringify(pathToFileURL(join(CHECKOUT, "examples/service.mjs")))});`,
  });
  fs.chmodSync(root.path, 0o755);
  return root;
}

/** Bun would copy the `.env` files into the environment, where they beat any later edit. */
function startCommand(root) {
  const [runtime, ...args] = commandFor(root.at("start.mjs"));
  return [runtime, ...RUNTIME === "bun" ? ["--no-env-file"] : [], ...args];
}

/** Publishes a version as the kubelet does: a new directory, one link renamed, the old one gone. */
function publish(root, version, text) {
  root.add({
    [`config/..${version}/production.yaml`]: text,
    "config/..data_tmp": link(`..${version}`),
  });
  fs.renameSync(root.at("config/..data_tmp"), root.at("config/..data"));
  fs.rmSync(root.at(`config/..${version - 1}`), { recursive: true, force: true });
}

test(
  "the example service follows its ConfigMap, and outlives a faulty one",
  needs("links"),
  async () => {
    using root = deployment();
    root.add({
      ".env.local": "DB_HOST=db.internal",
      "config/production.yaml": link("..data/production.yaml"),
    });
    publish(root, 1, "greeting: One");
    fs.chmodSync(root.at("config"), 0o777);

    const [command, ...args] = startCommand(root);
    const env = {
      NODE_ENV: "production",
      SHOP_PORT: "0",
      SHOP_LOG_LEVEL: "debug",
      SHOP_SERVICE_HOST: "x",
    };
    const service = spawn(command, args, { cwd: root.path, env: { ...process.env, ...env } });
    const closed = new Promise((resolve) => service.on("close", resolve));
    let log = "";
    for (const stream of [service.stdout, service.stderr]) stream.on("data", (text) => log += text);
    const logged = (text) =>
      until(() => log.includes(text)).catch(() => assert.fail(`No "${text}" in: ${log}`));
    const ask = async () => await (await fetch(/http:\S+/.exec(log)[0])).json();
    try {
      await logged("Listening");
      assert.deepEqual(await ask(), {
        greeting: "One",
        logLevel: "debug",
        database: "db.internal:5432",
        poolSize: 2,
      });

      publish(root, 2, "greeting: Two");
      await logged("Reloaded: Two");
      publish(root, 3, "greeting: Three\ndb:\n  poolSize: many");
      await logged(`${root.at("config/production.yaml")}:3:3`);
      assert.equal((await ask()).greeting, "Two");

      publish(root, 4, "greeting: Four");
      await logged("Reloaded: Four");
      root.add({ ".env.local": "SHOP_GREETING=Five" });
      await logged("Reloaded: Five");
      assert.equal((await ask()).database, "localhost:5432");
    } finally {
      service.kill();
      await closed;
    }
  },
);

test("the example service does not start on a faulty value, and says where it is", () => {
  using root = deployment();
  root.add({ ".env.local": "# mine\nSHOP_DB__POOL_SIZE=0" });
  const { status, stderr } = execute(startCommand(root), { cwd: root.path });
  assert.equal(status, 1);
  assert.ok(
    stderr.includes("db.poolSize") && stderr.includes(`${root.at(".env.local")}:2:1`),
    stderr,
  );
});
