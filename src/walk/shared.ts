// What `@x/up` and `@x/up/sync` both export, under the same names.
export { createCache } from "../io/cache.ts";
export type { EntryType } from "../base/listing.ts";
export { UpError } from "../base/errors.ts";
export type * from "../io/shared.ts";
export { ancestors } from "./route.ts";
export { findUpStop } from "./types.ts";
export type {
  AncestorsOptions,
  Entry,
  FindDownOptions,
  FindUpMultipleOptions,
  FindUpOptions,
  FindUpSetOptions,
  Match,
  MatcherResult,
  MatchOptions,
  Name,
  Names,
  SetMode,
  SetResult,
  Signal,
  StopOptions,
  WalkUpOptions,
} from "./types.ts";
