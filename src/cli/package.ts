import { findPackage } from "../../config.ts";
import { quote } from "../base/errors.ts";
import { valueAt } from "../config/keys.ts";
import { type Command, pathAnswer } from "./command.ts";
import { parseKey } from "./keys.ts";
import { STOP_FLAGS, stopOptions } from "./search.ts";
import { valueAnswer } from "./values.ts";

export const command: Command = {
  usage: "package [KEY]",
  summary: "Print the directory of the nearest package, or one field of its manifest",
  example: `package 'exports["./runtime"].import'`,
  operands: [0, 1],
  completion: [],
  flags: STOP_FLAGS,
  async run(call) {
    const [key] = call.operands;
    const found = await findPackage(stopOptions(call));
    if (!found || key === undefined) return pathAnswer(found?.directory, "Cannot find a package");
    const value = valueAt(found.manifest, parseKey(key, found.manifest));
    return valueAnswer(value, `Cannot find ${quote(key)} in ${quote(found.path)}`);
  },
};
