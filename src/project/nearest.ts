// The search for the nearest deno.json or tsconfig.json.

import { child, parentOf } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import type { Session } from "../io/session.ts";
import { examine, FILE } from "../walk/examine.ts";
import { shared } from "./sharing.ts";

/** The first of some names that is a file in a directory. */
export function* firstIn(
  io: Session,
  directory: string,
  names: readonly string[],
): Task<string | undefined> {
  for (const name of names) {
    const path = child(directory, name, io.rules);
    if (yield* examine(io, path, FILE)) return path;
  }
  return undefined;
}

/** The files that one kind of configuration may be in. */
export interface ConfigNames {
  readonly table: string;
  readonly names: readonly string[];
  /** Whether a listing shows that a name is not in a directory, which spares a probe. */
  isRuledOut(directory: string, name: string): boolean;
}

function* climbTo(io: Session, start: string, kind: ConfigNames): Task<string | undefined> {
  const names = kind.names.filter((name) => !kind.isRuledOut(start, name));
  const parent = parentOf(start, io.rules);
  return (yield* firstIn(io, start, names)) ?? (parent && (yield* nearest(io, parent, kind)));
}

/** The nearest file with one of the names, from a directory up. */
export function nearest(io: Session, start: string, kind: ConfigNames): Task<string | undefined> {
  return shared(io, kind.table, start, () => climbTo(io, start, kind));
}
