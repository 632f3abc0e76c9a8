import {
  aBoolean,
  aFunction,
  aName,
  aString,
  defineChecks,
  functionOr,
  listOf,
  oneOf,
} from "../base/checks.ts";
import { aPath } from "../base/paths.ts";
import type { LookupKind } from "../io/lookup.ts";
import { LOOKUP_CHECKS } from "../io/options.ts";

const CHECKS = defineChecks({
  like: oneOf("node", "deno", "bun", "typescript"),
  mode: oneOf("require", "import"),
  conditions: listOf(aName),
  extensions: listOf(aString),
  mainFields: listOf(aName),
  moduleDirectories: listOf(aName),
  paths: functionOr(listOf(aPath)),
  preserveSymlinks: aBoolean,
  builtins: aBoolean,
  exports: aBoolean,
  packageFilter: aFunction,
  pathFilter: aFunction,
  packageIterator: aFunction,
  // Ignoring the start that the `resolve` package takes would resolve from the wrong place.
  basedir() {
    throw new TypeError(`Unknown option "basedir": write "cwd"`);
  },
}, LOOKUP_CHECKS);

export const RESOLVE: LookupKind = { checks: CHECKS, remembers: true };
