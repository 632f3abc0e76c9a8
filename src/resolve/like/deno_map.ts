// Where Deno's import map leads a specifier.

import { quote } from "../../base/errors.ts";
import { child, parentOf } from "../../base/paths.ts";
import type { Task } from "../../base/task.ts";
import type { Mapping } from "../../io/trace.ts";
import {
  type ImportEntry,
  type ImportMap,
  type Imports,
  parseUrl,
} from "../../project/deno_imports.ts";
import { faultAt, type Setting } from "../../project/settings.ts";
import { failure, type Job } from "../job.ts";

/** The scopes that hold for a file in a directory, the innermost first, by their keys. */
export function scopesOver(job: Job, { scopes }: ImportMap, file: string | undefined): string[] {
  const { rules } = job.io;
  const keys = file === undefined ? [] : [file];
  for (let at: string | undefined = job.start; scopes.size > 0 && at; at = parentOf(at, rules)) {
    keys.push(child(at, "", rules));
  }
  return keys.filter((key) => scopes.has(key));
}

/** The entry for a specifier in its normal form: its own, or the longest that ends in `/`. */
function entryFor(imports: Imports, name: string): [key: string, ImportEntry] | undefined {
  const exact = imports.get(name);
  if (exact) return [name, exact];
  for (let end = name.lastIndexOf("/"); end > 0; end = name.lastIndexOf("/", end - 1)) {
    const key = name.slice(0, end + 1);
    const entry = imports.get(key);
    if (entry) return [key, entry];
  }
  return undefined;
}

/** How a trace names an entry of a `deno.json` or an import map. */
export function mappingOf({ path, keys, value }: Setting): Mapping {
  const [field, ...rest] = keys;
  return { path, field: field!, key: rest.at(-1) ?? "", target: String(value) };
}

/** Where an import map leads a specifier, and by which entry. `name` is its URL, if it has one. */
export function* byImportMap(
  job: Job,
  layers: readonly Imports[],
  name: string,
): Task<{ url: string; mapping: Mapping } | undefined> {
  for (const imports of layers) {
    const found = entryFor(imports, name);
    if (!found) continue;
    const [key, { setting, url: target }] = found;
    const rest = name.slice(key.length);
    const url = target && rest ? parseUrl(rest, target) : target;
    if (url?.startsWith(target!)) return { url, mapping: mappingOf(setting) };
    if (url) {
      const reason = `it climbs out of ${quote(key)} in ${quote(setting.path)}, leave out the ..`;
      throw failure(job, "ERR_INVALID_MODULE_SPECIFIER", reason, { path: setting.path });
    }
    const wanted = key.endsWith("/")
      ? "a path or URL that ends in /, such as ./src/ or jsr:/@std/path@1/"
      : "a URL, or a path that starts with ./";
    const { message, path, line, column } = yield* faultAt(job.io, setting, `must be ${wanted}`);
    throw failure(job, "ERR_INVALID_PACKAGE_TARGET", message, { path, line, column });
  }
  return undefined;
}
