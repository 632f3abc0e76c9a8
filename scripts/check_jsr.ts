// Publishes to a stand-in for JSR on the loopback address, and runs what was uploaded from there.
// Publishing rewrites specifiers and a remote module has no file URL, and a dry run shows neither.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";
import { promisify } from "node:util";
import { runsEverywhere } from "./consumer.ts";
import { ROOT } from "./runtimes.ts";
import { output, scratch } from "./scratch.ts";

const upload = scratch();
const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
  const { pathname } = new URL(request.url);
  if (pathname.startsWith("/files/")) {
    const type = pathname.endsWith(".json") ? "application/json" : "text/typescript";
    return new Response(readFileSync(join(upload, pathname.slice("/files/".length))), {
      headers: { "content-type": type },
    });
  }
  if (request.method !== "POST") {
    return Response.json({}, { status: pathname.includes("/versions/") ? 404 : 200 });
  }
  writeFileSync(join(upload, "package.tgz"), await request.bytes());
  return Response.json({ code: "kept", message: "The stand-in kept the upload" }, { status: 400 });
});
const origin = `http://127.0.0.1:${server.addr.port}`;
const deno = (cwd: string, ...args: string[]) =>
  promisify(execFile)(process.execPath, args, { cwd, env: { ...process.env, JSR_URL: origin } });

await assert.rejects(
  deno(ROOT, "publish", "--allow-dirty", "--no-provenance", "--token=none"),
  /stand-in kept/,
);
output(upload, "tar", "xzf", "package.tgz");
assert.doesNotMatch(
  readFileSync(join(upload, "src/host/loaders.ts"), "utf8"),
  /require!?\("npm:/,
);

const { name, exports } = JSON.parse(readFileSync(join(upload, "deno.json"), "utf8"));
const imports = Object.entries(exports).map((
  [subpath, file],
) => [name + subpath.slice(1), `${origin}/files/${file}`]);
const project = scratch({
  "deno.json": { imports: Object.fromEntries(imports), lock: false },
});
cpSync(join(ROOT, "scripts/consumer"), project, { recursive: true });
for (const twin of ["sync", "async"]) {
  const flags = [
    "--allow-import=127.0.0.1",
    "--allow-read",
    "--allow-write",
    `--reload=${origin}/files/`,
  ];
  assert.equal((await deno(project, "run", ...flags, "uses.mjs", twin)).stdout, "ok\n");
}
const bundle = join(scratch(), "main.mjs");
await deno(project, "bundle", "--allow-import=127.0.0.1", "uses.mjs", `--output=${bundle}`);
runsEverywhere(dirname(bundle), bundle, [[process.execPath, "run", "-A", "--no-npm"]]);
writeFileSync(join(project, "all.ts"), imports.map(([entry]) => `import "${entry}";`).join("\n"));
await deno(project, "check", "--all", "--allow-import=127.0.0.1", "all.ts");
await server.shutdown();
console.log(
  "The upload runs from its URL and from a bundle, reads every format, and passes a user's type check",
);
