import { aCount, aName, invalid, isObject } from "../base/checks.ts";
import { child, isPathLike, type PathLike, toPath } from "../base/paths.ts";
import { settle, type Task } from "../base/task.ts";
import type { Session } from "../io/session.ts";
import { entriesOf, examine, type Filter } from "./examine.ts";
import { type Entry, findUpStop, type Match, type Signal } from "./types.ts";

/** A matcher of either kind. The session decides which kind of level it is shown. */
export type AnyMatcher = (directory: string, level: never) => unknown;

/** What a matcher made of one directory. */
export interface Decision {
  match?: Match;
  stop?: true;
  skip?: number;
  jump?: string;
}

function* listEntries(io: Session, directory: string): Task<Entry[]> {
  const entries = yield* entriesOf(io, directory);
  return entries.map(([name, type]) => ({ name, path: child(directory, name, io.rules), type }));
}

function* listNames(io: Session, directory: string): Task<string[]> {
  return (yield* listEntries(io, directory)).map((entry) => entry.name);
}

function levelAt(io: Session, directory: string, distance: number): object {
  const place = (path: PathLike, name: string) =>
    io.rules.resolve(directory, toPath(path, name, io.rules));
  return {
    distance,
    names: () => io.run(listNames(io, directory)),
    entries: () => io.run(listEntries(io, directory)),
    stop: (path?: PathLike): Signal =>
      path === undefined ? findUpStop : { signal: "stop", path: place(path, "path") },
    skip(levels = 1): Signal {
      aCount(1)(levels, "levels");
      return { signal: "skip", levels };
    },
    jump: (to: PathLike): Signal => ({ signal: "jump", directory: place(to, "directory") }),
  };
}

/** Shows a directory to a matcher, and checks what it returns. */
export function* callMatcher(
  io: Session,
  matcher: AnyMatcher,
  filter: Filter,
  directory: string,
  distance: number,
): Task<Decision> {
  const level = levelAt(io, directory, distance);
  const result = yield* settle(matcher(directory, level as never), "matcher");
  const matchOf = (path: string): Match => {
    return { path, directory, name: io.rules.basename(path), distance, priority: 0 };
  };
  const unchecked = (path: string): Match => {
    io.trace.report(path, "found");
    return matchOf(path);
  };

  if (!result) return {};
  if (result === findUpStop) return { stop: true };
  if (result === true) return { match: unchecked(directory) };
  if (isPathLike(result)) {
    const name = typeof result === "string" ? result : toPath(result, "matcher", io.rules);
    aName(name, "matcher");
    const path = io.rules.resolve(directory, name);
    return (yield* examine(io, path, filter)) ? { match: matchOf(path) } : {};
  }
  const signal = isObject(result) ? result as Exclude<Signal, symbol> : undefined;
  if (signal?.signal === "stop") return { match: unchecked(signal.path), stop: true };
  if (signal?.signal === "skip") return { skip: signal.levels };
  if (signal?.signal === "jump") return { jump: signal.directory };
  throw invalid("matcher", "it to return a path, a boolean, a signal or nothing", result);
}
