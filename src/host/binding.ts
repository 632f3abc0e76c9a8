import type { FileSystem } from "./disk.ts";
import { nativeRules, type Rules } from "../base/paths.ts";

/** The file system and the path rules that a lookup runs under. */
export interface Binding {
  readonly fs: FileSystem | undefined;
  readonly rules: Rules;
}

export const NATIVE: Binding = { fs: undefined, rules: nativeRules };

/** The key under which a `Path` gives its binding to the layers below it. */
export const BINDING: unique symbol = Symbol("binding");

/** The binding of a `Path`, or the native one for any other value. */
export function bindingOf(path: unknown): Binding {
  if (typeof path !== "object" || path === null) return NATIVE;
  return (path as { [BINDING]?: Binding })[BINDING] ?? NATIVE;
}

/** The options of a function whose subject is a `Path`, with that path's file system by default. */
export function withFsOf<Options extends object>(path: unknown, options: Options): Options {
  const { fs } = bindingOf(path);
  return fs ? { fs, ...options } : options;
}
