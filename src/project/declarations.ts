import { quote, UpError } from "../base/errors.ts";
import type { Task } from "../base/task.ts";
import { isPlain, own, type Plain } from "../base/values.ts";
import type { Session } from "../io/session.ts";
import type { Match } from "../walk/types.ts";
import { type Manifest, readManifest } from "./package.ts";

/** The tool whose declaration was read. `"npm"` covers Yarn and Bun. */
export type WorkspaceKind = "pnpm" | "npm" | "deno" | "lerna";

/** A file that declares a workspace, and the patterns of its members. */
export interface Declaration {
  readonly kind: WorkspaceKind;
  readonly path: string;
  readonly patterns: readonly string[];
}

interface Convention {
  kind: WorkspaceKind;
  key: string;
  /** The patterns, or `undefined` if this file declares no workspace. */
  read(fields: Plain): unknown;
}

function listUnder(value: unknown, key: string): unknown {
  return isPlain(value) ? own(value, key) ?? [] : value ?? undefined;
}

const DENO: Convention = {
  kind: "deno",
  key: "workspace",
  read: (fields) => listUnder(fields.workspace, "members"),
};

/** By file name, in order of preference. */
const CONVENTIONS: Readonly<Record<string, Convention>> = {
  "pnpm-workspace.yaml": { kind: "pnpm", key: "packages", read: (fields) => fields.packages ?? [] },
  "package.json": {
    kind: "npm",
    key: "workspaces",
    read: (fields) => listUnder(fields.workspaces, "packages"),
  },
  "deno.json": DENO,
  "deno.jsonc": DENO,
  "lerna.json": {
    kind: "lerna",
    key: "packages",
    read: (fields) => fields.packages ?? ["packages/*"],
  },
};

export const DECLARING_FILES: readonly string[] = Object.keys(CONVENTIONS);

/** What one of the {@linkcode DECLARING_FILES} declares, if anything. */
export function declarationOf(io: Session, { path, fields }: Manifest): Declaration | undefined {
  const { kind, key, read } = CONVENTIONS[io.rules.basename(path)]!;
  const patterns = read(fields);
  if (patterns === undefined) return undefined;
  const isPattern = (item: unknown) => typeof item === "string" && !item.includes("\0");
  if (Array.isArray(patterns) && patterns.every(isPattern)) return { kind, path, patterns };
  const message = `must be a list of patterns, such as ["packages/*"]`;
  throw new UpError(
    "ERR_UP_INVALID",
    `Cannot read the workspace in ${quote(path)}: "${key}" ${message}`,
    { path, issues: [{ key, message, origin: { source: "file", path, overridden: [] } }] },
  );
}

/** The first declaration among the {@linkcode DECLARING_FILES} of one directory. */
export function* declarationIn(
  io: Session,
  matches: readonly Match[],
): Task<Declaration | undefined> {
  for (const { path } of matches) {
    const declaration = declarationOf(io, yield* readManifest(io, path));
    if (declaration) return declaration;
  }
  return undefined;
}
