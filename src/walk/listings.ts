import { fold } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { ENTRIES, isAbsent, NAMES, STATUS } from "../host/facts.ts";
import type { Session } from "../io/session.ts";

// A directory's size grows with its entries on Unix file systems. Past one block, and this many
// bytes for each name sought, reading it costs more than the probes it would save.
const BLOCK = 4096;
const BYTES_PER_NAME = 256;

/**
 * Directories of the real disk that were small when last listed. The `stat` that guards a listing is
 * a third of a search, and is skipped for these. No answer depends on it: one that has grown since
 * is listed once more, and then leaves the set.
 */
const knownSmall = new Set<string>();
const MAX_KNOWN_SMALL = 1000;
const MAX_SMALL_ENTRIES = 200;

/** The names in a directory, if reading them is cheaper than probing for this many. */
export function* cheapListing(
  io: Session,
  directory: string,
  probes: number,
): Task<readonly string[] | undefined> {
  const usesHints = io.disk.isNative && !io.isCached;
  try {
    if (!usesHints || !knownSmall.has(directory)) {
      const status = yield* io.ask(STATUS, directory);
      if (status.kind !== "directory" || status.size > BLOCK + probes * BYTES_PER_NAME) {
        return undefined;
      }
    }
    // Types cost more to read, but in a cache one listing then serves every purpose.
    const listing = yield* (io.isCached ? io.ask(ENTRIES, directory) : io.ask(NAMES, directory));
    const names = isAbsent(listing) ? undefined : "names" in listing ? listing.names : listing;
    if (usesHints) noteSize(directory, names?.length ?? Infinity);
    if (names) io.trace.reportRest();
    return names;
  } catch {
    // The probes give the true answer, or meet the same fault and report it.
    return undefined;
  }
}

function noteSize(directory: string, entries: number): void {
  if (entries > MAX_SMALL_ENTRIES) return void knownSmall.delete(directory);
  if (knownSmall.size >= MAX_KNOWN_SMALL) knownSmall.clear();
  knownSmall.add(directory);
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

// Windows answers to short names (`PROGRA~1`) and to a trailing dot or space, and lists neither.
const MAY_BE_ALIAS = /~\d|[. ]$/;

/** A bit that is the same for a letter in either case, and all bits outside ASCII. */
function initialBit(name: string): number {
  const code = name.charCodeAt(0);
  return code < 128 ? 1 << (code & 31) : -1;
}

/** Items filed by name, to be picked out by a directory listing in any case and Unicode form. */
export class NameIndex<T> {
  readonly #byName = new Map<string, T[]>();
  readonly #always = new Set<T>();
  /** Rules out most entries by their first character, which is far cheaper than folding them. */
  #initials = 0;

  /** Files an item. With no name, no listing rules it out. */
  add(name: string | undefined, item: T): void {
    if (name === undefined || MAY_BE_ALIAS.test(name)) return void this.#always.add(item);
    const key = fold(name);
    const others = this.#byName.get(key);
    if (others) others.push(item);
    else this.#byName.set(key, [item]);
    this.#initials |= initialBit(key);
  }

  /** The items that the listing does not rule out. */
  select(listing: readonly string[]): ReadonlySet<T> {
    let selected = this.#always;
    for (const name of listing) {
      const items = initialBit(name) & this.#initials && this.#byName.get(fold(name));
      if (items) selected = new Set([...selected, ...items]);
    }
    return selected;
  }
}
