import { aName } from "../base/checks.ts";
import { isWindows } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { bindingOf } from "../host/binding.ts";
import { Environment, hiddenVariable } from "../host/environment.ts";
import { isAbsent, STATUS } from "../host/facts.ts";
import type { Session } from "../io/session.ts";
import { startOf } from "../walk/start.ts";
import { isAllowed } from "./access.ts";
import { Bound } from "./bound.ts";
import { Path } from "./path.ts";
import type { WhichOptions } from "./types.ts";

/** A variable, in any case under the rules of Windows, where `PATH` is often spelled `Path`. */
function variable(io: Session, env: Environment, name: string): string | undefined {
  const spelled = isWindows(io.rules)
    ? env.names().find((other) => other.toUpperCase() === name)
    : name;
  return env.get(spelled ?? name);
}

function namesOf(io: Session, env: Environment, program: string): string[] {
  if (!isWindows(io.rules)) return [program];
  const extensions = (variable(io, env, "PATHEXT") || ".COM;.EXE;.BAT;.CMD").toLowerCase().split(
    ";",
  ).filter(Boolean);
  const isComplete = extensions.includes(io.rules.extname(program).toLowerCase());
  return isComplete ? [program] : extensions.map((extension) => program + extension);
}

function directoriesOf(io: Session, env: Environment, program: string): string[] {
  if (io.rules.basename(program) !== program) return ["."];
  if (env.hides("PATH")) throw hiddenVariable("PATH");
  // A shell takes an empty entry for the working directory, where anyone's file may lie.
  const entries = (variable(io, env, "PATH") ?? "").split(io.rules.delimiter).filter(Boolean);
  return [
    ...new Set(isWindows(io.rules) ? entries.map((entry) => entry.replaceAll('"', "")) : entries),
  ];
}

export function* which(
  io: Session,
  program: string,
  options: WhichOptions,
): Task<Path | undefined> {
  aName(program, "program");
  const env = new Environment(options);
  const start = yield* startOf(io, options.cwd);
  const names = namesOf(io, env, program);
  for (const directory of directoriesOf(io, env, program)) {
    for (const path of names.map((name) => io.rules.resolve(start, directory, name))) {
      const status = yield* io.ask(STATUS, path);
      if (isAbsent(status)) {
        io.trace.report(path, status.kind, status.refusal);
        continue;
      }
      const runs = status.kind === "file" &&
        (isWindows(io.rules) ||
          ((status.mode & 0o111) !== 0 && (yield* isAllowed(io, path, status, 1))));
      io.trace.report(path, runs ? "found" : "wrong-type");
      if (runs) {
        return new Path(
          new Bound(path, { rules: io.rules, fs: options.fs ?? bindingOf(options.cwd).fs }),
        );
      }
    }
  }
  return undefined;
}
