import type { Task } from "../base/task.ts";
import { entryCandidates } from "../host/entry.ts";
import { isAbsent, REAL_PATH, STATUS } from "../host/facts.ts";
import { type Mode, Session } from "../io/session.ts";

/** The real path of the running script. It is on the real disk, whatever `fs` a lookup has. */
export function* entryPoint(mode: Mode): Task<string | undefined> {
  const io = new Session(mode, {});
  for (const path of entryCandidates()) {
    const { kind } = yield* io.ask(STATUS, path);
    // Deno runs a script that it may not read; its path is then known, but not where it leads.
    if (kind === "denied") return path;
    const real = kind === "file" ? yield* io.ask(REAL_PATH, path) : undefined;
    if (real !== undefined) return isAbsent(real) ? path : real;
  }
  return undefined;
}
