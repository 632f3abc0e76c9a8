import {
  aBoolean,
  aCount,
  aName,
  aString,
  type Checks,
  defineChecks,
  listOf,
  oneOf,
  oneOrMany,
} from "../base/checks.ts";
import { aPath } from "../base/paths.ts";
import { LOOKUP_CHECKS, type LookupKind } from "../io/lookup.ts";

export const STOP_CHECKS: Checks = defineChecks({
  stopAt: aPath,
  stopAtMarker: oneOrMany(aName),
  maxDistance: aCount(),
}, LOOKUP_CHECKS);

const CHECKS = defineChecks({
  type: oneOf("file", "directory", "both"),
  allowSymlinks: aBoolean,
  extensions: listOf(aString),
  order: oneOf("distance", "priority"),
  limit: aCount(),
  mode: oneOf("all", "some", "each", "first"),
  depth: aCount(),
  strategy: oneOf("breadth", "depth"),
}, STOP_CHECKS);

export const SEARCH: LookupKind = { checks: CHECKS };
