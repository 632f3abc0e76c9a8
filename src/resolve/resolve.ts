import { done, type Task } from "../base/task.ts";
import type { Session } from "../io/session.ts";
import { isInstalled, realPath } from "./folders.ts";
import { resolveImport } from "./import.ts";
import { type Job, jobOf } from "./job.ts";
import { scopeOf } from "./manifests.ts";
import { resolveRequire } from "./require.ts";
import type { ResolveModuleOptions } from "./types.ts";

/** Whether the links in a path stay. Deno and TypeScript follow only those that lead to packages. */
export function keepsLinks({ options: { like, preserveSymlinks } }: Job, path: string): boolean {
  return preserveSymlinks ?? ((like === "deno" || like === "typescript") && !isInstalled(path));
}

/** The path by which a module is known: its real one, unless links are to be kept. */
export function located(job: Job, path: string): Task<string> {
  return keepsLinks(job, path) ? done(job.io.rules.resolve(path)) : realPath(job, path);
}

/** Node's answer for a specifier that is no built-in. */
export function* resolveLikeNode(job: Job): Task<string> {
  const { io, mode } = job;
  const path = yield* (mode === "import" ? resolveImport(job) : resolveRequire(job));
  if (path.startsWith("node:")) return path;
  const file = yield* located(job, path);
  // Node reads the manifest that gives such a file its format, and fails if that one is broken.
  if (mode === "import" && ["", ".js", ".ts"].includes(io.rules.extname(file))) {
    const isSeen = io.trace.isObserved || io.trace.isStrict;
    yield* scopeOf(isSeen ? { ...job, io: io.untraced() } : job, io.rules.dirname(file));
  }
  return file;
}

/** Resolves a specifier that is no built-in from a directory, as Node does. */
export function resolveFrom(
  io: Session,
  specifier: string,
  start: string,
  options: ResolveModuleOptions,
): Task<string> {
  return resolveLikeNode(jobOf(io, specifier, start, options));
}
