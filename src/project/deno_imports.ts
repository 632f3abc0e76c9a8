// The import map of a Deno workspace: https://html.spec.whatwg.org/multipage/webappapis.html#import-maps

import { child } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { own, type Plain } from "../base/values.ts";
import { parseTree } from "../formats/json.ts";
import { readDocument } from "../formats/read.ts";
import type { Session } from "../io/session.ts";
import { examine, FILE } from "../walk/examine.ts";
import { type DenoFolder, type DenoWorkspace, localPath, pathOfUrl } from "./deno_workspace.ts";
import {
  missingAt,
  OBJECT,
  optional,
  readSettings,
  type Setting,
  shaped,
  TEXT,
  under,
} from "./settings.ts";

/** An entry of `imports` or of a scope. */
export interface ImportEntry {
  readonly setting: Setting;
  /** Where it leads. An entry without a valid target blocks its key. */
  readonly url: string | undefined;
}

/** Entries by key, which is a URL if it was written as one or as a path. */
export type Imports = Map<string, ImportEntry>;

/** An import map, with each member's `imports` as a scope. */
export interface ImportMap {
  readonly imports: Imports;
  /** By the path of a file, or that of a directory with a separator at its end. */
  readonly scopes: ReadonlyMap<string, Imports>;
}

/** The URL of a specifier that is one, or is a path. A bare specifier has none. */
export function urlOf(specifier: string, base: () => URL): string | undefined {
  if (/^\.{0,2}\//.test(specifier)) return parseUrl(specifier, base());
  return specifier.includes(":") ? parseUrl(specifier) : undefined;
}

/** A URL in its normal form, if the text is one. */
export function parseUrl(text: string, base?: URL | string): string | undefined {
  try {
    return new URL(text, base).href;
  } catch {
    return undefined;
  }
}

/** The version range that `catalog:` or `catalog:NAME` stands for, if the root has one. */
export function catalogued(root: DenoFolder, name: string, written: string): string | undefined {
  const catalog = written.slice("catalog:".length);
  const { config, manifest } = root;
  for (const holder of [manifest?.value, manifest?.value.workspaces, config?.value]) {
    const ranges = catalog === "" || catalog === "default"
      ? own(holder, "catalog")
      : own(own(holder, "catalogs"), catalog);
    const range = own(ranges, name);
    if (typeof range === "string") return range;
  }
  return undefined;
}

/** Adds the entries of an object. `root` is given for a `deno.json`, whose packages have subpaths. */
function addEntries(io: Session, to: Imports, written: Setting<Plain>, root?: DenoFolder): void {
  const base = () => io.rules.toUrl(written.path);
  for (const [key, value] of Object.entries(written.value)) {
    if (key === "") continue;
    const setting = under(written, key);
    let target = typeof value === "string" ? value : "";
    if (root && target.startsWith("catalog:")) {
      const range = catalogued(root, key, target);
      target = range === undefined ? "" : `npm:${key}@${range}`;
    }
    const url = urlOf(target, base);
    const isValid = !key.endsWith("/") || url?.endsWith("/");
    to.set(urlOf(key, base) ?? key, { setting, url: isValid ? url : undefined });
    const isPackage = root && /^(?:jsr|npm):.*[^/]$/.test(target) && !key.endsWith("/");
    if (isPackage && !Object.hasOwn(written.value, `${key}/`)) {
      to.set(`${urlOf(key, base) ?? key}/`, {
        setting,
        url: parseUrl(`${target.replace(/:\/?/, ":/")}/`),
      });
    }
  }
}

/** The file that holds a folder's map: its `deno.json`, or the one that `importMap` names. */
function* holderOf(io: Session, config: Setting<Plain>): Task<Setting<Plain>> {
  if (config.value.imports ?? config.value.scopes) return config;
  const named = yield* optional(io, under(config, "importMap"), TEXT);
  if (!named) return config;
  const path = yield* localPath(io, named);
  if (!(yield* examine(io, path, FILE))) {
    throw yield* missingAt(io, named, path, "create");
  }
  // Unlike deno.json, such a file is plain JSON.
  const { text } = yield* readDocument(io, path, "jsonc");
  try {
    JSON.parse(text);
  } catch {
    yield* parseTree(text, path, "json");
  }
  return yield* readSettings(io, path);
}

export function* importMapOf(io: Session, { root, folders }: DenoWorkspace): Task<ImportMap> {
  const imports: Imports = new Map();
  const scopes = new Map<string, Imports>();
  const scopeAt = (path: string) => scopes.get(path) ?? scopes.set(path, new Map()).get(path)!;
  for (const folder of folders.values()) {
    if (!folder.config) continue;
    const holder = yield* holderOf(io, folder.config);
    const expanding = holder === folder.config ? root : undefined;
    const own = yield* optional(io, under(holder, "imports"), OBJECT);
    if (own) {
      const to = folder === root ? imports : scopeAt(child(folder.directory, "", io.rules));
      const entries: Imports = new Map();
      addEntries(io, entries, own, expanding);
      // A member's `null` entry is dropped, and so blocks nothing.
      for (const [key, entry] of entries) {
        if (entry.setting.value !== null || folder === root) to.set(key, entry);
      }
    }
    const written = folder === root && (yield* optional(io, under(holder, "scopes"), OBJECT));
    if (!written) continue;
    for (const prefix of Object.keys(written.value)) {
      const entries = yield* shaped(io, under(written, prefix), OBJECT);
      const path = pathOfUrl(io, parseUrl(prefix, io.rules.toUrl(holder.path)) ?? "");
      if (path) addEntries(io, scopeAt(path), entries, expanding);
    }
  }
  return { imports, scopes };
}
