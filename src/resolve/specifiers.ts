// What the text of a specifier says: a built-in, a path or a URL.

import { aString } from "../base/checks.ts";
import { child, isWindows, type Rules, toPath } from "../base/paths.ts";
import { failure, type Job } from "./job.ts";
import type { ResolveModuleOptions } from "./types.ts";

// Node 26's list. Each runtime's own differs (Bun has `ws`), and the answer must not.
const BARE = new Set(
  `_http_agent _http_client _http_common _http_incoming _http_outgoing _http_server _tls_common
  _tls_wrap assert assert/strict async_hooks buffer child_process cluster console constants crypto
  dgram diagnostics_channel dns dns/promises domain events fs fs/promises http http2 https inspector
  inspector/promises module net os path path/posix path/win32 perf_hooks process punycode
  querystring readline readline/promises repl stream stream/consumers stream/promises stream/web
  string_decoder sys timers timers/promises tls trace_events tty url util util/types v8 vm wasi
  worker_threads zlib`.split(/\s+/),
);
const PREFIXED_ONLY = new Set(["ffi", "sea", "sqlite", "test", "test/reporters"]);

/** `node:name` if the specifier names a built-in. */
export function builtinUrl(specifier: string): string | undefined {
  if (!specifier.startsWith("node:")) return BARE.has(specifier) ? `node:${specifier}` : undefined;
  const name = specifier.slice("node:".length);
  return BARE.has(name) || PREFIXED_ONLY.has(name) ? specifier : undefined;
}

/** {@linkcode builtinUrl}, unless the options have bare names looked up as packages. */
export function builtinOf(specifier: string, options: ResolveModuleOptions): string | undefined {
  const mayBe = options.builtins !== false || specifier.startsWith("node:");
  return mayBe ? builtinUrl(specifier) : undefined;
}

/**
 * Tells whether a specifier names a built-in module of current Node, whatever the runtime.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { isBuiltin } from "@x/up/resolve";
 *
 * assert.deepEqual(["fs", "node:test", "test"].map(isBuiltin), [true, true, false]);
 * ```
 */
export function isBuiltin(specifier: string): boolean {
  aString(specifier, "specifier");
  return builtinUrl(specifier) !== undefined;
}

/** `./` or some `../`, and then names that are the same in a URL and on every system. */
const PLAIN = /^(?:\.|\.\.(?:\/\.\.)*)(?:\/(?!\.\.?(?:\/|$))[\w.@+~$-]+)+$/;

/** Whether a specifier is a relative or absolute path, as `require` sees it. */
export function isPath(specifier: string, rules: Rules): boolean {
  return isRelativePath(specifier, rules) || rules.isAbsolute(specifier);
}

export function isRelativePath(specifier: string, rules: Rules): boolean {
  if (specifier[0] !== ".") return false;
  const next = specifier[specifier[1] === "." ? 2 : 1];
  return next === undefined || next === "/" || next === rules.sep;
}

/** Whether a specifier can only mean a directory. */
export function meansDirectory(specifier: string): boolean {
  const last = specifier[specifier.length - 1];
  return last === "/" || (last === "." && /(?:^|\/)\.\.?$/.test(specifier));
}

/** The path of a plain reference. Parsing a URL, or even a path, costs more than a cached probe. */
function plainPath(directory: string, reference: string, rules: Rules): string | undefined {
  if (isWindows(rules) || !PLAIN.test(reference)) return undefined;
  if (reference[1] === "/") return child(directory, reference.slice(2), rules);
  let end = directory.length;
  let at = 0;
  for (; reference.startsWith("../", at); at += 3) {
    end = Math.max(0, directory.lastIndexOf("/", end - 1));
  }
  return directory.slice(0, end) + reference.slice(at - 1);
}

/** A path that is taken from a normal absolute directory. */
export function joined(directory: string, path: string, rules: Rules): string {
  return plainPath(directory, path, rules) ?? rules.resolve(directory, path);
}

/**
 * The path of a URL reference, taken from a directory. Imports and `exports` targets are URLs:
 * `%20` is a space, and `?` and `#` end the path.
 */
export function pathOfReference(job: Job, directory: string, reference: string): string {
  const { rules } = job.io;
  const plain = plainPath(directory, reference, rules);
  if (plain) return plain;
  try {
    const url = new URL(reference, rules.toUrl(child(directory, "_", rules)));
    // Bun alone would let a stray % through.
    decodeURIComponent(url.pathname);
    if (!/%2f|%5c/i.test(url.pathname)) return toPath(url, "specifier", rules);
  } catch (cause) {
    throw failure(job, "ERR_INVALID_MODULE_SPECIFIER", "it is no valid file URL, write % as %25", {
      cause,
    });
  }
  throw failure(
    job,
    "ERR_INVALID_MODULE_SPECIFIER",
    "it holds an encoded separator, write / instead",
  );
}
