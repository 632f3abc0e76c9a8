import { child } from "../base/paths.ts";
import { done, type Task } from "../base/task.ts";
import { checkGrant, succeeds, writing } from "../io/calls.ts";
import type { Session } from "../io/session.ts";
import { checked } from "./checks.ts";
import { ensureDir } from "./directories.ts";
import { protect, refused } from "./guards.ts";
import { refuseMounts } from "./mounts.ts";
import { namesIn } from "./names.ts";
import { removeTree } from "./staging.ts";
import { isEmpty } from "./status.ts";
import type { EmptyDirOptions, RemoveOptions } from "./types.ts";

/** Checks that a path may be removed, and gives the task that removes it. */
export function* planRemoval(
  io: Session,
  path: string,
  { recursive, within }: RemoveOptions,
): Task<Task<unknown>> {
  checkGrant(io, "write", path);
  const status = yield* protect(io, "remove", path, within);
  if (!status) return done(undefined);
  // Node 26's `rmSync` fails with no code on a mounted file, where `unlink` says why.
  if (status.kind !== "directory") return succeeds(writing(io, "unlink", path), "ENOENT");
  yield* refuseMounts(io, "remove", path);
  if (recursive) return removeTree(io, path);
  if (!(yield* isEmpty(io, path))) {
    throw refused("remove", path, "it is not empty, pass recursive: true");
  }
  // Unlike `rm`, this fails if something appeared since the check.
  return succeeds(writing(io, "rmdir", path), "ENOENT");
}

export function* remove(io: Session, path: string, options: RemoveOptions): Task<void> {
  const removal = yield* planRemoval(io, path, checked(options));
  yield* removal;
}

export function* emptyDir(io: Session, path: string, options: EmptyDirOptions): Task<void> {
  checkGrant(io, "write", path);
  const status = yield* protect(io, "empty", path, checked(options).within);
  if (!status) return yield* ensureDir(io, path);
  if (status.kind !== "directory") {
    const isLink = status.kind === "symlink";
    throw refused(
      "empty",
      path,
      isLink ? "it is a link, use its realPath" : "it is not a directory",
    );
  }
  yield* refuseMounts(io, "empty", path);
  for (const name of yield* namesIn(io, path)) {
    yield* removeTree(io, child(path, name, io.rules));
  }
}
