import { quote, UpError } from "../base/errors.ts";
import { isWindows, isWithin } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { isAbsent, LINK_STATUS, STATUS } from "../host/facts.ts";
import { userId } from "../host/user.ts";
import type { Session } from "../io/session.ts";

const WORLD_WRITABLE = 0o002;

/**
 * Throws if another user could have planted a file that a search of `level` found: it, or a link
 * or directory on the way to it, lies in a world-writable directory and is not this user's.
 */
export function* checkTrust(io: Session, level: string, path: string): Task<void> {
  const { rules } = io;
  if (isWindows(rules)) return;
  const below = [path];
  let directory = path;
  do {
    directory = rules.dirname(directory);
    const status = yield* io.ask(STATUS, directory);
    if (!isAbsent(status) && status.mode & WORLD_WRITABLE) {
      yield* checkOwners(io, below, path, directory);
    }
    below.push(directory);
  } while (directory !== level && isWithin(directory, level, rules));
}

function* checkOwners(io: Session, entries: string[], path: string, shared: string): Task<void> {
  const me = userId();
  const statuses = [yield* io.ask(STATUS, path)];
  for (const entry of entries) statuses.push(yield* io.ask(LINK_STATUS, entry));
  if (statuses.every((status) => !isAbsent(status) && status.uid === me)) return;
  const owner = me === undefined
    ? "the sandbox hides whether it is yours, run with --allow-sys=uid"
    : "it is another user's, remove it";
  const message =
    `Cannot trust ${quote(path)}: anyone can write to ${quote(shared)} and ${owner}, ` +
    "or pass trustShared: true";
  throw new UpError("ERR_UP_UNTRUSTED", message, { path });
}
