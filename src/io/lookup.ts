import { checkOptions, type Checks } from "../base/checks.ts";
import { iterateAsync, iterateSync, runAsync, runSync } from "../base/drivers.ts";
import type { LookupOptions } from "./options.ts";
import { type Mode, Session } from "./session.ts";
import type { Task } from "../base/task.ts";

/** An algorithm with its arguments filled in. */
type Algorithm<T> = (io: Session) => Task<T>;

function open(mode: Mode, checks: Checks, options: LookupOptions): Session {
  checkOptions(options, checks);
  return new Session(mode, options);
}

/** Checks the options, and runs an algorithm without blocking. */
export async function lookup<T>(
  checks: Checks,
  options: LookupOptions,
  algorithm: Algorithm<T>,
): Promise<T> {
  const io = open("async", checks, options);
  const result = await runAsync(algorithm(io), options.signal);
  io.conclude();
  return result;
}

/** Checks the options, and runs an algorithm with blocking calls. */
export function lookupSync<T>(checks: Checks, options: LookupOptions, algorithm: Algorithm<T>): T {
  const io = open("sync", checks, options);
  const result = runSync(algorithm(io));
  io.conclude();
  return result;
}

function* concluded(io: Session, algorithm: Algorithm<void>): Task<void> {
  yield* algorithm(io);
  io.conclude();
}

/** {@linkcode lookup} for an algorithm that emits its results. */
export function stream<T>(
  checks: Checks,
  options: LookupOptions,
  algorithm: Algorithm<void>,
): AsyncGenerator<T, void, undefined> {
  return iterateAsync(concluded(open("async", checks, options), algorithm), options.signal);
}

/** {@linkcode lookupSync} for an algorithm that emits its results. */
export function streamSync<T>(
  checks: Checks,
  options: LookupOptions,
  algorithm: Algorithm<void>,
): Generator<T, void, undefined> {
  return iterateSync(concluded(open("sync", checks, options), algorithm));
}
