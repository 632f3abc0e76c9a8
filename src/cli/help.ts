import { COMMON_FLAGS } from "./arguments.ts";
import type { Command } from "./command.ts";

function table(rows: [string, string][]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}\n`).join("");
}

function flagTable(flags: Command["flags"]): string {
  return table(
    Object.entries(flags).map(([name, { short, value, help }]) => {
      return [`${short ? `-${short}, ` : ""}--${name}${value ? ` ${value}` : ""}`, help];
    }),
  );
}

const EXIT_CODES = "Exit code: 0 found, 1 not found, 2 an error or wrong usage.\n";

/** The help of one command. */
export function commandHelp({ usage, summary, flags }: Command): string {
  const all = flagTable({ ...flags, ...COMMON_FLAGS });
  return `Usage: up ${usage}\n\n${summary}.\n\nFlags:\n${all}\n${EXIT_CODES}`;
}

/** The help of `up` itself. */
export function mainHelp(commands: readonly Command[]): string {
  return "Usage: up COMMAND [FLAGS]\n\n" +
    `Commands:\n${table(commands.map(({ usage, summary }) => [usage, summary]))}\n` +
    `Flags of every command (up COMMAND --help shows the rest):\n${flagTable(COMMON_FLAGS)}\n` +
    EXIT_CODES;
}
