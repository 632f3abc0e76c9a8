import { quote } from "../base/errors.ts";
import { fold, isWithin, parentOf, type PathLike, pathList, type Rules } from "../base/paths.ts";
import { perform, type Task } from "../base/task.ts";
import type { Mode, Session } from "../io/session.ts";
import { bindingAmong, Bound } from "./bound.ts";
import { checked } from "./checks.ts";
import { refused } from "./guards.ts";
import { otherPath } from "./locate.ts";
import { Path } from "./path.ts";
import { planRemoval } from "./remove.ts";
import { sessionOf } from "./run.ts";
import { Speller } from "./spelling.ts";
import { carryOut } from "./transfer.ts";
import { planTransfer, type Transfer } from "./transfer_plan.ts";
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

/** Each path located, and spelled as the disk does, so that one entry has one spelling. */
function* spellAll(io: Session, speller: Speller, paths: PathLike[]): Task<string[]> {
  const spelled: string[] = [];
  for (const path of paths) spelled.push(yield* speller.spell(yield* otherPath(io, path, "paths")));
  return spelled;
}

/** Refuses transfers that would undo or hinder each other, as those through links can. */
function checkApart(transfers: readonly Transfer[], rules: Rules): void {
  const sources = new Set(transfers.map(({ from }) => from));
  const targets = new Set(transfers.map(({ to }) => to));
  const [seenSources, seenTargets] = [new Set<string>(), new Set<string>()];
  const isRepeated = (path: string, seen: Set<string>, all: Set<string>) =>
    seen.has(path) || isUnder(parentOf(path, rules), all, rules);
  for (const { action, from, to } of transfers) {
    if (isUnder(to, sources, rules) || isUnder(from, targets, rules)) {
      throw refused(action, from, "the new paths overlap the old ones, choose another destination");
    }
    if (action === "move" && isRepeated(from, seenSources, sources)) {
      throw refused(action, from, "a link makes the list name it twice, leave one name out");
    }
    if (isRepeated(to, seenTargets, targets)) {
      throw refused(action, from, `another path would also end up at ${quote(to)}, leave one out`);
    }
    seenSources.add(from);
    seenTargets.add(to);
  }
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
  const speller = new Speller(io);
  const root = yield* speller.spell(yield* otherPath(io, base, "base"));
  const destination = yield* otherPath(io, to, "to");
  const sources = yield* spellAll(io, speller, list);
  const targetOf = (source: string) => rules.join(destination, rules.relative(root, source));

  const transfers: Transfer[] = [];
  const folded = new Set<string>();
  for (const source of outermost(sources, rules)) {
    if (!isWithin(source, root, rules)) {
      throw refused(action, source, `it is not under ${quote(root)}, pass another "base"`);
    }
    const target = yield* speller.spell(targetOf(source));
    const transfer = yield* planTransfer(io, action, source, target, overwrite);
    // If the new disk ignores case, this one must not replace what an earlier one puts there.
    const mayCollide = folded.has(fold(target)) && !transfer.isReplacing;
    transfers.push(mayCollide ? { ...transfer, overwrite: false } : transfer);
    folded.add(fold(target));
  }
  checkApart(transfers, rules);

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
  const removals: Task<unknown>[] = [];
  for (const path of outermost(yield* spellAll(io, new Speller(io), list), io.rules)) {
    removals.push(yield* planRemoval(io, path, options));
  }
  for (const removal of removals) yield* removal;
}
