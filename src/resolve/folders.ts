// The resolver's probes. A tool asks about most files of a project's directories, each with several
// extensions, so with a cache one listing a directory answers for them all, and for their links.

import type { EntryType, Listing } from "../base/listing.ts";
import { child, fold, isWindows } from "../base/paths.ts";
import { done, type Task } from "../base/task.ts";
import { ENTRIES, isAbsent, REAL_PATH } from "../host/facts.ts";
import { examine, FILE, lookAt } from "../walk/examine.ts";
import type { Job, Search } from "./job.ts";

type Kind = EntryType | "missing" | "denied";

/** A listed directory. */
interface Folder {
  readonly real: string;
  /**
   * The type of each file and directory. `null` is for a name that takes a probe: a link, or the
   * folded form of another name, which a disk may answer to as well.
   */
  readonly types: ReadonlyMap<string, EntryType | null>;
}

/** In the table: a directory that was asked about once, and one that cannot be listed. */
type Slot = Folder | "seen" | "unlisted";

export function isInstalled(path: string): boolean {
  return path.includes("node_modules") && /[/\\]node_modules(?:[/\\]|$)/.test(path);
}

function typesOf({ io }: Job, directory: string, { names, types }: Listing): Folder["types"] {
  const result = new Map<string, EntryType | null>();
  for (let i = 0; i < names.length; i++) {
    const name = names[i]!;
    const isSure = types[i] !== "symlink" && io.disk.mayRead(child(directory, name, io.rules));
    result.set(name, isSure ? types[i]! : null);
    const folded = fold(name);
    if (folded !== name && !result.has(folded)) result.set(folded, null);
  }
  return result;
}

function* list(job: Job, directory: string): Task<Folder | undefined> {
  const { io, folders } = job;
  let slot: Slot = "unlisted";
  try {
    const real = yield* io.ask(REAL_PATH, directory);
    const listing = isAbsent(real) ? real : yield* io.ask(ENTRIES, directory);
    // A concurrent lookup may have waited for the same listing.
    const known = folders!.get(directory) as Slot | undefined;
    if (typeof known === "object") return known;
    if (!isAbsent(listing)) {
      slot = { real: real as string, types: typesOf(job, directory, listing) };
    } else if (!listing.refusal) slot = { real: directory, types: new Map() };
  } catch {
    // The probes give the true answer, or meet the same fault and report it.
  }
  folders!.set(directory, slot);
  return typeof slot === "object" ? slot : undefined;
}

/** The directory that holds a path, whose last separator is at `cut`, if it is worth listing. */
function folderOf(job: Job, path: string, cut: number): Task<Folder | undefined> {
  const { folders } = job;
  if (!folders || cut === path.length - 1) return done(undefined);
  const directory = isWindows(job.io.rules) ? job.io.rules.dirname(path) : path.slice(0, cut || 1);
  const slot = folders.get(directory) as Slot | undefined;
  if (typeof slot === "object") return done(slot);
  // Of most packages, one file is all that is ever asked for.
  if (slot === "seen" || (!slot && !isInstalled(directory))) return list(job, directory);
  if (!slot) folders.set(directory, "seen");
  return done(undefined);
}

/** What a listing proves of a name, if anything. */
function provenKind({ io }: Job, { types }: Folder, name: string): Kind | undefined {
  const type = types.get(name);
  if (type !== undefined) return type ?? undefined;
  // Windows answers to short names, streams and trailing dots, and lists none of them.
  if (isWindows(io.rules) && /~\d|:|[. ]$/.test(name)) return undefined;
  const folded = fold(name);
  return folded !== name && types.has(folded) ? undefined : "missing";
}

/** Whether a listing that is at hand shows that a name is not in a directory. */
export function isRuledOut(job: Job, directory: string, name: string): boolean {
  const slot = job.folders?.get(directory) as Slot | undefined;
  if (typeof slot !== "object") return false;
  job.io.trace.reportRest();
  return provenKind(job, slot, name) === "missing";
}

/** What is at a path, links followed. */
export function* kindAt(job: Job, path: string, wanted = FILE): Task<Kind> {
  const cut = path.lastIndexOf(job.io.rules.sep);
  const folder = yield* folderOf(job, path, cut);
  const kind = folder && provenKind(job, folder, path.slice(cut + 1));
  if (!kind) return (yield* lookAt(job.io, path, wanted)).kind;
  job.io.trace.reportRest();
  return kind;
}

/** The first file among a path with each of some endings. */
export function* firstFile(job: Job, stem: string, endings: readonly string[]): Search {
  const cut = stem.lastIndexOf(job.io.rules.sep);
  const folder = yield* folderOf(job, stem, cut);
  if (folder) job.io.trace.reportRest();
  const name = stem.slice(cut + 1);
  for (let i = 0; i < endings.length; i++) {
    const ending = endings[i]!;
    const kind = folder && provenKind(job, folder, name + ending);
    if (kind ? kind === "file" : yield* examine(job.io, stem + ending, FILE)) return stem + ending;
  }
  return undefined;
}

/** A path with every link resolved, or as it is if that cannot be had. */
export function* realPath(job: Job, path: string): Task<string> {
  const { io, io: { rules }, folders } = job;
  const cut = path.lastIndexOf(rules.sep);
  const directory = path.slice(0, cut);
  const slot = folders?.get(directory) as Slot | undefined;
  if (typeof slot === "object" && slot.types.get(path.slice(cut + 1)) === "file") {
    return slot.real === directory ? path : child(slot.real, path.slice(cut + 1), rules);
  }
  const real = yield* io.ask(REAL_PATH, path);
  return typeof real === "string" ? real : rules.resolve(path);
}

/** Whether a listing proves that a path is a file. Nothing is reported. */
export function* isListedFile(job: Job, path: string): Task<boolean> {
  const cut = path.lastIndexOf(job.io.rules.sep);
  return (yield* folderOf(job, path, cut))?.types.get(path.slice(cut + 1)) === "file";
}
