import { parseArgs } from "node:util";
import { invalid, oneOf } from "../base/checks.ts";
import { quote } from "../base/errors.ts";
import type { Command, Flag, Invocation } from "./command.ts";

/** The flags of every command. */
export const COMMON_FLAGS: Readonly<Record<string, Flag>> = {
  cwd: { value: "DIR", help: "Start here, not in the working directory" },
  json: { help: "Print JSON" },
  null: { short: "0", help: "End each result with NUL, not a newline" },
  explain: { help: "Show on standard error where it looked and what it saw" },
  help: { short: "h", help: "Show this help" },
  version: { short: "V", help: "Show the version" },
};

/** A parsed command line. */
export type Arguments = Omit<Invocation, "lookup" | "style">;

/** Parses a command line. Wrong usage is a `TypeError` of one line. */
export function parseArguments(args: readonly string[], own: Command["flags"]): Arguments {
  const flags = new Map(Object.entries({ ...COMMON_FLAGS, ...own }));
  const options = Object.fromEntries([...flags].map(([name, { value, short }]) => {
    return [name, { type: value ? "string" : "boolean", ...(short && { short }) } as const];
  }));
  // Strict mode would do the checks below, but in several lines that differ between runtimes.
  const { tokens, positionals } = parseArgs({
    args: [...args],
    options,
    strict: false,
    tokens: true,
  });
  const given = new Map<string, string[]>();
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const { name, rawName, value, inlineValue } = token;
    const flag = flags.get(name);
    if (!flag) throw new TypeError(`Unknown flag ${quote(rawName)}: see --help`);
    if (flag.value && (value === undefined || (!inlineValue && value.startsWith("--")))) {
      throw new TypeError(`Missing value: write ${rawName} ${flag.value}`);
    }
    if (!flag.value && value !== undefined) throw invalid(rawName, "no value", value);
    given.set(name, [...given.get(name) ?? [], value ?? ""]);
  }

  const text = (flag: string) => given.get(flag)?.at(-1);
  return {
    operands: positionals,
    has: (flag) => given.has(flag),
    text,
    texts: (flag) => given.get(flag),
    count(flag) {
      const value = text(flag);
      if (value === undefined) return undefined;
      if (/^\d+$/.test(value)) return Number(value);
      throw invalid(`--${flag}`, "a whole number of 0 or more", value, RangeError);
    },
    word(flag, words) {
      if (given.has(flag)) oneOf(...words)(text(flag), `--${flag}`);
      return words.find((word) => word === text(flag));
    },
  };
}

/** Throws if `flag` is given together with one of the others. */
export function forbid(call: Arguments, flag: string, others: readonly string[]): void {
  const other = call.has(flag) && others.find((name) => call.has(name));
  if (other) throw new TypeError(`Cannot use --${flag} with --${other}: leave one out`);
}

/** The error for too few or too many operands. */
export function wrongCount({ usage }: Command): TypeError {
  return new TypeError(`Wrong number of arguments: write up ${usage}`);
}
