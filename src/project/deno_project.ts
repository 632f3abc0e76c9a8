import { quote } from "../base/errors.ts";
import type { Task } from "../base/task.ts";
import type { Plain } from "../base/values.ts";
import type { Session } from "../io/session.ts";
import { type ImportMap, importMapOf } from "./deno_imports.ts";
import {
  type DenoFolder,
  type DenoWorkspace,
  linksOf,
  pathOfUrl,
  workspaceOf,
} from "./deno_workspace.ts";
import { type ConfigNames, nearest } from "./nearest.ts";
import { faultAt, isBrokenConfig, optional, type Setting, TEXTS, under } from "./settings.ts";
import { shared } from "./sharing.ts";

/** All that decides how Deno resolves an import in one workspace. */
export interface DenoProject extends DenoWorkspace, ImportMap {
  /** The `deno.json` of each member and link, by its `name`. */
  readonly jsrPackages: ReadonlyMap<string, Setting<Plain>>;
  /** The `package.json` of each member, by its `name`. */
  readonly npmPackages: ReadonlyMap<string, Setting<Plain>>;
  /** Who fills `node_modules`: a package manager, Deno, or nobody. */
  readonly nodeModules: "manual" | "auto" | "none";
  readonly hasSloppyFlag: boolean;
}

function* byName(
  io: Session,
  files: readonly (Setting<Plain> | undefined)[],
): Task<Map<string, Setting<Plain>>> {
  const named = new Map<string, Setting<Plain>>();
  for (const file of files) {
    const name = file?.value.name;
    if (typeof name !== "string") continue;
    const other = named.get(name);
    if (other) {
      const reason = `is also that of the member ${quote(other.path)}, rename one`;
      throw yield* faultAt(io, under(file!, "name"), reason);
    }
    named.set(name, file!);
  }
  return named;
}

function* nodeModulesOf(io: Session, root: DenoFolder): Task<DenoProject["nodeModules"]> {
  const { nodeModulesDir: written, vendor } = root.config?.value ?? {};
  if (written === "manual" || written === "auto" || written === "none") return written;
  if (typeof written === "boolean") return written ? "auto" : "none";
  if (written === undefined || written === null) {
    return root.manifest ? "manual" : vendor === true ? "auto" : "none";
  }
  const setting = under(root.config!, "nodeModulesDir");
  throw yield* faultAt(io, setting, 'must be "manual", "auto" or "none"');
}

/** The directories of the files that a map leads to. */
function targetsOf(io: Session, { imports, scopes }: ImportMap): string[] {
  return [imports, ...scopes.values()].flatMap((entries) => [...entries.values()])
    .flatMap(({ url }) =>
      url?.startsWith("file:") ? pathOfUrl(io, new URL(".", url).href) ?? [] : []
    )
    .map((path) => io.rules.resolve(path));
}

/** The `deno.json` of each linked package. A map entry that leads into a package links it too. */
function* linkedConfigs(
  io: Session,
  workspace: DenoWorkspace,
  map: ImportMap,
  names: ConfigNames,
): Task<Setting<Plain>[]> {
  const links = yield* linksOf(io, workspace.root);
  const pending = new Set([...links, ...targetsOf(io, map)]);
  const seen = new Set(workspace.folders.keys());
  const configs: Setting<Plain>[] = [];
  const quiet = io.untraced();
  for (const directory of pending) {
    const path = yield* nearest(quiet, directory, names);
    if (!path || path.endsWith("package.json") || seen.has(io.rules.dirname(path))) continue;
    try {
      const linked = yield* workspaceOf(quiet, io.rules.dirname(path), names);
      for (const { directory, config } of linked.folders.values()) {
        if (config && !seen.has(directory)) configs.push(config);
        seen.add(directory);
      }
      for (const target of targetsOf(io, yield* importMapOf(quiet, linked))) pending.add(target);
    } catch (error) {
      // Deno too passes over a broken package that nobody listed.
      if (links.includes(directory) || !isBrokenConfig(error)) throw error;
    }
  }
  return configs;
}

function* readProject(
  io: Session,
  workspace: DenoWorkspace,
  names: ConfigNames,
): Task<DenoProject> {
  const { root } = workspace;
  const folders = [...workspace.folders.values()];
  const map = yield* importMapOf(io, workspace);
  const jsrPackages = yield* byName(io, folders.map(({ config }) => config));
  for (const config of yield* linkedConfigs(io, workspace, map, names)) {
    const { name } = config.value;
    if (typeof name === "string" && !jsrPackages.has(name)) jsrPackages.set(name, config);
  }
  const npmPackages = new Map<string, Setting<Plain>>();
  for (const { manifest } of folders) {
    if (typeof manifest?.value.name === "string") npmPackages.set(manifest.value.name, manifest);
  }
  const unstable = yield* optional(io, root.config && under(root.config, "unstable"), TEXTS);
  return {
    ...workspace,
    ...map,
    jsrPackages,
    npmPackages,
    nodeModules: yield* nodeModulesOf(io, root),
    hasSloppyFlag: unstable?.value.includes("sloppy-imports") ?? false,
  };
}

/** A project, and the folder in it that an entry belongs to. */
interface Membership {
  readonly project: DenoProject;
  readonly home: DenoFolder;
}

function* membershipOf(io: Session, directory: string, names: ConfigNames): Task<Membership> {
  const workspace = yield* workspaceOf(io, directory, names);
  const read = () => readProject(io, workspace, names);
  const project = yield* shared(io, "deno project", workspace.root.directory, read);
  return { project, home: project.folders.get(directory)! };
}

/** The project of an entry in a directory. */
export function* denoProjectOf(io: Session, start: string, names: ConfigNames): Task<Membership> {
  const path = yield* nearest(io, start, names);
  const directory = path === undefined ? start : io.rules.dirname(path);
  return yield* shared(io, "deno home", directory, () => membershipOf(io, directory, names));
}
