import type { PathLike } from "../base/paths.ts";
import type { FileSystem } from "../host/disk.ts";
import type { Cache } from "./cache.ts";

/** What a lookup saw at one candidate. */
export interface TraceEvent {
  /** The absolute path of the candidate. */
  path: string;
  /** `"denied"` covers refusals by the sandbox and by the operating system. */
  outcome: "found" | "missing" | "wrong-type" | "denied";
  /**
   * The entry that mapped a specifier to this candidate, if one did. It is not enumerable, so an
   * event compares and prints as its path and outcome.
   */
  readonly mapping?: {
    /** The file that holds the entry. */
    path: string;
    /** The field that holds it, such as `exports` or `paths`. */
    field: string;
    /** Its key, or `""` if the field has none. */
    key: string;
    /** Its target, as written. */
    target: string;
  };
}

/** The options that every lookup takes. */
export interface LookupOptions {
  /**
   * Where to start. A file means its directory, so `import.meta.url` works. It need not exist.
   * Default: the working directory.
   */
  cwd?: PathLike | undefined;
  /** A cache from `createCache()`. Default: nothing is remembered. */
  cache?: Cache | undefined;
  /** Called for each candidate, in search order. */
  trace?: ((event: TraceEvent) => void) | undefined;
  /** What to do at a denied place: `"skip"` it (default), `"throw"`, or let Deno `"prompt"`. */
  onDenied?: "skip" | "throw" | "prompt" | undefined;
  /** Cancels an async lookup. */
  signal?: AbortSignal | undefined;
  /** The file system to use. Default: `node:fs`. */
  fs?: FileSystem | undefined;
}
