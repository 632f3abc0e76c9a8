import { type Origin, quote, UpError } from "../base/errors.ts";
import { child } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { isPlain, own, type Plain } from "../base/values.ts";
import type { Document, Position } from "../formats/syntax.ts";
import { BYTES, isAbsent, STATUS } from "../host/facts.ts";
import type { Session } from "../io/session.ts";
import type { Match } from "../walk/types.ts";
import { type Manifest, readManifest } from "./package.ts";
import { BUN, DENO, DENO_AS_NPM, NEWER_PNPM, NPM, PNPM, RUSH, type Tool, YARN } from "./tools.ts";

/** The tool whose declaration was read. `"npm"` covers Yarn and Bun. */
export type WorkspaceKind = "pnpm" | "npm" | "deno" | "lerna" | "rush";

/** How a workspace's files are read. Deno's are all JSON, so the resolver loads no other format. */
export interface Reader {
  read(io: Session, path: string): Task<Document>;
  locate(io: Session, path: string, keys: readonly string[]): Task<Position | undefined>;
}

/** A file that declares a workspace. */
export interface Declaration {
  readonly kind: WorkspaceKind;
  readonly path: string;
  /** The tool by whose rules the patterns are read. */
  readonly tool: Tool;
  readonly patterns: readonly string[];
  /** The keys of the list in the file. */
  readonly keys: readonly string[];
  readonly reader: Reader;
}

interface Convention {
  readonly kind: WorkspaceKind;
  /** Without one, the project says which. */
  readonly tool?: Tool;
  readonly key: string;
  /** Where the list is if `key` holds an object. */
  readonly innerKey?: string;
  /** Where the pattern is in each item, if the items are objects. */
  readonly itemKey?: string;
  /** The patterns of a file without `key`. With none, such a file declares no workspace. */
  readonly fallback?: readonly string[];
}

const DENO_JSON: Convention = { kind: "deno", tool: DENO, key: "workspace", innerKey: "members" };

/** By file name, in order of preference. */
const CONVENTIONS: Readonly<Record<string, Convention>> = {
  "pnpm-workspace.yaml": { kind: "pnpm", key: "packages", fallback: [] },
  "package.json": { kind: "npm", key: "workspaces", innerKey: "packages" },
  "deno.json": DENO_JSON,
  "deno.jsonc": DENO_JSON,
  "lerna.json": { kind: "lerna", tool: NPM, key: "packages", fallback: ["packages/*"] },
  "rush.json": { kind: "rush", tool: RUSH, key: "projects", itemKey: "projectFolder" },
};

export const DECLARING_FILES: readonly string[] = Object.keys(CONVENTIONS);

/** The error for a fault in the list of a declaring file, or in its item at `index`. */
export function* invalidList(
  io: Session,
  { path, keys, reader }: Pick<Declaration, "path" | "keys" | "reader">,
  message: string,
  index?: number,
): Task<UpError> {
  const key = keys.join(".");
  const faulty = index === undefined ? keys : [...keys, String(index)];
  const at = yield* reader.locate(io, path, faulty);
  const place = at ? ` at line ${at.line}, column ${at.column}` : "";
  const origin: Origin = { source: "file", path, ...at, overridden: [] };
  return new UpError(
    "ERR_UP_INVALID",
    `Cannot read the workspace in ${quote(path)}${place}: ${quote(key)} ${message}`,
    { path, ...at, issues: [{ key, message, origin }] },
  );
}

/** Whether a directory holds a file. It is no candidate, so it is not traced. */
export function* hasFile(io: Session, directory: string, name: string): Task<boolean> {
  return (yield* io.ask(STATUS, child(directory, name, io.rules))).kind === "file";
}

/** The files that show which tool manages a project, in order of preference. */
const MARKERS: readonly (readonly [string, Tool])[] = [
  [".yarnrc.yml", YARN],
  ["bun.lock", BUN],
  ["bun.lockb", BUN],
  ["yarn.lock", YARN],
  ["package-lock.json", NPM],
  ["deno.lock", DENO_AS_NPM],
];

/** The package manager that a `package.json` asks for, as `name@version`; either may be empty. */
function pinOf(fields: Plain): string {
  if (typeof fields.packageManager === "string") return fields.packageManager;
  const wanted = own(fields.devEngines, "packageManager");
  const engine = Array.isArray(wanted) ? wanted[0] : wanted;
  return [own(engine, "name"), own(engine, "version")].join("@");
}

/** The pnpm that the `package.json` beside a declaration asks for. */
function* pnpmOf(io: Session, directory: string): Task<Tool> {
  if (!(yield* hasFile(io, directory, "package.json"))) return PNPM;
  const { fields } = yield* readManifest(io, child(directory, "package.json", io.rules));
  const version = /^pnpm@\D*(\d+(?:\.\d+)*)/.exec(pinOf(fields))?.[1] ?? "0";
  // A part that is left out stands for the latest.
  const [major = 0, minor = Infinity, patch = Infinity] = version.split(".").map(Number);
  const isNewer = major === 11
    ? minor > 27 || (minor === 27 && patch >= 1)
    : major > 12 || (major === 12 && minor >= 6);
  return isNewer ? NEWER_PNPM : PNPM;
}

/** The tool that reads the `workspaces` of a `package.json`. Yarn 1 is nearest to npm. */
function* managerOf(io: Session, { path, fields }: Manifest): Task<Tool> {
  const named = pinOf(fields);
  if (/^npm@|^yarn@\D*[01]\b/.test(named)) return NPM;
  if (/^yarn@./.test(named)) return YARN;
  if (named.startsWith("bun@")) return BUN;
  const directory = io.rules.dirname(path);
  for (const [name, tool] of MARKERS) {
    if (!(yield* hasFile(io, directory, name))) continue;
    if (name !== "yarn.lock") return tool;
    const bytes = yield* io.ask(BYTES, child(directory, name, io.rules));
    const head = isAbsent(bytes) ? "" : String.fromCharCode(...bytes.subarray(0, 200));
    return head.includes("# yarn lockfile v1") ? NPM : YARN;
  }
  return NPM;
}

/** Longer than any path, and shorter than picomatch's limit. */
const MAX_PATTERN = 32_768;

function isPattern(value: unknown): boolean {
  return typeof value === "string" && value.length <= MAX_PATTERN && !value.includes("\0");
}

/** The keys of a file's list of members, and what stands there. */
function listIn({ key, innerKey, fallback }: Convention, fields: Plain): [string[], unknown] {
  const value = fields[key] ?? fallback;
  return innerKey && isPlain(value)
    ? [[key, innerKey], own(value, innerKey) ?? []]
    : [[key], value];
}

/**
 * What one of the {@linkcode DECLARING_FILES} declares, if anything. `manager` is the tool that
 * reads it if it is a `package.json`, where that is already known.
 */
export function* declarationOf(
  io: Session,
  reader: Reader,
  manifest: Manifest,
  manager?: Tool,
): Task<Declaration | undefined> {
  const { path, fields } = manifest;
  const convention = CONVENTIONS[io.rules.basename(path)]!;
  const { kind, itemKey } = convention;
  const [keys, list] = listIn(convention, fields);
  if (list === undefined) return undefined;
  const item = itemKey ? `{ "${itemKey}": "apps/web" }` : `"packages/*"`;
  const expected = `must be a list of ${itemKey ? "projects" : "patterns"}, such as [${item}]`;
  if (!Array.isArray(list)) throw yield* invalidList(io, { path, keys, reader }, expected);
  const patterns = list.map((value) => itemKey ? own(value, itemKey) : value);
  const wrong = patterns.findIndex((value) => !isPattern(value));
  if (wrong >= 0) throw yield* invalidList(io, { path, keys, reader }, expected, wrong);
  const tool = kind === "pnpm"
    ? yield* pnpmOf(io, io.rules.dirname(path))
    : convention.tool ?? manager ?? (yield* managerOf(io, manifest));
  return { kind, path, tool, patterns, keys, reader };
}

/**
 * The declarations in force among the {@linkcode DECLARING_FILES} of one directory, in order of
 * preference: Deno's, and the first of the others.
 */
export function* declarationsIn(
  io: Session,
  reader: Reader,
  matches: readonly Match[],
): Task<Declaration[]> {
  const declarations: Declaration[] = [];
  let hasDenoFile = false;
  for (const { name, path } of matches) {
    const isDeno = CONVENTIONS[name]!.kind === "deno";
    if (isDeno ? hasDenoFile : declarations.some(({ kind }) => kind !== "deno")) continue;
    hasDenoFile ||= isDeno;
    const manifest = yield* readManifest(io, path, reader.read);
    const declaration = yield* declarationOf(io, reader, manifest);
    if (declaration) declarations.push(declaration);
  }
  return declarations;
}
