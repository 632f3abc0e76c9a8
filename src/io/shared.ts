// The types that every entry exports: those of errors, and of the options that all lookups take.
export type { Cache } from "./cache.ts";
export type { FileSystem } from "../host/disk.ts";
export type { Issue, Origin, UpErrorCode, UpErrorOptions } from "../base/errors.ts";
export type { LookupOptions, TraceEvent } from "./options.ts";
export type { PathLike, PathObject } from "../base/paths.ts";
