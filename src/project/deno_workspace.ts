// The folders that Deno reads for an entry: its own, its workspace's, and those that are linked.

import { quote } from "../base/errors.ts";
import { parentOf } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import type { Plain } from "../base/values.ts";
import type { Session } from "../io/session.ts";
import { denoMembers } from "./members.ts";
import {
  type ConfigNames,
  faultAt,
  firstIn,
  nearest,
  optional,
  readSettings,
  type Setting,
  shared,
  TEXTS,
  under,
} from "./settings.ts";

const CONFIG_NAMES = ["deno.json", "deno.jsonc"];

export const DENO_NAMES: readonly string[] = [...CONFIG_NAMES, "package.json"];

/** A directory with a `deno.json`, a `package.json`, or both. */
export interface DenoFolder {
  readonly directory: string;
  readonly config: Setting<Plain> | undefined;
  readonly manifest: Setting<Plain> | undefined;
}

/** A root with its members, or a lone package. */
export interface DenoWorkspace {
  readonly root: DenoFolder;
  /** By directory, with the root first. */
  readonly folders: ReadonlyMap<string, DenoFolder>;
  /** Whether the root has a list of members, even an empty one. */
  readonly isDeclared: boolean;
}

function* readFolder(io: Session, directory: string): Task<DenoFolder> {
  const config = yield* firstIn(io, directory, CONFIG_NAMES);
  const manifest = yield* firstIn(io, directory, ["package.json"]);
  return {
    directory,
    config: config === undefined ? undefined : yield* readSettings(io, config),
    manifest: manifest === undefined ? undefined : yield* readSettings(io, manifest),
  };
}

/** The workspace that has a directory for its root. */
function workspaceAt(io: Session, directory: string): Task<DenoWorkspace> {
  return shared(io, "deno workspace", directory, function* () {
    const root = yield* readFolder(io, directory);
    const folders = new Map([[directory, root]]);
    // A trace of every member would bury the few files that decide the answer.
    const quiet = io.trace.isStrict ? io : io.untraced();
    let isDeclared = false;
    for (const file of [root.config, root.manifest]) {
      const members = file && (yield* denoMembers(quiet, { path: file.path, fields: file.value }));
      isDeclared ||= members !== undefined;
      for (const member of members ?? []) folders.set(member, yield* readFolder(quiet, member));
    }
    return { root, folders, isDeclared };
  });
}

/** The workspace of a folder. One that is no member of the workspace above it stands alone. */
export function* workspaceOf(io: Session, home: string, names: ConfigNames): Task<DenoWorkspace> {
  const own = yield* workspaceAt(io, home);
  for (let above = own; !above.isDeclared;) {
    const parent = parentOf(above.root.directory, io.rules);
    const path = parent && (yield* nearest(io, parent, names));
    if (!path) break;
    above = yield* workspaceAt(io, io.rules.dirname(path));
    if (above.folders.has(home)) return above;
  }
  return own;
}

/** The directories that the root's `links` name. */
export function* linksOf(io: Session, { config, directory }: DenoFolder): Task<string[]> {
  const name = config?.value.links === undefined ? "patch" : "links";
  const links = yield* optional(io, config && under(config, name), TEXTS);
  if (!links) return [];
  const isPattern = (link: string) => /^!|[*?]/.test(link);
  const directories: string[] = [];
  for (const [index, link] of links.value.entries()) {
    if (isPattern(link)) continue;
    const path = link.startsWith("file:")
      ? io.rules.resolve(io.rules.fromUrl(link))
      : io.rules.resolve(directory, link);
    if (!(yield* firstIn(io, path, DENO_NAMES))) {
      const reason = `names no package: correct it, or put a deno.json in ${quote(path)}`;
      throw yield* faultAt(io, under(links, index), reason, "ERR_UP_NOT_FOUND");
    }
    directories.push(path);
  }
  const fields = { workspace: links.value.filter(isPattern) };
  if (fields.workspace.length === 0) return directories;
  return [...directories, ...(yield* denoMembers(io, { path: links.path, fields }))!];
}
