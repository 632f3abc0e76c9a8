import manifest from "../../deno.json" with { type: "json" };
import { messageOf, quote } from "../base/errors.ts";
import { type Channel, openChannel } from "../host/terminal.ts";
import type { TraceEvent } from "../io/options.ts";
import { type Arguments, forbid, parseArguments, wrongCount } from "./arguments.ts";
import type { Answer, Command } from "./command.ts";
import { COMMANDS } from "./commands.ts";
import { describeDenials } from "./denials.ts";
import { escapeControls, styleOf } from "./style.ts";
import { toJson } from "./values.ts";

/** The text for standard output. A pipe gets names as they are, and a terminal escaped. */
function render(answer: Answer, call: Arguments, { isTerminal }: Channel): string {
  const escapeName = (name: string) => isTerminal ? escapeControls(name) : name;
  const escapeText = (text: string) => text.split("\n").map(escapeName).join("\n");
  if (call.has("json")) return `${escapeText(toJson(answer.json, 2))}\n`;
  const escape = answer.isText ? escapeText : escapeName;
  const lines = answer.isStyled ? answer.lines : answer.lines.map(escape);
  const end = call.has("null") ? "\0" : "\n";
  return lines.map((line) => line + end).join("");
}

function tell(err: Channel, message: string): Promise<void> {
  return err.write(`up: ${escapeControls(message)}\n`);
}

/** These are no errors: a lookup may start from a future file, and a `.env` file is optional. */
async function warnOfMissingPaths(call: Arguments, err: Channel): Promise<void> {
  const given = { "cwd": call.texts("cwd")?.slice(-1), "env-file": call.texts("env-file") };
  for (const [flag, paths = []] of Object.entries(given)) {
    for (const text of paths) {
      const { missingPath } = await import("./missing.ts");
      const path = await missingPath(text, flag);
      if (path) await tell(err, `Warning: --${flag} ${quote(path)} does not exist`);
    }
  }
}

async function execute(
  command: Command,
  call: Arguments,
  out: Channel,
  err: Channel,
): Promise<number> {
  const [least, most] = command.operands;
  if (call.operands.length < least || call.operands.length > most) throw wrongCount(command);
  forbid(call, "json", ["null"]);
  await warnOfMissingPaths(call, err);
  const events: TraceEvent[] = [];
  const lookup = { cwd: call.text("cwd"), trace: (event: TraceEvent) => void events.push(event) };
  let answer: Answer;
  try {
    answer = await command.run({ ...call, lookup, style: styleOf(out) });
  } finally {
    if (call.has("explain")) {
      const { drawTrace } = await import("./explain.ts");
      await err.write(drawTrace(events, styleOf(err)));
    }
  }
  await out.write(render(answer, call, out));
  if (answer.notFound === undefined) return 0;
  await tell(err, answer.notFound + describeDenials(events));
  return 1;
}

async function dispatch(args: readonly string[], out: Channel, err: Channel): Promise<number> {
  // Flags of every command may come before its name, and `--cwd` is the one that takes a value.
  const at = args.findIndex((arg, index) => !arg.startsWith("-") && args[index - 1] !== "--cwd");
  const name = args[at];
  const command = name === undefined ? undefined : await COMMANDS.load(name);
  const call = parseArguments(args.filter((_, index) => index !== at), command?.flags ?? {});

  if (call.has("version")) await out.write(`${manifest.version}\n`);
  else if (call.has("help")) {
    const { helpOf } = await import("./help.ts");
    await out.write(`${await helpOf(COMMANDS, name)}\n`);
  } else if (command) return await execute(command, call, out, err);
  else throw new TypeError(`Missing command: use ${COMMANDS.names.join(", ")}, or see --help`);
  return 0;
}

/**
 * Runs the `up` command, writing to standard output and standard error. Resolves to the exit
 * code: 0 found, 1 not found, 2 an error or wrong usage.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { main } from "@x/up/cli";
 *
 * assert.equal(await main(["find", "deno.json"]), 0);
 * ```
 */
export async function main(args: readonly string[]): Promise<number> {
  const err = openChannel("stderr");
  try {
    return await dispatch(args, openChannel("stdout"), err);
  } catch (error) {
    await tell(err, messageOf(error).replace(/\n\s*/g, " "));
    return 2;
  }
}
