import { quote, UpError, type UpErrorCode, type UpErrorOptions } from "../base/errors.ts";
import type { Session } from "../io/session.ts";
import type { ResolveModuleOptions } from "./types.ts";

/** One question to the resolver. */
export interface Job {
  readonly io: Session;
  readonly specifier: string;
  /** The directory it was asked from. */
  readonly start: string;
  readonly options: ResolveModuleOptions;
}

/** The error for a question, with its specifier and the place it was asked from. */
export function failure(
  job: Job,
  code: UpErrorCode,
  reason: string,
  details?: UpErrorOptions,
): UpError {
  const { specifier, start } = job;
  const message = `Cannot resolve ${quote(specifier)} from ${quote(start)}: ${reason}`;
  return new UpError(code, message, { path: start, specifier, ...details });
}

/** The error for a module that is not there, unless the sandbox hid every place it could be. */
export function notFound(job: Job, reason: string): UpError {
  const { io, options } = job;
  io.throwIfSandboxed();
  const [denied] = io.trace.skipped;
  const code = options.mode === "import" ? "ERR_MODULE_NOT_FOUND" : "MODULE_NOT_FOUND";
  return failure(job, code, denied ? `${reason} (access to ${quote(denied)} was denied)` : reason);
}

/** Whether a key of `exports` or `imports` applies. */
export function holds({ options }: Job, condition: string): boolean {
  return condition === "default" || condition === "node" ||
    condition === (options.mode ?? "require") ||
    condition === "module-sync" || condition === "node-addons" ||
    options.conditions?.includes(condition) === true;
}
