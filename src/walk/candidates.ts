import { child } from "../base/paths.ts";
import { done, mapped, perform, type Task } from "../base/task.ts";
import { type Absent, ENTRIES, isAbsent, MISSING, type Status } from "../host/facts.ts";
import type { Session } from "../io/session.ts";
import { probe } from "./examine.ts";
import { cheapListing, respell } from "./listings.ts";
import type { Query } from "./query.ts";

/** A path that may match. */
export interface Candidate {
  readonly path: string;
  readonly name: string;
  readonly priority: number;
  /** The directory that it counts as found in, and the number of steps to it. */
  readonly directory: string;
  readonly distance: number;
  /** What is there, if that is known or was asked for early. */
  status: Task<Status | Absent> | undefined;
  /** Set if it only stands for other candidates, which a listing has to name. */
  expansion: Task<Candidate[]> | undefined;
}

function candidate(
  path: string,
  name: string,
  priority: number,
  directory: string,
  distance: number,
): Candidate {
  return { path, name, priority, directory, distance, status: undefined, expansion: undefined };
}

/**
 * Adds what is to be examined in one directory, in list order. Absolute names are tried at distance
 * 0 only. An async session starts on them at once; nothing is reported until they are examined.
 */
export function addCandidates(
  candidates: Candidate[],
  io: Session,
  query: Query,
  directory: string,
  distance: number,
): void {
  if (!query.index || io.trace.isStrict) {
    return addNames(candidates, io, query, directory, distance);
  }
  const expansion = mapped(
    cheapListing(io, directory, query.patterns.length),
    (listing) => byListing(io, query, directory, distance, listing),
  );
  candidates.push(standIn(directory, distance, io.prefetch(expansion)));
}

/** The candidate that stands for all those of a directory. */
function standIn(directory: string, distance: number, expansion: Task<Candidate[]>): Candidate {
  const whole = candidate(directory, "", -1, directory, distance);
  whole.expansion = expansion;
  return whole;
}

/** A name in a listing proves nothing, so a listing only rules candidates out. */
function byListing(
  io: Session,
  query: Query,
  directory: string,
  distance: number,
  listing: readonly string[] | undefined,
): Candidate[] {
  const collect = () => {
    const candidates: Candidate[] = [];
    addNames(candidates, io, query, directory, distance, listing);
    return candidates;
  };
  if (listing) return collect();
  // So many probes wait for their turn: a large directory such as /tmp may lie beyond the hit.
  return [standIn(directory, distance, perform({ sync: collect, async: collect }))];
}

function addNames(
  candidates: Candidate[],
  io: Session,
  query: Query,
  directory: string,
  distance: number,
  listing?: readonly string[],
): void {
  const { rules } = io;
  const possible = listing && query.index!.select(listing);
  if (possible?.size === 0 && !io.trace.isObserved) return;
  for (let i = 0; i < query.patterns.length; i++) {
    const pattern = query.patterns[i]!;
    const { kind, name, priority } = pattern;
    const isRuledOut = possible !== undefined && !possible.has(pattern);
    if ((isRuledOut && !io.trace.isObserved) || (kind === "absolute" && distance > 0)) continue;
    let next: Candidate;
    if (kind === "regexp") {
      next = candidate(directory, "", priority, directory, distance);
      next.expansion = io.prefetch(matchingEntries(io, next, name));
    } else {
      const path = kind === "below"
        ? child(directory, name, rules)
        : rules.resolve(directory, name);
      next = candidate(
        path,
        name,
        priority,
        kind === "absolute" ? rules.dirname(path) : directory,
        distance,
      );
      if (isRuledOut) next.status = done(MISSING);
      else if (!query.ignoresExtensionCase || listing?.includes(name)) {
        prefetchStatus(io, query, next);
      } else next.expansion = io.prefetch(respelled(io, query, next));
    }
    candidates.push(next);
  }
}

function prefetchStatus(io: Session, query: Query, next: Candidate): Candidate {
  if (io.canPrefetch) next.status = io.prefetch(probe(io, next.path, query));
  return next;
}

function* respelled(io: Session, query: Query, given: Candidate): Task<Candidate[]> {
  const path = yield* respell(io, given.path, query.patterns.length);
  return [prefetchStatus(io, query, { ...given, path, expansion: undefined })];
}

/** The entries that a RegExp matches. With none, the directory stands for them in the trace. */
function* matchingEntries(io: Session, given: Candidate, regexp: RegExp): Task<Candidate[]> {
  const { directory, priority, distance } = given;
  const entries = yield* io.ask(ENTRIES, directory);
  // Unlike `test`, `search` neither reads nor moves the position of a global RegExp.
  const names = isAbsent(entries) ? [] : entries.names.filter((name) => name.search(regexp) >= 0);
  if (names.length === 0) {
    return [{
      ...given,
      status: done(isAbsent(entries) ? entries : MISSING),
      expansion: undefined,
    }];
  }
  return names.map((name) =>
    candidate(child(directory, name, io.rules), name, priority, directory, distance)
  );
}
