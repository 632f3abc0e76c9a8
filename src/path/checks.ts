import {
  aBoolean,
  aCount,
  aFunction,
  aName,
  type Check,
  checkOptions,
  type Checks,
  defineChecks,
  functionOr,
  invalid,
  isBytes,
  isRegExp,
  oneOf,
  satisfying,
} from "../base/checks.ts";
import { aPath } from "../base/paths.ts";
import { aDataFormat } from "../formats/formats.ts";
import { someVariables } from "../host/environment.ts";
import { LOOKUP_CHECKS } from "../io/lookup.ts";

/** Accepts a name that stays in its directory. */
export const aSegment: Check = (value, name) => {
  aName(value, name);
  if (/[/\\]|^\.\.?$/.test(value as string)) {
    throw invalid(name, "one name, with no separator", value);
  }
};

/** Accepts a glob or a RegExp. */
export const aPattern: Check = (value, name) => isRegExp(value) || aName(value, name);

export const PATH_CHECKS: Checks = defineChecks({
  flavor: oneOf("posix", "win32"),
  offset: aCount(),
  length: aCount(),
  format: aDataFormat,
  indent: satisfying("0 to 10 spaces or tabs, or their number", (value) => {
    if (typeof value === "string") return /^[ \t]{0,10}$/.test(value);
    return typeof value === "number" && Number.isInteger(value) && value >= 0 && value <= 10;
  }),
  hidden: aBoolean,
  type: oneOf("file", "directory", "both", "symlink", "other"),
  pattern: aPattern,
  order: functionOr(oneOf("name", "directories-first")),
  prune: aFunction,
  depth: aCount(),
  children: oneOf("before", "after"),
  recursive: aBoolean,
  onError: aFunction,
  atomic: aBoolean,
  overwrite: aBoolean,
  base: aPath,
  within: aPath,
  prefix: aSegment,
  env: someVariables,
}, LOOKUP_CHECKS);

/** Checks the options of an operation, and hands them back. */
export function checked<Options>(options: Options): Options {
  checkOptions(options, PATH_CHECKS);
  return options;
}

/** Throws unless this is text or bytes. */
export function checkContent(data: unknown): asserts data is string | Uint8Array {
  if (typeof data === "string" || isBytes(data)) return;
  throw invalid("data", "a string or a Uint8Array (save writes values)", data);
}
