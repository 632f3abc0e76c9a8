import { isDate } from "../base/checks.ts";
import { isPlain } from "../base/values.ts";
import { checkBrackets } from "../formats/json.ts";
import { type Kind, Shape } from "./shape.ts";

/** A value, or why a text gives none. The text is never quoted, since it may be a secret. */
export type Converted = { value: unknown } | { problem: string };

const DECIMAL = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i;
const INTEGER = /^[+-]?\d+$/;
const BOOLEANS = new Map([["true", true], ["1", true], ["false", false], ["0", false]]);

function toNumber(text: string): number | undefined {
  const number = Number(text);
  const isExact = INTEGER.test(text) ? Number.isSafeInteger(number) : Number.isFinite(number);
  return DECIMAL.test(text) && isExact ? number : undefined;
}

function toDate(text: string): Date | undefined {
  const day = /^\d{4}-\d\d-\d\d/.exec(text)?.[0];
  // `Date` takes 30 February for a day in March.
  if (!day || !new Date(day).toJSON()?.startsWith(day)) return undefined;
  const date = new Date(text);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

function fromJson(text: string, fits: (value: unknown) => boolean): unknown {
  try {
    checkBrackets(text, "");
    const value = JSON.parse(text);
    return fits(value) ? value : undefined;
  } catch {
    // The parser's message would quote the text, which may be a secret.
    return undefined;
  }
}

/** Gives a text as a value of one kind, or `undefined` if it does not fit. */
type Reader = (text: string, current: unknown, shape: Shape) => unknown;

/** For each kind but a string, what to expect, and its reader. */
const READERS: Record<string, [string, Reader]> = {
  number: ["a number", toNumber],
  bigint: ["a whole number", (text) => INTEGER.test(text) ? BigInt(text) : undefined],
  boolean: ["true, false, 1 or 0", (text) => BOOLEANS.get(text.toLowerCase())],
  date: ["an ISO 8601 date", toDate],
  null: ["null", (text) => text === "null" ? null : undefined],
  object: ["a JSON object", (text) => fromJson(text, isPlain)],
  array: ["a JSON list, or items of the list's type with commas between them", toList],
};

function toList(text: string, current: unknown, shape: Shape): unknown {
  if (/^(?:[[{]|$)/.test(text)) return fromJson(text, Array.isArray);
  const replaced = Array.isArray(current) ? current : [];
  const items = text.split(",").map((item) => item.trim()).filter(Boolean).map((item, index) => {
    const [currentItem, itemShape] = [replaced[index] ?? replaced.at(-1), shape.at(String(index))];
    // Commas cannot tell where an inner list ends.
    const kinds = kindsFor(currentItem, itemShape).filter((kind) => kind !== "array");
    return readAs(kinds, item, currentItem, itemShape);
  });
  return items.includes(undefined) ? undefined : items;
}

function kindOf(value: unknown): string {
  if (Array.isArray(value)) return "array";
  if (isDate(value)) return "date";
  return typeof value === "object" && !isPlain(value) ? "an instance" : typeof value;
}

/** The kinds that a JSON Schema knows by another name. */
const IN_JSON: Record<string, Kind> = { date: "string", bigint: "number" };

/** The kinds that a text may be read as, in the order in which they are tried. */
function kindsFor(current: unknown, shape: Shape): string[] {
  const replaced = current === undefined || current === null ? undefined : kindOf(current);
  if (shape.kinds.length === 0 || shape.coerces) return [replaced ?? "string"];
  // Where the schema wants certain words or a pattern, text is the last resort.
  const declared = shape.allowsAnyText
    ? ["string"]
    : [...Object.keys(READERS), "string"].filter((kind) => shape.kinds.includes(kind as Kind));
  const isAllowed = shape.kinds.some((kind) =>
    kind === replaced || kind === IN_JSON[replaced ?? ""]
  );
  return isAllowed && replaced !== "string" ? [...new Set([replaced!, ...declared])] : declared;
}

/** Whether an empty variable means the empty string here. Anywhere else it counts as unset. */
export function takesEmptyText(current: unknown, shape: Shape): boolean {
  if (shape.kinds.length === 0) return current === undefined || typeof current === "string";
  if (typeof (current ?? "") !== "string") return false;
  const isText = shape.kinds.every((kind) => kind === "string" || kind === "null");
  return isText || shape.allowsAnyText || shape.lists("");
}

/** The text as the first of the kinds that it fits; `undefined` if it fits none. */
function readAs(kinds: readonly string[], text: string, current: unknown, shape: Shape): unknown {
  if (typeof (current ?? "") === "string" && shape.lists(text)) return text;
  for (const kind of kinds) {
    const value = kind === "string" ? text : READERS[kind]?.[1](text.trim(), current, shape);
    if (value !== undefined) return value;
  }
  return shape.catches && current === undefined ? text : undefined;
}

/** The text of a variable in the type of the value it replaces, or else in the schema's. */
export function convert(text: string, current: unknown, shape: Shape = new Shape()): Converted {
  const kinds = kindsFor(current, shape);
  const value = kinds.length > 0 ? readAs(kinds, text, current, shape) : text;
  if (value !== undefined) return { value };
  const expected = kinds.map((kind) =>
    READERS[kind]?.[0] ?? `a value that no text can stand for (${kind}), set it in a file`
  );
  return { problem: `expected ${expected.join(" or ")}` };
}
