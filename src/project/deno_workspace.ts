// The folders that Deno reads for an entry: its own, its workspace's, and those that are linked.

import type { UpError } from "../base/errors.ts";
import { parentOf, toPath } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import type { Plain } from "../base/values.ts";
import { readJson } from "../formats/read.ts";
import { STATUS } from "../host/facts.ts";
import type { Session } from "../io/session.ts";
import type { Reader } from "./declarations.ts";
import { denoMembers } from "./members.ts";
import { type ConfigNames, firstIn, nearest } from "./nearest.ts";
import {
  faultAt,
  missingAt,
  optional,
  positionIn,
  readSettings,
  type Setting,
  TEXTS,
  under,
} from "./settings.ts";
import { shared } from "./sharing.ts";

/** The path of a `file:` URL, unless it is no valid one. */
export function pathOfUrl(io: Session, url: string): string | undefined {
  try {
    return url.startsWith("file:") ? toPath(url, "url", io.rules) : undefined;
  } catch {
    return undefined;
  }
}

/** The path that a setting of a `deno.json` names, as a path or as a `file:` URL. */
export function* localPath(io: Session, setting: Setting<string>): Task<string> {
  const { path, value } = setting;
  const named = /^[a-z][a-z\d+.-]+:/i.test(value) ? pathOfUrl(io, value) : value;
  if (named !== undefined) return io.rules.resolve(path, "..", named);
  throw yield* faultAt(io, setting, "must name a local path, save it in the project");
}

const JSON_READER: Reader = { read: readJson, locate: positionIn };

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
    // The search has reported this folder, and every member would bury the files that matter.
    const quiet = io.trace.isStrict ? io : io.untraced();
    const root = yield* readFolder(quiet, directory);
    const folders = new Map([[directory, root]]);
    let isDeclared = false;
    for (const file of [root.config, root.manifest]) {
      const members = file &&
        (yield* denoMembers(quiet, JSON_READER, { path: file.path, fields: file.value }));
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

/** The error for the first listed member that is not there. Deno passes over one, with a warning. */
export function* absentMember(
  io: Session,
  { root, folders }: DenoWorkspace,
): Task<UpError | undefined> {
  const written = root.config && under(root.config, "workspace");
  const list = written && (Array.isArray(written.value) ? written : under(written, "members"));
  if (!list || !TEXTS.fits(list.value) || list.value.some((member) => member[0] === "!")) {
    return undefined;
  }
  for (const [index, member] of list.value.entries()) {
    const directory = io.rules.resolve(root.directory, member);
    if (/[*?]/.test(member) || folders.has(directory)) continue;
    if ((yield* io.ask(STATUS, directory)).kind !== "missing") continue;
    const config = io.rules.join(directory, "deno.json");
    return yield* missingAt(io, under(list, index), config, "create");
  }
  return undefined;
}

/** The packages that patterns match. Unlike those of members, they may start above the root. */
function* matching(io: Session, directory: string, patterns: readonly string[]): Task<string[]> {
  const { rules } = io;
  const climbs = patterns.map((pattern) => /^!?((?:\.\.\/)*)/.exec(pattern)![1]!);
  const top = rules.resolve(directory, climbs.sort().at(-1)!);
  const workspace = patterns.map((pattern) =>
    pattern.replace(
      /[^!].*/s,
      (path) => rules.relative(top, rules.resolve(directory, path)).replaceAll(rules.sep, "/"),
    )
  );
  const declaring = { path: rules.join(top, "deno.json"), fields: { workspace } };
  return (yield* denoMembers(io, JSON_READER, declaring))!;
}

/** The directories that the root's `links` name. */
export function* linksOf(io: Session, { config, directory }: DenoFolder): Task<string[]> {
  // `patch` is the earlier name of the setting.
  const name = config?.value.links === undefined ? "patch" : "links";
  const links = yield* optional(io, config && under(config, name), TEXTS);
  if (!links) return [];
  const patterns = links.value.filter((link) => /^!|[*?]/.test(link));
  const directories = patterns.length > 0 ? yield* matching(io, directory, patterns) : [];
  for (const [index, value] of links.value.entries()) {
    if (patterns.includes(value)) continue;
    const link = { ...under(links, index), value };
    const path = yield* localPath(io, link);
    if (!(yield* firstIn(io, path, DENO_NAMES))) {
      throw yield* missingAt(io, link, io.rules.join(path, "deno.json"), "create");
    }
    directories.push(path);
  }
  return directories;
}
