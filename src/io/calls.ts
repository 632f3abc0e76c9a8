import { runAsync, runSync } from "../base/drivers.ts";
import { codeOf, quote, UpError } from "../base/errors.ts";
import { isWindows } from "../base/paths.ts";
import { perform, type Request, type Task } from "../base/task.ts";
import { withDescriptor } from "../host/disk.ts";
import { type Access, denied, isSandboxed, missingLinkFlags } from "../host/permissions.ts";
import { explain, systemCodeOf } from "./failures.ts";
import type { Session } from "./session.ts";

/** Throws, before anything can prompt or change, unless the sandbox allows an access. */
export function checkGrant(
  { disk }: Session,
  access: Access,
  path: string,
  shown = path,
  grant = path,
): void {
  if (disk.isReal && isSandboxed(access, path)) {
    throw denied(access, shown, { by: "sandbox" }, grant);
  }
}

/** Throws unless the sandbox allows making a link. */
export function checkLinkGrant({ disk }: Session, path: string): void {
  const flags = disk.isReal && missingLinkFlags();
  if (!flags) return;
  const message = `Cannot copy the link ${quote(path)}: ` +
    `making a link needs ${flags}, with no list of paths`;
  throw new UpError("ERR_UP_DENIED", message, { path });
}

/** Waits for some milliseconds, under either driver. */
export function pause(ms: number): Task<unknown> {
  return perform<unknown>({
    sync: () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms),
    async: () => new Promise((resolve) => setTimeout(resolve, ms)),
  });
}

/** A request that may say which function of `node:fs` it calls. */
type Call<T> = Request<T> & { readonly name?: string };

/**
 * For how many milliseconds a failed call is tried again on Windows, where a file that any process
 * holds open cannot be replaced. Other calls get `EPERM` for the moment that a deletion is pending.
 */
function retryTimeFor(error: unknown, access: Access, { name }: Call<unknown>): number {
  const code = codeOf(error);
  if (code === "EBUSY") return 3000;
  if (code !== "EPERM" && code !== "EACCES") return 0;
  return name === "rename" || name === "rm" ? 3000 : access === "write" ? 500 : 100;
}

/** Makes a request, and under the rules of Windows, again while another process is in the way. */
export function* withRetries<T>(io: Session, access: Access, call: Call<T>): Task<T> {
  for (let waited = 0;;) {
    try {
      return yield* perform(call);
    } catch (error) {
      if (!isWindows(io.rules) || waited >= retryTimeFor(error, access, call)) throw error;
    }
    const delay = Math.min(waited + 2, 50);
    yield* pause(delay);
    waited += delay;
  }
}

/** Makes a request about a path. Refusals and misses become an `UpError`; other faults pass. */
export function* guarded<T>(io: Session, access: Access, path: string, call: Call<T>): Task<T> {
  checkGrant(io, access, path);
  try {
    return yield* withRetries(io, access, call);
  } catch (cause) {
    throw explain(cause, access, path, io.rules);
  }
}

/** The request for one call of `node:fs`, by the name of its async form. */
export function fsCall<T>({ disk }: Session, name: string, ...args: unknown[]): Call<T> {
  return {
    name,
    sync: () => disk.callSync(name, ...args),
    async: () => disk.callAsync(name, ...args),
  };
}

/** Calls a reading function of `node:fs` whose first argument is the path. */
export function reading<T>(io: Session, name: string, path: string, ...args: unknown[]): Task<T> {
  return guarded(io, "read", path, fsCall<T>(io, name, path, ...args));
}

/** Calls a writing function of `node:fs` whose first argument is the path. */
export function writing<T>(io: Session, name: string, path: string, ...args: unknown[]): Task<T> {
  return guarded(io, "write", path, fsCall<T>(io, name, path, ...args));
}

/** Runs a task, and tells whether it worked. Only a failure with one of these codes is a no. */
export function* succeeds(task: Task<unknown>, ...codes: string[]): Task<boolean> {
  try {
    yield* task;
    return true;
  } catch (error) {
    if (codes.some((code) => code === codeOf(error) || code === systemCodeOf(error))) return false;
    throw error;
  }
}

/** Opens a file, runs a task on its descriptor and closes it. */
export function* usingDescriptor<T>(
  io: Session,
  path: string,
  flags: string | number,
  use: (fd: number) => Task<T>,
): Task<T> {
  const fd = yield* (flags === "r" ? reading : writing)<number>(io, "open", path, flags);
  try {
    return yield* use(fd);
  } finally {
    yield* perform(fsCall(io, "close", fd));
  }
}

/** {@linkcode usingDescriptor} in one turn of the limit on descriptors. It must not be nested. */
export function withOpen<T>(
  io: Session,
  path: string,
  flags: string | number,
  use: (fd: number) => Task<T>,
): Task<T> {
  const task = usingDescriptor(io, path, flags, use);
  return perform({ sync: () => runSync(task), async: () => withDescriptor(() => runAsync(task)) });
}
