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
import { LOOKUP_CHECKS } from "../io/options.ts";
import { aPath } from "../base/paths.ts";

export const STOP_CHECKS: Checks = defineChecks({
  stopAt: aPath,
  stopAtMarker: oneOrMany(aName),
  maxDistance: aCount(),
}, LOOKUP_CHECKS);

export const SEARCH_CHECKS: Checks = defineChecks({
  type: oneOf("file", "directory", "both"),
  allowSymlinks: aBoolean,
  extensions: listOf(aString),
  order: oneOf("distance", "priority"),
  limit: aCount(),
  mode: oneOf("all", "some", "each", "first"),
  depth: aCount(),
  strategy: oneOf("breadth", "depth"),
}, STOP_CHECKS);
