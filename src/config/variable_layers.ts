import type { Task } from "../base/task.ts";
import { define, isContainer, isPlain, own, type Plain } from "../base/values.ts";
import { MAX_NESTING } from "../formats/limits.ts";
import type { Environment } from "../host/environment.ts";
import { convert, takesEmptyText } from "./convert.ts";
import type { Variable } from "./env_files.ts";
import { isIndex, type Keys, nest, obstacleTo, valueAt } from "./keys.ts";
import { mergeTo } from "./merge.ts";
import type { Fault, Layer, Stack } from "./origins.ts";
import type { Shape } from "./shape.ts";
import type { Verdict } from "./validate.ts";

const BY_DEFAULT = { from: { source: "default" } } as const;

/** All the layers of a load, and what its schema says of them. */
export interface Outcome extends Stack {
  readonly verdict?: Verdict | undefined;
}

/** The keys of one object, by how a variable may spell them. */
class Spellings {
  readonly #exact = new Map<string, string>();
  readonly #loose = new Map<string, string>();

  constructor(keys: Iterable<string>) {
    for (const key of keys) this.add(key);
  }

  add(key: string): void {
    const lower = key.toLowerCase();
    if (!this.#exact.has(lower)) this.#exact.set(lower, key);
    if (!this.#loose.has(loosely(lower))) this.#loose.set(loosely(lower), key);
  }

  /** The key that a lower-case part of a name means. */
  find(part: string): string | undefined {
    return this.#exact.get(part) ?? this.#loose.get(loosely(part));
  }
}

function loosely(key: string): string {
  return key.replace(/[-_]/g, "");
}

function camelCase(key: string): string {
  return key.replace(/(?<=[^_])_([^_])/g, (_, letter: string) => letter.toUpperCase());
}

/** A variable whose text does not fit its key. */
interface VariableFault extends Fault {
  readonly source: Omit<Layer, "value">;
}

/** A variable's layer, and where it put its value. */
interface Placement {
  readonly layer: Layer;
  readonly keys: Keys;
  /** The depths of the keys that neither a value nor the schema has spelled. */
  readonly guessed: Set<number>;
}

/** The place in the value that a variable's name means. */
interface Location {
  readonly keys: Keys;
  readonly shape: Shape;
  /** The value that is there, whose type the text takes. */
  readonly current: unknown;
  readonly guessed: Placement["guessed"];
  /** What must be in place before a part of it can be set. */
  readonly defaults: [Keys, unknown][];
  /** Why nothing can be set there. */
  readonly obstacle: string | undefined;
  /** Whether the schema has no place for it, so that the variable is not meant as a setting. */
  readonly isExcluded: boolean;
}

/** The layers of the variables, one each, and the value with them. */
export class VariableLayers {
  readonly layers: Layer[] = [];
  value: unknown;
  readonly #env: Environment;
  readonly #below: unknown;
  readonly #shape: Shape;
  /** Whether the schema is a library's, which drops unknown keys and fills in defaults. */
  readonly #isStandard: boolean;
  readonly #placements: Placement[] = [];
  /** The objects and lists that were copied already, so that each variable costs only its depth. */
  readonly #copies = new Set<unknown>();
  readonly #spellings = new Map<object, Spellings>();

  constructor(env: Environment, below: unknown, shape: Shape, isStandard: boolean) {
    this.value = this.#below = below;
    this.#env = env;
    this.#shape = shape;
    this.#isStandard = isStandard;
  }

  /** Applies a variable, unless one of `higher` beats it. Gives the fault if it does not fit. */
  apply(
    variable: Variable,
    suffix: string,
    higher: readonly Variable[],
  ): VariableFault | undefined {
    const { name, document } = variable;
    const { keys, shape, current, guessed, defaults, obstacle, isExcluded } = this.#locate(suffix);
    const isSet = (other: Variable) => other.text().trim() !== "" || takesEmptyText(current, shape);
    if (isExcluded || higher.some(isSet) || !isSet(variable)) return undefined;

    const from = {
      source: "env",
      ...(document && { path: document.path }),
      variable: name,
    } as const;
    const source = { from, document };
    const result = obstacle ? { problem: obstacle } : convert(variable.text(), current, shape);
    if ("problem" in result) return { keys, message: result.problem + this.hintFor(name), source };
    for (const [above, value] of defaults) this.#set(BY_DEFAULT, above, value);
    const layer = this.#set(source, keys, result.value);
    if (guessed.size > 0) this.#placements.push({ layer, keys, guessed });
    return undefined;
  }

  /**
   * Runs `validate` on these layers. While the schema drops or misses a guessed key, that key is
   * given in camel case as well, and `validate` runs again.
   */
  *tryingCamelCase(validate: (variables: Stack) => Task<Outcome>): Task<Outcome> {
    const passes = ({ verdict }: Outcome) => !verdict?.faults.length;
    let outcome = yield* validate(this);
    let lastGood: { outcome: Outcome; value: unknown; added: Keys[] } | undefined;
    while (outcome.verdict) {
      const { value } = this;
      this.#copies.clear();
      const added = this.#addCamelCase(outcome.verdict);
      if (added.length === 0) break;
      if (passes(outcome)) lastGood = { outcome, value, added };
      outcome = yield* validate(this);
    }
    if (passes(outcome) || !lastGood) return outcome;
    // A schema that refuses any further key has dropped none: it renamed them.
    this.value = lastGood.value;
    this.#copies.clear();
    for (const keys of lastGood.added) this.#set(BY_DEFAULT, keys.with(-1, "(any key)"), "");
    return passes(yield* validate(this)) ? outcome : lastGood.outcome;
  }

  /** Adds the camel case of the guessed keys that a verdict calls for, and gives those. */
  #addCamelCase({ output, faults }: Verdict): Keys[] {
    const text = (keys: Keys) => keys.join("\0");
    const faulty = new Set(faults.map(({ keys }) => text(keys)));
    const holdsFault = new Set(
      faults.flatMap(({ keys }) => keys.map((_, depth) => text(keys.slice(0, depth + 1)))),
    );
    const isWanted = (keys: Keys, depth: number) => {
      const [above, key] = [keys.slice(0, depth), keys[depth]!];
      // A union that no branch fits has its fault at the object.
      if (faults.length > 0) {
        return holdsFault.has(text([...above, camelCase(key)])) || faulty.has(text(above));
      }
      const parent = valueAt(output, above);
      return own(parent, key) === undefined || own(parent, camelCase(key)) !== undefined;
    };
    const added: Keys[] = [];
    for (const { layer, keys, guessed } of [...this.#placements]) {
      const depth = [...guessed].find((depth) => isWanted(keys, depth));
      if (depth === undefined) continue;
      guessed.delete(depth);
      const camel = keys.with(depth, camelCase(keys[depth]!));
      added.push(camel.slice(0, depth + 1));
      this.#placements.push({
        layer: this.#set(layer, camel, valueAt(layer.value, keys)),
        keys: camel,
        guessed: new Set([...guessed].filter((other) => other > depth)),
      });
    }
    return added;
  }

  /** What to add to the message about a variable that nobody meant as a setting. */
  hintFor(variable = ""): string {
    const service = /^(.+?)_PORT(?:_\d+_[A-Z]+)?$/.exec(variable)?.[1];
    const isLink = service &&
      /^(?:tcp|udp|sctp):\/\//.test(this.#env.get(variable) ?? "") &&
      this.#env.get(`${service}_SERVICE_HOST`) !== undefined;
    if (!isLink) return "";
    return ", and this is one of the service variables that Kubernetes sets: " +
      "set it yourself, use another envPrefix, or give the pod enableServiceLinks: false";
  }

  /** Follows the name of a variable through the value and the schema. */
  #locate(suffix: string): Location {
    const parts = suffix.toLowerCase().split("__").map((part) => part.trim());
    const keys: string[] = [];
    const guessed = new Set<number>();
    const defaults: [Keys, unknown][] = [];
    let [current, shape, isExcluded] = [this.value, this.#shape, false];
    let obstacle = parts.includes("") || parts.length > MAX_NESTING
      ? "expected keys joined by two underscores"
      : undefined;
    let below = this.#below;
    for (const part of parts) {
      if (current === undefined || current === null) {
        const fallback = current === undefined && this.#isStandard ? shape.default : undefined;
        const isList = shape.kinds.includes("array") && isIndex(part);
        current = isContainer(fallback) ? fallback : isList ? [] : undefined;
        if (current) defaults.push([[...keys], current]);
      }
      const key = this.#keyFor(part, current, shape);
      if (current !== undefined) obstacle ??= obstacleTo(key, current, keys);
      isExcluded ||= !Array.isArray(current) && own(current, key) === undefined &&
        shape.excludes(key);
      below = own(below, key);
      const isUnknown = this.#isStandard && shape.kinds.length === 0 && below === undefined;
      if (isUnknown && camelCase(key) !== key) guessed.add(keys.length);
      keys.push(key);
      // A new item is typed like the one before it.
      const isLast = keys.length === parts.length;
      current = Array.isArray(current) && isLast && +key === current.length
        ? current.at(-1)
        : own(current, key);
      shape = shape.at(key);
    }
    return { keys, shape, current, guessed, defaults, obstacle, isExcluded };
  }

  /** The key that a part of a name means: the schema's, else an existing one, else a new one. */
  #keyFor(part: string, value: unknown, shape: Shape): string {
    const find = (owner: object, keys: () => Iterable<string>) => {
      if (!this.#spellings.has(owner)) this.#spellings.set(owner, new Spellings(keys()));
      return this.#spellings.get(owner)!.find(part);
    };
    const existing = isPlain(value) ? find(value, () => Object.keys(value)) : undefined;
    return find(shape, () => shape.keys) ?? existing ?? part;
  }

  #set(source: Omit<Layer, "value">, keys: Keys, value: unknown): Layer {
    const copyOf = (container: unknown) => {
      if (this.#copies.has(container)) return container as Plain;
      const copied = Array.isArray(container) ? [...container] : { ...container as Plain };
      this.#copies.add(copied);
      return copied as Plain;
    };
    let parent = copyOf(this.value);
    this.value = parent;
    for (const [depth, key] of keys.entries()) {
      const old = own(parent, key);
      const next = depth === keys.length - 1 ? mergeTo(Infinity, old, value) : copyOf(old);
      define(parent, key, next);
      this.#spellings.get(parent)?.add(key);
      parent = next as Plain;
    }
    const layer = { ...source, value: nest(keys, value) };
    this.layers.push(layer);
    return layer;
  }
}
