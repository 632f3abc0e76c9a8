import { fold } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { ENTRIES, isAbsent, NAMES, STATUS } from "../host/facts.ts";
import type { Session } from "../io/session.ts";

// A directory's size grows with its entries on Unix file systems. Past one block, and this many
// bytes for each name sought, reading it costs more than the probes it would save.
const BLOCK = 4096;
const BYTES_PER_NAME = 256;

/** The names in a directory, if reading them is cheaper than probing for this many. */
export function* cheapListing(
  io: Session,
  directory: string,
  probes: number,
): Task<readonly string[] | undefined> {
  try {
    const status = yield* io.ask(STATUS, directory);
    if (status.kind !== "directory") return undefined;
    if (status.size > BLOCK + probes * BYTES_PER_NAME) return undefined;
    // Types cost more to read, but in a cache one listing then serves every purpose.
    const listing = yield* (io.isCached ? io.ask(ENTRIES, directory) : io.ask(NAMES, directory));
    if (isAbsent(listing)) return undefined;
    io.trace.reportRest();
    return "names" in listing ? listing.names : listing;
  } catch {
    // The probes give the true answer, or meet the same fault and report it.
    return undefined;
  }
}

/** A candidate as it is spelled on the disk, if only the case of its extension differs. */
export function* respell(io: Session, path: string, probes: number): Task<string> {
  const { rules } = io;
  const name = rules.basename(path);
  const stem = name.slice(0, name.length - rules.extname(name).length);
  const names = stem === name ? undefined : yield* cheapListing(io, rules.dirname(path), probes);
  if (!names || names.includes(name)) return path;
  const isVariant = (other: string) => other.startsWith(stem) && fold(other) === fold(name);
  const [variant = name] = names.filter(isVariant).sort();
  return path.slice(0, -name.length) + variant;
}
