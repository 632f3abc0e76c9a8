import { STATUS } from "../host/facts.ts";
import { Session } from "../io/session.ts";

/** The absolute path for a flag's value if nothing is there. One that is denied may exist. */
export async function missingPath(text: string, flag: string): Promise<string | undefined> {
  const io = new Session("async", {});
  const path = io.locate(text, flag);
  const { kind } = await io.run(io.ask(STATUS, path));
  return kind === "missing" ? path : undefined;
}
