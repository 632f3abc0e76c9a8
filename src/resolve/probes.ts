// The resolver's probes. A tool asks about most files of a project's directories, each with several
// extensions, so with a cache one listing a directory answers for them all, and for their links.

import type { EntryType, Listing } from "../base/listing.ts";
import { child, fold, isWindows, parentOf } from "../base/paths.ts";
import { chain, done, mapped, type Task } from "../base/task.ts";
import { ENTRIES, isAbsent, REAL_PATH, STATUS } from "../host/facts.ts";
import { once } from "../io/store.ts";
import { examine, FILE, type Filter, lookAt } from "../walk/examine.ts";
import { type Job, NOTHING, type Search } from "./job.ts";

/** What is at a path. */
export type Kind = EntryType | "missing" | "denied";

/** A listed directory. */
interface Listed {
  readonly real: string;
  /**
   * The type of each file and directory. `null` is for a name that takes a probe: a link, or the
   * folded form of another name, which a disk may answer to as well.
   */
  readonly types: ReadonlyMap<string, EntryType | null>;
}

/** What is known of a directory. A number counts the questions about one that is not listed yet. */
type Slot = Listed | number | "unlisted";

const QUESTIONS_BEFORE_LISTING = 4;

const NO_TYPES: Listed["types"] = /* @__PURE__ */ new Map();

/** The endings that try a path as it is. */
export const AS_IS: readonly string[] = [""];

/** Whether a path is in a `node_modules` directory. */
export function isInstalled(path: string): boolean {
  return path.includes("node_modules") && /[/\\]node_modules(?:[/\\]|$)/.test(path);
}

function typesOf({ io }: Job, directory: string, { names, types }: Listing): Listed["types"] {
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

/** Past this size, a directory costs more to list than the probes on the way up through it. */
const SMALL_DIRECTORY = 16 * 1024;

/** Whether the listings at hand show a `package.json` above a directory. */
function isInProject(job: Job, directory: string): boolean {
  const parent = parentOf(directory, job.io.rules);
  return parent !== undefined &&
    (listedKind(job, parent, "package.json") === "file" || isInProject(job, parent));
}

/**
 * The listing above a directory, which saves the probes for manifests and for links on the way up.
 * Above a project they are too few for that, and a directory such as /tmp may be huge.
 */
function* parentListing(
  job: Job,
  directory: string,
  types: Listed["types"],
): Task<Slot | undefined> {
  const parent = parentOf(directory, job.io.rules);
  if (parent === undefined) return undefined;
  const known = job.listings!.get(parent) as Slot | undefined;
  if (known || isInstalled(directory)) return known;
  if (isInProject(job, parent)) return yield* list(job, parent);
  if (types.has("package.json")) return undefined;
  const status = yield* job.io.ask(STATUS, parent);
  return isAbsent(status) || status.size > SMALL_DIRECTORY ? undefined : yield* list(job, parent);
}

function* toListed(job: Job, directory: string, listing: Listing): Task<Slot> {
  const { io, io: { rules } } = job;
  const name = rules.basename(directory);
  const types = typesOf(job, directory, listing);
  const parent = yield* parentListing(job, directory, types);
  if (typeof parent === "object" && parent.types.get(name) === "directory") {
    return { real: child(parent.real, name, rules), types };
  }
  const real = yield* io.ask(REAL_PATH, directory);
  return isAbsent(real) ? "unlisted" : { real, types };
}

const CONFIGS = ["package.json", "tsconfig.json", "deno.json"];

/** A cached read asks for its file's real path, which a listing gives with no call to the system. */
function* noteRealPaths({ io }: Job, directory: string, { real, types }: Listed): Task<void> {
  for (const name of CONFIGS) {
    if (types.get(name) !== "file") continue;
    const path = child(directory, name, io.rules);
    yield* io.remember("file", REAL_PATH.name, path, () => done(child(real, name, io.rules)));
  }
}

function* readListing(job: Job, directory: string): Task<Slot> {
  let slot: Slot = "unlisted";
  try {
    const listing = yield* job.io.ask(ENTRIES, directory);
    if (!isAbsent(listing)) slot = yield* toListed(job, directory, listing);
    else if (!listing.refusal) slot = { real: directory, types: NO_TYPES };
    if (typeof slot === "object") yield* noteRealPaths(job, directory, slot);
  } catch {
    // The probes give the true answer, or meet the same fault and report it.
  }
  job.listings!.set(directory, slot);
  return slot;
}

/** Lists a directory. Concurrent lookups share the work, under a key that is no path. */
function list(job: Job, directory: string): Task<Slot> {
  if (job.io.mode === "sync") return readListing(job, directory);
  return once(job.listings!, `\0${directory}`, () => readListing(job, directory), "async");
}

/**
 * A directory's listing, or whether it is due. Of a package, one file is often all that is ever
 * asked for, so its directories are listed only after some questions.
 */
function slotOf(job: Job, directory: string): Listed | "due" | "unlisted" {
  const { listings } = job;
  const slot = listings ? (listings.get(directory) ?? 0) as Slot : "unlisted";
  if (typeof slot !== "number") return slot;
  if (isProvenMissing(job, directory)) return { real: directory, types: NO_TYPES };
  if (slot >= QUESTIONS_BEFORE_LISTING || !isInstalled(directory)) return "due";
  listings!.set(directory, slot + 1);
  return "unlisted";
}

/** What a listing proves of a name, if anything. */
function provenKind({ io }: Job, { types }: Listed, name: string): Kind | undefined {
  const type = types.get(name);
  if (type !== undefined) return type ?? undefined;
  // Windows answers to short names, streams and trailing dots, and lists none of them.
  if (name === "" || (isWindows(io.rules) && /~\d|:|[. ]$/.test(name))) return undefined;
  const folded = fold(name);
  return folded !== name && types.has(folded) ? undefined : "missing";
}

/** What a listing that is at hand proves of a name in a directory, if anything. */
export function listedKind(job: Job, directory: string, name: string): Kind | undefined {
  const slot = job.listings?.get(directory) as Slot | undefined;
  if (typeof slot !== "object") return undefined;
  job.io.trace.reportRest();
  return provenKind(job, slot, name);
}

/** Whether a listing that is at hand shows that a name is not in a directory. */
export function lacks(job: Job, directory: string, name: string): boolean {
  return listedKind(job, directory, name) === "missing";
}

/** Whether a listing that is at hand shows that a path, or the package it is in, is not there. */
export function isProvenMissing(job: Job, path: string): boolean {
  const { rules } = job.io;
  const parent = job.listings && parentOf(path, rules);
  if (!parent) return false;
  const kind = listedKind(job, parent, rules.basename(path));
  return kind ? kind === "missing" : isInstalled(parent) && isProvenMissing(job, parent);
}

/** Lists a directory, if that is worth it. */
export function listIfDue(job: Job, directory: string): Task<unknown> {
  return slotOf(job, directory) === "due" ? list(job, directory) : NOTHING;
}

// The functions below are no generators where a listing is at hand: they are most of the work.

/** The directory that holds a path, whose last separator is at `cut`. */
function directoryOf({ io: { rules } }: Job, path: string, cut: number): string {
  return isWindows(rules) ? rules.dirname(path) : path.slice(0, cut || 1);
}

function probedKind(job: Job, path: string, wanted: Filter): Task<Kind> {
  return mapped(lookAt(job.io, path, wanted), ({ kind }) => kind);
}

/** What is at a path, links followed. */
export function kindAt(job: Job, path: string, wanted = FILE): Task<Kind> {
  if (!job.listings) return probedKind(job, path, wanted);
  const cut = path.lastIndexOf(job.io.rules.sep);
  const directory = directoryOf(job, path, cut);
  const listed = slotOf(job, directory);
  if (listed === "due") return chain(list(job, directory), () => kindAt(job, path, wanted));
  const kind = listed !== "unlisted" && provenKind(job, listed, path.slice(cut + 1));
  if (!kind) return probedKind(job, path, wanted);
  job.io.trace.reportRest();
  return done(kind);
}

function* firstProbed(job: Job, stem: string, endings: readonly string[]): Search {
  for (const ending of endings) {
    if (yield* examine(job.io, stem + ending, FILE)) return stem + ending;
  }
  return undefined;
}

/** The first file among a path with each of some endings. */
export function firstFile(job: Job, stem: string, endings: readonly string[]): Search {
  if (!job.listings) return firstProbed(job, stem, endings);
  const cut = stem.lastIndexOf(job.io.rules.sep);
  const directory = directoryOf(job, stem, cut);
  const listed = slotOf(job, directory);
  if (listed === "due") return chain(list(job, directory), () => firstFile(job, stem, endings));
  if (listed === "unlisted") return firstProbed(job, stem, endings);
  job.io.trace.reportRest();
  const name = stem.slice(cut + 1);
  for (let i = 0; i < endings.length; i++) {
    const kind = provenKind(job, listed, name + endings[i]);
    if (kind === "file") return done(stem + endings[i]);
    if (!kind) return firstProbed(job, stem, endings.slice(i));
  }
  return NOTHING;
}

function askedRealPath({ io }: Job, path: string): Task<string> {
  return mapped(io.ask(REAL_PATH, path), (real) => isAbsent(real) ? io.rules.resolve(path) : real);
}

/** A path with every link resolved, or as it is if that cannot be had. */
export function realPath(job: Job, path: string): Task<string> {
  const { io: { rules }, listings } = job;
  const cut = path.lastIndexOf(rules.sep);
  const directory = path.slice(0, cut);
  const name = path.slice(cut + 1);
  const slot = listings?.get(directory) as Slot | undefined;
  if (typeof slot !== "object" || slot.types.get(name) !== "file") return askedRealPath(job, path);
  return done(slot.real === directory ? path : child(slot.real, name, rules));
}

/** The path by which a module is known: its real one, unless links are to be kept. */
export function located(job: Job, path: string): Task<string> {
  const { like, preserveSymlinks } = job.options;
  // Deno and TypeScript follow only the links that lead to packages.
  const keepsLinks = preserveSymlinks ??
    ((like === "deno" || like === "typescript") && !isInstalled(path));
  return keepsLinks ? done(job.io.rules.resolve(path)) : realPath(job, path);
}
