// The import map of a Deno workspace: https://html.spec.whatwg.org/multipage/webappapis.html#import-maps

import { child } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { own, type Plain } from "../base/values.ts";
import { parseTree, tryNative } from "../formats/json.ts";
import { readJson } from "../formats/read.ts";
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
    const { href } = new URL(text, base);
    // Deno leaves the `^` of a version range as it is, and some other runtimes encode it.
    return /%5e/i.test(text) ? href : href.replaceAll("%5E", "^");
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

/** The `npm:` specifier for a `catalog:` target, or `""` if the catalog lacks the name. */
function catalogUrl(root: DenoFolder, name: string, written: string): string {
  const range = catalogued(root, name, written);
  return range === undefined ? "" : `npm:${name}@${range}`;
}

/** The entries of an object in a folder's map. Even a member's keys are taken from the root. */
function toImports(
  io: Session,
  written: Setting<Plain>,
  folder: DenoFolder,
  root: DenoFolder,
): Imports {
  const { rules } = io;
  const imports: Imports = new Map();
  // An `importMap` file knows no catalogs, and a package in it does not cover its subpaths.
  const isConfig = /[/\\]deno\.jsonc?$/.test(written.path);
  const base = () => rules.toUrl(written.path);
  const keyBase = folder === root ? base : () => rules.toUrl(child(root.directory, "_", rules));
  for (const [name, value] of Object.entries(written.value)) {
    // A member's `null` is dropped, and so blocks nothing.
    if (name === "" || (value === null && folder !== root)) continue;
    const key = urlOf(name, keyBase) ?? name;
    const setting = under(written, name);
    const text = typeof value === "string" ? value : "";
    const target = isConfig && text.startsWith("catalog:") ? catalogUrl(root, name, text) : text;
    const url = urlOf(target, base);
    const isPrefix = name.endsWith("/");
    imports.set(key, { setting, url: !isPrefix || url?.endsWith("/") ? url : undefined });
    const isPackage = isConfig && !isPrefix && /^(?:jsr|npm):.*[^/]$/.test(target);
    if (isPackage && !Object.hasOwn(written.value, `${name}/`)) {
      imports.set(`${key}/`, { setting, url: parseUrl(`${target.replace(/:\/?/, ":/")}/`) });
    }
  }
  return imports;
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
  const { text } = yield* readJson(io, path);
  if (!tryNative(text)) yield* parseTree(text, path, "json");
  return yield* readSettings(io, path);
}

export function* importMapOf(io: Session, { root, folders }: DenoWorkspace): Task<ImportMap> {
  let imports: Imports = new Map();
  const scopes = new Map<string, Imports>();
  const addScope = (path: string, entries: Imports) =>
    scopes.set(path, new Map([...scopes.get(path) ?? [], ...entries]));
  for (const folder of folders.values()) {
    if (!folder.config) continue;
    const holder = yield* holderOf(io, folder.config);
    const own = yield* optional(io, under(holder, "imports"), OBJECT);
    if (folder !== root) {
      if (own) addScope(child(folder.directory, "", io.rules), toImports(io, own, folder, root));
      continue;
    }
    if (own) imports = toImports(io, own, root, root);
    const written = yield* optional(io, under(holder, "scopes"), OBJECT);
    for (const prefix in written?.value) {
      const entries = yield* shaped(io, under(written!, prefix), OBJECT);
      const path = pathOfUrl(io, parseUrl(prefix, io.rules.toUrl(holder.path)) ?? "");
      if (path) addScope(path, toImports(io, entries, root, root));
    }
  }
  return { imports, scopes };
}
