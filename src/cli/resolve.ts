import { resolveModule, UpError } from "../../resolve.ts";
import { type Command, pathAnswer } from "./command.ts";

/** The codes that mean "it leads nowhere", as against a broken package or specifier. */
const NOT_FOUND = /NOT_FOUND|NOT_EXPORTED|NOT_DEFINED|DIR_IMPORT|UNKNOWN_BUILTIN/;

export const command: Command = {
  usage: "resolve SPECIFIER",
  summary: "Print the file that a require or import leads to",
  operands: [1, 1],
  flags: {
    "import": { help: "Follow the rules of import, not of require" },
    "conditions": { value: "A,B", help: "More conditions for exports and imports (repeats)" },
    "preserve-symlinks": { help: "Leave links as they are" },
  },
  async run(call) {
    try {
      const path = await resolveModule(call.operands[0]!, {
        ...call.lookup,
        mode: call.has("import") ? "import" : "require",
        conditions: call.texts("conditions")?.flatMap((list) => list.split(",")),
        preserveSymlinks: call.has("preserve-symlinks"),
      });
      return { json: path, lines: [path] };
    } catch (error) {
      if (!(error instanceof UpError) || !NOT_FOUND.test(error.code)) throw error;
      return pathAnswer(undefined, `${error.message} (${error.code})`);
    }
  },
};
