// What a strict TypeScript project sees of the installed package. It is compiled, not run.
import * as fs from "node:fs";
import { memfs } from "memfs";
import { z } from "zod";
import { createCache, findUp, findUpSet, UpError, walkUp } from "@x/up";
import { main } from "@x/up/cli";
import { findWorkspace, loadConfig, loadConfigSync, readConfig, watchConfig } from "@x/up/config";
import { createPath, type Path, path } from "@x/up/path";
import { resolveModule } from "@x/up/resolve";
import { findUpSync } from "@x/up/sync";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends (<T>() => T extends B ? 1 : 2) ? true
  : false;
/** `is<T>()(value, true)` compiles only if the value has exactly the type `T`. */
declare function is<Expected>(): <Actual>(value: Actual, same: Same<Expected, Actual>) => void;

const shared = { cwd: path("."), cache: createCache(), fs, stopAt: undefined };
is<string | undefined>()(
  await findUp(async (_, level) => (await level.names()).includes("x") && level.stop("x"), shared),
  true,
);
is<string | undefined>()(findUpSync((_, level) => level.names()[0], { fs: memfs().fs }), true);
is<string[]>()(await findUpSet(["a", "b"]), true);
is<(string | undefined)[]>()(await findUpSet(["a", "b"], { mode: "each" }), true);
for await (const { distance } of walkUp([["a", /b/], "c"])) is<number>()(distance, true);

const schema = z.object({ port: z.string().transform(Number) });
is<{ port: number }>()((await loadConfig("app", { ...shared, schema })).value, true);
is<Record<string, unknown>>()(
  loadConfigSync("app", { schema: { type: "object" }, defaults: { a: 1 } }).value,
  true,
);
is<string>()(await readConfig("a", { format: "text" }), true);
is<unknown>()(await readConfig("a"), true);
is<number>()(
  (await watchConfig(
    (options) => loadConfig("app", { ...options, schema }),
    ({ value }) => value.port.toFixed(),
  )).current.value.port,
  true,
);
is<string | undefined>()((await findWorkspace(shared))?.members[0]?.resolve("src"), true);

is<string>()(
  await resolveModule("m", {
    packageFilter: (manifest) => ({ ...manifest, main: manifest.module }),
  }),
  true,
);
is<Path | undefined>()(createPath({ fs: memfs().fs })("a").withExt("b").parent, true);
await (await path.cwd().findUp("deno.json"))?.update((json) => ({ ...json, version: "2.0.0" }));
is<number>()(await main([]), true);
is<number | undefined>()(new UpError("ERR_UP_PARSE", "").line, true);

// @ts-expect-error: a sync function takes no async matcher
findUpSync(() => Promise.resolve("x"));
// @ts-expect-error: there is no such type
await findUp("x", { type: "dir" });
