import { quote } from "../base/errors.ts";
import { isWithin, parentOf, type PathLike, pathList, type Rules } from "../base/paths.ts";
import { perform, type Task } from "../base/task.ts";
import type { Mode } from "../io/session.ts";
import { bindingAmong, Bound } from "./bound.ts";
import { checked } from "./checks.ts";
import { refused } from "./guards.ts";
import { Path } from "./path.ts";
import { planRemoval } from "./remove.ts";
import { sessionOf } from "./run.ts";
import { carryOut, otherPath, planTransfer, type Transfer } from "./transfer.ts";
import type { RemoveOptions, TransferAllOptions } from "./types.ts";

type Paths = Iterable<PathLike> | AsyncIterable<PathLike>;

/** All the paths, before any is touched: a walk must not see what is being done to its tree. */
function toList(paths: Paths): Task<PathLike[]> {
  const list = () => pathList(paths, "paths");
  const collect = async () => {
    const collected: PathLike[] = [];
    for await (const path of paths) collected.push(path);
    return collected;
  };
  return perform({ sync: list, async: Symbol.asyncIterator in Object(paths) ? collect : list });
}

/** Whether the set has the path or a directory above it. */
function isUnder(
  path: string | undefined,
  directories: ReadonlySet<string>,
  rules: Rules,
): boolean {
  while (path !== undefined && !directories.has(path)) path = parentOf(path, rules);
  return path !== undefined;
}

/** The paths that no other in the list holds: a directory goes with all that is in it. */
function outermost(paths: readonly string[], rules: Rules): string[] {
  const all = new Set(paths);
  return [...all].filter((path) => !isUnder(parentOf(path, rules), all, rules));
}

/** Copies or moves many paths. Every one is checked before the first is touched. */
export function* transferAll(
  mode: Mode,
  action: Transfer["action"],
  paths: Paths,
  to: PathLike,
  options: TransferAllOptions,
): Task<Path[]> {
  const { base = ".", overwrite } = checked(options);
  const list = yield* toList(paths);
  const binding = bindingAmong([...list, to, base]);
  const io = sessionOf(mode, new Bound(".", binding));
  const { rules } = io;
  const [root, destination] = [otherPath(io, base, "base"), otherPath(io, to, "to")];
  const sources = list.map((path) => otherPath(io, path, "paths"));
  const targetOf = (source: string) => rules.join(destination, rules.relative(root, source));

  const transfers: Transfer[] = [];
  for (const source of outermost(sources, rules)) {
    if (!isWithin(source, root, rules)) {
      throw refused(action, source, `it is not under ${quote(root)}, pass another "base"`);
    }
    transfers.push(yield* planTransfer(io, action, source, targetOf(source), overwrite));
  }
  const [froms, tos] = [
    new Set(transfers.map(({ from }) => from)),
    new Set(transfers.map(({ to }) => to)),
  ];
  const clash = transfers.find(({ from, to }) =>
    isUnder(to, froms, rules) || isUnder(from, tos, rules)
  );
  if (clash) {
    throw refused(
      action,
      clash.from,
      "the new paths overlap the old ones, choose another destination",
    );
  }

  for (const transfer of transfers) yield* carryOut(io, transfer);
  return sources.map((source) => new Path(new Bound(targetOf(source), binding)));
}

/** Removes many paths. Every one is checked before the first is touched. */
export function* removeAll(
  mode: Mode,
  paths: Paths,
  options: RemoveOptions,
): Task<void> {
  checked(options);
  const list = yield* toList(paths);
  const io = sessionOf(mode, new Bound(".", bindingAmong([...list, options.within])));
  const removals: Task<void>[] = [];
  for (const path of outermost(list.map((path) => otherPath(io, path, "paths")), io.rules)) {
    const removal = yield* planRemoval(io, path, options);
    if (removal) removals.push(removal);
  }
  for (const removal of removals) yield* removal;
}
