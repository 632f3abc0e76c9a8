import { codeOf, messageOf, quote, UpError } from "../base/errors.ts";
import { isWindows, isWithin, parentOf, type PathLike, type Rules, toPath } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { Environment } from "../host/environment.ts";
import { isAbsent, LINK_STATUS, REAL_PATH, type Status } from "../host/facts.ts";
import { homeDirectory } from "../host/locations.ts";
import type { Session } from "../io/session.ts";
import { holds, realLocation, resolveExisting } from "./identity.ts";
import { locate } from "./locate.ts";
import { optional } from "./status.ts";

/** What is about to happen to a path. */
export type Action = "remove" | "empty" | "replace" | "move" | "copy";

/** What stands in for the home directory where the sandbox hides it. */
const USUAL_HOMES = /^(?:\/root|(?:\/home|\/Users|[a-z]:\\Users)(?:[/\\][^/\\]+)?)$/i;

/** The error for an operation that would lose something. */
export function refused(action: Action, path: string, reason: string, cause?: unknown): UpError {
  const message = `Cannot ${action} ${quote(path)}: ${reason}`;
  return new UpError("ERR_UP_REFUSED", message, { path, cause });
}

/** A path without what Windows may ignore: a `\\?\` prefix, and dots and spaces that end a name. */
function withoutIgnored(path: string, rules: Rules): string {
  if (!isWindows(rules)) return path;
  const bare = path.replace(/^\\\\[?.]\\UNC\\/i, "\\\\").replace(/^\\\\[?.]\\(?=[a-z]:)/i, "");
  return rules.resolve(bare.replace(/(?<=[^\\. ])[. ]+(?=\\|$)/g, "").replace(/:$/, ":\\"));
}

/** An entry that is about to go. */
interface Subject {
  readonly action: Action;
  readonly path: string;
  readonly location: string;
  /** Whether other entries can be reached through it. */
  readonly isTraversable: boolean;
}

function protectedError({ action, path }: Pick<Subject, "action" | "path">, what: string): UpError {
  return refused(action, path, `it is ${what}, name something inside it`);
}

/** Runs a task that a guard depends on. If that is denied, the guard refuses. */
function* orRefuse<T>(action: Action, path: string, what: string, task: Task<T>): Task<T> {
  try {
    return yield* task;
  } catch (cause) {
    if (codeOf(cause) !== "ERR_UP_DENIED") throw cause;
    throw refused(action, path, `there is no telling ${what} (${messageOf(cause)})`, cause);
  }
}

function* covers(io: Session, { location, isTraversable }: Subject, place: string): Task<boolean> {
  const { rules } = io;
  if (isWithin(withoutIgnored(place, rules), withoutIgnored(location, rules), rules)) return true;
  return isTraversable && (yield* holds(io, location, place)) !== "no";
}

function* coversHome(io: Session, subject: Subject): Task<boolean> {
  const { action, path, location, isTraversable } = subject;
  const home = homeDirectory(new Environment(), io.rules);
  if (home === undefined) return USUAL_HOMES.test(withoutIgnored(location, io.rules));
  if (yield* covers(io, subject, home)) return true;
  if (!isTraversable) return false;
  // Few sandboxes grant the home directory, and a refusal here would leave them no way to remove.
  const answer = yield* io.ask(REAL_PATH, home);
  if (isAbsent(answer) && answer.refusal?.by === "sandbox") return USUAL_HOMES.test(location);
  const real = yield* orRefuse(
    action,
    path,
    "where the home directory is",
    resolveExisting(io, home, "throw"),
  );
  return real !== home && (yield* covers(io, subject, real));
}

/** The working directory; `undefined` if it has been deleted, and so needs no guard. */
function workingDirectory(rules: Rules): string | undefined {
  try {
    return rules.resolve(".");
  } catch (error) {
    if (codeOf(error) === "ERR_UP_NOT_FOUND" || codeOf(error) === "ENOENT") return undefined;
    throw error;
  }
}

function* checkWorkingDirectory(io: Session, subject: Subject): Task<void> {
  const { action, location, isTraversable } = subject;
  const given = workingDirectory(io.rules);
  if (given === undefined) return;
  // Only Windows keeps the spelling that a process was started with; elsewhere it is real already.
  const real = isTraversable ? yield* resolveExisting(io, given, "guess") : given;
  for (const cwd of new Set([real, given])) {
    if (!(yield* covers(io, subject, cwd))) continue;
    const isAbove = (yield* holds(io, cwd, location)) !== "yes";
    if (isAbove) throw protectedError(subject, "above the working directory");
    if (action !== "empty") throw protectedError(subject, "the working directory");
  }
}

function* checkWithin(io: Session, subject: Subject, within: PathLike): Task<void> {
  const { action, path, location } = subject;
  const boundary = yield* locate(io, toPath(within, "within", io.rules));
  // What a real path starts with is real too.
  if (isWithin(location, boundary, io.rules)) return;
  const real = yield* orRefuse(
    action,
    path,
    `where "within" is`,
    resolveExisting(io, boundary, "throw"),
  );
  if ((yield* holds(io, real, location)) === "yes") return;
  throw refused(action, path, `it is not within ${quote(boundary)}, links resolved`);
}

/**
 * Refuses to destroy a root, the home or working directory, their ancestors, or what is not
 * `within`. It gives the status of the entry, if there is one.
 */
export function* protect(
  io: Session,
  action: Action,
  path: string,
  within?: PathLike,
): Task<Status | undefined> {
  const { rules } = io;
  const isRoot = (text: string) => parentOf(withoutIgnored(text, rules), rules) === undefined;
  if (isRoot(path)) throw protectedError({ action, path }, "a root");

  const status = yield* optional(io, LINK_STATUS, path);
  // A guess will do where no guard has anything to protect.
  const isGuarded = status && (within !== undefined || status.kind === "directory");
  // The real path of the entry itself spells out a short name, and needs no grant above it.
  const resolve = status && status.kind !== "symlink" ? resolveExisting : realLocation;
  const locating = resolve(io, path, isGuarded ? "throw" : "guess");
  const location = yield* orRefuse(action, path, "where it really is", locating);
  const isTraversable = status?.kind === "directory" || status?.kind === "symlink";
  const subject = { action, path, location, isTraversable };
  if (isRoot(location)) throw protectedError(subject, "a root");
  if (yield* coversHome(io, subject)) {
    throw protectedError(subject, "the home directory or above it");
  }
  yield* checkWorkingDirectory(io, subject);
  if (within !== undefined) yield* checkWithin(io, subject, within);
  return status;
}
