import manifest from "../../deno.json" with { type: "json" };
import { messageOf, quote } from "../base/errors.ts";
import { type Channel, openChannel } from "../host/terminal.ts";
import type { TraceEvent } from "../io/options.ts";
import { type Arguments, forbid, parseArguments } from "./arguments.ts";
import type { Answer, Command } from "./command.ts";
import { describeDenials, drawTrace } from "./explain.ts";
import { commandHelp, mainHelp } from "./help.ts";
import { escapeControls, styleOf } from "./style.ts";
import { toJson } from "./values.ts";

/** Each command loads only the layers it uses. */
const COMMANDS = new Map<string, () => Promise<{ command: Command }>>([
  ["find", () => import("./find.ts")],
  ["root", () => import("./root.ts")],
  ["package", () => import("./package.ts")],
  ["workspace", () => import("./workspace.ts")],
  ["config", () => import("./config.ts")],
  ["resolve", () => import("./resolve.ts")],
  ["which", () => import("./which.ts")],
]);

function render(answer: Answer, call: Arguments, { isTerminal }: Channel): string {
  const safe = isTerminal && (call.has("json") || !answer.isStyled)
    ? escapeControls
    : (text: string) => text;
  const safeText = (text: string) => text.split("\n").map(safe).join("\n");
  if (call.has("json")) return `${safeText(toJson(answer.json, 2))}\n`;
  const end = call.has("null") ? "\0" : "\n";
  return answer.lines.map((line) => (answer.isText ? safeText(line) : safe(line)) + end).join("");
}

async function execute(
  command: Command,
  call: Arguments,
  out: Channel,
  err: Channel,
): Promise<number> {
  const [least, most] = command.operands;
  if (call.operands.length < least || call.operands.length > most) {
    throw new TypeError(`Wrong number of arguments: write up ${command.usage}`);
  }
  forbid(call, "json", ["null"]);
  const events: TraceEvent[] = [];
  const lookup = { cwd: call.text("cwd"), trace: (event: TraceEvent) => void events.push(event) };
  let answer: Answer;
  try {
    answer = await command.run({ ...call, lookup, style: styleOf(out) });
  } finally {
    if (call.has("explain")) await err.write(drawTrace(events, styleOf(err)));
  }
  await out.write(render(answer, call, out));
  if (answer.notFound === undefined) return 0;
  await err.write(`up: ${escapeControls(answer.notFound + describeDenials(events))}\n`);
  return 1;
}

async function dispatch(args: readonly string[], out: Channel, err: Channel): Promise<number> {
  // Flags of every command may come before its name, and `--cwd` is the one that takes a value.
  const at = args.findIndex((arg, index) => !arg.startsWith("-") && args[index - 1] !== "--cwd");
  const names = [...COMMANDS.keys()].join(", ");
  const load = at < 0 ? undefined : COMMANDS.get(args[at]!);
  if (at >= 0 && !load) throw new TypeError(`Unknown command ${quote(args[at]!)}: use ${names}`);
  const command = (await load?.())?.command;
  const call = parseArguments(args.filter((_, index) => index !== at), command?.flags ?? {});

  if (call.has("version")) await out.write(`${manifest.version}\n`);
  else if (command && call.has("help")) await out.write(commandHelp(command));
  else if (command) return await execute(command, call, out, err);
  else if (call.has("help")) {
    const modules = await Promise.all([...COMMANDS.values()].map((load) => load()));
    await out.write(mainHelp(modules.map((module) => module.command)));
  } else throw new TypeError(`Missing command: use ${names}, or see --help`);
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
    await err.write(`up: ${escapeControls(messageOf(error).replace(/\n\s*/g, " "))}\n`);
    return 2;
  }
}
