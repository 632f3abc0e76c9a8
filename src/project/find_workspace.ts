import { codeOf } from "../base/errors.ts";
import { child, fold, isWithin } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { readDocument } from "../formats/formats.ts";
import { positionOf } from "../formats/outline.ts";
import type { Session } from "../io/session.ts";
import { climb } from "../walk/climb.ts";
import { type Route, routeOf } from "../walk/route.ts";
import type { Match } from "../walk/types.ts";
import {
  type Declaration,
  declarationsIn,
  DECLARING_FILES,
  hasFile,
  type Reader,
  type WorkspaceKind,
} from "./declarations.ts";
import { Tree } from "./expand.ts";
import { everyFile, type FindPackageOptions } from "./find_package.ts";
import { type Members, membersOf } from "./members.ts";
import { hasName, isStub, type Package, readManifest, toPackage } from "./package.ts";
import type { Standing, Tool } from "./tools.ts";

/** A declared workspace. */
export interface Workspace {
  /** Its root directory. */
  directory: string;
  /** The file that declares it. */
  path: string;
  /** The tool whose declaration that is. */
  kind: WorkspaceKind;
  /** Its packages, sorted by directory. The root is not among them. */
  members: Package[];
}

/** A directory that declares a workspace. */
interface Root {
  readonly directory: string;
  /** In order of preference. */
  readonly declarations: readonly Declaration[];
  readonly members: Members;
}

const ANY_FORMAT: Reader = {
  read: readDocument,
  *locate(io, path, keys) {
    return yield* positionOf(yield* readDocument(io, path), keys);
  },
};

function rootOf(io: Session, directory: string, declarations: Declaration[]): Task<Root> {
  return io.remember("search", "members", directory, function* () {
    const all: Members = new Map();
    for (const declaration of declarations) {
      for (const [path, manifest] of yield* membersOf(io, declaration)) {
        const known = all.get(path);
        if (!known || (!hasName(known) && hasName(manifest))) all.set(path, manifest);
      }
    }
    const members = new Map([...all].sort(([a], [b]) => a < b ? -1 : 1));
    return { directory, declarations, members };
  });
}

/** Whether a directory below the root is a member, in whatever case the disk lets it be written. */
function* isMember(io: Session, root: Root, directory: string): Task<boolean> {
  const { members } = root;
  if (members.has(directory)) return true;
  const folded = fold(directory);
  if (![...members.keys()].some((path) => fold(path) === folded)) return false;
  const tree = new Tree(io, root.directory);
  const names = io.rules.relative(root.directory, directory).split(io.rules.sep);
  return members.has(tree.pathOf(yield* tree.spellAll(names)));
}

/** Whether one of these tools takes a directory for a package. */
function* isPackage(io: Session, directory: string, tools: readonly Tool[]): Task<boolean> {
  for (const name of new Set(tools.flatMap(({ manifests }) => manifests))) {
    if (!(yield* hasFile(io, directory, name))) continue;
    if (!isStub(yield* readManifest(io, child(directory, name, io.rules), readDocument))) {
      return true;
    }
  }
  return false;
}

function* standingOf(io: Session, route: Route, root: Root): Task<Standing> {
  const tools = root.declarations.map(({ tool }) => tool);
  const below = route.directories().filter((path) => !isWithin(root.directory, path, io.rules));
  if (tools.every(({ name }) => name === "yarn")) {
    // To Yarn a lockfile starts another project.
    for (const directory of below) if (yield* hasFile(io, directory, "yarn.lock")) return "outside";
  }
  for (const directory of below) {
    if (yield* isMember(io, root, directory)) return "member";
    if (yield* isPackage(io, directory, tools)) {
      return tools.some(({ ownsAllBelow }) => ownsAllBelow) ? "root" : "outside";
    }
  }
  return "root";
}

/** Whether a root may be a member of another in its turn, and then yields to that one. */
function* mayNest(io: Session, { directory, declarations }: Root): Task<boolean> {
  if (declarations.some(({ kind, tool }) => kind !== "npm" || tool.name === "deno")) return false;
  return !(yield* hasFile(io, directory, "yarn.lock"));
}

/** The faults of a declaring file that do not count above a workspace that is already found. */
const UNREADABLE = new Set<unknown>(["ERR_UP_PARSE", "ERR_UP_INVALID"]);

function* search(io: Session, route: Route): Task<Root | undefined> {
  let found: Root | undefined;
  /** How the start stands to each root so far. */
  const nearer: Standing[] = [];
  function* declarationsAt(matches: Match[]): Task<Declaration[]> {
    try {
      return yield* declarationsIn(io, ANY_FORMAT, matches);
    } catch (error) {
      // npm too passes over what it cannot read above a package.
      if (found && UNREADABLE.has(codeOf(error))) return [];
      throw error;
    }
  }
  function* visit(matches: Match[]): Task<boolean> {
    const declarations = yield* declarationsAt(matches);
    const isReached = declarations.some(({ tool }) =>
      nearer.every((standing) => tool.looksPast.includes(standing))
    );
    if (!isReached) return false;
    const root = yield* rootOf(io, matches[0]!.directory, declarations);
    const standing = yield* standingOf(io, route, root);
    nearer.push(standing);
    if (standing === "outside" || (found && standing === "root")) return false;
    found = root;
    return !(yield* mayNest(io, root));
  }
  try {
    yield* climb(io, route, everyFile(io, DECLARING_FILES), visit);
  } catch (error) {
    // A grant that ends at the root of a workspace is enough to find it.
    if (!found || codeOf(error) !== "ERR_UP_DENIED") throw error;
  }
  return found;
}

export function* findWorkspace(
  io: Session,
  options: FindPackageOptions,
): Task<Workspace | undefined> {
  const route = yield* routeOf(io, options);
  const root = yield* io.remember(
    "search",
    `workspace${route.key}`,
    route.start,
    () => search(io, route),
  );
  if (!root) return undefined;
  const { path, kind } = root.declarations[0]!;
  const members = [...root.members.values()].map((manifest) => toPackage(manifest, io.rules));
  return { directory: root.directory, path, kind, members };
}
