import { aName } from "../base/checks.ts";
import { isWindows } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { Environment, hiddenVariable } from "../host/environment.ts";
import { isAbsent, STATUS } from "../host/facts.ts";
import { bindingOf } from "../host/rules.ts";
import type { Session } from "../io/session.ts";
import { startOf } from "../walk/start.ts";
import { isAllowed } from "./access.ts";
import { Bound } from "./bound.ts";
import { Path } from "./path.ts";
import type { WhichOptions } from "./types.ts";

function namesOf(io: Session, env: Environment, program: string): string[] {
  if (!isWindows(io.rules)) return [program];
  const list = env.get("PATHEXT") || ".COM;.EXE;.BAT;.CMD";
  const extensions = list.toLowerCase().split(";").filter(Boolean);
  const isComplete = extensions.includes(io.rules.extname(program).toLowerCase());
  return isComplete ? [program] : extensions.map((extension) => program + extension);
}

function directoriesOf(io: Session, env: Environment, program: string): string[] {
  if (io.rules.basename(program) !== program) return ["."];
  if (env.hides("PATH")) throw hiddenVariable("PATH");
  // A shell takes an empty entry for the working directory, where anyone's file may lie.
  const entries = (env.get("PATH") ?? "").split(io.rules.delimiter).filter(Boolean);
  const unquoted = isWindows(io.rules)
    ? entries.map((entry) => entry.replaceAll('"', ""))
    : entries;
  return [...new Set(unquoted)];
}

/** Whether there is a program that this user can run. It reports the candidate. */
function* isProgram(io: Session, path: string): Task<boolean> {
  const status = yield* io.ask(STATUS, path);
  if (isAbsent(status)) {
    io.trace.report(path, status.kind, status.refusal);
    return false;
  }
  let runs = status.kind === "file";
  if (runs && !isWindows(io.rules)) {
    runs = (status.mode & 0o111) !== 0 && (yield* isAllowed(io, path, status, "x"));
  }
  io.trace.report(path, runs ? "found" : "wrong-type");
  return runs;
}

export function* which(
  io: Session,
  program: string,
  options: WhichOptions,
): Task<Path | undefined> {
  aName(program, "program");
  const env = new Environment(options, io.rules);
  const start = yield* startOf(io, options.cwd);
  const binding = { rules: io.rules, fs: options.fs ?? bindingOf(options.cwd).fs };
  const names = namesOf(io, env, program);
  for (const directory of directoriesOf(io, env, program)) {
    for (const path of names.map((name) => io.rules.resolve(start, directory, name))) {
      if (yield* isProgram(io, path)) return new Path(new Bound(path, binding));
    }
  }
  return undefined;
}
