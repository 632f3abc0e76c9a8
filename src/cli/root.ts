import { findRoot } from "../../mod.ts";
import { type Command, pathAnswer } from "./command.ts";
import { hasWildcard, listNames, STOP_FLAGS, stopOptions } from "./search.ts";

export const command: Command = {
  usage: "root [MARKER...]",
  summary: "Print the nearest directory that holds a marker (default .git)",
  example: "root deno.json package.json",
  operands: [0, Infinity],
  flags: STOP_FLAGS,
  async run(call) {
    const markers = call.operands.length > 0 ? call.operands : [".git"];
    const root = await findRoot(markers, stopOptions(call));
    const hint = hasWildcard(markers)
      ? ": names are taken as written, use up find --glob for wildcards"
      : "";
    return pathAnswer(root, `Cannot find a directory that holds ${listNames(markers)}${hint}`);
  },
};
