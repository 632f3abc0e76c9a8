import type { Config } from "../../config.ts";
import type { Origin } from "../base/errors.ts";
import { type Keys, leavesOf, valueAt } from "../config/keys.ts";
import { describeOrigin } from "../config/origins.ts";
import { nativeRules } from "../host/rules.ts";
import type { Answer } from "./command.ts";
import type { Style } from "./style.ts";
import { alignColumns } from "./table.ts";
import { toJson } from "./values.ts";

/** A longer value would push every source off the screen. `--json` has it whole. */
const WIDEST_VALUE = 60;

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
    const isOutside = fromHere.startsWith(`..${nativeRules.sep}`) ||
      nativeRules.isAbsolute(fromHere);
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
  const rows = json.map(({ key, value, origin }) => {
    const cells = [key, shorten(toJson(value)), origin ? showOrigin(origin, shownPaths) : ""];
    return cells.map((cell) => style(cell));
  });
  const [heading, ...lines] = alignColumns([["KEY", "VALUE", "SOURCE"], ...rows]);
  return { json, lines: [style(heading!, "bold"), ...lines], isStyled: true };
}
