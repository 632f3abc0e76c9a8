import type { Issue } from "../base/errors.ts";
import type { Task } from "../base/task.ts";
import { isContainer, own } from "../base/values.ts";
import { MAX_NESTING } from "../formats/limits.ts";
import { type Environment, hiddenVariable } from "../host/environment.ts";
import type { Variable, VariableSources } from "./env_files.ts";
import type { Keys } from "./keys.ts";
import { invalidConfig, originIn } from "./origins.ts";
import { type Shape, shapeOf } from "./shape.ts";
import type { PreparedSchema } from "./validate.ts";
import { VariableLayers } from "./variable_layers.ts";

/** A schema or a value that holds itself has names without end. */
const MAX_GUESSES = 10_000;

/** Where the sandbox hides the list of variables, those of the known keys can still be tried. */
function guessNames(prefix: string, env: Environment, root: unknown, rootShape: Shape): string[] {
  const upper = (key: string) => key.replaceAll("-", "_").toUpperCase();
  const snake = (key: string) => upper(key.replace(/(?<=[a-z\d])(?=[A-Z])/g, "_"));
  const places: [Keys, unknown, Shape][] = [[[], root, rootShape]];
  const seen = new Set<unknown>();
  for (const [keys, value, shape] of places) {
    const hasRoom = places.length < MAX_GUESSES && keys.length < MAX_NESTING;
    const existing = isContainer(value) && (hasRoom || !seen.has(value)) ? Object.keys(value) : [];
    seen.add(value);
    if (Array.isArray(value)) existing.push(String(value.length));
    for (const key of new Set([...existing, ...hasRoom ? shape.keys : []])) {
      places.push([[...keys, key], own(value, key), shape.at(key)]);
    }
  }
  const names = places.slice(1)
    .flatMap(([keys]) => [upper, snake].map((spell) => prefix + keys.map(spell).join("__")));
  const visible = [...new Set(names)].filter((name) => !/[=\0]/.test(name) && !env.hides(name));
  if (visible.length === 0 && env.hides(`${prefix}*`)) throw hiddenVariable(`${prefix}*`);
  return visible;
}

/** Puts an object before its keys, and the items of a list in their order. */
function inOrder(variables: readonly Variable[], env: Environment): Variable[] {
  const keyOf = (name: string) =>
    env.key(name).replace(/\d+/g, (digits) => digits.padStart(9, "0"));
  return variables.map((variable) => ({ variable, key: keyOf(variable.name) }))
    .sort((a, b) => a.key < b.key ? -1 : +(a.key > b.key)).map(({ variable }) => variable);
}

/** Applies the variables that start with the prefix to the value of the layers below them. */
export function* applyVariables(
  envPrefix: string,
  { env, files = [] }: VariableSources,
  below: unknown,
  schema: PreparedSchema | undefined,
): Task<VariableLayers> {
  const prefix = env.key(envPrefix.endsWith("_") ? envPrefix : `${envPrefix}_`);
  const hasPrefix = (name: string) => env.key(name).startsWith(prefix) && env.key(name) !== prefix;
  let shape: Shape | undefined;
  // This is where Deno prompts, if it may.
  env.hides();
  const listed = env.listed();
  const names = listed
    ? Object.keys(listed)
    : guessNames(prefix, env, below, shape = shapeOf(schema));
  const ambient = names.filter(hasPrefix).flatMap((name): Variable[] => {
    const text = listed ? listed[name] : env.own(name);
    return text === undefined ? [] : [{ name, text: () => text }];
  });
  const ordered = [...files, ambient]
    .flatMap((variables) => inOrder(variables.filter(({ name }) => hasPrefix(name)), env));

  // Asking a library for its shape takes milliseconds.
  shape ??= shapeOf(ordered.length > 0 ? schema : undefined);
  const result = new VariableLayers(env, below, shape, schema?.standard !== undefined);
  /** For each name, the variables that are still to come, highest first. */
  const remaining = new Map<string, Variable[]>();
  for (const variable of ordered) {
    const key = env.key(variable.name);
    remaining.set(key, [variable, ...remaining.get(key) ?? []]);
  }
  const issues: Issue[] = [];
  for (const variable of ordered) {
    const key = env.key(variable.name);
    const higher = remaining.get(key)!;
    higher.pop();
    const fault = result.apply(variable, key.slice(prefix.length), higher);
    if (!fault) continue;
    const { keys, message, source } = fault;
    issues.push({ key: keys.join("."), message, origin: yield* originIn(source) });
  }
  if (issues.length > 0) throw invalidConfig(issues);
  return result;
}
