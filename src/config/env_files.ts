import { quote, UpError } from "../base/errors.ts";
import { toPath } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { type Assignment, assignmentsOf } from "../formats/dotenv.ts";
import { readEnvFile } from "../formats/formats.ts";
import { MAX_BYTES, MAX_NESTING } from "../formats/limits.ts";
import { required } from "../formats/read.ts";
import { type Document, positionAt } from "../formats/syntax.ts";
import { Environment, hiddenVariable } from "../host/environment.ts";
import type { Session } from "../io/session.ts";
import { FILE, lookAt } from "../walk/examine.ts";
import type { LayerOptions } from "./types.ts";

/** One variable of the environment or of a `.env` file. */
export interface Variable {
  readonly name: string;
  /** Its `.env` file, if it has one. */
  readonly document?: Document;
  /** Its value. One that loses to another is never expanded, and so cannot fail. */
  text(): string;
}

/** The variables of one load. */
export interface VariableSources {
  /** Gives each name its final value. */
  readonly env: Environment;
  /** The variables of each `.env` file, lowest priority first. */
  readonly files?: readonly (readonly Variable[])[];
}

/** An assignment, where it stands, and the one to the same name that it replaces. */
interface Definition extends Assignment {
  readonly document: Document;
  readonly previous: Definition | undefined;
}

/** `${NAME}`, the start of `${NAME:-fallback}`, any other `${`, or a `}`. */
const TOKEN = /\$\{(?:([\w.]+)(\}|:-))?|\}/g;

/** Fills in the references of `.env` files. */
class Expander {
  readonly #env: Environment;
  readonly #latest: ReadonlyMap<string, Definition>;
  readonly #values = new Map<Definition, string>();
  readonly #open: Definition[] = [];
  #length = 0;

  constructor(env: Environment, latest: ReadonlyMap<string, Definition>) {
    this.#env = env;
    this.#latest = latest;
  }

  valueOf(definition: Definition): string {
    if (definition.quote === "'" || !definition.value.includes("${")) return definition.value;
    const known = this.#values.get(definition);
    if (known !== undefined) return known;
    if (this.#open.includes(definition)) throw this.#cycle(definition);
    if (this.#open.push(definition) > MAX_NESTING) {
      throw this.#fail("ERR_UP_LIMIT", `references nest over ${MAX_NESTING} deep, use fewer`);
    }
    const value = this.#expand(definition);
    this.#open.pop();
    this.#values.set(definition, value);
    return value;
  }

  #expand(definition: Definition): string {
    const { value } = definition;
    const escapes = escapesOf(definition);
    /** For each fallback that is open, whether it is the one to use. */
    const fallbacks: boolean[] = [];
    let [result, offset, unused] = ["", 0, 0];
    const add = (text: string) => {
      if (unused > 0) return;
      result += text;
      this.#length += text.length;
      if (this.#length <= MAX_BYTES) return;
      throw this.#fail("ERR_UP_LIMIT", "the values expand past 16 MiB, use fewer references");
    };
    for (const { 0: token, 1: name, 2: end, index } of value.matchAll(TOKEN)) {
      const isEscaped = token !== "}" && escapes.next().value;
      add(value.slice(offset, isEscaped ? index - 1 : index));
      offset = index + token.length;
      if (isEscaped || (token === "}" && fallbacks.length === 0)) add(token);
      else if (token === "}") unused -= fallbacks.pop() ? 0 : 1;
      else if (name === undefined) throw this.#malformed();
      else {
        const text = unused > 0 ? "" : this.#lookUp(name, definition, end === ":-");
        add(text);
        if (end !== ":-") continue;
        fallbacks.push(text === "");
        if (text !== "") unused++;
      }
    }
    if (fallbacks.length > 0) throw this.#malformed();
    add(value.slice(offset));
    return result;
  }

  /** A name means its final value. In its own assignment it means the earlier one, as in sh. */
  #lookUp(name: string, user: Definition, hasFallback: boolean): string {
    const key = this.#env.key(name);
    const isSelf = key === this.#env.key(user.name);
    const definition = isSelf ? user.previous : this.#latest.get(key);
    const text = this.#env.own(name) ?? (definition && this.valueOf(definition));
    if (text !== undefined) return text;
    if (this.#env.hides(name)) throw hiddenVariable(name);
    if (hasFallback) return "";
    if (isSelf) throw this.#cycle(user);
    throw this.#fail("ERR_UP_INVALID", `${name} is not set, set it or write \${${name}:-fallback}`);
  }

  #cycle(start: Definition): UpError {
    const names = [...this.#open.slice(this.#open.indexOf(start)), start].map(({ name }) => name);
    return this.#fail("ERR_UP_CYCLE", `${names.join(" -> ")} is a cycle, remove one reference`);
  }

  #malformed(): UpError {
    const reason = "expected ${NAME} or ${NAME:-fallback}, or else put the value in single quotes";
    return this.#fail("ERR_UP_PARSE", reason);
  }

  #fail(code: UpError["code"], reason: string): UpError {
    const { name, start, document: { path, text } } = this.#open.at(-1)!;
    const { line, column } = positionAt(text, start);
    const message = `Cannot expand ${name} in ${quote(`${path}:${line}:${column}`)}: ${reason}`;
    return new UpError(code, message, { path, line, column });
  }
}

/** For each `${` of a value, whether a backslash escapes it. Only the file's own text can tell. */
function* escapesOf({ document, valueStart, end, quote }: Definition): Generator<boolean> {
  const tokens = quote === '"' ? /\\\\|\\?\$\{/g : /\\?\$\{/g;
  for (const [token] of document.text.slice(valueStart, end).matchAll(tokens)) {
    if (token !== "\\\\") yield token !== "${";
  }
}

/** The variables of a load that has `envFile`. Relative paths are taken from `base`. */
export function* readEnvFiles(
  io: Session,
  base: string,
  options: LayerOptions,
): Task<VariableSources> {
  const fallback = new Map<string, string>();
  const env = new Environment(options, io.rules, fallback);
  const latest = new Map<string, Definition>();
  const expander = options.envExpand ? new Expander(env, latest) : undefined;
  const valueOf = (definition: Definition) => expander?.valueOf(definition) ?? definition.value;

  const files: Variable[][] = [];
  for (const file of [options.envFile].flat()) {
    const path = io.rules.resolve(base, toPath(file, "envFile", io.rules));
    // The usual way to turn a `.env` file off.
    if (path === "/dev/null") continue;
    const status = yield* lookAt(io, path, FILE);
    // Docker makes a directory for a missing file that it mounts, and Python's venv has this name.
    if (status.kind === "missing" || status.kind === "directory") continue;
    const document = yield* readEnvFile(io, path, required(status, path));
    const variables = new Map<string, Variable>();
    for (const assignment of assignmentsOf(document.text, path)) {
      const key = env.key(assignment.name);
      const definition = { ...assignment, document, previous: latest.get(key) };
      latest.set(key, definition);
      variables.set(key, { name: assignment.name, document, text: () => valueOf(definition) });
    }
    files.push([...variables.values()]);
  }
  for (const [key, definition] of latest) {
    // Without expansion, asking for every name would make Deno prompt for each.
    if (!expander || env.own(key) === undefined) fallback.set(key, valueOf(definition));
  }
  return { env, files };
}
