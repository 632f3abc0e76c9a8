import { quote } from "../base/errors.ts";
import { STATUS } from "../host/facts.ts";
import { Session } from "../io/session.ts";

/** A warning if nothing is at `--cwd`. It is no error: a lookup may start from a future file. */
export async function warningOfCwd(cwd: string): Promise<string | undefined> {
  const io = new Session("async", {});
  const path = io.locate(cwd, "cwd");
  const { kind } = await io.run(io.ask(STATUS, path));
  return kind === "missing" ? `Warning: --cwd ${quote(path)} does not exist` : undefined;
}
