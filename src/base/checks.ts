import { quote } from "./errors.ts";

/** Throws unless the value is acceptable. `name` is the argument or option it was given as. */
export type Check = (value: unknown, name: string) => void;

/** The check of each option that a function knows. */
export type Checks = Readonly<Record<string, Check>>;

/** Builds the checks of a function's options, on top of those it inherits. */
export function defineChecks(own: Record<string, Check>, inherited?: Checks): Checks {
  // With no prototype, `constructor` is no option.
  return { __proto__: null as never, ...inherited, ...own };
}

/**
 * Checks every option that is set. Unknown keys pass, since callers hand on objects that hold
 * their own options too, but a known name in the wrong spelling (`stop_at`) does not.
 */
export function checkOptions(options: unknown, checks: Checks): void {
  anObject(options, "options");
  for (const name in options as object) {
    const value = (options as Record<string, unknown>)[name];
    if (value !== undefined) (checks[name] ?? misspelling(checks))(value, name);
  }
}

function misspelling(checks: Checks): Check {
  return (_value, name) => {
    const plain = name.replace(/[-_]/g, "").toLowerCase();
    const meant = Object.keys(checks).find((known) => known.toLowerCase() === plain);
    if (meant) throw new TypeError(`Unknown option ${quote(name)}: write ${quote(meant)}`);
  };
}

function describe(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (typeof value === "function") return "a function";
  if (Array.isArray(value)) return "a list";
  if (isUrl(value)) return quote(value.href);
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

/** The error for an argument or option that is not what it should be. */
export function invalid(name: string, expected: string, value: unknown, kind = TypeError): Error {
  return new kind(`Invalid ${quote(name)}: expected ${expected}, got ${describe(value)}`);
}

/** Accepts what passes the test. */
export function satisfying(expected: string, test: (value: unknown) => boolean): Check {
  return (value, name) => {
    if (!test(value)) throw invalid(name, expected, value);
  };
}

/** Whether this is an object and no list. */
export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** `instanceof` for a built-in class, whichever realm (Jest, `vm`) the value was made in. */
function hasTag(value: unknown, tag: string): boolean {
  return typeof value === "object" && Object.prototype.toString.call(value) === `[object ${tag}]`;
}

export function isUrl(value: unknown): value is URL {
  return hasTag(value, "URL");
}

export function isRegExp(value: unknown): value is RegExp {
  return hasTag(value, "RegExp");
}

export function isDate(value: unknown): value is Date {
  return hasTag(value, "Date");
}

export function isBytes(value: unknown): value is Uint8Array {
  return hasTag(value, "Uint8Array");
}

export const aBoolean: Check = satisfying("true or false", (value) => typeof value === "boolean");
export const aFunction: Check = satisfying("a function", (value) => typeof value === "function");
export const anObject: Check = satisfying("an object", isObject);
export const aSignal: Check = satisfying("an AbortSignal", (value) => hasTag(value, "AbortSignal"));

/** Accepts any string without a NUL byte. */
export const aString: Check = (value, name) => {
  if (typeof value !== "string") throw invalid(name, "a string", value);
  if (value.includes("\0")) throw invalid(name, "no NUL byte", value);
};

/** Accepts a string that is not empty. */
export const aName: Check = (value, name) => {
  if (value === "") throw invalid(name, "a string that is not empty", value);
  aString(value, name);
};

/** Accepts a whole number from `least`, or `Infinity`. */
export function aCount(least = 0): Check {
  return (value, name) => {
    const expected = `a whole number of ${least} or more`;
    if (typeof value !== "number") throw invalid(name, expected, value);
    const whole = Number.isInteger(value) || value === Infinity;
    if (!whole || value < least) throw invalid(name, expected, value, RangeError);
  };
}

/** Accepts the given words. */
export function oneOf(...words: readonly string[]): Check {
  return (value, name) => {
    if (words.includes(value as string)) return;
    throw invalid(name, `one of ${words.map(quote).join(", ")}`, value);
  };
}

/** Accepts a list whose items all pass. */
export function listOf(check: Check): Check {
  return (value, name) => {
    if (!Array.isArray(value)) throw invalid(name, "a list", value);
    for (const item of value) check(item, name);
  };
}

/** Accepts one item or a list of them. */
export function oneOrMany(check: Check): Check {
  const many = listOf(check);
  return (value, name) => (Array.isArray(value) ? many : check)(value, name);
}

/** Accepts a function, or else what the check accepts. */
export function functionOr(check: Check): Check {
  return (value, name) => typeof value === "function" || check(value, name);
}
