import { Absent, NAMES, STATUS, type Status } from "../io/facts.ts";
import type { Session } from "../io/session.ts";
import type { Task } from "../io/task.ts";
import type { Pattern, Query } from "./query.ts";

// A directory's size grows with its entries on Unix file systems. Past one block, and this many
// bytes for each name sought, reading it costs more than the probes it would save.
const BLOCK = 4096;
const BYTES_PER_NAME = 256;

/**
 * The patterns that a listing of the directory does not rule out, or `undefined` if a listing
 * would not help. A name in the listing proves nothing, so a probe must confirm each of these.
 */
export function* shortlist(
  io: Session,
  { index, patterns }: Query,
  directory: string,
): Task<ReadonlySet<Pattern> | undefined> {
  if (!index || io.isExact) return undefined;
  let names: readonly string[] | Absent;
  try {
    const status = (yield io.request(STATUS, directory)) as Status | Absent;
    if (status.kind !== "directory") return undefined;
    if (status.size > BLOCK + patterns.length * BYTES_PER_NAME) return undefined;
    names = (yield io.request(NAMES, directory)) as typeof names;
  } catch {
    // The probes give the true answer, or meet the same fault and report it.
    return undefined;
  }
  if (names instanceof Absent) return undefined;
  io.reportListing();
  return index.select(names);
}
