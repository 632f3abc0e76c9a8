import { quote, UpError } from "../base/errors.ts";
import { isWindows, isWithin, parentOf } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { isAbsent, LINK_STATUS, STATUS } from "../host/facts.ts";
import { userId } from "../host/permissions.ts";
import type { Session } from "../io/session.ts";
import { isScript } from "./read.ts";

const WORLD_WRITABLE = 0o002;
const ROOT = 0;

/** Where Windows lets every user create things. No runtime tells a file's owner or ACL there. */
const SHARED_ON_WINDOWS = /^(?:\\\\[?.]\\)?[a-z]:\\(?:ProgramData|Users\\Public|Windows\\Temp)?$/i;

/**
 * Throws if another user could have planted a file that a search of `level` found: it, or a link
 * or directory on the way to it, lies in a world-writable directory and is neither this user's nor
 * root's. On Windows, it is a script and `level` is known to be shared.
 */
export function* checkTrust(io: Session, level: string, path: string): Task<void> {
  const { rules } = io;
  if (isWindows(rules)) return checkOnWindows(io, level, path);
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

function checkOnWindows(io: Session, level: string, path: string): void {
  if (!SHARED_ON_WINDOWS.test(level) || !isScript(io, path)) return;
  throw untrusted(path, level, "it is a script, move it into the project");
}

/** The nearest directory that holds both this one and a path: the level to check that from. */
export function commonLevel(io: Session, directory: string, path: string): string {
  let level: string | undefined = directory;
  while (level !== undefined && !isWithin(path, level, io.rules)) level = parentOf(level, io.rules);
  return level ?? io.rules.dirname(path);
}

function* checkOwners(io: Session, entries: string[], path: string, shared: string): Task<void> {
  const me = userId();
  const statuses = [yield* io.ask(STATUS, path)];
  for (const entry of entries) statuses.push(yield* io.ask(LINK_STATUS, entry));
  if (statuses.every((status) => !isAbsent(status) && [me, ROOT].includes(status.uid))) return;
  const reason = me === undefined
    ? "the sandbox hides whether it is yours, run with --allow-sys=uid"
    : "it is another user's, remove it";
  throw untrusted(path, shared, reason);
}

function untrusted(path: string, shared: string, reason: string): UpError {
  const message =
    `Cannot trust ${quote(path)}: anyone can write to ${quote(shared)} and ${reason}, ` +
    "or pass trustShared: true";
  return new UpError("ERR_UP_UNTRUSTED", message, { path });
}
