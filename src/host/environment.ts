import { anObject, type Check } from "../base/checks.ts";
import { UpError } from "../base/errors.ts";
import { isGranted, requestPermission } from "./permissions.ts";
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
  readonly #fallback: Variables;

  /** `fallback` holds the variables of a `.env` file, which any others beat. */
  constructor(options: EnvironmentOptions = {}, fallback: Variables = {}) {
    this.#given = options.env;
    this.#mayPrompt = options.onDenied === "prompt";
    this.#fallback = fallback;
  }

  /** Whether the sandbox hides a variable, or with no name the list of them. */
  hides(variable?: string): boolean {
    if (this.#given) return false;
    const descriptor = { name: "env", ...(variable && { variable }) } as const;
    return !isGranted(descriptor) && !(this.#mayPrompt && requestPermission(descriptor));
  }

  /** The value of a variable; `undefined` if it is unset or hidden. */
  get(name: string): string | undefined {
    return this.#own(name) ??
      (Object.hasOwn(this.#fallback, name) ? this.#fallback[name] : undefined);
  }

  /** Whether a variable's value comes from the `.env` file. */
  isFallback(name: string): boolean {
    return this.#own(name) === undefined;
  }

  /** The names that can be listed. */
  names(): string[] {
    const own = this.hides()
      ? []
      : Object.keys(this.#given ?? deno?.env.toObject() ?? nodeProcess().env);
    return [...new Set([...own, ...Object.keys(this.#fallback)])];
  }

  #own(name: string): string | undefined {
    if (this.hides(name)) return undefined;
    if (this.#given || !deno) return (this.#given ?? nodeProcess().env)[name];
    // Deno throws for a name that no variable can have.
    return /^[^=\0]+$/.test(name) ? deno.env.get(name) : undefined;
  }
}

/** The error for a variable that must be known and is hidden. */
export function hiddenVariable(name: string): UpError {
  return new UpError(
    "ERR_UP_DENIED",
    `Cannot read the variable ${name}: no env permission, run with --allow-env=${name}`,
  );
}
