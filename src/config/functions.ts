import { messageOf, quote } from "../base/errors.ts";
import { settle, type Task } from "../base/task.ts";
import { copy, isPlain } from "../base/values.ts";
import { type Keys, leavesOf, nest, splitKey, valueAt } from "./keys.ts";
import { mergeTo } from "./merge.ts";
import { type Fault, invalidConfig, type Layer, originIn } from "./origins.ts";

/** A function from `derived/` or `verify/`, and the key it stands under. */
interface Rule {
  readonly keys: Keys;
  readonly path: string;
  readonly apply: (...args: unknown[]) => unknown;
}

/** For each key, the function of the highest layer that has one. */
function* rulesOf(files: readonly Layer[], root: unknown): Task<Iterable<Rule>> {
  const rules = new Map<string, Rule>();
  for (const layer of files) {
    for (const [written, apply] of leavesOf(layer.value)) {
      if (isPlain(apply) || apply === undefined) continue;
      const keys = written.length === 1 ? splitKey(written[0]!, root) : written;
      if (keys.length === 0 || typeof apply !== "function") {
        const message = "expected a function for each key, such as { url: (config) => ... }";
        const origin = yield* originIn(layer, written);
        throw invalidConfig([{ key: keys.join("."), message, origin }]);
      }
      rules.set(keys.join("\0"), { keys, path: layer.from.path!, apply } as Rule);
    }
  }
  return rules.values();
}

/** Whether the key has no value, and no value above it would be replaced by giving it one. */
function isUnset(root: unknown, keys: Keys): boolean {
  return valueAt(root, keys) === undefined && keys.every((_, depth) => {
    const above = valueAt(root, keys.slice(0, depth));
    return above === undefined || isPlain(above);
  });
}

/** Fills the keys that are still unset. */
export function* derive(
  files: readonly Layer[],
  root: unknown,
): Task<{ layers: Layer[]; value: unknown }> {
  const layers: Layer[] = [];
  let value = root;
  for (const { keys, path, apply } of yield* rulesOf(files, root)) {
    if (!isUnset(value, keys)) continue;
    const from = { source: "derived", path } as const;
    let result: unknown;
    try {
      result = yield* settle(apply(copy(value)), "derived");
    } catch (cause) {
      const message = `its function failed: ${messageOf(cause)}`;
      throw invalidConfig(
        [{ key: keys.join("."), message, origin: { ...from, overridden: [] } }],
        cause,
      );
    }
    if (result === undefined) continue;
    layers.push({ from, value: nest(keys, result) });
    value = mergeTo(Infinity, value, layers.at(-1)!.value);
  }
  return { layers, value };
}

/** Runs the verifiers, each with the value of its key and the whole value. */
export function* verify(files: readonly Layer[], root: unknown): Task<Fault[]> {
  const faults: Fault[] = [];
  for (const { keys, path, apply } of yield* rulesOf(files, root)) {
    const config = copy(root);
    const value = valueAt(config, keys);
    const verifier = `its verifier in ${quote(path)}`;
    try {
      if (value === undefined) faults.push({ keys, message: `${verifier} needs a value` });
      else if (!(yield* settle(apply(value, config), "verify"))) {
        faults.push({ keys, message: `${verifier} refused it` });
      }
    } catch (cause) {
      faults.push({ keys, message: `${verifier} failed: ${messageOf(cause)}`, cause });
    }
  }
  return faults;
}
