import { posix } from "node:path";
import type { Manifest } from "../formats/package.ts";
import { STATUS } from "../io/facts.ts";
import { child } from "../io/paths.ts";
import type { Session } from "../io/session.ts";
import type { Task } from "../io/task.ts";
import { entriesOf, matchesIn } from "../walk/examine.ts";
import { compileGlob } from "../walk/glob.ts";
import type { Declaration } from "./declarations.ts";
import { chooseManifest, everyFile, MANIFESTS } from "./find_package.ts";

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

/** The manifests of a workspace's members, sorted by directory. */
export function* membersOf(io: Session, { kind, path, patterns }: Declaration): Task<Manifest[]> {
  const root = io.rules.dirname(path);
  const isNegated = (pattern: string) => pattern.startsWith("!");
  const chosen = new Set<string>();
  // npm lets a later pattern bring back what an earlier one negated; the other tools do not.
  const ordered = kind === "npm"
    ? patterns
    : patterns.toSorted((a, b) => +isNegated(a) - +isNegated(b));
  for (const written of ordered) {
    const pattern = posix.join(".", written.replace(/^!/, "").replaceAll("\\", "/"), ".");
    if (!isNegated(written)) {
      for (const directory of yield* expand(io, root, pattern)) chosen.add(directory);
      continue;
    }
    const regexp = yield* compileGlob(pattern + INSIDE, { dot: true });
    for (const directory of chosen) if (regexp.test(directory + INSIDE)) chosen.delete(directory);
  }

  const query = everyFile(io, kind === "deno" ? MANIFESTS : ["package.json"]);
  const directories = new Set([...chosen].map((directory) => io.rules.resolve(root, directory)));
  directories.delete(root);
  const members: Manifest[] = [];
  for (const directory of [...directories].sort()) {
    const manifest = yield* chooseManifest(io, yield* matchesIn(io, query, directory, 0));
    if (manifest) members.push(manifest);
  }
  return members;
}
