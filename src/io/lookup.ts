import {
  aFunction,
  aSignal,
  type Check,
  checkOptions,
  type Checks,
  defineChecks,
  isObject,
  oneOf,
  satisfying,
} from "../base/checks.ts";
import { iterateAsync, iterateSync, runAsync, runSync } from "../base/drivers.ts";
import { aPath } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import type { LookupOptions } from "./options.ts";
import { type Mode, Session } from "./session.ts";
import { STORE_FOR } from "./store.ts";

/** Accepts an object with some of the ways to call `stat`. */
const aFileSystem: Check = satisfying(
  "an object shaped like node:fs",
  (value) => isObject(value) && Boolean(value.statSync ?? value.stat ?? value.promises),
);

const aCache: Check = satisfying(
  "a cache from createCache()",
  (value) => STORE_FOR in Object(value),
);

/** The checks of the options that every lookup takes. */
export const LOOKUP_CHECKS: Checks = defineChecks({
  cwd: aPath,
  cache: aCache,
  trace: aFunction,
  onDenied: oneOf("skip", "throw", "prompt"),
  signal: aSignal,
  fs: aFileSystem,
});

/** What the functions of one entry have in common. */
export interface LookupKind {
  /** The checks of their options. */
  readonly checks: Checks;
  /** Whether one call may ask the same thing twice, and so remembers even with no cache. */
  readonly remembers?: boolean;
}

/** An algorithm with its arguments filled in. */
type Algorithm<T> = (io: Session) => Task<T>;

function open(mode: Mode, kind: LookupKind, options: LookupOptions): Session {
  checkOptions(options, kind.checks);
  return new Session(mode, options, kind);
}

/** Checks the options, and runs an algorithm without blocking. */
export async function lookup<T>(
  kind: LookupKind,
  options: LookupOptions,
  algorithm: Algorithm<T>,
): Promise<T> {
  const io = open("async", kind, options);
  options.signal?.throwIfAborted();
  const result = await runAsync(algorithm(io), options.signal);
  io.throwIfSandboxed();
  return result;
}

/** Checks the options, and runs an algorithm with blocking calls. */
export function lookupSync<T>(
  kind: LookupKind,
  options: LookupOptions,
  algorithm: Algorithm<T>,
): T {
  const io = open("sync", kind, options);
  const result = runSync(algorithm(io));
  io.throwIfSandboxed();
  return result;
}

function* toTheEnd(io: Session, algorithm: Algorithm<void>): Task<void> {
  yield* algorithm(io);
  io.throwIfSandboxed();
}

/** {@linkcode lookup} for an algorithm that emits its results. */
export function stream<T>(
  kind: LookupKind,
  options: LookupOptions,
  algorithm: Algorithm<void>,
): AsyncGenerator<T, void, undefined> {
  return iterateAsync(toTheEnd(open("async", kind, options), algorithm), options.signal);
}

/** {@linkcode lookupSync} for an algorithm that emits its results. */
export function streamSync<T>(
  kind: LookupKind,
  options: LookupOptions,
  algorithm: Algorithm<void>,
): Generator<T, void, undefined> {
  return iterateSync(toTheEnd(open("sync", kind, options), algorithm));
}
