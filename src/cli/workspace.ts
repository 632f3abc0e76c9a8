import { findWorkspace } from "../../config.ts";
import { forbid } from "./arguments.ts";
import { type Command, pathAnswer, textAnswer } from "./command.ts";
import { STOP_FLAGS, stopOptions } from "./search.ts";

export const command: Command = {
  usage: "workspace",
  summary: "Print the root of the workspace",
  example: "workspace --names",
  operands: [0, 0],
  flags: {
    members: { help: "Print the directory of each member instead" },
    names: { help: "Print the name of each member instead" },
    kind: { help: "Print its kind instead: pnpm, npm, deno, lerna or rush" },
    ...STOP_FLAGS,
  },
  async run(call) {
    forbid(call, "kind", ["members", "names"]);
    const found = await findWorkspace(stopOptions(call));
    if (found && call.has("kind")) return textAnswer(found.kind);
    const field = call.has("names") ? "name" : call.has("members") ? "directory" : undefined;
    if (!found || !field) return pathAnswer(found?.directory, "Cannot find a workspace");
    const values = found.members.map((member) => member[field]);
    return { json: values, lines: values.map((value) => value ?? "") };
  },
};
