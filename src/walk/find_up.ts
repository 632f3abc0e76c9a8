import { runSync } from "../base/drivers.ts";
import { child, parentOf } from "../base/paths.ts";
import { chain, done, Emission, mapped, type Task } from "../base/task.ts";
import type { Session } from "../io/session.ts";
import { climb, climbByPriority, firstOf, type Visit } from "./climb.ts";
import { type Filter, probe, reportStatus } from "./examine.ts";
import type { AnyMatcher } from "./matcher.ts";
import { type Query, queryKey, toFilter, toQuery } from "./query.ts";
import { hasStop, Route, routeOf } from "./route.ts";
import { climbWithMatcher } from "./climb_matcher.ts";
import type { FindUpMultipleOptions, FindUpOptions, Match, WalkUpOptions } from "./types.ts";

/**
 * Whether it matters if `cwd` is a file. Nothing is ever found below a file, so a plain search
 * can take it for a directory and save a stat, which is half the cost of a hit in the start.
 */
function needsTrueStart(io: Session, query: Query, options: FindUpOptions): boolean {
  return io.trace.isObserved || io.isCached || hasStop(options) ||
    query.patterns.some((pattern) => pattern.kind === "beside");
}

/**
 * What `climb` comes to for one name with no stop, when every answer is at hand. This is the
 * commonest lookup, and the generator would cost more than all the rest that we add to it.
 */
function nearest(io: Session, start: string, name: string, filter: Filter): Match | undefined {
  let directory: string | undefined = start;
  for (let distance = 0; directory !== undefined; distance++) {
    const path = child(directory, name, io.rules);
    if (reportStatus(io, path, runSync(probe(io, path, filter)), filter)) {
      return { path, directory, name, distance, priority: 0 };
    }
    directory = parentOf(directory, io.rules);
  }
  return undefined;
}

function firstMatch(io: Session, target: unknown, options: FindUpOptions): Task<Match | undefined> {
  if (typeof target === "function") {
    const filter = toFilter(options);
    return chain(
      routeOf(io, options),
      (route) =>
        firstOf((visit) => climbWithMatcher(io, route, target as AnyMatcher, filter, visit)),
    );
  }
  const query = toQuery(target, options, "first", io.rules);
  const walk = options.order === "priority" ? climbByPriority : climb;
  const search = (route: Route) => firstOf((visit) => walk(io, route, query, visit));
  if (!needsTrueStart(io, query, options)) {
    const start = io.locate(options.cwd, "cwd");
    const only = query.patterns.length === 1 ? query.patterns[0] : undefined;
    if (io.mode === "sync" && only?.kind === "below") {
      return done(nearest(io, start, only.name, query));
    }
    return search(new Route(start, options, io.rules));
  }
  return chain(routeOf(io, options), (route) => {
    if (!io.isCached) return search(route);
    const table = (options.order ?? "") + route.key + queryKey(query);
    return io.remember("search", table, route.start, () => search(route));
  });
}

export function findUp(
  io: Session,
  target: unknown,
  options: FindUpOptions,
): Task<string | undefined> {
  return mapped(firstMatch(io, target, options), (match) => match?.path);
}

export function findRoot(
  io: Session,
  marker: unknown,
  options: FindUpOptions,
): Task<string | undefined> {
  const anyType = { ...options, type: options.type ?? "both" };
  return mapped(firstMatch(io, marker, anyType), (match) => match?.directory);
}

export function* findUpMultiple(
  io: Session,
  target: unknown,
  options: FindUpMultipleOptions,
): Task<string[]> {
  const { limit = Infinity } = options;
  const paths: string[] = [];
  const visit: Visit = (matches) => paths.push(matches[0]!.path) >= limit;
  const route = yield* routeOf(io, options);
  const walk = typeof target === "function"
    ? climbWithMatcher(io, route, target as AnyMatcher, toFilter(options), visit)
    : climb(io, route, toQuery(target, options, "first", io.rules), visit);
  if (limit > 0) yield* walk;
  return paths;
}

export function* walkUp(io: Session, target: unknown, options: WalkUpOptions): Task<void> {
  const { limit = Infinity, order } = options;
  const seen = new Set<string>();
  const visit: Visit = function* (matches) {
    for (const match of matches) {
      if (seen.has(match.path)) continue;
      seen.add(match.path);
      yield new Emission([match]);
      if (seen.size >= limit) return true;
    }
    return false;
  };
  const route = yield* routeOf(io, options);
  const climber = order === "priority" ? climbByPriority : climb;
  const walk = typeof target === "function"
    ? climbWithMatcher(io, route, target as AnyMatcher, toFilter(options), visit)
    : climber(io, route, toQuery(target, options, "all", io.rules), visit, "lazy");
  if (limit > 0) yield* walk;
}
