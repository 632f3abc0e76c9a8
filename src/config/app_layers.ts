import { invalid } from "../base/checks.ts";
import { type Environment, hiddenVariable } from "../host/environment.ts";
import { invalidConfig } from "./origins.ts";

const SEPARATOR = /[/\\]/;

function variable(env: Environment, name: string): string | undefined {
  const value = env.get(name);
  if (!value || !SEPARATOR.test(value)) return value?.toLowerCase() || undefined;
  const message = "a variable that names a layer must hold no path separator, change or unset it";
  throw invalidConfig([{
    key: name,
    message,
    origin: { source: "env", variable: name, overridden: [] },
  }]);
}

/** The names of an application's layers, lowest first, and the one that `NODE_ENV` gives. */
export function layerNames(
  base: string,
  env: Environment,
): { names: string[]; nodeEnv: string | undefined } {
  if (SEPARATOR.test(base)) throw invalid("base", "a name with no path separator", base);
  // Production must not start on defaults because a flag was forgotten.
  if (env.hides("NODE_ENV")) throw hiddenVariable("NODE_ENV");
  const stage = variable(env, "ENV");
  const nodeEnv = variable(env, "NODE_ENV");
  const user = variable(env, "USER") ?? variable(env, "USERNAME");
  const personal = user ? [user, stage && `${user}.${stage}`, nodeEnv && `${user}.${nodeEnv}`] : [];
  const lower = [base.toLowerCase(), stage, nodeEnv, ...personal]
    .filter((name): name is string => name !== undefined && name !== "local" && name !== "schema");
  return { names: [...new Set(lower), "local"], nodeEnv };
}
