import { isDate } from "./checks.ts";

/** A plain object: the only kind that is merged, and that the data formats make. */
export type Plain = Record<string, unknown>;

/** Whether this is an object literal of any realm, or an object with no prototype. */
export function isPlain(value: unknown): value is Plain {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Object.prototype || prototype === null) return true;
  return Object.getPrototypeOf(prototype) === null && Object.hasOwn(prototype, "isPrototypeOf");
}

/** Whether this is a plain object or a list. */
export function isContainer(value: unknown): value is Plain {
  return Array.isArray(value) || isPlain(value);
}

/** An own property: `constructor` and `__proto__` are keys like any other. */
export function own(container: unknown, key: string): unknown {
  const hasKeys = typeof container === "object" && container !== null;
  return hasKeys && Object.hasOwn(container, key) ? (container as Plain)[key] : undefined;
}

/** Sets an own property, even one named `__proto__`. */
export function define(object: object, key: string, value: unknown): void {
  Object.defineProperty(object, key, {
    value,
    writable: true,
    enumerable: true,
    configurable: true,
  });
}

/** Through its own class and text, a TOML date stays a date alone, or a time alone. */
function copyDate(date: Date): Date {
  return new (date.constructor as DateConstructor)(date.toJSON() ?? NaN);
}

function copyWith(value: unknown, copies: Map<unknown, unknown> | undefined): unknown {
  if (!isContainer(value)) return isDate(value) ? copyDate(value) : value;
  const known = copies?.get(value);
  if (known) return known;
  const result = (Array.isArray(value) ? [...value] : { ...value }) as Plain;
  copies?.set(value, result);
  // Every key is already an own property, so assigning to `__proto__` reaches no prototype.
  for (const key of Object.keys(result)) {
    const item = result[key];
    if (typeof item === "object" && item !== null) result[key] = copyWith(item, copies);
  }
  return result;
}

/** A deep copy of plain objects, lists and dates, cycles included. All else is shared. */
export function copy<T>(value: T): T {
  return copyWith(value, new Map()) as T;
}

/** A {@linkcode copy} of a value without cycles, in which no two places share an object. */
export function copyTree<T>(value: T): T {
  return copyWith(value, undefined) as T;
}

/** Whether two values without cycles are equal, and have their keys in the same order. */
export function isSame(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  if (Array.isArray(a)) {
    return Array.isArray(b) && a.length === b.length && a.every((item, i) => isSame(item, b[i]));
  }
  if (!isPlain(a) || !isPlain(b)) return isDate(a) && isDate(b) && a.toJSON() === b.toJSON();
  const [keys, others] = [Object.keys(a), Object.keys(b)];
  return keys.length === others.length &&
    keys.every((key, i) => key === others[i] && isSame(a[key], b[key]));
}
