import { findDown, findUp, findUpSet, type Name, type TraceEvent, walkUp } from "../../mod.ts";
import { nativeRules } from "../host/rules.ts";
import { glob } from "../walk/glob.ts";
import { forbid } from "./arguments.ts";
import { type Command, type Invocation, pathAnswer } from "./command.ts";
import { hasWildcard, listNames, STOP_FLAGS, stopOptions } from "./search.ts";

const MODES = ["all", "some", "each", "first"] as const;
const TYPES = ["file", "directory", "both"] as const;

/** A directory where a glob matches nothing is traced as itself; this shows the glob in it. */
function traceGlobs(call: Invocation): (event: TraceEvent) => void {
  return ({ path, outcome }) => {
    const isEntry = outcome === "found" || outcome === "wrong-type";
    const shown = isEntry ? path : nativeRules.join(path, call.operands.join(" "));
    call.lookup.trace?.({ path: shown, outcome });
  };
}

async function search(call: Invocation): Promise<string | undefined | (string | undefined)[]> {
  const globs = call.has("glob") ? call.operands.map((pattern) => glob(pattern)) : undefined;
  const names: Name[] = globs ?? call.operands;
  const options = {
    ...stopOptions(call),
    ...(globs && { trace: traceGlobs(call) }),
    type: call.word("type", TYPES) ?? "both",
    order: call.has("priority") ? "priority" : "distance",
  } as const;
  const mode = call.word("mode", MODES);

  if (call.has("down")) return await findDown(names, { ...options, depth: call.count("depth") });
  if (mode) return await findUpSet(names, { ...options, mode });
  if (!call.has("all")) return await findUp(names, options);
  const paths: string[] = [];
  for await (const { path } of walkUp(names, options)) paths.push(path);
  return paths;
}

/** Why the names may have missed, to end a message with. */
function hintFor(call: Invocation): string {
  if (!hasWildcard(call.operands)) return "";
  if (!call.has("glob")) return ": names are taken as written, add --glob for wildcards";
  const hasSlash = call.operands.some((name) => name.includes("/"));
  return hasSlash ? ": a glob matches one name, and no path with a /" : "";
}

export const command: Command = {
  usage: "find NAME...",
  summary: "Print the nearest file or directory with one of these names",
  example: "find --glob 'vite.config.*' --stop-at-marker .git",
  operands: [1, Infinity],
  flags: {
    all: { help: "Print every match, not the first" },
    mode: {
      value: "MODE",
      choices: MODES,
      help: "Find the names as a set: all, some, each or first",
    },
    priority: { help: "Prefer the earlier name to the nearer directory" },
    glob: { help: "Read the names as globs" },
    type: { value: "TYPE", choices: TYPES, help: "file, directory or both (default)" },
    down: { help: "Search below the start, not above it" },
    depth: { value: "N", help: "With --down, the levels to enter (default 1)" },
    ...STOP_FLAGS,
  },
  async run(call) {
    forbid(call, "down", ["all", "mode", "priority", ...Object.keys(STOP_FLAGS)]);
    forbid(call, "mode", ["all", "priority"]);
    if (call.has("depth") && !call.has("down")) {
      throw new TypeError("Cannot use --depth without --down: upward, use --max-distance");
    }
    return pathAnswer(
      await search(call),
      `Cannot find ${listNames(call.operands)}${hintFor(call)}`,
    );
  },
};
