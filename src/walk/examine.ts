import type { EntryType } from "../base/listing.ts";
import type { Task } from "../base/task.ts";
import {
  type Absent,
  ENTRIES,
  isAbsent,
  LINK_STATUS,
  pairsOf,
  type Status,
} from "../host/facts.ts";
import type { Session } from "../io/session.ts";

/** What counts as a match, apart from its name. */
export interface Filter {
  readonly type: "file" | "directory" | "both";
  readonly allowSymlinks: boolean;
}

export const FILE: Filter = { type: "file", allowSymlinks: true };
export const DIRECTORY: Filter = { type: "directory", allowSymlinks: true };

/** The status of a candidate, as the filter needs it. */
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
