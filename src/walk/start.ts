import type { Listing } from "../base/listing.ts";
import { type PathLike, toPath } from "../base/paths.ts";
import { chain, done, mapped, type Task } from "../base/task.ts";
import { ENTRIES, isAbsent, STATUS, typeIn } from "../host/facts.ts";
import type { LookupOptions } from "../io/options.ts";
import type { Session } from "../io/session.ts";

/** The directory that `cwd` stands for: itself, or the one that holds it if it is a file. */
export function startOf(io: Session, cwd: PathLike | undefined): Task<string> {
  const path = io.locate(cwd, "cwd");
  if (!cwd || io.known(STATUS, path)?.kind === "directory") return done(path);
  const parent = io.rules.dirname(path);
  const startFor = (kind: string) => kind === "file" || kind === "other" ? parent : path;
  const byStatus = () => mapped(io.ask(STATUS, path), ({ kind }) => startFor(kind));
  if (!io.isCached) return byStatus();
  const siblings = io.remember("file", "siblings", parent, () => siblingsOfFile(io, path));
  return chain(siblings, (listing) => {
    const type = listing && typeIn(listing, io.rules.basename(path));
    return type && type !== "symlink" ? done(startFor(type)) : byStatus();
  });
}

/** A tool that starts from one file starts from its siblings next; one listing serves them all. */
function* siblingsOfFile(io: Session, path: string): Task<Listing | undefined> {
  if ((yield* io.ask(STATUS, path)).kind !== "file") return undefined;
  const entries = yield* io.ask(ENTRIES, io.rules.dirname(path));
  return isAbsent(entries) ? undefined : entries;
}

/** A path argument as an absolute path; a relative one is taken from `cwd`. */
export function* fromCwd(
  io: Session,
  path: unknown,
  name: string,
  { cwd }: LookupOptions,
): Task<string> {
  const text = toPath(path, name, io.rules);
  if (io.rules.isAbsolute(text)) return io.rules.resolve(text);
  return io.rules.resolve(yield* startOf(io, cwd), text);
}
