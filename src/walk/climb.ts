import type { Task } from "../base/task.ts";
import type { Session } from "../io/session.ts";
import { matchesIn } from "./examine.ts";
import type { Query } from "./query.ts";
import type { Route } from "./route.ts";
import type { Match } from "./types.ts";

/** Takes the matches of one directory, never none, and says whether the walk is done. */
export type Visit = (matches: Match[]) => boolean | Task<boolean>;

/** Hands matches to a visitor, which may or may not need the disk. */
export function* deliver(visit: Visit, matches: Match[]): Task<boolean> {
  const done = visit(matches);
  return typeof done === "boolean" ? done : yield* done;
}

/**
 * An `"eager"` async walk that misses in the start directory examines the levels above it all at
 * once; a `"lazy"` one takes them in turn.
 */
type Pace = "eager" | "lazy";

/** The most directories that one walk has in flight. */
const WINDOW = 32;

/** Examines each directory of a route, nearest first. */
export function* climb(
  io: Session,
  route: Route,
  query: Query,
  visit: Visit,
  pace: Pace = "eager",
): Task<void> {
  const hasMarkers = route.markers.length > 0;
  // With markers, nothing is known to be below the stop until the level before it was examined.
  const prefetches = pace === "eager" && io.canPrefetch && !hasMarkers;
  let pending: Task<Match[]>[] = [];
  let directory: string | undefined = route.start;
  for (let distance = 0; directory !== undefined; distance++) {
    if (prefetches && distance > 0 && pending.length === 0) {
      pending = prefetchLevels(io, route, query, directory, distance);
    }
    const matches = yield* pending.shift() ?? matchesIn(io, query, directory, distance);
    const { patterns } = query;
    if (matches.length > 0 && (yield* deliver(visit, matches))) return;
    // The visitor has narrowed the query.
    if (query.patterns !== patterns) pending = [];
    if (hasMarkers && (yield* route.isMarked(io, directory))) return;
    directory = route.after(directory, distance);
  }
}

function prefetchLevels(
  io: Session,
  route: Route,
  query: Query,
  first: string,
  from: number,
): Task<Match[]>[] {
  const levels: Task<Match[]>[] = [];
  let next: string | undefined = first;
  for (let distance = from; next !== undefined && levels.length < WINDOW; distance++) {
    const directory: string = next;
    levels.push(io.prefetch((early) => matchesIn(early, query, directory, distance)));
    next = route.after(directory, distance);
  }
  return levels;
}

/** Climbs once for each group of names, so that list order counts before distance. */
export function* climbByPriority(
  io: Session,
  route: Route,
  query: Query,
  visit: Visit,
  pace: Pace = "eager",
): Task<void> {
  let done = false;
  const remember: Visit = function* (matches) {
    done = yield* deliver(visit, matches);
    return done;
  };
  for (const priority of new Set(query.patterns.map((pattern) => pattern.priority))) {
    const patterns = query.patterns.filter((pattern) => pattern.priority === priority);
    yield* climb(io, route, { ...query, patterns, index: undefined }, remember, pace);
    if (done) return;
  }
}

/** The first match that a walk hands to its visitor. */
export function* firstOf(walk: (visit: Visit) => Task<void>): Task<Match | undefined> {
  let first: Match | undefined;
  yield* walk((matches) => {
    first = matches[0];
    return true;
  });
  return first;
}
