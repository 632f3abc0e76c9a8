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

/** Where Bun's built-ins differ from Node's: the name that each answers to, or none. */
const BUN_OWN: Readonly<Record<string, string | undefined>> = {
  "bun": "bun",
  "ffi": "bun:ffi",
  "sys": "node:util",
  "node:sys": "node:util",
  "node:ffi": undefined,
  "node:sea": undefined,
  "node:test/reporters": undefined,
  // These packages are replaced, even if they are installed.
  "@vercel/fetch": "@vercel/fetch",
  "abort-controller": "abort-controller",
  "abort-controller/polyfill": "abort-controller",
  "isomorphic-fetch": "isomorphic-fetch",
  "next/dist/compiled/node-fetch": "node-fetch",
  "next/dist/compiled/undici": "undici",
  "next/dist/compiled/ws": "ws",
  "node-fetch": "node-fetch",
  "undici": "undici",
  "utf-8-validate": "utf-8-validate",
  "ws": "ws",
  "ws/lib/websocket": "ws",
};

const BUN_PREFIXED = /^bun:(?:ffi|jsc|main|sqlite|test|wrap)$/;
const OLD_STREAM = /^(?:node:)?(_stream_(?:duplex|passthrough|readable|transform|wrap|writable))$/;

/** The name by which Bun knows a specifier, if that is one of its built-ins. */
export function bunBuiltin(specifier: string): string | undefined {
  if (Object.hasOwn(BUN_OWN, specifier)) return BUN_OWN[specifier];
  if (BUN_PREFIXED.test(specifier)) return specifier;
  return OLD_STREAM.test(specifier)
    ? specifier.replace(OLD_STREAM, "node:$1")
    : builtinUrl(specifier);
}
