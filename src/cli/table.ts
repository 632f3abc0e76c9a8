/** A longer cell runs over its column, and does not widen every row. */
const WIDEST_COLUMN = 160;

let graphemes: Intl.Segmenter | undefined;
const WIDE =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\u30fc\uff01-\uff60]/u;

/** The columns that a text takes in a terminal. */
function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  // Made on first use: it loads Unicode data that most tables have no need of.
  graphemes ??= new Intl.Segmenter();
  let width = 0;
  for (const { segment } of graphemes.segment(text)) width += WIDE.test(segment) ? 2 : 1;
  return width;
}

/** Rows as lines, with each column but the last padded to one width and a gap of two. */
export function alignColumns(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0]!.slice(0, -1).map((_, column) => {
    const widest = rows.reduce((most, row) => Math.max(most, widthOf(row[column]!)), 0);
    return Math.min(WIDEST_COLUMN, widest);
  });
  const pad = (cell: string, column: number) =>
    cell + " ".repeat(Math.max(0, (widths[column] ?? 0) - widthOf(cell)));
  return rows.map((row) => row.map(pad).join("  "));
}
