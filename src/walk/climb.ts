import { done, mapped, type Task } from "../base/task.ts";
import type { Session } from "../io/session.ts";
import { addCandidates, type Candidate } from "./candidates.ts";
import { probe, reportStatus } from "./examine.ts";
import type { Query } from "./query.ts";
import { Route } from "./route.ts";
import type { Match } from "./types.ts";

/** Takes the matches of one directory, never none, and says whether the walk is done. */
export type Visit = (matches: Match[]) => boolean | Task<boolean>;

/** Hands matches to a visitor, which may or may not need the disk. */
export function deliver(visit: Visit, matches: Match[]): Task<boolean> {
  const isDone = visit(matches);
  return typeof isDone === "boolean" ? done(isDone) : isDone;
}

/**
 * An `"eager"` walk that misses in the start directory prepares the levels above it together, and if
 * it is async asks about them all at once; a `"lazy"` one takes them in turn.
 */
export type Pace = "eager" | "lazy";

/** The most directories that one walk prepares, and so has in flight. */
const WINDOW = 32;

/** Whether a directory has already given all the matches of this priority that are wanted. */
function hasEnough({ take }: Query, matches: Match[], priority: number): boolean {
  return take === "first" || (take === "first-of-group" && matches.at(-1)!.priority === priority);
}

function toMatch({ path, directory, name, distance, priority }: Candidate): Match {
  return { path, directory, name, distance, priority };
}

/** Examines each directory of a route, nearest first. `distance` is that of its start. */
export function* climb(
  io: Session,
  route: Route,
  query: Query,
  visit: Visit,
  pace: Pace = "eager",
  distance = 0,
): Task<void> {
  // With markers, nothing is known to be below the stop until the level before it was examined.
  const hasMarkers = route.markers.length > 0;
  const width = pace === "lazy" || hasMarkers ? 1 : WINDOW;
  let directory: string | undefined = route.start;
  while (directory !== undefined) {
    const nearest: string = directory;
    const { patterns } = query;
    let candidates: Candidate[] = [];
    // A hit in the start directory must not pay for the rest.
    for (let left = distance === 0 ? 1 : width; left > 0 && directory !== undefined; left--) {
      addCandidates(candidates, io, query, directory, distance);
      directory = route.after(directory, distance++);
    }

    let matches: Match[] | undefined;
    for (let i = 0; i < candidates.length; i++) {
      const next = candidates[i]!;
      if (matches && hasEnough(query, matches, next.priority)) {
        // Passed over, and so not reported.
      } else if (next.expansion) {
        const expanded = yield* next.expansion;
        candidates = candidates.slice(0, i + 1).concat(expanded, candidates.slice(i + 1));
      } else {
        const status = yield* next.status ?? probe(io, next.path, query);
        if (reportStatus(io, next.path, status, query)) (matches ??= []).push(toMatch(next));
      }
      if (!matches || candidates[i + 1]?.distance === next.distance) continue;
      if (yield* deliver(visit, matches)) return;
      matches = undefined;
      if (query.patterns !== patterns && next.distance > 0) {
        // The visitor has narrowed the query, so the levels above are prepared anew.
        directory = route.after(next.directory, next.distance);
        distance = next.distance + 1;
        break;
      }
    }
    if (hasMarkers && (yield* route.isMarked(io, nearest))) return;
  }
}

/** The matches in one directory, in list order. Absolute names are tried at distance 0 only. */
export function matchesIn(
  io: Session,
  query: Query,
  directory: string,
  distance: number,
): Task<Match[]> {
  let found: Match[] = [];
  const collect: Visit = (matches) => {
    found = matches;
    return true;
  };
  const route = new Route(directory, { maxDistance: 0 }, io.rules);
  return mapped(climb(io, route, query, collect, "lazy", distance), () => found);
}

/** Climbs once for each group of names, so that list order counts before distance. */
export function* climbByPriority(
  io: Session,
  route: Route,
  query: Query,
  visit: Visit,
  pace: Pace = "eager",
): Task<void> {
  let isDone = false;
  const noteEnd: Visit = (matches) => mapped(deliver(visit, matches), (last) => isDone = last);
  for (const priority of new Set(query.patterns.map((pattern) => pattern.priority))) {
    const patterns = query.patterns.filter((pattern) => pattern.priority === priority);
    yield* climb(io, route, { ...query, patterns, index: undefined }, noteEnd, pace);
    if (isDone) return;
  }
}

/** The first match that a walk hands to its visitor. */
export function firstOf(walk: (visit: Visit) => Task<void>): Task<Match | undefined> {
  let first: Match | undefined;
  const stopAtFirst: Visit = (matches) => {
    first = matches[0];
    return true;
  };
  return mapped(walk(stopAtFirst), () => first);
}
