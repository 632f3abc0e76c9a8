// Where `jsr:` and `npm:` specifiers lead on the project's disk.

import { quote } from "../../base/errors.ts";
import { perform, type Task } from "../../base/task.ts";
import { isPlain, own, type Plain } from "../../base/values.ts";
import { SATISFIES } from "../../host/libraries.ts";
import { catalogued } from "../../project/deno_imports.ts";
import type { DenoProject } from "../../project/deno_project.ts";
import type { DenoFolder } from "../../project/deno_workspace.ts";
import { faultAt, type Setting, under } from "../../project/settings.ts";
import { entriesOf } from "../../walk/examine.ts";
import { failure, type Job, type Search } from "../job.ts";
import { manifestIn } from "../manifests.ts";
import { eachCandidate } from "../search_path.ts";
import { mappingOf } from "./deno_map.ts";

/** A package and a subpath such as `.` or `./x`. */
export interface PackageRequest {
  readonly name: string;
  readonly range: string | undefined;
  readonly subpath: string;
}

/** Reads `name@range/subpath`, with or without a scheme before it. */
export function requestOf(specifier: string): PackageRequest | undefined {
  const text = specifier.replace(/^(?:jsr|npm):\/?/, "");
  const parts = /^((?:@[^/@]+\/)?[^/@]+)(?:@([^/]+))?(\/.*)?$/s.exec(text);
  if (!parts) return undefined;
  const [, name, range, rest = ""] = parts;
  // A URL may have encoded the signs of a range.
  const decoded = range?.replace(/%[\da-f]{2}/gi, unescape);
  return { name: name!, range: decoded, subpath: rest === "/" ? "." : `.${rest}` };
}

/** Whether a package has a version that a request accepts. One without any fits them all. */
export function* fits({ version }: Plain, range = "*"): Task<boolean> {
  if (typeof version !== "string" || (range === "*" && !version.includes("-"))) return true;
  return (yield* perform(SATISFIES))(version, range);
}

/** The target of a member's `exports` for a subpath. Unlike Node's, they have no patterns. */
export function* memberExport(job: Job, config: Setting<Plain>, subpath: string): Task<string> {
  const exports = under(config, "exports");
  const setting = typeof exports.value === "string" && subpath === "."
    ? exports
    : under(exports, subpath);
  if (setting.value === undefined) {
    const reason = `${quote(config.path)} does not export ${quote(subpath)}, ` +
      'use a subpath that its "exports" lists';
    throw failure(job, "ERR_PACKAGE_PATH_NOT_EXPORTED", reason, { path: config.path });
  }
  if (typeof setting.value !== "string" || !/^\.\/.*\.[^./]+$/s.test(setting.value)) {
    throw yield* faultAt(job.io, setting, "must start with ./ and name a file with its extension");
  }
  job.io.trace.mapBy(mappingOf(setting));
  return setting.value;
}

/** What the manifests of a folder and of its root ask for, by name. The folder's come first. */
export function dependenciesOf(
  project: DenoProject,
  home: DenoFolder,
): Map<string, Setting<string>> {
  const dependencies = new Map<string, Setting<string>>();
  for (const { manifest } of [project.root, home]) {
    for (const field of ["devDependencies", "dependencies"]) {
      const listed = own(manifest?.value, field);
      for (const name of isPlain(listed) ? Object.keys(listed) : []) {
        const setting = under(under(manifest!, field), name);
        if (typeof setting.value === "string") dependencies.set(name, setting as Setting<string>);
      }
    }
  }
  return dependencies;
}

/** The `npm:` specifier that a dependency stands for, unless it is a path or a URL. */
export function npmSpecifierOf(
  project: DenoProject,
  name: string,
  written: string,
): string | undefined {
  const range = written.startsWith("catalog:") ? catalogued(project.root, name, written) : written;
  if (range === undefined || range.startsWith("npm:")) return range;
  if (range.startsWith("workspace:")) return `npm:${name}`;
  if (range.startsWith("jsr:")) {
    const named = range.startsWith("jsr:@") ? range.slice(4) : `${name}@${range.slice(4)}`;
    return `npm:@jsr/${named.slice(1).replace("/", "__")}`;
  }
  return /[:/]/.test(range) ? undefined : `npm:${name}@${range || "*"}`;
}

/** The highest fitting version in the store that Deno keeps in `node_modules`. */
function* inStore(job: Job, project: DenoProject, { name, range }: PackageRequest): Search {
  const { io, io: { rules } } = job;
  const store = rules.join(project.root.directory, "node_modules", ".deno");
  const prefix = `${name.replace("/", "+")}@`;
  let best: string | undefined;
  for (const [entry] of yield* entriesOf(io, store)) {
    if (!entry.startsWith(prefix)) continue;
    const version = entry.slice(prefix.length);
    const isBetter = (yield* fits({ version }, range)) &&
      (!best || (yield* fits({ version }, `>${best}`)));
    if (isBetter) best = version;
  }
  return best && rules.join(store, prefix + best, "node_modules", name);
}

/** Whether an installed package fits a range. A tag such as `latest` stands for any version. */
function* accepts(fields: Plain, range = "latest"): Task<boolean> {
  return /^(?![vx]\b|v\d)[a-z]/i.test(range) || (yield* fits(fields, range));
}

/**
 * The directory of the installed package that a request accepts. `declared` are the dependencies on
 * that package, which may give it other names.
 */
export function* installedRoot(
  job: Job,
  project: DenoProject,
  request: PackageRequest,
  declared: readonly Pick<PackageRequest, "name" | "range">[],
): Search {
  for (const { name, range } of [...declared, request]) {
    const place = { specifier: name, name, start: job.start };
    const root = yield* eachCandidate(job, place, function* ({ root }) {
      const fields = (yield* manifestIn(job, root))?.fields;
      if (!fields || (fields.name ?? request.name) !== request.name) return undefined;
      return (yield* accepts(fields, request.range)) && (yield* accepts(fields, range))
        ? root
        : undefined;
    });
    if (root) return root;
  }
  return yield* inStore(job, project, request);
}
