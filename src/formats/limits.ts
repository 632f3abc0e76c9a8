import { quote, UpError } from "../base/errors.ts";
import { isContainer } from "../base/values.ts";

export const MAX_BYTES = 16 * 1024 * 1024;
export const MAX_NESTING = 256;
export const MAX_ALIASED = 1_000_000;

const REASONS = {
  size: "it is larger than 16 MiB, split it or use a parser of your own",
  nesting: `it nests deeper than ${MAX_NESTING} levels, flatten it`,
  aliases: "its aliases expand past 1,000,000 values, use fewer of them",
  cycle: "an alias refers to a value that contains it, remove that alias",
};

/** The error for a file that passes a limit. */
export function tooMuch(path: string, limit: keyof typeof REASONS): UpError {
  return new UpError("ERR_UP_LIMIT", `Cannot read ${quote(path)}: ${REASONS[limit]}`, { path });
}

/** Throws if a parsed tree nests too deep, and gives objects with no prototype the usual one. */
export function acceptTree<T>(value: T, path: string, depth = 1): T {
  if (!isContainer(value)) return value;
  if (depth > MAX_NESTING) throw tooMuch(path, "nesting");
  if (Object.getPrototypeOf(value) === null) Object.setPrototypeOf(value, Object.prototype);
  if (Array.isArray(value)) { for (const item of value) acceptTree(item, path, depth + 1); }
  // V8's `Object.values` is slow on an object with thousands of keys.
  else for (const key of Object.keys(value)) acceptTree(value[key], path, depth + 1);
  return value;
}

/** Throws if objects that stand in several places would expand too far. Nothing is expanded. */
export function checkAliases(root: unknown, path: string): void {
  const sizes = new Map<unknown, number | "open">();
  let aliased = 0;
  const measure = (value: unknown, depth: number): number => {
    if (!isContainer(value)) return 1;
    const known = sizes.get(value);
    if (known === "open") throw tooMuch(path, "cycle");
    if (known !== undefined) {
      aliased += known;
      if (aliased > MAX_ALIASED) throw tooMuch(path, "aliases");
      return known;
    }
    if (depth > MAX_NESTING) throw tooMuch(path, "nesting");
    sizes.set(value, "open");
    let size = 1;
    for (const item of Object.values(value)) size += measure(item, depth + 1);
    sizes.set(value, size);
    return size;
  };
  measure(root, 1);
}
