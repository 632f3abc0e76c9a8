import { isDate } from "../base/checks.ts";
import { isPlain } from "../base/values.ts";
import { checkBrackets } from "../formats/json.ts";

const DECIMAL = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i;
const INTEGER = /^[+-]?\d+$/;
const BOOLEANS = new Map([["true", true], ["1", true], ["false", false], ["0", false]]);

function toNumber(text: string): number | undefined {
  const number = Number(text);
  const isExact = INTEGER.test(text) ? Number.isSafeInteger(number) : Number.isFinite(number);
  return DECIMAL.test(text) && isExact ? number : undefined;
}

function toDate(text: string): Date | undefined {
  const date = new Date(text);
  return /^\d{4}-\d\d-\d\d/.test(text) && !Number.isNaN(date.getTime()) ? date : undefined;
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

/** What is expected in place of a value, and the text as that if it fits. */
function read(text: string, like: unknown): [string, unknown] {
  if (typeof like === "number") return ["a number", toNumber(text)];
  if (typeof like === "bigint") {
    return ["a whole number", INTEGER.test(text) ? BigInt(text) : undefined];
  }
  if (typeof like === "boolean") return ["true, false, 1 or 0", BOOLEANS.get(text.toLowerCase())];
  if (isDate(like)) return ["an ISO 8601 date", toDate(text)];
  if (Array.isArray(like)) return ["a JSON list", fromJson(text, Array.isArray)];
  if (isPlain(like)) return ["a JSON object", fromJson(text, isPlain)];
  return [`a value that no text can stand for (${typeof like}), set it in a file`, undefined];
}

/** The text of a variable in the type of the value it replaces, or why it does not fit. */
export function convert(text: string, like: unknown): { value: unknown } | { problem: string } {
  if (like === undefined || like === null || typeof like === "string") return { value: text };
  const [expected, value] = read(text.trim(), like);
  return value === undefined ? { problem: `expected ${expected}` } : { value };
}
