import {
  aBoolean,
  aFunction,
  aName,
  aString,
  type Checks,
  defineChecks,
  functionOr,
  listOf,
  oneOf,
} from "../base/checks.ts";
import { LOOKUP_CHECKS } from "../io/options.ts";
import { aPath } from "../base/paths.ts";

export const RESOLVE_CHECKS: Checks = defineChecks({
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
