import type { EntryType } from "../base/listing.ts";
import type { PathLike } from "../base/paths.ts";
import type { LookupOptions } from "../io/options.ts";

/**
 * A literal name, which may be nested (`.git/config`) or absolute, or a `RegExp` that is tested
 * on the names in each directory, in sorted order.
 */
export type Name = PathLike | RegExp;

/** A name, or a list of them in order of priority. An inner list is a group of equal priority. */
export type Names = Name | readonly (Name | readonly Name[])[];

/** What async functions search for. */
export type Target = Names | Matcher;

/** What sync functions search for. */
export type TargetSync = Names | MatcherSync;

/** Returned from a matcher, it ends the search. The same as `level.stop()`. */
export const findUpStop: unique symbol = Symbol.for("@x/up.findUpStop");

/** An instruction to the walk, made by a method of the matcher's {@linkcode Level}. */
export type Signal =
  | typeof findUpStop
  | { readonly signal: "stop"; readonly path: string }
  | { readonly signal: "skip"; readonly levels: number }
  | { readonly signal: "jump"; readonly directory: string };

/**
 * What a matcher returns. A path is resolved against the directory and must exist with the wanted
 * `type`; `true` is the directory itself; anything falsy goes on.
 */
export type MatcherResult = PathLike | Signal | boolean | null | undefined | void;

/** Decides for each directory whether it holds a match. */
export type Matcher = (
  directory: string,
  level: Level,
) => MatcherResult | PromiseLike<MatcherResult>;

/** A {@linkcode Matcher} for sync functions. */
export type MatcherSync = (directory: string, level: LevelSync) => MatcherResult;

/** Something in a directory. */
export interface Entry {
  /** Its name. */
  name: string;
  /** Its absolute path. */
  path: string;
  /** What it is. Links are not followed. */
  type: EntryType;
}

/** What a matcher knows about the directory it is shown, and how it steers the walk. */
export interface Level {
  /** The number of steps from the start. */
  readonly distance: number;
  /** The sorted names in the directory; none if it is missing or denied. */
  names(): Promise<string[]>;
  /** The sorted entries of the directory; none if it is missing or denied. */
  entries(): Promise<Entry[]>;
  /** Ends the search. A path, resolved against the directory, is the last result, unchecked. */
  stop(path?: PathLike): Signal;
  /** Leaves out this many levels, counting this one. Default: 1. */
  skip(levels?: number): Signal;
  /** Goes on from another directory. One already visited is `ERR_UP_CYCLE`. */
  jump(directory: PathLike): Signal;
}

/** The {@linkcode Level} of sync functions. */
export interface LevelSync extends Omit<Level, "names" | "entries"> {
  /** The sorted names in the directory; none if it is missing or denied. */
  names(): string[];
  /** The sorted entries of the directory; none if it is missing or denied. */
  entries(): Entry[];
}

/** One result of `walkUp`. */
export interface Match {
  /** The absolute path, with links left as they are. */
  path: string;
  /** The directory in which it was found. */
  directory: string;
  /** The name that matched, with the extension that was added, if any. */
  name: string;
  /** The number of steps from the start to `directory`. */
  distance: number;
  /** The index of the name, or of its group, in the target. */
  priority: number;
}

/** The options that say what counts as a match. */
export interface MatchOptions extends LookupOptions {
  /** What may match. Default: `"file"`; for `findRoot`, `"both"`. */
  type?: "file" | "directory" | "both" | undefined;
  /** With `false` a link never matches. Default: `true`. */
  allowSymlinks?: boolean | undefined;
  /** Each name is tried as given, then with each of these. */
  extensions?: readonly string[] | undefined;
}

/** The options that end an upward walk before the root. */
export interface StopOptions {
  /**
   * The last directory examined; a relative one is taken from `cwd`. If it is no ancestor of the
   * start, the walk ends at the root.
   */
  stopAt?: PathLike | undefined;
  /** The first directory that holds one of these is the last examined. */
  stopAtMarker?: string | readonly string[] | undefined;
  /** The most steps to take; 0 is the start alone. */
  maxDistance?: number | undefined;
}

/** Options of `findUp` and `findRoot`. */
export interface FindUpOptions extends MatchOptions, StopOptions {
  /** `"distance"` (default) prefers the nearer directory, `"priority"` the earlier name. */
  order?: "distance" | "priority" | undefined;
}

/** Options of `findUpMultiple`. */
export interface FindUpMultipleOptions extends MatchOptions, StopOptions {
  /** The most results to give. Default: all. */
  limit?: number | undefined;
}

/** Options of `walkUp`. */
export interface WalkUpOptions extends FindUpOptions, FindUpMultipleOptions {}

/** How `findUpSet` picks its results. */
export type SetMode = "all" | "some" | "each" | "first";

/** Options of `findUpSet`. */
export interface FindUpSetOptions<Mode extends SetMode = SetMode>
  extends MatchOptions, StopOptions {
  /**
   * `"all"` (default): from the nearest directory that has them all. `"some"`: whatever the
   * nearest directory with any has. `"each"`: the nearest of each. `"first"`: a list of one.
   */
  mode?: Mode | undefined;
}

/** What `findUpSet` returns: only `"each"` leaves gaps. */
export type SetResult<Mode extends SetMode> = Mode extends "each" ? (string | undefined)[]
  : string[];

/** Options of `findDown`. */
export interface FindDownOptions extends MatchOptions {
  /** How many levels of directories to enter; 0 is the start alone. Default: 1. */
  depth?: number | undefined;
  /** `"breadth"` (default) finishes each level first, `"depth"` each branch. */
  strategy?: "breadth" | "depth" | undefined;
}

/** Options of `ancestors`. */
export interface AncestorsOptions {
  /** The last directory listed; a relative one is taken from the start. */
  stopAt?: PathLike | undefined;
}
