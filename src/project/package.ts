import { type PathLike, type Rules, toPath } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { copyTree, isPlain, type Plain } from "../base/values.ts";
import { readJson } from "../formats/read.ts";
import { parseError } from "../formats/syntax.ts";
import type { Session } from "../io/session.ts";

/** A package: a directory with a manifest. */
export interface Package {
  /** The manifest's `name`, if it has one. */
  name: string | undefined;
  /** The manifest's `version`, if it has one. */
  version: string | undefined;
  /** The absolute path of the manifest. */
  path: string;
  /** The directory that holds the manifest. */
  directory: string;
  /** The parsed manifest. */
  manifest: Record<string, unknown>;
  /** An absolute path from parts that are taken from the package's directory. */
  resolve(...parts: PathLike[]): string;
  /** The way from the package's directory to a path, which is taken from it if relative. */
  relative(to: PathLike): string;
}

/** A parsed manifest, shared with the cache. */
export interface Manifest {
  readonly path: string;
  readonly fields: Plain;
}

/** Reads a manifest, which must be an object. One that may not be JSON needs another `read`. */
export function* readManifest(
  io: Session,
  path: string,
  read: typeof readJson = readJson,
): Task<Manifest> {
  const { value: fields } = yield* read(io, path);
  if (isPlain(fields)) return { path, fields };
  throw parseError(path, { line: 1, column: 1 }, "a manifest must be an object, such as {}");
}

/** The names of manifests, in order of preference. */
export const MANIFESTS: readonly string[] = [
  "package.json",
  "deno.json",
  "deno.jsonc",
  "jsr.json",
  "jsr.jsonc",
];

export function hasName({ fields }: Manifest): boolean {
  return typeof fields.name === "string" && fields.name !== "";
}

/** Build tools leave these in output directories to set the module format. */
export function isStub({ fields }: Manifest): boolean {
  const keys = Object.keys(fields);
  return keys.length > 0 && keys.every((key) => key === "type" || key === "sideEffects");
}

/** The public form of a manifest, which the caller may change freely. */
export function toPackage({ path, fields }: Manifest, rules: Rules): Package {
  const directory = rules.dirname(path);
  const text = (value: unknown) => typeof value === "string" ? value : undefined;
  const resolve = (...parts: PathLike[]) =>
    rules.resolve(directory, ...parts.map((part) => toPath(part, "parts", rules)));
  const data = {
    name: text(fields.name),
    version: text(fields.version),
    path,
    directory,
    manifest: copyTree(fields),
  };
  // Not enumerable, so that two results for one package are deeply equal, and can be cloned.
  return Object.defineProperties(data, {
    resolve: { value: resolve },
    relative: { value: (to: PathLike) => rules.relative(directory, resolve(to)) },
  }) as Package;
}
