import { quote, UpError } from "../base/errors.ts";
import { parentOf, type PathLike, toPath } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { Environment } from "../host/environment.ts";
import { homeDirectory } from "../host/user.ts";
import type { Session } from "../io/session.ts";
import { holds, realAsFarAsKnown, realLocation } from "./identity.ts";

/** What is about to happen to a path. */
type Action = "remove" | "empty" | "replace" | "move" | "copy";

/** What stands in for the home directory where the sandbox hides it. */
const USUAL_HOMES = /^(?:\/root|(?:\/home|\/Users|[a-z]:\\Users)(?:[/\\][^/\\]+)?)$/i;

/** The error for an operation that would lose something. */
export function refused(action: Action, path: string, reason: string): UpError {
  return new UpError("ERR_UP_REFUSED", `Cannot ${action} ${quote(path)}: ${reason}`, { path });
}

/** Whether a real location is or holds a place, as that is spelled or as it really is. */
function* covers(io: Session, location: string, place: string): Task<boolean> {
  return (yield* holds(io, location, yield* realLocation(io, place))) ||
    (yield* holds(io, location, yield* realAsFarAsKnown(io, place)));
}

/**
 * Refuses to destroy a root, the home or working directory, their ancestors, or what is not
 * `within`.
 */
export function* protect(io: Session, action: Action, path: string, within?: PathLike): Task<void> {
  const location = yield* realLocation(io, path);
  const refuse = (what: string) => refused(action, path, `it is ${what}, name something inside it`);
  if (parentOf(location, io.rules) === undefined) throw refuse("a root");

  const home = homeDirectory(new Environment(), io.rules);
  if (home === undefined ? USUAL_HOMES.test(location) : yield* covers(io, location, home)) {
    throw refuse("the home directory or above it");
  }

  const cwd = io.rules.resolve(".");
  if (yield* covers(io, location, cwd)) {
    const isCwd = yield* holds(io, yield* realAsFarAsKnown(io, cwd), location);
    if (!isCwd) throw refuse("above the working directory");
    if (action !== "empty") throw refuse("the working directory");
  }

  if (within === undefined) return;
  const fence = io.rules.resolve(toPath(within, "within", io.rules));
  if (!(yield* holds(io, yield* realAsFarAsKnown(io, fence), location))) {
    throw refused(action, path, `it is not within ${quote(fence)}, links resolved`);
  }
}
