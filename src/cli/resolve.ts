import { resolveModule, type ResolveModuleOptions, UpError } from "../../resolve.ts";
import { quote } from "../base/errors.ts";
import { nativeRules } from "../host/rules.ts";
import { forbid } from "./arguments.ts";
import { type Command, pathAnswer } from "./command.ts";

/** The codes that mean "it leads nowhere", as against a broken package or specifier. */
const NOT_FOUND = /NOT_FOUND|NOT_EXPORTED|NOT_DEFINED|DIR_IMPORT|UNKNOWN_BUILTIN/;

const TOOLS = ["node", "deno", "bun", "typescript"] as const;

/** The flags with which a specifier would resolve, by where each would lead it. */
async function flagsThatHit(
  specifier: string,
  options: ResolveModuleOptions,
): Promise<Map<string, string[]>> {
  const hits = new Map<string, string[]>();
  for (const like of TOOLS.slice(1)) {
    const found = await resolveModule(specifier, { ...options, like, trace: undefined })
      .catch(() => undefined);
    // TypeScript hands back any URL, without knowing it.
    if (!found || (like === "typescript" && found === specifier)) continue;
    hits.set(found, [...hits.get(found) ?? [], `--like ${like}`]);
  }
  return hits;
}

/** What to say of a miss by Node's rules, which those of another tool may explain. */
async function describeMiss(error: UpError, options: ResolveModuleOptions): Promise<string> {
  const specifier = error.specifier!;
  const hits = await flagsThatHit(specifier, options);
  const { message } = error;
  if (hits.size === 0) return message;
  const hint = [...hits].map(([found, flags]) => `${flags.join(" or ")} to get ${quote(found)}`);
  // "Add the dependency" is wrong for a name that another tool maps to a file, a URL or its own
  // module, but right for a package that Bun only replaces.
  const isMapped = specifier[0] !== "." &&
    [...hits.keys()].some((found) => nativeRules.isAbsolute(found) || /:|^bun$/.test(found));
  const miss = isMapped
    ? `Cannot resolve ${quote(specifier)} from ${quote(String(options.cwd ?? "."))} by Node's rules`
    : message;
  return `${miss}; add ${hint.join(", or ")}`;
}

export const command: Command = {
  usage: "resolve SPECIFIER",
  summary: "Print the file that a require or import leads to",
  example: "resolve ./util.js --like typescript --explain",
  operands: [1, 1],
  flags: {
    "like": {
      value: "TOOL",
      help: "Answer as node (default), deno, bun or typescript does",
      choices: TOOLS,
    },
    "import": { help: "Follow the rules of import (default, except like node)" },
    "require": { help: "Follow the rules of require (default like node)" },
    "conditions": { value: "A,B", help: "More conditions for exports and imports (repeats)" },
    "extensions": { value: "A,B", help: "The extensions to try, such as .ts,.vue (repeats)" },
    "preserve-symlinks": { help: "Leave links as they are" },
  },
  async run(call) {
    forbid(call, "import", ["require"]);
    const listOf = (flag: string) => call.texts(flag)?.flatMap((list) => list.split(","));
    const options = {
      ...call.lookup,
      like: call.word("like", TOOLS) ?? "node",
      mode: (["import", "require"] as const).find(call.has),
      conditions: listOf("conditions"),
      extensions: listOf("extensions")?.map((extension) => extension.trim()),
      preserveSymlinks: call.has("preserve-symlinks") || undefined,
    };
    try {
      const path = await resolveModule(call.operands[0]!, options);
      return { json: path, lines: [path] };
    } catch (error) {
      if (!(error instanceof UpError) || error.code.startsWith("ERR_UP_")) throw error;
      const isMiss = NOT_FOUND.test(error.code);
      if (!isMiss && error.code !== "ERR_UNSUPPORTED_ESM_URL_SCHEME") throw error;
      const message = options.like === "node" ? await describeMiss(error, options) : error.message;
      if (isMiss) return pathAnswer(undefined, `${message} (${error.code})`);
      throw new UpError(error.code, message, { cause: error });
    }
  },
};
