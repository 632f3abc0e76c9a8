import type { Task } from "../base/task.ts";
import type { Session } from "../io/session.ts";
import { climb, deliver, type Pace, type Visit } from "./examine.ts";
import type { Query } from "./query.ts";
import type { Route } from "./route.ts";
import type { Match } from "./types.ts";

export { climb, deliver, type Visit };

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
