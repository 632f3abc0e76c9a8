import { quote, UpError } from "../base/errors.ts";
import { isWindows } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { STATUS } from "../host/facts.ts";
import { canFlush } from "../host/permissions.ts";
import { succeeds, withOpen, writing } from "../io/calls.ts";
import type { Session } from "../io/session.ts";
import { ancestorsOf } from "./identity.ts";
import { flushOpen } from "./open_file.ts";

export function* ensureDir(io: Session, path: string): Task<void> {
  const status = yield* io.ask(STATUS, path);
  if (status.kind === "directory") return;
  if (status.kind !== "missing" && status.kind !== "denied") {
    const message = `Cannot make the directory ${quote(path)}: a file is in the way, move it`;
    throw new UpError("ERR_UP_EXISTS", message, { path });
  }
  yield* writing(io, "mkdir", path, { recursive: true });
}

/** Makes the directory above a path. It gives the directories that a new entry there depends on. */
export function* ensureParents(io: Session, path: string): Task<string[]> {
  const directories: string[] = [];
  for (const directory of ancestorsOf(io.rules.dirname(path), io.rules)) {
    directories.push(directory);
    if ((yield* io.ask(STATUS, directory)).kind !== "missing") break;
  }
  yield* ensureDir(io, directories[0]!);
  return directories;
}

/** Makes sure that a directory's names are on the device, where it can be opened and flushed. */
export function* flushDirectory(io: Session, path: string): Task<void> {
  if (!canFlush() || isWindows(io.rules)) return;
  const flushing = withOpen(io, path, "r", (fd) => flushOpen(io, fd));
  yield* succeeds(flushing, "ERR_UP_DENIED", "EACCES", "EINVAL", "EISDIR", "EBADF", "ENOTSUP");
}
