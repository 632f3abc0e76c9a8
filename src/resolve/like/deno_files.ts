// The file that Deno takes a local path to mean, and when it completes such a path.

import type { Task } from "../../base/task.ts";
import { isPlain, type Plain } from "../../base/values.ts";
import type { Session } from "../../io/session.ts";
import type { DenoProject } from "../../project/deno_project.ts";
import type { DenoFolder } from "../../project/deno_workspace.ts";
import { isBrokenConfig, type Setting } from "../../project/settings.ts";
import { ownershipOf } from "../../project/tsconfig_owner.ts";
import { indexOf, withGivenExtension } from "../files.ts";
import { expectModule } from "../import.ts";
import type { Job, Search } from "../job.ts";
import { AS_IS, firstFile, lacks } from "../probes.ts";
import { locateBases } from "./typescript_extends.ts";

const FILES = [".ts", ".js", ".tsx", ".jsx", ".mts", ".mjs"];
const INDEXES = [".ts", ".mts", ".tsx", ".js", ".mjs", ".jsx"];

/** The sources that a missing script may be compiled from, by its extension. */
const SOURCES: Readonly<Record<string, readonly string[]>> = {
  ".js": [".ts", ".tsx"],
  ".jsx": [".tsx"],
  ".mjs": [".mts"],
  ".cjs": [".cts"],
};

/** A name that ends in one of these gets no further extension. */
const MEDIA_TYPE = /\.(?:[cm]?[jt]s|[jt]sx|json[c5]?|wasm|css|html|sql|md|map)$/;

/** Whether the imports of a file may leave out or misspell an extension. */
export interface Sloppiness {
  readonly isSloppy: boolean;
  /** Whether the same surely holds for another file of the directory. Default: it does. */
  covers?(file: string): boolean;
}

function* sloppyFile(job: Job, path: string): Search {
  const extension = MEDIA_TYPE.exec(path)?.[0];
  if (!extension) return yield* firstFile(job, path, FILES);
  return yield* firstFile(job, path.slice(0, -extension.length), SOURCES[extension] ?? []);
}

/** The file at a path. Sloppy imports, and the caller's `extensions`, may complete the path. */
export function* localFile(job: Job, path: string, { isSloppy }: Sloppiness): Task<string> {
  if (!isSloppy && !job.options.extensions) return yield* expectModule(job, path);
  const mayBeFile = !path.endsWith(job.io.rules.sep);
  const file = mayBeFile &&
    ((yield* firstFile(job, path, AS_IS)) ?? (yield* withGivenExtension(job, path)) ??
      (isSloppy && (yield* sloppyFile(job, path))));
  if (file) return file;
  const index = indexOf(job, path);
  return (yield* withGivenExtension(job, index)) ??
    (yield* firstFile(job, index, isSloppy ? INDEXES : [])) ?? (yield* expectModule(job, path));
}

/** Deno knows two strategies. For any other it goes by `module`. */
function isBundler(module: unknown, moduleResolution: unknown): boolean {
  const known = /^(?:(bundler)|node16|nodenext)$/i.exec(`${moduleResolution}`);
  return known ? known[1] !== undefined : /^(?:preserve|esnext)$/i.test(`${module}`);
}

/** Deno carries on without a base that is missing. */
function* soundBases(io: Session, written: Setting): Task<Setting<string>[]> {
  try {
    return yield* locateBases(io, written, () => {});
  } catch (error) {
    if (isBrokenConfig(error)) return [];
    throw error;
  }
}

/** To Deno a script belongs to a project even without `allowJs`. */
function asSource(file: string): string {
  return file.replace(/\.(?:[cm]?js|jsx)$/, ".ts");
}

/** Whether a file's imports are sloppy: by the flag, or by a bundler's compiler options. */
export function* sloppinessOf(
  job: Job,
  file: string | undefined,
  { root, hasSloppyFlag }: DenoProject,
  home: DenoFolder,
): Task<Sloppiness> {
  if (hasSloppyFlag) return { isSloppy: true };
  const written = [root, home].map(({ config }) => config?.value.compilerOptions).filter(isPlain);
  if (written.length > 0 || !(home.config ?? home.manifest)) {
    const { module, moduleResolution }: Plain = Object.assign({}, ...written);
    return { isSloppy: isBundler(module, moduleResolution) };
  }
  // Without options of its own, Deno takes those of a tsconfig.json beside its configuration.
  const names = {
    table: `tsconfig for ${home.directory}`,
    names: ["tsconfig.json"],
    isRuledOut: (directory: string, name: string) =>
      (directory !== home.directory && directory !== root.directory) ||
      lacks(job, directory, name),
  };
  try {
    const { io, start } = job;
    const place = { start, file: file && asSource(file) };
    const locate = (written: Setting) => soundBases(io, written);
    const { owner, covers } = yield* ownershipOf(io, place, names, locate);
    const option = (name: string) => owner?.settings.get(name)?.value;
    return {
      isSloppy: isBundler(option("module"), option("moduleResolution")),
      covers: (other) => covers(asSource(other)),
    };
  } catch (error) {
    // Deno passes over a broken one, and all that is lost is imports that are not found.
    if (isBrokenConfig(error)) return { isSloppy: false, covers: () => false };
    throw error;
  }
}
