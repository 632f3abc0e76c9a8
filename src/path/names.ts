import { quote, UpError } from "../base/errors.ts";
import { child } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { LINK_STATUS } from "../host/facts.ts";
import { reading } from "../io/calls.ts";
import type { Session } from "../io/session.ts";

/** Whether a name from a listing has the character that stands in for bytes that are no UTF-8. */
export function mayBeGarbled(name: string): boolean {
  return name.includes("\ufffd");
}

/** Throws if a listed name does not lead back to its entry: it leads nowhere, or to another. */
export function* checkName(
  io: Session,
  directory: string,
  name: string,
  names: readonly string[],
): Task<void> {
  const path = child(directory, name, io.rules);
  const isUnique = names.indexOf(name) === names.lastIndexOf(name);
  if (isUnique && (yield* io.ask(LINK_STATUS, path)).kind !== "missing") return;
  const message = `Cannot read ${quote(path)}: its name is not valid UTF-8, rename it`;
  throw new UpError("ERR_UP_UNSUPPORTED", message, { path });
}

/** The names in a directory, each of which leads to its entry. */
export function* namesIn(io: Session, directory: string): Task<string[]> {
  const names = yield* reading<string[]>(io, "readdir", directory);
  for (const name of names.filter(mayBeGarbled)) yield* checkName(io, directory, name, names);
  return names;
}
