import { type PathLike, type Rules, toPath } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { copyTree, isPlain, type Plain } from "../base/values.ts";
import { readData } from "../formats/read.ts";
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

/** Reads a manifest, which must be an object. */
export function* readManifest(io: Session, path: string): Task<Manifest> {
  const fields = yield* readData(io, path);
  if (isPlain(fields)) return { path, fields };
  throw parseError(path, { line: 1, column: 1 }, "a manifest must be an object, such as {}");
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
