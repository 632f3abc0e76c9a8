import { type Issue, type Origin, quote, UpError } from "../base/errors.ts";
import { isContainer } from "../base/values.ts";
import type { Document } from "../formats/syntax.ts";
import { type Keys, valueAt } from "./keys.ts";

/** One source of values. */
export interface Layer {
  readonly from: Omit<Origin, "overridden">;
  readonly value: unknown;
  /** The data file that holds it, in which a key's line is looked up. For a variable, its `.env`. */
  readonly document?: Document | undefined;
  /** The keys under which the file holds the value, as a manifest does. */
  readonly prefix?: Keys | undefined;
}

/** Something wrong with a value, before its origin is looked up. */
export interface Fault {
  readonly keys: Keys;
  readonly message: string;
  readonly cause?: unknown;
}

/** The layer of a file. */
export function fileLayer(path: string, value: unknown, document?: Document, prefix?: Keys): Layer {
  return { from: { source: "file", path }, value, document, prefix };
}

/** The origin of a layer that beat nothing. */
export function originOfLayer({ from }: Pick<Layer, "from">): Origin {
  return { ...from, overridden: [] };
}

/**
 * Where the value under the keys came from, given the layers (lowest first) and their merge. A part
 * of a value that no layer holds as such, say of a transformed string, has the whole's origin.
 */
export function originOf(
  layers: readonly Layer[],
  merged: unknown,
  keys: Keys,
): Origin | undefined {
  const value = valueAt(merged, keys);
  const setters = layers.filter((layer) => valueAt(layer.value, keys) !== undefined);
  if (value === undefined || setters.length === 0) {
    const above = keys.slice(0, -1);
    const isUnset = value === undefined && isContainer(valueAt(merged, above));
    return isUnset || keys.length === 0 ? undefined : originOf(layers, merged, above);
  }
  // The highest wins, unless a merge function kept a lower one's value.
  const winner = setters.findLast((layer) => Object.is(valueAt(layer.value, keys), value)) ??
    setters.at(-1)!;
  return {
    ...winner.from,
    overridden: setters.filter((layer) => layer !== winner).map(originOfLayer),
  };
}

/** An origin in a few words: the variable or the file, else the kind of layer. */
export function describeOrigin({ source, path, variable }: Origin, showPath = quote): string {
  if (variable) return path ? `${variable} in ${showPath(path)}` : variable;
  if (path) return source === "derived" ? `derived in ${showPath(path)}` : showPath(path);
  return source;
}

/** The error that lists every issue, each with the file or variable behind it. */
export function invalidConfig(issues: Issue[], cause?: unknown): UpError {
  const lines = issues.map(({ key, message, origin }) => {
    const source = origin ? `from ${describeOrigin(origin)}` : "not set";
    return `\n  ${key || "(the whole value)"}: ${message} (${source})`;
  });
  const path = issues.find(({ origin }) => origin?.path)?.origin?.path;
  return new UpError("ERR_UP_INVALID", `Invalid configuration:${lines.join(";")}`, {
    path,
    issues,
    cause,
  });
}
