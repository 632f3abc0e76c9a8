import { quote } from "../base/errors.ts";
import { isWithin } from "../base/paths.ts";
import { nativeRules } from "../host/rules.ts";
import type { TraceEvent } from "../io/options.ts";
import type { Color, Style } from "./style.ts";

const { basename, dirname, extname, relative, sep } = nativeRules;

interface Row {
  name: string;
  outcome: TraceEvent["outcome"];
  count: number;
  mapping?: TraceEvent["mapping"];
}

interface Group {
  directory: string;
  rows: Row[];
}

const SHORTEST_FOLDED_RUN = 5;

const COLOR_OF: Record<TraceEvent["outcome"], Color> = {
  "found": "green",
  "missing": "dim",
  "wrong-type": "yellow",
  "denied": "red",
};

/** Whether a candidate is drawn under this heading, as `.config/x` is, and not under its own. */
function belongsUnder(path: string, directory: string): boolean {
  if (path === directory || !isWithin(path, directory, nativeRules)) return false;
  if (dirname(directory) !== directory) return true;
  // Everything is within the root, also the home directory that is searched after it.
  const name = relative(directory, path);
  return name.startsWith(".") || !name.includes(sep);
}

/** Groups events under their directories. */
function byDirectory(events: readonly TraceEvent[]): Group[] {
  const groups: Group[] = [];
  for (const { path, outcome, mapping } of events) {
    const last = groups.at(-1);
    if (!last || !belongsUnder(path, last.directory)) {
      groups.push({ directory: dirname(path), rows: [] });
    }
    const { directory, rows } = groups.at(-1)!;
    const name = relative(directory, path) || basename(path) || sep;
    // A mapping that leads to no file is traced at the file that holds it, which has a row already.
    const plain = mapping ? rows.findIndex((row) => row.name === name && !row.mapping) : -1;
    if (plain >= 0) rows.splice(plain, 1);
    rows.push({ name, outcome, count: 1, mapping });
  }
  return groups;
}

/** Folds a long run of one name with many extensions, all missing or all denied, into a row. */
function foldRuns(rows: readonly Row[]): Row[] {
  const stemOf = (name: string) => name.slice(0, name.length - extname(name).length);
  const runs: Row[][] = [];
  for (const row of rows) {
    const first = runs.at(-1)?.[0];
    const continues = first?.outcome === row.outcome && row.outcome !== "found" && !row.mapping &&
      [first.name, stemOf(first.name)].includes(stemOf(row.name));
    if (continues) runs.at(-1)!.push(row);
    else runs.push([row]);
  }
  return runs.flatMap((run) => {
    if (run.length < SHORTEST_FOLDED_RUN) return run;
    return { ...run[0]!, name: `${stemOf(run[1]!.name)}.*`, count: run.length };
  });
}

function describeMapping({ path, field, key, target }: NonNullable<Row["mapping"]>): string {
  const entry = key === "" ? quote(target) : `${quote(key)}: ${quote(target)}`;
  return `mapped by ${entry} in the ${quote(field)} of ${path}`;
}

function drawRows(rows: readonly Row[], style: Style): string[] {
  const width = rows.reduce((most, row) => Math.max(most, style(row.name).length), 0);
  return rows.flatMap(({ name, outcome, count, mapping }, index) => {
    const [branch, trunk] = index === rows.length - 1 ? ["└─", " "] : ["├─", "│"];
    const verdict = count > 1 ? `${outcome} (${count} names)` : outcome;
    const line = `${branch} ${style(name).padEnd(width)}  ${style(verdict, COLOR_OF[outcome])}`;
    return mapping ? [line, `${trunk}  ${style(describeMapping(mapping), "dim")}`] : line;
  });
}

/** Draws a trace as a tree of directories and the candidates in them. */
export function drawTrace(events: readonly TraceEvent[], style: Style): string {
  const lines = byDirectory(events).flatMap(({ directory, rows }) => [
    style(directory, "bold"),
    ...drawRows(foldRuns(rows), style),
  ]);
  return lines.map((line) => `${line}\n`).join("");
}
