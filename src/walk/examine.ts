import { type EntryType, pairsOf } from "../base/listing.ts";
import { child } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { type Absent, ENTRIES, isAbsent, LINK_STATUS, type Status } from "../host/facts.ts";
import type { Session } from "../io/session.ts";
import { cheapListing, respell } from "./cheap_listing.ts";
import type { Filter, Literal, Query } from "./query.ts";
import type { Match } from "./types.ts";

export const FILE: Filter = { type: "file", allowSymlinks: true };
export const DIRECTORY: Filter = { type: "directory", allowSymlinks: true };

/** The status of a candidate. */
export function probe(io: Session, path: string, filter: Filter): Task<Status | Absent> {
  return io.ask(filter.allowSymlinks ? io.probe : LINK_STATUS, path);
}

/** Whether the status of a candidate passes the filter. The outcome is reported. */
export function reportStatus(
  io: Session,
  path: string,
  status: Status | Absent,
  { type }: Filter,
): boolean {
  if (isAbsent(status)) {
    io.trace.report(path, status.kind, status.refusal);
    return false;
  }
  const { kind } = status;
  const fits = type === "both" ? kind === "file" || kind === "directory" : kind === type;
  io.trace.report(path, fits ? "found" : "wrong-type");
  return fits;
}

/** Whether one candidate is there and passes the filter. The outcome is reported. */
export function* examine(io: Session, path: string, filter: Filter): Task<boolean> {
  return reportStatus(io, path, yield* probe(io, path, filter), filter);
}

/** {@linkcode examine} for a caller that needs to know what is there, and not just if it passes. */
export function* lookAt(io: Session, path: string, filter: Filter): Task<Status | Absent> {
  const status = yield* probe(io, path, filter);
  reportStatus(io, path, status, filter);
  return status;
}

/** The sorted entries of a directory; none if it is missing or denied. A denial is reported. */
export function* entriesOf(io: Session, directory: string): Task<[string, EntryType][]> {
  const entries = yield* io.ask(ENTRIES, directory);
  if (isAbsent(entries) && entries.refusal) {
    io.trace.report(directory, "denied", entries.refusal);
  } else io.trace.reportRest();
  return isAbsent(entries) ? [] : pairsOf(entries);
}

/** The entries that a RegExp matches. With none, the directory stands for them in the trace. */
function* expand(io: Session, directory: string, regexp: RegExp): Task<string[]> {
  const entries = yield* io.ask(ENTRIES, directory);
  if (isAbsent(entries)) {
    io.trace.report(directory, entries.kind, entries.refusal);
    return [];
  }
  // Unlike `test`, `search` neither reads nor moves the position of a global RegExp.
  const names = entries.names.filter((name) => name.search(regexp) >= 0);
  if (names.length === 0) io.trace.report(directory, "missing");
  return names;
}

function pathOf(io: Session, { kind, name }: Literal, directory: string): string {
  return kind === "below" ? child(directory, name, io.rules) : io.rules.resolve(directory, name);
}

/** A candidate as it is spelled on the disk, if it is there and passes. The outcome is reported. */
function* locate(io: Session, query: Query, candidate: string): Task<string | undefined> {
  const path = query.ignoresExtensionCase
    ? yield* respell(io, candidate, query.patterns.length)
    : candidate;
  return reportStatus(io, path, yield* probe(io, path, query), query) ? path : undefined;
}

/** Starts the probes of a directory's plain names at once, by the index of their patterns. */
function probeAll(
  io: Session,
  query: Query,
  directory: string,
  possible: ReadonlySet<unknown> | undefined,
): (Task<string | undefined> | undefined)[] {
  return query.patterns.map((pattern) =>
    pattern.kind === "below" && (!possible || possible.has(pattern))
      ? io.prefetch((early) => locate(early, query, pathOf(io, pattern, directory)))
      : undefined
  );
}

/** The matches in one directory, in list order. Absolute names are tried at distance 0 only. */
export function* matchesIn(
  io: Session,
  query: Query,
  directory: string,
  distance: number,
): Task<Match[]> {
  const matches: Match[] = [];
  const { patterns, take, index } = query;
  // A name in a listing proves nothing, so a listing only rules candidates out.
  const listing = index && !io.trace.isStrict &&
    (yield* cheapListing(io, directory, patterns.length));
  const possible = listing ? index.select(listing) : undefined;
  if (possible?.size === 0 && !io.trace.isObserved) return matches;
  const early = io.canPrefetch && (possible?.size ?? patterns.length) > 1
    ? probeAll(io, query, directory, possible)
    : undefined;
  for (let i = 0; i < patterns.length; i++) {
    const pattern = patterns[i]!;
    const { priority } = pattern;
    if (take === "first-of-group" && matches.at(-1)?.priority === priority) continue;
    if (pattern.kind === "regexp") {
      for (const name of yield* expand(io, directory, pattern.name)) {
        const path = child(directory, name, io.rules);
        if (!(yield* examine(io, path, query))) continue;
        matches.push({ path, directory, name, distance, priority });
        if (take !== "all") break;
      }
    } else if (pattern.kind !== "absolute" || distance === 0) {
      const candidate = pathOf(io, pattern, directory);
      if (possible && !possible.has(pattern)) {
        io.trace.report(candidate, "missing");
        continue;
      }
      const path = yield* early?.[i] ?? locate(io, query, candidate);
      if (path !== undefined) {
        const holder = pattern.kind === "absolute" ? io.rules.dirname(path) : directory;
        matches.push({ path, directory: holder, name: pattern.name, distance, priority });
      }
    }
    if (take === "first" && matches.length > 0) break;
  }
  return matches;
}
