/**
 * Globs for use as targets.
 *
 * @module
 */

export { glob, type GlobOptions } from "./src/walk/glob.ts";
