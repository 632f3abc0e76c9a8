import { isWindows, type Rules } from "../base/paths.ts";
import type { FileSystem } from "./disk.ts";
import { nativeRules, rulesFor } from "./rules.ts";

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
