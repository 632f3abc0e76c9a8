import { isSamePath, isWithin } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import type { Session } from "../io/session.ts";
import { climb } from "../walk/climb.ts";
import { type Route, routeOf } from "../walk/route.ts";
import {
  type Declaration,
  declarationIn,
  DECLARING_FILES,
  type WorkspaceKind,
} from "./declarations.ts";
import { everyFile, type FindPackageOptions, nearestManifest } from "./find_package.ts";
import { membersOf } from "./members.ts";
import { type Manifest, type Package, toPackage } from "./package.ts";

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

type Found = Declaration & { members: Manifest[] };

function* search(io: Session, route: Route): Task<Found | undefined> {
  const { rules } = io;
  const start = yield* nearestManifest(io, route);
  const home = start && rules.dirname(start.path);
  let found: Found | undefined;
  yield* climb(io, route, everyFile(io, DECLARING_FILES), function* (matches) {
    const declaration = yield* declarationIn(io, matches);
    if (!declaration) return false;
    const members = yield* io.remember(
      "search",
      "members",
      declaration.path,
      () => membersOf(io, declaration),
    );
    // A pnpm or Lerna root needs no manifest, so the nearest package may be above it, or absent.
    const belongs = home === undefined || isWithin(matches[0]!.directory, home, rules) ||
      members.some(({ path }) => isSamePath(rules.dirname(path), home, rules));
    if (belongs) found = { ...declaration, members };
    return belongs;
  });
  return found;
}

export function* findWorkspace(
  io: Session,
  options: FindPackageOptions,
): Task<Workspace | undefined> {
  const route = yield* routeOf(io, options);
  const found = yield* io.remember(
    "search",
    `workspace${route.key}`,
    route.start,
    () => search(io, route),
  );
  return found && {
    directory: io.rules.dirname(found.path),
    path: found.path,
    kind: found.kind,
    members: found.members.map((manifest) => toPackage(manifest, io.rules)),
  };
}
