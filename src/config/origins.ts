import { type Issue, type Origin, quote, UpError } from "../base/errors.ts";
import type { Task } from "../base/task.ts";
import { isContainer } from "../base/values.ts";
import { positionOf } from "../formats/outline.ts";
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

/** Layers, lowest priority first, and their merge. */
export interface Stack {
  readonly layers: readonly Layer[];
  readonly value: unknown;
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

/** The origin of a value in a layer that beat nothing. The first in a file outlines that file. */
export function* originIn(
  { from, document, prefix = [] }: Omit<Layer, "value">,
  keys: Keys = [],
): Task<Origin> {
  const written = from.variable ? [from.variable] : [...prefix, ...keys];
  const position = document && written.length > 0 && (yield* positionOf(document, written));
  return { ...from, ...position, overridden: [] };
}

/** Layers, lowest first, that have the same keys down to some depth. */
interface Group {
  readonly layers: readonly Layer[];
  byNextKey?: Map<string, Group & { layers: Layer[] }>;
}

/** More layers than this are indexed, since each variable is a layer. */
const MAX_SCANNED = 16;

/** The layers of a group that have a value under the keys. */
function settersIn(group: Group, keys: Keys, depth = 0): Layer[] {
  if (group.layers.length <= MAX_SCANNED || depth === keys.length) {
    return group.layers.filter((layer) => valueAt(layer.value, keys) !== undefined);
  }
  if (!group.byNextKey) {
    const index = group.byNextKey = new Map();
    for (const layer of group.layers) {
      const part = valueAt(layer.value, keys.slice(0, depth));
      for (const key of typeof part === "object" && part ? Object.getOwnPropertyNames(part) : []) {
        if (!index.has(key)) index.set(key, { layers: [] });
        index.get(key).layers.push(layer);
      }
    }
  }
  return settersIn(group.byNextKey.get(keys[depth]!) ?? { layers: [] }, keys, depth + 1);
}

/** The group of all the layers of a stack, so that its index serves the next question too. */
const groups = /* @__PURE__ */ new WeakMap<Stack, Group>();

/** Where a value came from. A part that no layer holds, as of a parsed string, has the whole's. */
export function* originOf(stack: Stack, keys: Keys): Task<Origin | undefined> {
  if (!groups.has(stack)) groups.set(stack, { layers: stack.layers });
  const value = valueAt(stack.value, keys);
  const setters = value === undefined ? [] : settersIn(groups.get(stack)!, keys);
  if (setters.length === 0) {
    const above = keys.slice(0, -1);
    const isUnset = value === undefined && isContainer(valueAt(stack.value, above));
    return isUnset || keys.length === 0 ? undefined : yield* originOf(stack, above);
  }
  // The highest wins, unless a merge function kept a lower one's value.
  const winner = setters.findLast((layer) => Object.is(valueAt(layer.value, keys), value)) ??
    setters.at(-1)!;
  const origin = yield* originIn(winner, keys);
  for (const layer of setters) {
    if (layer !== winner) origin.overridden.push(yield* originIn(layer, keys));
  }
  return origin;
}

/** An origin in a few words: the variable or `path:line:column`, else the kind of layer. */
export function describeOrigin(origin: Origin, showPlace = quote): string {
  const { source, path, line, column, variable } = origin;
  const place = path && showPlace(line === undefined ? path : `${path}:${line}:${column}`);
  if (variable) return place ? `${variable} in ${place}` : variable;
  if (place) return source === "derived" ? `derived in ${place}` : place;
  return source;
}

/** How many issues a message spells out. */
const MAX_LISTED = 100;

/** The error that holds every issue, each with the file or variable behind it. */
export function invalidConfig(issues: Issue[], cause?: unknown): UpError {
  const lines = issues.slice(0, MAX_LISTED).map(({ key, message, origin }) => {
    const source = origin ? `from ${describeOrigin(origin)}` : "not set";
    return `\n  ${key || "(the whole value)"}: ${message} (${source})`;
  });
  if (issues.length > MAX_LISTED) lines.push(`\n  and ${issues.length - MAX_LISTED} more`);
  const { path, line, column } = issues.find(({ origin }) => origin?.path)?.origin ?? {};
  return new UpError("ERR_UP_INVALID", `Invalid configuration:${lines.join(";")}`, {
    path,
    ...(line && { line, column }),
    issues,
    cause,
  });
}

/** Throws the faults of a stack, each with its origin, and any hint about its variable. */
export function* throwFaults(
  stack: Stack,
  faults: readonly Fault[],
  hintFor: (variable?: string) => string,
): Task<never> {
  const issues: Issue[] = [];
  // An object may have as many faults as it has layers, and its origin lists every layer.
  const known = new Map<string, Origin | undefined>();
  for (const { keys, message } of faults) {
    const id = JSON.stringify(keys);
    const origin = known.get(id) ?? (yield* originOf(stack, keys));
    known.set(id, origin);
    issues.push({ key: keys.join("."), message: message + hintFor(origin?.variable), origin });
  }
  throw invalidConfig(issues, faults.find(({ cause }) => cause)?.cause);
}
