import { codeOf, UpError } from "../base/errors.ts";
import { isWindows, type Rules } from "../base/paths.ts";
import * as posix from "../base/posix.ts";
import type { FileSystem } from "./disk.ts";
import { builtin, deno, nodeProcess, platform } from "./runtime.ts";

/** A path that is spelled the same in a URL. */
const PLAIN = /^\/[\w/.@+-]*$/;

/** The rules of `node:path` and `node:url` for one kind of system, on any system. */
function nodeRules(flavor: "posix" | "win32"): Rules {
  const rules = builtin("path")[flavor];
  const windows = flavor === "win32";
  return {
    ...rules,
    toUrl: (path) => builtin("url").pathToFileURL(path, { windows }),
    fromUrl(url) {
      const { protocol, hostname, pathname } = new URL(url);
      const isNative = windows === (platform() === "win32");
      if (isNative || protocol !== "file:") return builtin("url").fileURLToPath(url);
      // Deno ignores the option that asks for another system's rules.
      const path = decodeURIComponent(pathname);
      return windows ? rules.normalize(hostname ? `//${hostname}${path}` : path.slice(1)) : path;
    },
  };
}

function workingDirectory(): string {
  try {
    return (deno ?? nodeProcess()).cwd();
  } catch (cause) {
    if (codeOf(cause) !== "ENOENT") throw cause;
    const message = "Cannot find the working directory: it has been deleted, give an absolute path";
    throw new UpError("ERR_UP_NOT_FOUND", message, { cause });
  }
}

function resolve(...parts: string[]): string {
  let path = parts[parts.length - 1] ?? "";
  for (let i = parts.length - 2; path[0] !== "/"; i--) {
    const part = i < 0 ? workingDirectory() : parts[i];
    if (part) path = path ? `${part}/${path}` : part;
  }
  return posix.collapse(path);
}

/** The rules of the system that this runs on. */
export const nativeRules: Rules = platform() === "win32" ? nodeRules("win32") : {
  sep: "/",
  delimiter: ":",
  basename: posix.basename,
  dirname: posix.dirname,
  extname: posix.extname,
  isAbsolute: posix.isAbsolute,
  join: posix.join,
  normalize: posix.normalize,
  parse: posix.parse,
  relative: (from, to) => posix.between(resolve(from), resolve(to)),
  resolve,
  toUrl: (path) =>
    PLAIN.test(path) && posix.normalize(path) === path
      ? new URL(`file://${path}`)
      : nodeRules("posix").toUrl(path),
  fromUrl(url) {
    const { href, pathname } = new URL(url);
    return href === `file://${pathname}` && !pathname.includes("%")
      ? pathname
      : nodeRules("posix").fromUrl(url);
  },
};

let foreignRules: Rules | undefined;

/** The rules of Windows, or those of all other systems. */
export function rulesFor(windows: boolean): Rules {
  if (windows === isWindows(nativeRules)) return nativeRules;
  return foreignRules ??= nodeRules(windows ? "win32" : "posix");
}

/** The file system and the path rules that a lookup runs under. */
export interface Binding {
  readonly fs: FileSystem | undefined;
  readonly rules: Rules;
}

export const NATIVE: Binding = { fs: undefined, rules: nativeRules };

/**
 * The binding of a `Path`, or the native one for any other value. The `Path` may be of another copy
 * or release of this package, so `binding.fs` and `binding.rules.sep` must keep their names.
 */
export function bindingOf(path: unknown): Binding {
  if (typeof path !== "object") return NATIVE;
  const binding = (path as { binding?: Partial<Binding> } | null)?.binding;
  if (!binding?.rules) return NATIVE;
  const { fs } = binding;
  const rules = rulesFor(isWindows(binding.rules));
  return fs || rules !== nativeRules ? { fs, rules } : NATIVE;
}

/** The options of a function whose subject is a `Path`, with that path's file system by default. */
export function withFsOf<Options extends object>(path: unknown, options: Options): Options {
  const { fs } = bindingOf(path);
  return fs ? { ...options, fs: (options as Partial<Binding>).fs ?? fs } : options;
}
