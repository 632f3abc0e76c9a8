import { quote, UpError, type UpErrorCode } from "../base/errors.ts";
import type { Task } from "../base/task.ts";
import { define, isPlain, own } from "../base/values.ts";
import { MAX_NESTING } from "../formats/limits.ts";
import type { Session } from "../io/session.ts";
import { evaluate, type Evaluation, type Inputs } from "./assemble.ts";
import { convert } from "./convert.ts";
import { type Keys, obstacleTo, valueAt } from "./keys.ts";
import { describeOrigin, type Fault, type Layer, originOf } from "./origins.ts";
import { shapeOf } from "./shape.ts";
import type { LayerOptions } from "./types.ts";

/** A change of one key in one data file. */
export interface Change {
  readonly path: string;
  /** The keys in the file, which in a manifest start with the tool's. */
  readonly keys: Keys;
  readonly value: unknown;
}

function cannotSet(code: UpErrorCode, keys: Keys, reason: string, path?: string): UpError {
  return new UpError(code, `Cannot set ${quote(keys.join("."))}: ${reason}`, { path });
}

/** A copy of `root` with a value under the keys. Missing objects are added; nothing else is lost. */
export function withValue(root: unknown, keys: Keys, value: unknown, depth = 0): unknown {
  const key = keys[depth];
  if (key === undefined) return value;
  const parent = root ?? {};
  const obstacle = obstacleTo(key, parent, keys.slice(0, depth));
  if (obstacle) throw cannotSet("ERR_UP_INVALID", keys, obstacle);
  const changed = Array.isArray(parent) ? [...parent] : { ...parent };
  define(changed, key, withValue(own(parent, key), keys, value, depth + 1));
  return changed;
}

/** A data file that is the user's: the next install would undo a change to a dependency. */
function isEditable({ document }: Layer): boolean {
  return document !== undefined && !/[/\\]node_modules[/\\]/.test(document.path);
}

/** The layer to change: the one that the key comes from, or else the highest data file. */
function targetOf(files: readonly Layer[], merged: unknown, keys: Keys): Layer {
  // Only objects are merged, so what lies in a list or the like comes from the file that has that.
  const depth = keys.findIndex((_, at) => !isPlain(valueAt(merged, keys.slice(0, at)) ?? {}));
  const whole = depth < 0 ? keys : keys.slice(0, depth);
  const holder = files.findLast(({ value }) => valueAt(value, whole) !== undefined);
  if (holder && isEditable(holder)) return holder;
  const highest = files.findLast(isEditable);
  if (highest && depth < 0) return highest;
  const path = (holder ?? files.at(-1))?.from.path;
  if (path === undefined) {
    throw cannotSet("ERR_UP_NOT_FOUND", keys, "there is no configuration file, create one");
  }
  const reason = highest
    ? `no data file of the project has ${whole.join(".") || "the value"}, set that as a whole`
    : `${quote(path)} is a script or part of a dependency, edit it by hand`;
  throw cannotSet("ERR_UP_REFUSED", keys, reason, path);
}

/** The text in the type of the value that it replaces, or else in the schema's. */
function typed(text: string, keys: Keys, { value, schema }: Evaluation): unknown {
  const parent = valueAt(value, keys.slice(0, -1));
  // A new item is typed like the one before it.
  const like = valueAt(value, keys) ?? (Array.isArray(parent) ? parent.at(-1) : undefined);
  const result = convert(text, like, keys.reduce((shape, key) => shape.at(key), shapeOf(schema)));
  if ("problem" in result) throw cannotSet("ERR_UP_INVALID", keys, result.problem);
  return result.value;
}

/** Throws for a fault of the new value, or one that it causes. Others may be mended one by one. */
function checkFaults(keys: Keys, before: readonly Fault[], after: readonly Fault[]): void {
  const describe = (fault: Fault) => `${fault.keys.join(".") || "the value"}: ${fault.message}`;
  const known = new Set(before.map(describe));
  const fault = after.find((fault) =>
    !known.has(describe(fault)) || keys.every((key, depth) => fault.keys[depth] === key)
  );
  if (fault) throw cannotSet("ERR_UP_INVALID", keys, `it would be invalid (${describe(fault)})`);
}

/**
 * Works out the change that gives a key the value of a text, and tries it on the layers in memory.
 * `keysIn` gives the keys for the merged value, since a key may have a dot in it.
 */
export function* planChange(
  io: Session,
  inputs: Inputs,
  keysIn: (merged: unknown) => Keys,
  text: string,
  options: LayerOptions,
): Task<Change> {
  const { findings } = inputs;
  const before = yield* evaluate(io, inputs, options);
  const keys = keysIn(before.value);
  if (keys.length > MAX_NESTING) {
    throw cannotSet("ERR_UP_LIMIT", keys, `it is over ${MAX_NESTING} keys deep, use fewer`);
  }
  const target = targetOf(findings.layers, before.value, keys);
  const path = target.from.path!;
  const value = typed(text, keys, before);
  const changed = { ...target, value: withValue(target.value, keys, value) };
  const layers = findings.layers.map((layer) => layer === target ? changed : layer);
  const after = yield* evaluate(io, { ...inputs, findings: { ...findings, layers } }, options);

  const origin = yield* originOf(after, keys);
  if (origin?.source !== "file" || origin.path !== path) {
    const source = origin ? describeOrigin(origin) : "a higher layer";
    const reason = `${source} would still decide the value, change it there`;
    throw cannotSet("ERR_UP_REFUSED", keys, reason, origin?.path);
  }
  checkFaults(keys, before.faults, after.faults);
  return { path, keys: [...target.prefix ?? [], ...keys], value };
}
