import { invalid } from "../base/checks.ts";
import { runSync } from "../base/drivers.ts";
import type { Origin } from "../base/errors.ts";
import { chain, done, type Task } from "../base/task.ts";
import { copy } from "../base/values.ts";
import { Environment } from "../host/environment.ts";
import type { Session } from "../io/session.ts";
import { readEnvFiles, type VariableSources } from "./env_files.ts";
import { derive, verify } from "./functions.ts";
import { splitKey, valueAt } from "./keys.ts";
import { mergeAll } from "./merge.ts";
import { type Fault, type Layer, originOf, type Stack, throwFaults } from "./origins.ts";
import type { SchemaSource } from "./schema_files.ts";
import type { Config, LayerOptions } from "./types.ts";
import { type PreparedSchema, prepareSchema, validate } from "./validate.ts";
import type { Outcome, VariableLayers } from "./variable_layers.ts";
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

/** All that a load has read. Paths start at `base`. */
export interface Inputs {
  readonly base: string;
  readonly findings: Findings;
  readonly sources: VariableSources;
}

/** The merge of every layer, and what is wrong with it. */
export interface Evaluation extends Outcome {
  readonly schema?: PreparedSchema | undefined;
  readonly variables?: VariableLayers | undefined;
  readonly faults: readonly Fault[];
}

/** The variables of a load. Relative paths of `.env` files are taken from `base`. */
export function variableSources(
  io: Session,
  base: string,
  options: LayerOptions,
): Task<VariableSources> {
  if (options.envFile !== undefined) return readEnvFiles(io, base, options);
  return done({ env: new Environment(options, io.rules) });
}

function onTop(lower: Stack, higher: Stack): Stack {
  return { layers: lower.layers.concat(higher.layers), value: higher.value };
}

/** Puts the overrides and the derived values on a stack, and applies the schema. */
function* finish(
  lower: Stack,
  { derived }: Findings,
  schema: PreparedSchema | undefined,
  { overrides, merge }: LayerOptions,
): Task<Outcome> {
  let stack = lower;
  if (overrides) {
    const layer = { from: { source: "override" }, value: copy(overrides) } as const;
    const value = yield* mergeAll([stack.value, layer.value], merge);
    stack = onTop(stack, { layers: [layer], value });
  }
  if (derived) stack = onTop(stack, yield* derive(derived, stack.value));
  const { layers, value } = stack;
  return { layers, value, verdict: schema && (yield* validate(schema, copy(value))) };
}

/** Applies all that comes after the files: variables, overrides, functions and the schema. */
function* refine(
  io: Session,
  stack: Stack,
  { base, findings, sources }: Inputs,
  options: LayerOptions,
): Task<Evaluation> {
  const { envPrefix } = options;
  const source = options.schema
    ? { value: options.schema, path: io.rules.join(base, "(schema)"), level: base }
    : findings.schema;
  const schema = source && (yield* prepareSchema(io, source, options.trustShared));
  const variables = envPrefix
    ? yield* applyVariables(envPrefix, sources, stack.value, schema)
    : undefined;
  const { layers, value, verdict } =
    yield* (variables
      ? variables.tryingCamelCase((added) => finish(onTop(stack, added), findings, schema, options))
      : finish(stack, findings, schema, options));
  const refused = findings.verifiers ? yield* verify(findings.verifiers, value) : [];
  const faults = refused.concat(verdict?.faults ?? []);
  return { layers, value, verdict, schema, variables, faults };
}

/** Merges and validates the layers. */
export function evaluate(io: Session, inputs: Inputs, options: LayerOptions): Task<Evaluation> {
  const { findings } = inputs;
  const { defaults } = options;
  const layers: readonly Layer[] = defaults
    ? [{ from: { source: "default" }, value: copy(defaults) }, ...findings.layers]
    : findings.layers;
  const hasMore = options.envPrefix || options.overrides || options.schema || findings.schema ||
    findings.derived || findings.verifiers;
  return chain(
    mergeAll(layers.map(({ value }) => value), options.merge),
    (value) =>
      hasMore
        ? refine(io, { layers, value }, inputs, options)
        : done({ layers, value, faults: [] }),
  );
}

function toConfig<Value>(findings: Findings, outcome: Outcome): Config<Value> {
  const final = outcome.verdict ? outcome.verdict.output : outcome.value;
  function origin(key: unknown): Origin | undefined {
    if (typeof key !== "string" && !Array.isArray(key)) {
      throw invalid("key", "a string or a list of keys", key);
    }
    const keys = typeof key === "string" ? splitKey(key, final) : key.map(String);
    if (valueAt(final, keys) === undefined) return undefined;
    // What no layer set is a default of the schema.
    return runSync(originOf(outcome, keys)) ?? { source: "default", overridden: [] };
  }
  return {
    value: copy(final) as Value,
    files: findings.files.slice(),
    shadowed: findings.shadowed.slice(),
    skipped: findings.skipped.slice(),
    origin,
  };
}

/** The result of both loaders. */
export function assemble<Value>(
  io: Session,
  inputs: Inputs,
  options: LayerOptions,
): Task<Config<Value>> {
  return chain(evaluate(io, inputs, options), (evaluation): Task<Config<Value>> => {
    const { faults, variables } = evaluation;
    if (faults.length === 0) return done(toConfig(inputs.findings, evaluation));
    return throwFaults(evaluation, faults, (variable) => variables?.hintFor(variable) ?? "");
  });
}
