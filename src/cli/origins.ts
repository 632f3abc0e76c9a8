import type { Config } from "../../config.ts";
import type { Origin } from "../base/errors.ts";
import { type Keys, leavesOf, valueAt } from "../config/keys.ts";
import { describeOrigin } from "../config/origins.ts";
import { nativeRules } from "../host/rules.ts";
import type { Answer } from "./command.ts";
import type { Style } from "./style.ts";
import { toJson } from "./values.ts";

/** A longer value would push every source off the screen. `--json` has it whole. */
const WIDEST_VALUE = 60;
/** A longer key runs over its column, and does not widen every row. */
const WIDEST_COLUMN = 160;

let graphemes: Intl.Segmenter | undefined;
const WIDE =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\u30fc\uff01-\uff60]/u;

/** The columns that a text takes in a terminal. */
function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  // Made on first use: it loads Unicode data that `up config` without --origins has no need of.
  graphemes ??= new Intl.Segmenter();
  let width = 0;
  for (const { segment } of graphemes.segment(text)) width += WIDE.test(segment) ? 2 : 1;
  return width;
}

function shorten(text: string): string {
  const characters = [...text.slice(0, 2 * WIDEST_VALUE + 1)];
  return characters.length > WIDEST_VALUE
    ? `${characters.slice(0, WIDEST_VALUE - 1).join("")}…`
    : text;
}

/** An origin in a few words, with its path from the working directory if it lies below that. */
export function showOrigin(origin: Origin, shownPaths = new Map<string, string>()): string {
  const { path } = origin;
  if (path === undefined) return describeOrigin(origin);
  if (!shownPaths.has(path)) {
    const fromHere = nativeRules.relative(".", path);
    const isOutside = fromHere.startsWith("..") || nativeRules.isAbsolute(fromHere);
    shownPaths.set(path, isOutside ? path : fromHere);
  }
  return describeOrigin({ ...origin, path: shownPaths.get(path)! }, String);
}

/** A table of every value under the keys, with where each came from. */
export function originsAnswer(config: Config<unknown>, under: Keys, style: Style): Answer {
  const json = leavesOf(valueAt(config.value, under)).map(([below, value]) => {
    const keys = [...under, ...below];
    return { key: keys.join("."), value, origin: config.origin(keys) };
  });
  const shownPaths = new Map<string, string>();
  const rows = [
    ["KEY", "VALUE", "SOURCE"],
    ...json.map((
      { key, value, origin },
    ) => [key, shorten(toJson(value)), origin ? showOrigin(origin, shownPaths) : ""]),
  ].map((row) => row.map((cell) => style(cell)));
  const widths = [0, 1].map((column) =>
    Math.min(WIDEST_COLUMN, rows.reduce((most, row) => Math.max(most, widthOf(row[column]!)), 0))
  );
  const lines = rows.map((row, index) => {
    const line = row.map((cell, column) =>
      cell + " ".repeat(column < 2 ? Math.max(0, widths[column]! - widthOf(cell)) + 2 : 0)
    ).join("");
    return index === 0 ? style(line, "bold") : line;
  });
  return { json, lines, isStyled: true };
}
