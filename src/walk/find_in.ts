import { invalid } from "../base/checks.ts";
import { child, pathList } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { isAbsent } from "../host/facts.ts";
import type { LookupOptions } from "../io/options.ts";
import type { Session } from "../io/session.ts";
import { matchesIn } from "./climb.ts";
import { entriesOf } from "./examine.ts";
import { type AnyMatcher, callMatcher, type Decision } from "./matcher.ts";
import { toFilter, toQuery } from "./query.ts";
import { fromCwd, startOf } from "./start.ts";
import type { FindDownOptions, MatchOptions } from "./types.ts";

type Examine = (directory: string, distance: number) => Task<Decision>;

/** Examines single directories for any kind of target, where there is no route to jump along. */
function examinerFor(io: Session, target: unknown, options: MatchOptions): Examine {
  if (typeof target === "function") {
    return function* (directory, distance) {
      const filter = toFilter(options);
      const decision = yield* callMatcher(io, target as AnyMatcher, filter, directory, distance);
      if (decision.jump === undefined) return decision;
      throw invalid("matcher", "no jump, which only upward searches follow", decision.jump);
    };
  }
  const query = toQuery(target, options, "first", io.rules);
  return function* (directory, distance) {
    const [match] = yield* matchesIn(io, query, directory, distance);
    return match ? { match } : {};
  };
}

export function* findIn(
  io: Session,
  directories: unknown,
  target: unknown,
  options: MatchOptions,
): Task<string | undefined> {
  const given = pathList(directories, "directories");
  const examine = examinerFor(io, target, options);
  const places = new Set<string>();
  for (const directory of given) {
    places.add(yield* fromCwd(io, directory, "directories", options));
  }
  const list = [...places];
  for (let index = 0; index < list.length;) {
    const { match, stop, skip = 1 } = yield* examine(list[index]!, index);
    if (match || stop) return match?.path;
    index += skip;
  }
  return undefined;
}

export function* findDown(
  io: Session,
  target: unknown,
  options: FindDownOptions,
): Task<string | undefined> {
  const { depth = 1, strategy = "breadth" } = options;
  const examine = examinerFor(io, target, options);
  // A queue for "breadth", read from the front; a stack for "depth".
  const pending: [string, number][] = [[yield* startOf(io, options.cwd), 0]];
  for (let front = 0; front < pending.length;) {
    const [directory, distance] = strategy === "breadth" ? pending[front++]! : pending.pop()!;
    const { match, stop, skip } = yield* examine(directory, distance);
    if (match || stop) return match?.path;
    if (skip || distance >= depth) continue;
    const entries = yield* entriesOf(io, directory);
    for (const [name, type] of strategy === "breadth" ? entries : entries.reverse()) {
      if (type === "directory") pending.push([child(directory, name, io.rules), distance + 1]);
    }
  }
  return undefined;
}

export function* pathExists(io: Session, path: unknown, options: LookupOptions): Task<boolean> {
  const place = yield* fromCwd(io, path, "path", options);
  const status = yield* io.ask(io.probe, place);
  if (isAbsent(status)) io.trace.report(place, status.kind, status.refusal);
  else io.trace.report(place, "found");
  return !isAbsent(status);
}
