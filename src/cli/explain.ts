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

const COLOR_OF: Record<TraceEvent["outcome"], Color> = {
  "found": "green",
  "missing": "dim",
  "wrong-type": "yellow",
  "denied": "red",
};

/** Groups events under their directories. A nested name stays under the heading it belongs to. */
function byDirectory(events: readonly TraceEvent[]): [string, Row[]][] {
  const groups: [string, Row[]][] = [];
  for (const { path, outcome, mapping } of events) {
    let group = groups.at(-1);
    const isNested = group && group[0] !== path && isWithin(path, group[0], nativeRules) &&
      (dirname(group[0]) !== group[0] || /^\.|^[^\\/]*$/.test(relative(group[0], path)));
    if (!group || !isNested) groups.push(group = [dirname(path), []]);
    const name = relative(group[0], path) || basename(path) || sep;
    group[1].push({ name, outcome, count: 1, mapping });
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
    if (run.length < 5) return run;
    return { ...run[0]!, name: `${stemOf(run[1]!.name)}.*`, count: run.length };
  });
}

function describeMapping({ path, field, key, target }: NonNullable<Row["mapping"]>): string {
  const entry = key === "" ? quote(target) : `${quote(key)}: ${quote(target)}`;
  return `mapped by ${entry} in the ${quote(field)} of ${path}`;
}

/** Draws a trace as a tree of directories and the candidates in them. */
export function drawTrace(events: readonly TraceEvent[], style: Style): string {
  let text = "";
  for (const [directory, allRows] of byDirectory(events)) {
    const rows = foldRuns(allRows);
    const width = rows.reduce((most, row) => Math.max(most, style(row.name).length), 0);
    text += `${style(directory, "bold")}\n`;
    for (const [index, { name, outcome, count, mapping }] of rows.entries()) {
      const branch = index === rows.length - 1 ? "└─" : "├─";
      const verdict = count > 1 ? `${outcome} (${count} names)` : outcome;
      text += `${branch} ${style(name).padEnd(width)}  ${style(verdict, COLOR_OF[outcome])}\n`;
      if (mapping) {
        text += `${branch === "└─" ? " " : "│"}  ${style(describeMapping(mapping), "dim")}\n`;
      }
    }
  }
  return text;
}
