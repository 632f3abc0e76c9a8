import { quote, UpError } from "../base/errors.ts";
import { isSamePath, isWindows, isWithin } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import type { Session } from "../io/session.ts";
import { deliver, type Visit } from "./climb.ts";
import type { Filter } from "./examine.ts";
import { type AnyMatcher, callMatcher, type Decision } from "./matcher.ts";
import type { Route } from "./route.ts";

/** Jumps to ever new directories form no cycle, so only a count can end them. */
const MAX_JUMPS = 1000;

/** Walks a route as a matcher directs. No directory is shown to it twice. */
export function* climbWithMatcher(
  io: Session,
  route: Route,
  matcher: AnyMatcher,
  filter: Filter,
  visit: Visit,
): Task<void> {
  const visited = new Set<string>();
  const keyOf = (path: string) => isWindows(io.rules) ? path.toLowerCase() : path;
  let directory: string | undefined = route.start;
  let resumeAt = 0;
  let jumps = 0;
  for (let distance = 0; directory !== undefined; distance++) {
    let jump: string | undefined;
    if (distance >= resumeAt && !visited.has(keyOf(directory))) {
      visited.add(keyOf(directory));
      const decision: Decision = yield* callMatcher(io, matcher, filter, directory, distance);
      if (decision.match && (yield* deliver(visit, [decision.match]))) return;
      if (decision.stop) return;
      resumeAt = distance + (decision.skip ?? 1);
      jump = decision.jump;
    }
    if (jump !== undefined && visited.has(keyOf(jump))) {
      const message = `Cannot jump to ${quote(jump)}: it was already visited, return level.stop()`;
      throw new UpError("ERR_UP_CYCLE", message, { path: jump });
    }
    if (jump !== undefined && ++jumps > MAX_JUMPS) {
      const message = `Cannot jump again: a search may jump ${MAX_JUMPS} times, use findIn`;
      throw new UpError("ERR_UP_LIMIT", message, { path: jump });
    }
    if (route.endsAt(directory, distance) || (yield* route.isMarked(io, directory))) return;
    if (jump !== undefined && passesStop(io, route, jump)) return;
    directory = jump ?? route.after(directory, distance);
  }
}

function passesStop({ rules }: Session, { start, stopAt }: Route, jump: string): boolean {
  if (stopAt === undefined || !isWithin(start, stopAt, rules)) return false;
  return isWithin(stopAt, jump, rules) && !isSamePath(stopAt, jump, rules);
}
