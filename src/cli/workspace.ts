import { findWorkspace } from "../../config.ts";
import { type Command, pathAnswer } from "./command.ts";
import { STOP_FLAGS, stopOptions } from "./search.ts";

export const command: Command = {
  usage: "workspace",
  summary: "Print the root of the workspace",
  operands: [0, 0],
  flags: { members: { help: "Print the directory of each member instead" }, ...STOP_FLAGS },
  async run(call) {
    const found = await findWorkspace(stopOptions(call));
    if (!found || !call.has("members")) {
      return pathAnswer(found?.directory, "Cannot find a workspace");
    }
    const directories = found.members.map((member) => member.directory);
    return { json: directories, lines: directories };
  },
};
