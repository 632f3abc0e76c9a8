import { aString } from "../base/checks.ts";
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
