import { child } from "../base/paths.ts";
import * as posix from "../base/posix.ts";
import type { Task } from "../base/task.ts";
import { STATUS } from "../host/facts.ts";
import type { Session } from "../io/session.ts";
import { entriesOf, matchesIn } from "../walk/examine.ts";
import { compileGlob } from "../walk/glob.ts";
import { type Declaration, declarationOf } from "./declarations.ts";
import { chooseManifest, everyFile, MANIFESTS } from "./find_package.ts";
import type { Manifest } from "./package.ts";

const MAGIC = /[*?[\]{}()]/;

// Patterns are matched against a file in the directory, as package managers do: only so does
// `a/**` cover `a` itself.
const INSIDE = "/package.json";

/** The directories under `base`, itself included, at most `depth` down, as `/`-joined paths. */
function* directoriesUnder(io: Session, root: string, base: string, depth: number): Task<string[]> {
  const found = [base];
  if (depth === 0) return found;
  const directory = io.rules.resolve(root, base);
  for (const [name, type] of yield* entriesOf(io, directory)) {
    if (name === "node_modules" || name === ".git") continue;
    const isLinked = type === "symlink" &&
      (yield* io.ask(STATUS, child(directory, name, io.rules))).kind === "directory";
    if (type !== "directory" && !isLinked) continue;
    // A link may be a member, but `**` does not go through one, so it cannot loop.
    const below = isLinked && depth === Infinity ? 0 : depth - 1;
    for (const path of yield* directoriesUnder(io, root, posix.join(base, name), below)) {
      found.push(path);
    }
  }
  return found;
}

/** The directories that one pattern matches, relative to the root. */
function* expand(io: Session, root: string, pattern: string): Task<string[]> {
  const segments = pattern.split("/");
  const firstMagic = segments.findIndex((segment) => MAGIC.test(segment));
  if (firstMagic < 0) return [pattern];
  const base = segments.slice(0, firstMagic).join("/") || ".";
  const depth = pattern.includes("**") ? Infinity : segments.length - firstMagic;
  const regexp = yield* compileGlob(pattern + INSIDE, { dot: false });
  const directories = yield* directoriesUnder(io, root, base, depth);
  return directories.filter((directory) => regexp.test(posix.join(directory, INSIDE)));
}

/** The directories that the patterns choose, relative to the root. */
function* choose(io: Session, root: string, { kind, patterns }: Declaration): Task<string[]> {
  const normal = patterns.map((written) =>
    posix.join(".", written.replace(/^!/, "").replaceAll("\\", "/"), ".")
  );
  const negations: [number, RegExp][] = [];
  for (const [index, pattern] of normal.entries()) {
    if (patterns[index]!.startsWith("!")) {
      negations.push([index, yield* compileGlob(pattern + INSIDE)]);
    }
  }
  let chosen: string[] = [];
  for (const [index, pattern] of normal.entries()) {
    if (patterns[index]!.startsWith("!")) continue;
    // Except in pnpm, a pattern that names just what an earlier one negated brings that back.
    const binding = negations.filter(([at, regexp]) =>
      kind === "pnpm" || at > index || !regexp.test(pattern + INSIDE)
    );
    const isKept = (directory: string) =>
      !binding.some(([, regexp]) => regexp.test(directory + INSIDE));
    chosen = chosen.concat((yield* expand(io, root, pattern)).filter(isKept));
  }
  return chosen;
}

/** The manifests of a workspace's members, sorted by directory. */
export function* membersOf(io: Session, declaration: Declaration): Task<Manifest[]> {
  const root = io.rules.dirname(declaration.path);
  const chosen = yield* choose(io, root, declaration);
  const query = everyFile(io, declaration.kind === "deno" ? MANIFESTS : ["package.json"]);
  const directories = new Set(chosen.map((directory) => io.rules.resolve(root, directory)));
  directories.delete(root);
  const members: Manifest[] = [];
  for (const directory of [...directories].sort()) {
    const manifest = yield* chooseManifest(io, yield* matchesIn(io, query, directory, 0));
    if (manifest) members.push(manifest);
  }
  return members;
}

/**
 * The sorted directories that Deno takes for members from one `deno.json(c)` or `package.json`, or
 * `undefined` if that file declares no workspace.
 */
export function* denoMembers(io: Session, root: Manifest): Task<string[] | undefined> {
  const declaration = declarationOf(io, root);
  const members = declaration && (yield* membersOf(io, declaration));
  return members?.map(({ path }) => io.rules.dirname(path));
}
