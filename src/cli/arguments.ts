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

/** The flags in one word, each as written and with its `=value`: `-0h` holds two. */
function flagsIn(word: string): [written: string, inline?: string][] {
  if (!word.startsWith("--")) return [...word.slice(1)].map((letter) => [`-${letter}`]);
  const equals = word.indexOf("=", 3);
  return [equals < 0 ? [word] : [word.slice(0, equals), word.slice(equals + 1)]];
}

/**
 * Parses a command line. Wrong usage is a `TypeError` of one line. `parseArgs` of `node:util` would
 * leave these checks to do, and on Deno takes longer to load than a command takes to run.
 */
export function parseArguments(args: readonly string[], own: Command["flags"]): Arguments {
  const flags = Object.entries({ ...COMMON_FLAGS, ...own });
  const operands: string[] = [];
  const given = new Map<string, string[]>();
  const rest = [...args];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === "--") operands.push(...rest.splice(0));
    else if (word === "-" || !word.startsWith("-")) operands.push(word);
    else for (const [written, inline] of flagsIn(word)) take(written, inline);
  }

  function take(written: string, inline: string | undefined): void {
    const known = flags.find(([name, { short }]) =>
      written === `--${name}` || (short && written === `-${short}`)
    );
    if (!known) throw new TypeError(`Unknown flag ${quote(written)}: see --help`);
    const [name, flag] = known;
    if (!flag.value && inline !== undefined) throw invalid(written, "no value", inline);
    const value = flag.value ? inline ?? rest.shift() : "";
    if (value === undefined || (inline === undefined && value.startsWith("--"))) {
      throw new TypeError(`Missing value: write ${written} ${flag.value}`);
    }
    given.set(name, [...given.get(name) ?? [], value]);
  }

  const text = (flag: string) => given.get(flag)?.at(-1);
  return {
    operands,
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
