import { anObject, type Check } from "../base/checks.ts";
import { UpError } from "../base/errors.ts";
import { isWindows, type Rules } from "../base/paths.ts";
import { isGranted, refuserOf, requestPermission } from "./permissions.ts";
import { deno, nodeProcess } from "./runtime.ts";

/** Environment variables by name. */
export type Variables = Readonly<Record<string, string | undefined>>;

/** Accepts an object of strings. It names no value in its error, since one may be a secret. */
export const someVariables: Check = (value, name) => {
  anObject(value, name);
  for (const [key, text] of Object.entries(value as object)) {
    if (text === undefined || typeof text === "string") continue;
    throw new TypeError(`Invalid "${name}": expected a string for ${key}, got ${typeof text}`);
  }
};

interface EnvironmentOptions {
  onDenied?: string | undefined;
  env?: Variables | undefined;
}

/** The caller's variables, or else those of the process as far as the sandbox shows them. */
export class Environment {
  readonly #given: Variables | undefined;
  readonly #mayPrompt: boolean;
  readonly #ignoresCase: boolean;
  readonly #fallback: ReadonlyMap<string, string> | undefined;

  /**
   * Under the `rules` of Windows, names ignore case. `fallback` holds the variables of `.env` files,
   * which any others beat, each under its {@linkcode key}.
   */
  constructor(
    options: EnvironmentOptions = {},
    rules?: Rules,
    fallback?: ReadonlyMap<string, string>,
  ) {
    this.#given = options.env;
    this.#mayPrompt = options.onDenied === "prompt";
    this.#ignoresCase = rules !== undefined && isWindows(rules);
    this.#fallback = fallback;
  }

  /** A form that is equal for all spellings of a name. `set A =1` leaves a space in one. */
  key(name: string): string {
    return this.#ignoresCase ? name.trim().toUpperCase() : name.trim();
  }

  /** Whether the sandbox hides a variable, or with no name some of them. */
  hides(variable?: string): boolean {
    if (this.#given) return false;
    const descriptor = { name: "env", ...(variable && { variable }) } as const;
    return !isGranted(descriptor) && !(this.#mayPrompt && requestPermission(descriptor));
  }

  /** The value of a variable; `undefined` if it is unset or hidden. */
  get(name: string): string | undefined {
    return this.own(name) ?? this.#fallback?.get(this.key(name));
  }

  /** {@linkcode get} without the `.env` files. */
  own(name: string): string | undefined {
    const given = this.#given;
    if (given) {
      return valueIn(given, name) ?? (this.#ignoresCase ? this.respelled(name) : undefined);
    }
    if (this.hides(name)) return undefined;
    if (!deno) return valueIn(nodeProcess().env, name);
    // Deno throws for a name that no variable can have.
    return /^[^=\0]+$/.test(name) ? deno.env.get(name) : undefined;
  }

  /** The value under any spelling of a name, at the cost of listing all variables. */
  respelled(name: string): string | undefined {
    const [all = {}, key] = [this.listed(), this.key(name)];
    const spelled = Object.keys(all).find((other) => this.key(other) === key);
    return spelled === undefined ? undefined : all[spelled];
  }

  /** The names that can be listed. */
  names(): string[] {
    return Object.keys(this.listed() ?? {});
  }

  /** All variables but those that are denied by name, if that takes no prompt. */
  listed(): Variables | undefined {
    if (this.#given || !deno) return this.#given ?? nodeProcess().env;
    if (deno.permissions.querySync({ name: "env" }).state !== "granted") return undefined;
    try {
      return deno.env.toObject();
    } catch (error) {
      // Older Deno lists none once one is denied.
      if (refuserOf(error)) return undefined;
      throw error;
    }
  }
}

/** A name such as `toString` is no variable. */
function valueIn(variables: Variables, name: string): string | undefined {
  const value = variables[name];
  return typeof value === "string" ? value : undefined;
}

/** The error for a variable that must be known and is hidden. */
export function hiddenVariable(name: string): UpError {
  return new UpError(
    "ERR_UP_DENIED",
    `Cannot read the variable ${name}: no env permission, run with --allow-env=${name}`,
  );
}
