// Turns the results of all runtimes into the tables and the chart of the docs.
import type { Fact, Row } from "./measure.ts";

/** What one runtime measured. */
export interface Results {
  runtime: string;
  items: (Row | Fact)[];
}

const isRow = (item: Row | Fact): item is Row => "peer" in item;

/** Two significant digits are all that a run repeats. */
function times(ratio: number): string {
  return `${Number(ratio.toPrecision(2))}x`;
}

function duration(microseconds: number): string {
  const [value, unit] = microseconds < 1000 ? [microseconds, "µs"] : [microseconds / 1000, "ms"];
  return `${Number(value.toPrecision(3))} ${unit}`;
}

function table(rows: string[][]): string {
  const widths = rows[0]!.map((_, column) => Math.max(...rows.map((row) => row[column]!.length)));
  const line = (cells: string[]) =>
    `| ${cells.map((cell, column) => cell.padEnd(widths[column]!)).join(" | ")} |`;
  return [
    line(rows[0]!),
    line(widths.map((width) => "-".repeat(width))),
    ...rows.slice(1).map(line),
  ].join("\n");
}

/** Each measurement with its counterparts on the other runtimes. */
function sideBySide<Item extends Row | Fact>(
  results: Results[],
  keep: (item: Row | Fact) => item is Item,
): Item[][] {
  const columns = results.map(({ items }) => items.filter(keep));
  return columns[0]!.map((_, index) => columns.map((column) => column[index]!));
}

const distinct = (texts: string[]) => [...new Set(texts)].join(" / ");

function marked(text: string, isMet: boolean): string {
  return isMet ? text : `**${text}** (missed)`;
}

function ratioCell({ ours, theirs, least = 0 }: Row): string {
  const ratio = theirs / ours;
  // Rounded up to its target, a miss would look like none.
  const isNarrowMiss = ratio < least && times(ratio) === times(least);
  return marked(
    isNarrowMiss ? `${Math.floor(ratio * 1000) / 1000}x` : times(ratio),
    ratio >= least,
  );
}

/** The results in which a variant, such as Deno on the source, is a runtime of its own. */
function withVariants(results: Results[]): Results[] {
  return results.flatMap(({ runtime, items }) =>
    [...Map.groupBy(items, (item) => isRow(item) && item.variant)].map(([variant, items]) => {
      return { runtime: variant ? `${runtime}, ${variant}` : runtime, items };
    })
  );
}

function only(results: Results[], keep: (item: Row | Fact) => boolean): Results[] {
  return results.map(({ runtime, items }) => ({ runtime, items: items.filter(keep) }))
    .filter(({ items }) => items.length > 0);
}

const isStartUp = ({ work }: Row | Fact) => work.startsWith("First answer");
const title = (row: Row[]) => [row[0]!.work, distinct(row.map(({ peer }) => peer))];
const runtimesOf = (results: Results[]) => results.map(({ runtime }) => runtime);

function ratioTable(results: Results[]): string {
  const target = (row: Row[]) => {
    const targets = row.map(({ least }) => least ? times(least) : "none");
    return new Set(targets).size === 1 ? targets[0]! : targets.join(" / ");
  };
  return table([
    ["Work", "Against", "Target", ...runtimesOf(results)],
    ...sideBySide(results, isRow).map((row) => [...title(row), target(row), ...row.map(ratioCell)]),
  ]);
}

function timeTable(results: Results[]): string {
  const cell = ({ ours, theirs }: Row) => `${duration(ours)}, ${duration(theirs)}`;
  return table([
    ["Work", "Against", ...runtimesOf(results)],
    ...sideBySide(results, isRow).map((row) => [...title(row), ...row.map(cell)]),
  ]);
}

function factTable(results: Results[]): string {
  return table([
    ["Work", "Target", ...runtimesOf(results)],
    ...sideBySide(results, (item): item is Fact => !isRow(item)).map((fact) => [
      fact[0]!.work,
      fact[0]!.target,
      ...fact.map(({ value, isMet }) => marked(value, isMet)),
    ]),
  ]);
}

/** The ratios, the measurements that have no peer, and the times behind the ratios. */
export function tables(results: Results[]): string {
  const startUp = withVariants(only(results, isStartUp));
  const running = only(results, (item) => isRow(item) && !isStartUp(item));
  const facts = only(results, (item) => !isRow(item));
  const section = (heading: string, part: Results[], draw: typeof ratioTable) =>
    part.length > 0 ? [`### ${heading}`, draw(part)] : [];
  return [
    ...section("Start-up", startUp, ratioTable),
    ...section("In a running process", running, ratioTable),
    ...section("Growth and memory", facts, factTable),
    ...section("Start-up times, ours and the peer's", startUp, timeTable),
    ...section("Running times, ours and the peer's", running, timeTable),
  ].join("\n\n");
}

/** The work that users really do: starting, a monorepo through one cache, a project's imports. */
const HEADLINES = [
  /^First answer: findUpSync/,
  /^First answer: a JSON/,
  /^First answer: a YAML/,
  /^First answer: one resolution/,
  /^Config for each of/,
  /^Resolve .* like typescript/,
];

function headlines(results: Results[]): Row[][] {
  const rows = sideBySide(results, (item): item is Row => isRow(item) && !item.variant);
  return HEADLINES.map((work) => rows.find((row) => work.test(row[0]!.work))!);
}

/** The headline ratios as a table. */
export function headlineTable(results: Results[]): string {
  const ratio = ({ ours, theirs }: Row) => times(theirs / ours);
  return table([
    ["Work", "Against", ...runtimesOf(results)],
    ...headlines(results).map((row) => [...title(row), ...row.map(ratio)]),
  ]);
}

const COLORS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7"];

/** The headline ratios as bars from the line where we are level, on a logarithmic scale. */
export function chart(results: Results[]): string {
  const x = (ratio: number) => Math.round(420 + 70 * Math.log2(Math.min(Math.max(ratio, 0.2), 16)));
  const step = results.length * 14 + 16;
  const bottom = 56 + HEADLINES.length * step;
  const text = (left: number, top: number, content: string, style = "") =>
    `<text x="${left}" y="${top}" ${style}>${content}</text>`;
  const bar = (left: number, top: number, width: number, index: number) =>
    `<rect x="${left}" y="${top}" width="${Math.max(width, 1)}" ` +
    `height="11" fill="${COLORS[index]}"/>`;

  const grid = [0.25, 0.5, 1, 2, 4, 8, 16].flatMap((ratio) => [
    `<path d="M${x(ratio)} 48V${bottom}" stroke="${ratio === 1 ? "#333" : "#e3e3e3"}"/>`,
    text(x(ratio), bottom + 16, ratio === 1 ? "level" : times(ratio), 'text-anchor="middle"'),
  ]);
  const legend = results.flatMap((
    { runtime },
    index,
  ) => [bar(400 + index * 115, 17, 11, index), text(416 + index * 115, 27, runtime)]);
  const groups = headlines(results).flatMap((row, group) => {
    const top = 56 + group * step;
    const bars = row.flatMap(({ ours, theirs }, index) => {
      const [from, to] = [x(1), x(theirs / ours)];
      return [
        bar(Math.min(from, to), top + index * 14, Math.abs(to - from), index),
        text(Math.max(from, to) + 5, top + index * 14 + 10, times(theirs / ours), 'font-size="11"'),
      ];
    });
    return [
      text(16, top + 16, row[0]!.work.replace(/ like .*/, ""), 'font-weight="bold"'),
      text(16, top + 32, `against ${distinct(row.map(({ peer }) => peer))}`, 'fill="#666"'),
      ...bars,
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="760" height="${bottom + 30}" ` +
    `font-family="sans-serif" font-size="12" fill="#222">`,
    `<rect width="100%" height="100%" fill="#fff"/>`,
    text(
      16,
      27,
      "Times as fast as the peer (right is faster)",
      'font-size="14" font-weight="bold"',
    ),
    ...legend,
    ...grid,
    ...groups,
    "</svg>\n",
  ].join("\n");
}
