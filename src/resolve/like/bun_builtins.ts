import { builtinUrl } from "../builtins.ts";

/** Where Bun's built-ins differ from Node's: the name that each answers to, or none. */
const OWN: Readonly<Record<string, string | undefined>> = {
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

const PREFIXED = /^bun:(?:ffi|jsc|main|sqlite|test|wrap)$/;
const OLD_STREAM = /^(?:node:)?(_stream_(?:duplex|passthrough|readable|transform|wrap|writable))$/;

/** The name by which Bun knows a specifier, if that is one of its built-ins. */
export function bunBuiltin(specifier: string): string | undefined {
  if (Object.hasOwn(OWN, specifier)) return OWN[specifier];
  if (PREFIXED.test(specifier)) return specifier;
  return OLD_STREAM.test(specifier)
    ? specifier.replace(OLD_STREAM, "node:$1")
    : builtinUrl(specifier);
}
