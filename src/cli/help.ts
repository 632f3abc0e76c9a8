import { COMMON_FLAGS } from "./arguments.ts";
import { type Catalog, type Command, textAnswer } from "./command.ts";
import { alignColumns } from "./table.ts";

function table(rows: [string, string][]): string {
  return alignColumns(rows).map((line) => `  ${line}\n`).join("");
}

function flagTable(flags: Command["flags"]): string {
  return table(
    Object.entries(flags).map(([name, { short, value, help }]) => {
      return [`${short ? `-${short}, ` : ""}--${name}${value ? ` ${value}` : ""}`, help];
    }),
  );
}

const EXIT_CODES = "Exit code: 0 found, 1 not found, 2 an error or wrong usage.";

function exampleOf(line: string): string {
  return `Example:\n  up ${line}\n\n`;
}

function commandHelp({ usage, summary, example, flags }: Command): string {
  const all = flagTable({ ...flags, ...COMMON_FLAGS });
  return `Usage: up ${usage}\n\n${summary}.\n\nFlags:\n${all}\n${exampleOf(example)}${EXIT_CODES}`;
}

function mainHelp(commands: readonly Command[]): string {
  return "Usage: up COMMAND [FLAGS]\n\n" +
    `Commands:\n${table(commands.map(({ usage, summary }) => [usage, summary]))}\n` +
    `Flags of every command (up COMMAND --help shows the rest):\n${flagTable(COMMON_FLAGS)}\n` +
    exampleOf("find package.json deno.json --explain") + EXIT_CODES;
}

/** The help of one command, or with no name that of `up` itself. */
export async function helpOf(catalog: Catalog, name: string | undefined): Promise<string> {
  if (name !== undefined) return commandHelp(await catalog.load(name));
  return mainHelp([...(await catalog.loadAll()).values()]);
}

/** The command that does what `--help` does. */
export function helpCommand(catalog: Catalog): Command {
  return {
    usage: "help [COMMAND]",
    summary: "Show the help of up, or of one command",
    example: "help find",
    operands: [0, 1],
    completion: catalog.names,
    flags: {},
    run: async ({ operands: [name] }) => textAnswer(await helpOf(catalog, name)),
  };
}
