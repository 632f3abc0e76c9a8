import { which } from "../../path.ts";
import { quote } from "../base/errors.ts";
import { type Command, pathAnswer } from "./command.ts";

export const command: Command = {
  usage: "which PROGRAM",
  summary: "Print where a program is on PATH",
  example: "which node",
  operands: [1, 1],
  completion: "programs",
  flags: {},
  async run({ operands: [program = ""], lookup }) {
    return pathAnswer(
      (await which(program, lookup))?.toString(),
      `Cannot find ${quote(program)} on PATH`,
    );
  },
};
