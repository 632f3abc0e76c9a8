import type { Task } from "../base/task.ts";
import type { Session } from "../io/session.ts";
import { climb } from "./climb.ts";
import { toQuery } from "./query.ts";
import { routeOf } from "./route.ts";
import type { FindUpSetOptions, SetMode, SetResult } from "./types.ts";

export function* findUpSet<Mode extends SetMode>(
  io: Session,
  names: unknown,
  options: FindUpSetOptions<Mode>,
): Task<SetResult<Mode>> {
  const { mode = "all" } = options;
  const query = toQuery(names, options, mode === "first" ? "first" : "first-of-group", io.rules);
  const wanted = Array.isArray(names) ? names.length : 1;
  const slots = new Array<string | undefined>(wanted).fill(undefined);
  // An absolute name is checked once, so in "all" its answer has to carry over to later levels.
  const absolutes = new Set(
    query.patterns.filter(({ kind }) => kind === "absolute").map(({ priority }) => priority),
  );

  let isDone = false;
  yield* climb(io, yield* routeOf(io, options), query, (matches) => {
    for (const { priority, path } of matches) slots[priority] = path;
    isDone = mode === "first" || mode === "some" || !slots.includes(undefined);
    if (!isDone && mode === "all") {
      for (const { priority } of matches) if (!absolutes.has(priority)) slots[priority] = undefined;
    }
    const open = query.patterns.filter(({ priority }) => slots[priority] === undefined);
    if (open.length < query.patterns.length) query.patterns = open;
    return isDone;
  });

  if (mode === "each") return slots as SetResult<Mode>;
  return (isDone ? slots.filter((path) => path !== undefined) : []) as SetResult<Mode>;
}
