import type { Issue } from "../base/errors.ts";
import { toPath } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { isPlain, own } from "../base/values.ts";
import { MAX_NESTING } from "../formats/limits.ts";
import { readData } from "../formats/read.ts";
import { Environment, hiddenVariable, type Variables } from "../host/environment.ts";
import type { Session } from "../io/session.ts";
import { FILE, lookAt } from "../walk/examine.ts";
import { convert } from "./convert.ts";
import { type Keys, leavesOf, nest, valueAt } from "./keys.ts";
import { mergeTo } from "./merge.ts";
import { invalidConfig, type Layer, originOfLayer } from "./origins.ts";
import type { LayerOptions } from "./types.ts";

/** The variables of one load, and the `.env` file under them. */
export interface VariableSources {
  readonly env: Environment;
  readonly envPath?: string;
}

/** The variables that the options describe. A relative `envFile` is taken from `base`. */
export function* variableSourcesOf(
  io: Session,
  base: string,
  options: LayerOptions,
): Task<VariableSources> {
  const { envFile } = options;
  if (envFile === undefined) return { env: new Environment(options) };
  const envPath = io.rules.resolve(base, toPath(envFile, "envFile", io.rules));
  const status = yield* lookAt(io, envPath, FILE);
  const fallback = status.kind === "missing" ? {} : yield* readData(io, envPath, "env");
  return { env: new Environment(options, fallback as Variables), envPath };
}

/** The keys that a variable names: existing ones in any spelling, new ones in lower case. */
function keysFor(suffix: string, root: unknown): Keys {
  const plain = (key: string) => key.replace(/[-_]/g, "").toLowerCase();
  let value = root;
  return suffix.toLowerCase().split("__").map((part) => {
    const existing = isPlain(value) ? Object.keys(value) : [];
    const key = existing.find((key) => key.toLowerCase() === part) ??
      existing.find((key) => plain(key) === plain(part)) ?? part;
    value = own(value, key);
    return key;
  });
}

/** Where the sandbox hides the list of variables, those of the existing keys can still be tried. */
function namesWith(prefix: string, env: Environment, root: unknown): string[] {
  const names = env.names().filter((name) => name.startsWith(prefix) && name !== prefix);
  if (!env.hides()) return names;
  const shout = (key: string) => key.replaceAll("-", "_").toUpperCase();
  const snake = (key: string) => shout(key.replace(/(?<=[a-z\d])(?=[A-Z])/g, "_"));
  const guesses = leavesOf(root).flatMap(([keys]) =>
    keys.flatMap((_, last) =>
      [shout, snake].map((spell) => prefix + keys.slice(0, last + 1).map(spell).join("__"))
    )
  ).filter((name) => !/[=\0]/.test(name) && !env.hides(name));
  if (guesses.length === 0 && env.hides(`${prefix}*`)) throw hiddenVariable(`${prefix}*`);
  return [...new Set([...names, ...guesses])];
}

/** Why no value can be set under the keys, if none can. */
function obstacle(keys: Keys, root: unknown): string | undefined {
  if (keys.includes("") || keys.length > MAX_NESTING) {
    return "expected keys joined by two underscores";
  }
  for (let depth = 0; depth < keys.length; depth++) {
    const above = valueAt(root, keys.slice(0, depth));
    if (above === undefined || above === null || isPlain(above)) continue;
    return `${keys.slice(0, depth).join(".") || "the value"} is no object, set it as a whole`;
  }
  return undefined;
}

/** Applies the variables that start with the prefix: a layer for each, and the value with them. */
export function applyVariables(
  envPrefix: string,
  { env, envPath }: VariableSources,
  root: unknown,
): { layers: Layer[]; value: unknown } {
  const prefix = envPrefix.endsWith("_") ? envPrefix : `${envPrefix}_`;
  const layers: Layer[] = [];
  const issues: Issue[] = [];
  let value = root;
  // The `.env` file goes first, and an object before its keys, so that the later ones win.
  const names = namesWith(prefix, env, root).sort()
    .sort((a, b) => +env.isFallback(b) - +env.isFallback(a));
  for (const variable of names) {
    const text = env.get(variable);
    if (text === undefined) continue;
    const from = {
      source: "env",
      ...(envPath && env.isFallback(variable) && { path: envPath }),
      variable,
    } as const;
    const keys = keysFor(variable.slice(prefix.length), value);
    const blocked = obstacle(keys, value);
    const result = blocked ? { problem: blocked } : convert(text, valueAt(value, keys));
    if ("problem" in result) {
      issues.push({
        key: keys.join("."),
        message: result.problem,
        origin: originOfLayer({ from }),
      });
      continue;
    }
    layers.push({ from, value: nest(keys, result.value) });
    value = mergeTo(Infinity, value, layers.at(-1)!.value);
  }
  if (issues.length > 0) throw invalidConfig(issues);
  return { layers, value };
}
