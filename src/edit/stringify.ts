import { perform, type Task } from "../base/task.ts";
import { isPlain, own } from "../base/values.ts";
import type { Syntax } from "../formats/syntax.ts";
import { INI, JS_YAML, SMOL_TOML } from "../host/libraries.ts";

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

/** A whole text for a value. `original` is the text being replaced. */
export function* stringify(
  syntax: Syntax,
  value: unknown,
  indent: string,
  original = "",
): Task<string> {
  switch (syntax.name) {
    case "YAML":
      return (yield* perform(JS_YAML)).dump(value, {
        indent: indent.length || 2,
        noRefs: true,
        lineWidth: -1,
      });
    case "TOML": {
      const { parse, stringify } = yield* perform(SMOL_TOML);
      const marked = markIntegers(value, parse(original, { integersAsBigInt: true }));
      return stringify(marked, { numbersAsFloat: true });
    }
    case "INI": {
      const whitespace = !/^[^=\n]*[^=\s]=/m.test(original);
      return (yield* perform(INI)).stringify(value, { whitespace, platform: "linux" });
    }
    case ".env": {
      const prefix = /^export /m.test(original) ? "export " : "";
      return Object.entries(value as object).filter(([, item]) => item !== undefined).map(
        ([name, item]) => {
          const text = String(item);
          const escaped = text.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n").replaceAll(
            "\r",
            "\\r",
          );
          return `${prefix}${name}=${/^[\w./:@+,$-]*$/.test(text) ? text : `"${escaped}"`}\n`;
        },
      ).join("");
    }
    default:
      return JSON.stringify(value, null, indent);
  }
}
