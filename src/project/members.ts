import { quote } from "../base/errors.ts";
import { child, isSamePath, isWithin } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { REAL_PATH, STATUS } from "../host/facts.ts";
import type { Session } from "../io/session.ts";
import { examine, FILE } from "../walk/examine.ts";
import { type Declaration, declarationOf, invalidList, type Reader } from "./declarations.ts";
import { type Choice, expandPatterns } from "./expand.ts";
import { hasName, isStub, type Manifest, MANIFESTS, readManifest } from "./package.ts";
import { DENO_AS_NPM, type Tool } from "./tools.ts";

/** The manifests of a workspace's members, by directory. */
export type Members = Map<string, Manifest>;

/** The manifest that makes a directory a member. */
function* manifestOf(
  io: Session,
  choice: Choice,
  { tool, reader }: Declaration,
): Task<Manifest | undefined> {
  const takesDenoFiles = tool.manifests.includes("deno.json");
  let nameless: Manifest | undefined;
  // In turn, since the first file mostly decides, and on Deno each miss builds an exception.
  for (const name of takesDenoFiles ? MANIFESTS : tool.manifests) {
    // A `jsr.json` may name a member, but no wildcard finds a member by it.
    if (!nameless && choice.index === undefined && !tool.manifests.includes(name)) break;
    const path = child(choice.directory, name, io.rules);
    if (!(yield* examine(io, path, FILE))) continue;
    const manifest = yield* readManifest(io, path, reader.read);
    if (!takesDenoFiles || hasName(manifest)) return manifest;
    if (!nameless || (isStub(nameless) && !isStub(manifest))) nameless = manifest;
  }
  return nameless;
}

/** Why a tool refuses a plain path that has no manifest, if it does. */
function* faultOfAbsence(io: Session, directory: string, tool: Tool): Task<string | undefined> {
  if (tool.requires === "nothing") return undefined;
  for (const name of tool.manifests) {
    const { kind } = yield* io.ask(STATUS, child(directory, name, io.rules));
    if (kind === "denied") return undefined;
  }
  if ((yield* io.ask(STATUS, directory)).kind === "directory") {
    return `has no ${tool.manifests.join(" or ")}, add one or remove the entry`;
  }
  return tool.requires === "manifest" ? "is no directory, correct or remove the entry" : undefined;
}

function* refuse(io: Session, declaration: Declaration, index: number, fault: string): Task<never> {
  const message = `lists ${quote(declaration.patterns[index]!)}, which ${fault}`;
  throw yield* invalidList(io, declaration, message, index);
}

/** Adds the members that one file lists. */
function* addListed(io: Session, declaration: Declaration, members: Members): Task<void> {
  const { rules } = io;
  const { path, patterns, kind, tool } = declaration;
  const root = rules.dirname(path);
  for (const choice of yield* expandPatterns(io, root, patterns, tool)) {
    const { directory, index } = choice;
    const isRoot = isSamePath(directory, root, rules);
    // Deno passes over a misplaced member that a wildcard finds. A package.json may list its root.
    const isMisplaced = isRoot ? kind === "deno" : !isWithin(directory, root, rules);
    if (tool.name === "deno" && isMisplaced) {
      if (index === undefined) continue;
      yield* refuse(io, declaration, index, "is not below the root as Deno requires, remove it");
    }
    if (isRoot || members.has(directory)) continue;
    const manifest = yield* manifestOf(io, choice, declaration);
    if (manifest) members.set(directory, manifest);
    else if (index !== undefined) {
      const fault = yield* faultOfAbsence(io, directory, tool);
      if (fault) yield* refuse(io, declaration, index, fault);
    }
  }
}

/** The members that a declaration has, with those that Yarn's members list in their turn. */
export function* membersOf(io: Session, declaration: Declaration): Task<Members> {
  const { path, tool } = declaration;
  const members: Members = new Map();
  yield* addListed(io, declaration, members);
  if (tool.name !== "yarn") return members;
  // A link back up would give the same list new paths without end.
  const expanded = new Set<unknown>([yield* io.ask(REAL_PATH, path)]);
  for (const manifest of members.values()) {
    const inner = yield* declarationOf(io, declaration.reader, manifest, tool);
    const real = inner && (yield* io.ask(REAL_PATH, inner.path));
    if (!inner || (typeof real === "string" && expanded.has(real))) continue;
    expanded.add(real);
    yield* addListed(io, inner, members);
  }
  members.delete(io.rules.dirname(path));
  return members;
}

/**
 * The sorted directories that Deno takes for members from one `deno.json(c)` or `package.json`, or
 * `undefined` if that file declares no workspace.
 */
export function* denoMembers(
  io: Session,
  reader: Reader,
  root: Manifest,
): Task<string[] | undefined> {
  const declaration = yield* declarationOf(io, reader, root, DENO_AS_NPM);
  return declaration && [...(yield* membersOf(io, declaration)).keys()].sort();
}
