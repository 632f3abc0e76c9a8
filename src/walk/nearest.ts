import { child } from "../base/paths.ts";
import type { Session } from "../io/session.ts";
import type { Task } from "../base/task.ts";
import { climb, type Visit } from "./climb.ts";
import { probe, reportStatus } from "./examine.ts";
import type { Literal, Query } from "./query.ts";
import type { Route } from "./route.ts";
import type { Match } from "./types.ts";

/** The first match that a walk hands to its visitor. */
export function* firstOf(walk: (visit: Visit) => Task<void>): Task<Match | undefined> {
  let first: Match | undefined;
  yield* walk((matches) => {
    first = matches[0];
    return true;
  });
  return first;
}

/** The nearest match on a route. A few plain names, the usual case, take a single request. */
export function nearest(io: Session, route: Route, query: Query): Task<Match | undefined> {
  const isPlain = !query.index && route.markers.length === 0 &&
    query.patterns.every((pattern) => pattern.kind === "below");
  return isPlain ? sweepUp(io, route, query) : firstOf((visit) => climb(io, route, query, visit));
}

function* sweepUp(io: Session, route: Route, query: Query): Task<Match | undefined> {
  const names = query.patterns as readonly Literal[];
  const directories = route.directories();
  const paths: string[] = [];
  for (const directory of directories) {
    for (const { name } of names) paths.push(child(directory, name, io.rules));
  }
  const index = yield* io.sweep({
    count: paths.length,
    nearby: names.length,
    request: (index) => probe(io, paths[index]!, query),
    accept: (index, status) => reportStatus(io, paths[index]!, status, query),
  });
  if (index < 0) return undefined;
  const distance = Math.floor(index / names.length);
  const { name, priority } = names[index % names.length]!;
  return { path: paths[index]!, directory: directories[distance]!, name, distance, priority };
}
