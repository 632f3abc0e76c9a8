import { runAsync, runSync } from "../base/drivers.ts";
import type { PathLike } from "../base/paths.ts";
import { type Binding, NATIVE, nativeRules, rulesFor } from "../host/rules.ts";
import { bind, Bound } from "./bound.ts";
import { checked } from "./checks.ts";
import { Path } from "./path.ts";
import { appDir, home } from "./places.ts";
import { run, runBlocking, sessionOf } from "./run.ts";
import { discard, makeTempDir } from "./staging.ts";
import type { CreatePathOptions, TempDirOptions } from "./types.ts";

/** A directory that is removed, with all in it, when it is disposed. */
export type TempDir = Path & Disposable & AsyncDisposable;

/** Makes paths, and knows the usual places. */
export interface PathFactory {
  /** Joins the parts. One part alone is kept as it is written; an empty one is a `TypeError`. */
  (...parts: PathLike[]): Path;
  /** The working directory. */
  cwd(): Path;
  /** The user's home directory. On Deno it needs `--allow-env=HOME` or `--allow-sys=homedir`. */
  home(): Path;
  /** Where an application keeps its data, by XDG or the platform's custom. It is not made. */
  appDir(name: string): Path;
  /** Makes a private temporary directory. Hold it with `await using` to have it removed. */
  tempDir(options?: TempDirOptions): Promise<TempDir>;
  /** The sync twin of `tempDir`. Hold it with `using`. */
  tempDirSync(options?: TempDirOptions): TempDir;
}

class TemporaryPath extends Path {
  [Symbol.dispose](): void {
    runBlocking(this, discard);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return run(this, discard);
  }
}

function factoryFor(binding: Binding): PathFactory {
  const { rules } = binding;
  const at = (text: string) => new Bound(text, binding);
  // The plain factory takes on the binding of a Path that it is given.
  const own = binding === NATIVE ? undefined : binding;
  return Object.freeze(Object.assign((...parts: PathLike[]) => new Path(bind(parts, own)), {
    cwd: () => new Path(at(rules.resolve("."))),
    home: () => new Path(at(home(rules))),
    appDir: (name: string) => new Path(at(appDir(name, rules))),
    tempDir: async (options: TempDirOptions = {}) =>
      new TemporaryPath(at(await runAsync(makeTempDir(sessionOf("async", at(".")), options)))),
    tempDirSync: (options: TempDirOptions = {}) =>
      new TemporaryPath(at(runSync(makeTempDir(sessionOf("sync", at(".")), options)))),
  }));
}

/**
 * Makes an immutable {@linkcode Path} from parts, and knows the usual places.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { path } from "@x/up/path";
 *
 * const manifest = await path.cwd().join("src").findUp("deno.json");
 * assert.ok(manifest?.equals(path("deno.json")));
 * ```
 */
export const path: PathFactory = /* @__PURE__ */ factoryFor(NATIVE);

/**
 * Makes a {@linkcode path} function for another file system, such as memfs, or another system's
 * rules. Its paths carry both with them, also as the `cwd` of any lookup.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { createPath } from "@x/up/path";
 *
 * const windows = createPath({ flavor: "win32" });
 * assert.equal(windows("C:/Users/Ada").join("..").toString(), "C:\\Users");
 * ```
 */
export function createPath(options: CreatePathOptions = {}): PathFactory {
  const { fs, flavor } = checked(options);
  return factoryFor({ fs, rules: flavor ? rulesFor(flavor === "win32") : nativeRules });
}
