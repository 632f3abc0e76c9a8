import { perform, type Task } from "../base/task.ts";
import { SMOL_TOML } from "../host/libraries.ts";
import { acceptTree, MAX_NESTING, tooMuch } from "./limits.ts";
import { parseError } from "./syntax.ts";

// The parser limits brackets, but would build a dotted key of any length.
const ENDLESS_KEY = new RegExp(
  String.raw`(?:^|[[{,])(?:[ \t]*(?:[\w-]+|"[^"\n]*"|'[^'\n]*')[ \t]*\.){${MAX_NESTING + 1}}`,
  "m",
);

// The parser hands a date to `Date`, which takes 30 February for 2 March.
const LATE_DAY = /(?<![\w-])(\d{4})-(02|04|06|09|11)-(29|30|31)(?!\d)/g;

/** The text with a day that the parser refuses in place of each day that its month lacks. */
function exposeImpossibleDays(text: string): string {
  return text.replace(LATE_DAY, (date, year, month, day) => {
    return new Date(date).getUTCDate() === Number(day) ? date : `${year}-${month}-${+day + 60}`;
  });
}

export function* parseToml(text: string, path: string): Task<unknown> {
  if (ENDLESS_KEY.test(text)) throw tooMuch(path, "nesting");
  const { parse, TomlError } = yield* perform(SMOL_TOML);
  const options = { integersAsBigInt: "asNeeded", maxDepth: MAX_NESTING + 1 } as const;
  try {
    const exposed = exposeImpossibleDays(text);
    // This passes if they all stand in strings, keys and comments.
    if (exposed !== text) parse(exposed, options);
    return acceptTree(parse(text, options), path);
  } catch (cause) {
    if (!(cause instanceof TomlError)) throw cause;
    if (cause.message.includes("excessively nested")) throw tooMuch(path, "nesting");
    const reason = cause.message.split("\n", 1)[0]!.replace("Invalid TOML document: ", "");
    throw parseError(path, cause, reason, cause);
  }
}
