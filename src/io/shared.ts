// What every entry exports: the error class, and the types of the options all lookups take.
export type { Cache } from "./cache.ts";
export type { FileSystem } from "./disk.ts";
export { UpError } from "./errors.ts";
export type { Issue, Origin, UpErrorCode, UpErrorOptions } from "./errors.ts";
export type { LookupOptions, TraceEvent } from "./options.ts";
export type { PathLike, PathObject } from "./paths.ts";
