import type { Task } from "../base/task.ts";
import { isAbsent, REAL_PATH, STATUS } from "../host/facts.ts";
import { entryCandidates } from "../host/locations.ts";
import type { LookupOptions } from "../io/options.ts";
import { type Mode, Session } from "../io/session.ts";
import { climb } from "../walk/climb.ts";
import { type Query, toQuery } from "../walk/query.ts";
import { type Route, routeOf } from "../walk/route.ts";
import type { Match, StopOptions } from "../walk/types.ts";
import {
  hasName,
  isStub,
  type Manifest,
  MANIFESTS,
  type Package,
  readManifest,
  toPackage,
} from "./package.ts";

/** Options of `findPackage` and `findWorkspace`. */
export interface FindPackageOptions extends LookupOptions, StopOptions {}

/** The query for all of these files in a directory. */
export function everyFile(io: Session, names: readonly string[]): Query {
  return toQuery(names, {}, "all", io.rules);
}

/** The manifest of a directory: the first with a name, else the first that is no stub. */
function* chooseManifest(io: Session, matches: readonly Match[]): Task<Manifest | undefined> {
  let nameless: Manifest | undefined;
  for (const { path } of matches) {
    const manifest = yield* readManifest(io, path);
    if (hasName(manifest)) return manifest;
    if (!isStub(manifest)) nameless ??= manifest;
  }
  return nameless;
}

/** The manifest of the nearest package on a route. */
export function nearestManifest(io: Session, route: Route): Task<Manifest | undefined> {
  return io.remember("search", `package${route.key}`, route.start, function* () {
    let manifest: Manifest | undefined;
    yield* climb(io, route, everyFile(io, MANIFESTS), function* (matches) {
      manifest = yield* chooseManifest(io, matches);
      return manifest !== undefined;
    });
    return manifest;
  });
}

export function* findPackage(io: Session, options: FindPackageOptions): Task<Package | undefined> {
  const manifest = yield* nearestManifest(io, yield* routeOf(io, options));
  return manifest && toPackage(manifest, io.rules);
}

/** The real path of the running script. It is on the real disk, whatever `fs` a lookup has. */
export function* entryPoint(mode: Mode): Task<string | undefined> {
  const io = new Session(mode, {});
  for (const path of entryCandidates()) {
    const { kind } = yield* io.ask(STATUS, path);
    // Deno runs a script that it may not read; its path is then known, but not where it leads.
    if (kind === "denied") return path;
    const real = kind === "file" ? yield* io.ask(REAL_PATH, path) : undefined;
    if (real !== undefined) return isAbsent(real) ? path : real;
  }
  return undefined;
}
