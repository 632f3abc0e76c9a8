import { invalid } from "../base/checks.ts";
import type { Origin } from "../base/errors.ts";
import type { Task } from "../base/task.ts";
import { copy } from "../base/values.ts";
import { derive, verify } from "./functions.ts";
import { splitKey, valueAt } from "./keys.ts";
import { mergeLayer } from "./merge.ts";
import { type Fault, invalidConfig, type Layer, originOf } from "./origins.ts";
import type { Config, LayerOptions } from "./types.ts";
import { validate } from "./validate.ts";
import { applyVariables, type VariableSources } from "./variables.ts";

/** What a loader found on the disk. It may be shared with a cache. */
export interface Findings {
  /** Lowest priority first. */
  readonly files: readonly Layer[];
  readonly shadowed: readonly string[];
  readonly skipped: readonly string[];
  readonly derived?: readonly Layer[];
  readonly verifiers?: readonly Layer[];
  readonly schema?: object | undefined;
}

/** Stacks defaults, files, variables, overrides and derived values. Nothing given is changed. */
function* stack(
  findings: Findings,
  sources: VariableSources,
  { defaults, overrides, envPrefix, merge }: LayerOptions,
): Task<{ layers: Layer[]; merged: unknown }> {
  const layers: Layer[] = defaults ? [{ from: { source: "default" }, value: copy(defaults) }] : [];
  layers.push(...findings.files);
  let merged: unknown = layers[0]?.value ?? {};
  for (let i = 1; i < layers.length; i++) {
    merged = yield* mergeLayer(merged, layers[i]!.value, merge);
  }
  const add = (added: { layers: Layer[]; value: unknown }) => {
    layers.push(...added.layers);
    merged = added.value;
  };

  if (envPrefix) add(applyVariables(envPrefix, sources, merged));
  if (overrides) {
    const layer = { from: { source: "override" }, value: copy(overrides) } as const;
    add({ layers: [layer], value: yield* mergeLayer(merged, layer.value, merge) });
  }
  if (findings.derived) add(yield* derive(findings.derived, merged));
  return { layers, merged };
}

/** Merges and validates the layers, and gives the result of both loaders. */
export function* assemble<Value>(
  findings: Findings,
  sources: VariableSources,
  options: LayerOptions,
): Task<Config<Value>> {
  const { layers, merged } = yield* stack(findings, sources, options);
  const faults: Fault[] = findings.verifiers ? yield* verify(findings.verifiers, merged) : [];
  const schema = options.schema ?? findings.schema;
  const checked = schema && (yield* validate(schema, copy(merged)));
  if (checked) faults.push(...checked.faults);
  if (faults.length > 0) {
    const issues = faults.map(({ keys, message }) => {
      return { key: keys.join("."), message, origin: originOf(layers, merged, keys) };
    });
    throw invalidConfig(issues, faults.find(({ cause }) => cause)?.cause);
  }

  const final = checked ? checked.output : merged;
  function origin(key: unknown): Origin | undefined {
    if (typeof key !== "string" && !Array.isArray(key)) {
      throw invalid("key", "a string or a list of keys", key);
    }
    const keys = typeof key === "string" ? splitKey(key, final) : key.map(String);
    if (valueAt(final, keys) === undefined) return undefined;
    // What no layer set is a default of the schema.
    return originOf(layers, merged, keys) ?? { source: "default", overridden: [] };
  }
  return {
    value: copy(final) as Value,
    files: findings.files.map((layer) => layer.from.path!),
    shadowed: [...findings.shadowed],
    skipped: [...findings.skipped],
    origin,
  };
}
