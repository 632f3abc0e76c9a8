import { invalid } from "../base/checks.ts";
import type { Origin } from "../base/errors.ts";
import type { Task } from "../base/task.ts";
import { copy } from "../base/values.ts";
import type { Session } from "../io/session.ts";
import type { VariableSources } from "./env_files.ts";
import { derive, verify } from "./functions.ts";
import { splitKey, valueAt } from "./keys.ts";
import { mergeLayer } from "./merge.ts";
import { type Fault, invalidConfig, type Layer, originOf } from "./origins.ts";
import type { SchemaSource } from "./schema_files.ts";
import type { Config, LayerOptions } from "./types.ts";
import { prepareSchema, validate } from "./validate.ts";
import { applyVariables } from "./variables.ts";

/** What a loader found on the disk. It may be shared with a cache. */
export interface Findings {
  /** Lowest priority first. */
  readonly layers: readonly Layer[];
  /** The files of those layers, each once. */
  readonly files: readonly string[];
  readonly shadowed: readonly string[];
  readonly skipped: readonly string[];
  readonly derived?: readonly Layer[];
  readonly verifiers?: readonly Layer[];
  readonly schema?: SchemaSource | undefined;
}

/** Layers, lowest priority first, and their merge. */
interface Stack {
  readonly layers: readonly Layer[];
  readonly value: unknown;
}

function onTop(lower: Stack, higher: Stack): Stack {
  return { layers: lower.layers.concat(higher.layers), value: higher.value };
}

/** Puts the overrides and the derived values on a stack. Nothing given is changed. */
function* finish(stack: Stack, { derived }: Findings, options: LayerOptions): Task<Stack> {
  if (options.overrides) {
    const layer = { from: { source: "override" }, value: copy(options.overrides) } as const;
    const value = yield* mergeLayer(stack.value, layer.value, options.merge);
    stack = onTop(stack, { layers: [layer], value });
  }
  return derived ? onTop(stack, yield* derive(derived, stack.value)) : stack;
}

/** Merges and validates the layers, and gives the result of both loaders. Paths start at `base`. */
export function* assemble<Value>(
  io: Session,
  base: string,
  findings: Findings,
  sources: VariableSources,
  options: LayerOptions,
): Task<Config<Value>> {
  const { defaults, envPrefix } = options;
  const lower: readonly Layer[] = defaults
    ? [{ from: { source: "default" }, value: copy(defaults) }, ...findings.layers]
    : findings.layers;
  let value: unknown = lower[0]?.value ?? {};
  for (let i = 1; i < lower.length; i++) {
    value = yield* mergeLayer(value, lower[i]!.value, options.merge);
  }
  const source = options.schema
    ? { value: options.schema, path: io.rules.join(base, "(schema)"), level: base }
    : findings.schema;
  const schema = source && (yield* prepareSchema(io, source, options.trustShared));
  const variables = envPrefix
    ? yield* applyVariables(envPrefix, sources, value, schema)
    : undefined;

  let stack: Stack;
  let verdict;
  do {
    stack = { layers: lower, value };
    if (variables) stack = onTop(stack, variables);
    if (options.overrides || findings.derived) stack = yield* finish(stack, findings, options);
    verdict = schema && (yield* validate(schema, copy(stack.value)));
  } while (verdict && variables?.addCamelCase(verdict));

  const { layers, value: merged } = stack;
  let faults: Fault[] = findings.verifiers ? yield* verify(findings.verifiers, merged) : [];
  if (verdict) faults = faults.concat(verdict.faults);
  if (faults.length > 0) {
    const issues = faults.map(({ keys, message }) => {
      const origin = originOf(layers, merged, keys);
      return { key: keys.join("."), message: message + (variables?.hintFor(origin) ?? ""), origin };
    });
    throw invalidConfig(issues, faults.find(({ cause }) => cause)?.cause);
  }

  const final = verdict ? verdict.output : merged;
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
    files: [...findings.files],
    shadowed: [...findings.shadowed],
    skipped: [...findings.skipped],
    origin,
  };
}
