// What every entry exports: the error class, and the types of the options all lookups take.
export type { Cache } from "./cache.ts";
export type { FileSystem } from "../host/disk.ts";
export { UpError } from "../base/errors.ts";
export type { Issue, Origin, UpErrorCode, UpErrorOptions } from "../base/errors.ts";
export type { LookupOptions, TraceEvent } from "./options.ts";
export type { PathLike, PathObject } from "../base/paths.ts";
