import { runAsync, runSync } from "../base/drivers.ts";
import { codeOf, quote, UpError } from "../base/errors.ts";
import { perform, type Request, type Task } from "../base/task.ts";
import { withDescriptor } from "../host/descriptors.ts";
import {
  type Access,
  denied,
  isSandboxed,
  missingLinkFlags,
  refuserOf,
} from "../host/permissions.ts";
import type { Session } from "./session.ts";

/** Throws, before anything can prompt or change, unless the sandbox allows an access. */
export function demand(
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
export function demandLinks({ disk }: Session, path: string): void {
  const flags = disk.isReal && missingLinkFlags();
  if (!flags) return;
  const message = `Cannot copy the link ${quote(path)}: ` +
    `making a link needs ${flags}, with no list of paths`;
  throw new UpError("ERR_UP_DENIED", message, { path });
}

function explain(cause: unknown, access: Access, path: string): unknown {
  const by = refuserOf(cause);
  if (by) return denied(access, path, { by, cause });
  const code = codeOf(cause);
  const failure = `Cannot ${access} ${quote(path)}`;
  if (code === "ENOENT" || (code === "ENOTDIR" && access === "read")) {
    return new UpError("ERR_UP_NOT_FOUND", `${failure}: there is no such file or directory`, {
      path,
      cause,
    });
  }
  if (code === "EEXIST" || code === "ENOTDIR") {
    const message = `${failure}: a file is in the way, move it or choose another path`;
    return new UpError("ERR_UP_EXISTS", message, { path, cause });
  }
  if (code !== "EISDIR") return cause;
  return new UpError("ERR_UP_REFUSED", `${failure}: it is a directory, name a file`, {
    path,
    cause,
  });
}

/** Makes a request about a path. Refusals and misses become an `UpError`; other faults pass. */
export function* guarded<T>(
  io: Session,
  access: Access,
  path: string,
  request: Request<T>,
): Task<T> {
  demand(io, access, path);
  try {
    return yield* perform(request);
  } catch (cause) {
    throw explain(cause, access, path);
  }
}

/** The request for one call of `node:fs`, by the name of its async form. */
export function fsCall<T>({ disk }: Session, name: string, ...args: unknown[]): Request<T> {
  return { sync: () => disk.callSync(name, ...args), async: () => disk.callAsync(name, ...args) };
}

/** Calls a reading function of `node:fs` whose first argument is the path. */
export function reading<T>(io: Session, name: string, path: string, ...args: unknown[]): Task<T> {
  return guarded(io, "read", path, fsCall<T>(io, name, path, ...args));
}

/** Calls a writing function of `node:fs` whose first argument is the path. */
export function writing<T>(io: Session, name: string, path: string, ...args: unknown[]): Task<T> {
  return guarded(io, "write", path, fsCall<T>(io, name, path, ...args));
}

/** Opens a file, runs a task on its descriptor and closes it, all in one turn of the limit. */
export function withOpen<T>(
  io: Session,
  path: string,
  flags: "r" | "r+",
  use: (fd: number) => Task<T>,
): Task<T> {
  function* task(): Task<T> {
    const fd = yield* (flags === "r" ? reading : writing)<number>(io, "open", path, flags);
    try {
      return yield* use(fd);
    } finally {
      yield* perform(fsCall(io, "close", fd));
    }
  }
  return perform({
    sync: () => runSync(task()),
    async: () => withDescriptor(() => runAsync(task())),
  });
}
