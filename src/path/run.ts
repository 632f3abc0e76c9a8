import { runAsync, runSync } from "../base/drivers.ts";
import { quote, UpError } from "../base/errors.ts";
import type { PathLike } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { bindingOf, nativeRules } from "../host/rules.ts";
import type { LookupOptions } from "../io/options.ts";
import { type Mode, Session } from "../io/session.ts";
import { locate } from "./locate.ts";

/** An operation on one absolute path. */
type Operation<Rest extends unknown[], T> = (io: Session, path: string, ...rest: Rest) => Task<T>;

/**
 * The session of a path: its file system and rules, and no cache, since operations change the disk.
 */
export function sessionOf(mode: Mode, path: PathLike, lookup: LookupOptions = {}): Session {
  const { fs, rules } = bindingOf(path);
  if (!fs && rules.sep !== nativeRules.sep) {
    const message = `Cannot reach ${quote(String(path))}: ` +
      `its flavor is not this system's, give createPath an "fs"`;
    throw new UpError("ERR_UP_UNSUPPORTED", message, { path: String(path) });
  }
  const { onDenied, trace } = lookup;
  return new Session(mode, { cwd: path, onDenied, trace });
}

function* located<Rest extends unknown[], T>(
  io: Session,
  path: PathLike,
  operation: Operation<Rest, T>,
  rest: Rest,
): Task<T> {
  return yield* operation(io, yield* locate(io, String(path)), ...rest);
}

/** Runs an operation on a path without blocking. */
export async function run<Rest extends unknown[], T>(
  path: PathLike,
  operation: Operation<Rest, T>,
  ...rest: Rest
): Promise<T> {
  const io = sessionOf("async", path);
  return await runAsync(located(io, path, operation, rest));
}

/** Runs an operation on a path with blocking calls. */
export function runBlocking<Rest extends unknown[], T>(
  path: PathLike,
  operation: Operation<Rest, T>,
  ...rest: Rest
): T {
  const io = sessionOf("sync", path);
  return runSync(located(io, path, operation, rest));
}
