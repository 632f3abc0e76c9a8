import { chain, done, type Task } from "../base/task.ts";
import type { Session } from "../io/session.ts";
import { resolveImport } from "./import.ts";
import { type Job, jobOf } from "./job.ts";
import { scopeOf } from "./manifests.ts";
import { located } from "./probes.ts";
import { resolveRequire } from "./require.ts";
import type { ResolveModuleOptions } from "./types.ts";

function locatedUnlessBuiltin(job: Job, found: string): Task<string> {
  return found.startsWith("node:") ? done(found) : located(job, found);
}

function* importLikeNode(job: Job): Task<string> {
  const { io } = job;
  const file = yield* locatedUnlessBuiltin(job, yield* resolveImport(job));
  // Node reads the manifest that gives such a file its format, and fails if that one is broken.
  if (!file.startsWith("node:") && ["", ".js", ".ts"].includes(io.rules.extname(file))) {
    const isSeen = io.trace.isObserved || io.trace.isStrict;
    yield* scopeOf(isSeen ? { ...job, io: io.untraced() } : job, io.rules.dirname(file));
  }
  return file;
}

/** Node's answer for a specifier that is no built-in. */
export function resolveLikeNode(job: Job): Task<string> {
  if (job.mode === "import") return importLikeNode(job);
  return chain(resolveRequire(job), (found) => locatedUnlessBuiltin(job, found));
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
