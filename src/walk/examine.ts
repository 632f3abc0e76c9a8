import { Absent, ENTRIES, LINK_STATUS, type Status } from "../host/facts.ts";
import { type EntryType, pairsOf } from "../base/listing.ts";
import { child } from "../base/paths.ts";
import type { Session } from "../io/session.ts";
import type { Request, Task } from "../base/task.ts";
import { cheapListing, respell } from "./cheap_listing.ts";
import type { Filter, Literal, Query } from "./query.ts";
import type { Match } from "./types.ts";

export const FILE: Filter = { type: "file", allowSymlinks: true };
export const DIRECTORY: Filter = { type: "directory", allowSymlinks: true };

/** The request for the status of a candidate. */
export function probe(io: Session, path: string, filter: Filter): Request<Status | Absent> {
  return io.request(filter.allowSymlinks ? io.probe : LINK_STATUS, path);
}

/** Whether the status of a candidate passes the filter. The outcome is reported. */
export function reportStatus(
  io: Session,
  path: string,
  status: Status | Absent,
  { type }: Filter,
): boolean {
  if (status instanceof Absent) {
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
  return reportStatus(io, path, (yield probe(io, path, filter)) as Status | Absent, filter);
}

/** {@linkcode examine} for a caller that needs to know what is there, and not just if it passes. */
export function* lookAt(io: Session, path: string, filter: Filter): Task<Status | Absent> {
  const status = (yield probe(io, path, filter)) as Status | Absent;
  reportStatus(io, path, status, filter);
  return status;
}

/** The sorted entries of a directory; none if it is missing or denied. A denial is reported. */
export function* entriesOf(io: Session, directory: string): Task<[string, EntryType][]> {
  const entries = yield* io.ask(ENTRIES, directory);
  if (entries instanceof Absent && entries.refusal) {
    io.trace.report(directory, "denied", entries.refusal);
  } else io.trace.sawPastSandbox = true;
  return entries instanceof Absent ? [] : pairsOf(entries);
}

/** The entries that a RegExp matches. With none, the directory stands for them in the trace. */
function* expand(io: Session, directory: string, regexp: RegExp): Task<string[]> {
  const entries = yield* io.ask(ENTRIES, directory);
  if (entries instanceof Absent) {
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
  if (possible?.size === 0 && !io.trace.isTraced) return matches;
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
      let path = pathOf(io, pattern, directory);
      if (possible && !possible.has(pattern)) {
        io.trace.report(path, "missing");
        continue;
      }
      if (query.ignoresExtensionCase) path = yield* respell(io, path, patterns.length);
      if (reportStatus(io, path, (yield probe(io, path, query)) as Status | Absent, query)) {
        const holder = pattern.kind === "absolute" ? io.rules.dirname(path) : directory;
        matches.push({ path, directory: holder, name: pattern.name, distance, priority });
      }
    }
    if (take === "first" && matches.length > 0) break;
  }
  return matches;
}
