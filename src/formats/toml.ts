import { perform } from "../base/task.ts";
import { isPlain, own } from "../base/values.ts";
import { SMOL_TOML } from "../host/libraries.ts";
import { acceptTree, MAX_NESTING, tooMuch } from "./limits.ts";
import { parseError, type Syntax } from "./syntax.ts";

// The parser limits brackets, but would build a dotted key of any length.
const ENDLESS_KEY = new RegExp(
  String.raw`(?:^|[[{,])(?:[ \t]*(?:[\w-]+|"[^"\n]*"|'[^'\n]*')[ \t]*\.){${MAX_NESTING + 1}}`,
  "m",
);

/** Turns whole numbers into bigints, but for those that the original wrote as floats (`1.0`). */
function markIntegers(value: unknown, original: unknown): unknown {
  if (Array.isArray(value)) {
    return value.map((item, i) => markIntegers(item, own(original, `${i}`)));
  }
  if (isPlain(value)) {
    const entries = Object.entries(value);
    return Object.fromEntries(
      entries.map(([key, item]) => [key, markIntegers(item, own(original, key))]),
    );
  }
  return Number.isSafeInteger(value) && typeof original !== "number"
    ? BigInt(value as number)
    : value;
}

export const TOML: Syntax = {
  name: "TOML",
  *parse(text, path) {
    if (ENDLESS_KEY.test(text)) throw tooMuch(path, "nesting");
    const { parse, TomlError } = yield* perform(SMOL_TOML);
    let value: unknown;
    try {
      value = parse(text, { integersAsBigInt: "asNeeded", maxDepth: MAX_NESTING + 1 });
    } catch (cause) {
      if (!(cause instanceof TomlError)) throw cause;
      if (cause.message.includes("excessively nested")) throw tooMuch(path, "nesting");
      const reason = cause.message.split("\n", 1)[0]!.replace("Invalid TOML document: ", "");
      throw parseError(path, cause, reason, cause);
    }
    return acceptTree(value, path);
  },
  *stringify(value, _indent, original = "") {
    const { parse, stringify } = yield* perform(SMOL_TOML);
    const marked = markIntegers(value, parse(original, { integersAsBigInt: true }));
    return stringify(marked, { numbersAsFloat: true });
  },
};
