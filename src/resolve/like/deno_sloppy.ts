// Whether Deno completes the paths that a file imports: by its flag, or as the compiler options ask.

import type { Task } from "../../base/task.ts";
import { isPlain, type Plain } from "../../base/values.ts";
import type { Session } from "../../io/session.ts";
import type { DenoProject } from "../../project/deno_project.ts";
import type { DenoFolder } from "../../project/deno_workspace.ts";
import { isBrokenConfig, type Setting } from "../../project/settings.ts";
import { ownershipOf } from "../../project/tsconfig_owner.ts";
import { listedKind } from "../folders.ts";
import type { Job } from "../job.ts";
import { locateBases } from "./typescript_extends.ts";

export interface Sloppiness {
  readonly isSloppy: boolean;
  /** Whether the same surely holds for another file of the directory. Default: it does. */
  covers?(file: string): boolean;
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
      listedKind(job, directory, name) === "missing",
  };
  try {
    const { io, start } = job;
    const place = { start, file: file && asSource(file) };
    const { owner, covers } = yield* ownershipOf(
      io,
      place,
      names,
      (written) => soundBases(io, written),
    );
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
