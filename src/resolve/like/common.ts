import { child, withDot } from "../../base/paths.ts";
import { done } from "../../base/task.ts";
import type { ConfigNames } from "../../project/settings.ts";
import { firstFile, listedKind } from "../folders.ts";
import type { Job, Search } from "../job.ts";

export const AS_IS: readonly string[] = [""];

export const NOTHING: Search = /* @__PURE__ */ done(undefined);

/** What the search for a tool's nearest configuration needs. */
export function configNames(job: Job, table: string, names: readonly string[]): ConfigNames {
  return {
    table,
    names,
    isRuledOut: (directory, name) => listedKind(job, directory, name) === "missing",
  };
}

/** The file that the caller's `extensions` make of a path: one that has one, or is given one. */
export function withGivenExtension(job: Job, path: string): Search {
  const endings = job.options.extensions?.map(withDot);
  if (!endings) return NOTHING;
  const hasOne = endings.some((ending) => path.endsWith(ending));
  return firstFile(job, path, hasOne ? ["", ...endings] : endings);
}

export function indexOf(job: Job, directory: string): string {
  return child(directory, "index", job.io.rules);
}
