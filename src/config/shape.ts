import { isObject } from "../base/checks.ts";
import { own, type Plain } from "../base/values.ts";
import { pointerKeys, valueAt } from "./keys.ts";
import type { PreparedSchema } from "./validate.ts";

/** The types of JSON Schema, with `"number"` for integers too, and two that Zod adds. */
export type Kind =
  | "string"
  | "number"
  | "bigint"
  | "boolean"
  | "date"
  | "array"
  | "object"
  | "null";

/** Gives the schema that another one's `$ref` leads to. */
type Follow = (node: Plain) => unknown;

/** Marks the JSON Schema of a library's schema that converts text itself. */
const COERCES = "x-coerces";
/** Marks that of one with a value of its own for whatever does not fit. */
const CATCHES = "x-catches";

function listAt(node: Plain, keyword: string): unknown[] {
  const value = node[keyword];
  return Array.isArray(value) ? value : [];
}

/** The values that a schema lists as the only ones. */
function literalsOf(node: Plain): unknown[] {
  return "const" in node ? [node.const] : listAt(node, "enum");
}

function fits(text: string, pattern: unknown): boolean {
  try {
    return typeof pattern === "string" && new RegExp(pattern, "u").test(text);
  } catch {
    // It is for validation to refuse a malformed pattern.
    return false;
  }
}

function union(sets: (Set<string> | undefined)[]): Set<string> {
  return new Set(sets.flatMap((set) => [...set ?? []]));
}

/** The kinds that a schema allows; `undefined` if it allows any. */
function kindsOf(node: unknown, follow: Follow, open: unknown[] = []): Set<string> | undefined {
  if (!isObject(node) || open.includes(node)) return undefined;
  const of = (inner: unknown) => kindsOf(inner, follow, [...open, node]);
  const types = [node.type ?? []].flat().map((type) => type === "integer" ? "number" : `${type}`);
  const literals = literalsOf(node)
    .map((value) => value === null ? "null" : Array.isArray(value) ? "array" : typeof value);
  const choices = ["anyOf", "oneOf"].map((keyword) => listAt(node, keyword).map(of))
    .filter((branches) => !branches.includes(undefined)).map(union);
  const parts = [follow(node), ...listAt(node, "allOf")].map(of);
  const [first, ...others] = [new Set(types), new Set(literals), ...choices, ...parts]
    .filter((kinds) => kinds?.size) as Set<string>[];
  if (first) return new Set([...first].filter((kind) => others.every((set) => set.has(kind))));
  const implied = node.properties ? "object" : node.items || node.prefixItems ? "array" : undefined;
  return implied && new Set([implied]);
}

function subschemasAt(node: Plain, key: string): unknown[] {
  const patterns = Object.entries(node.patternProperties ?? {})
    .filter(([pattern]) => fits(key, pattern)).map(([, schema]) => schema);
  const declared = [own(node.properties, key) ?? [], patterns].flat();
  const items = /^\d+$/.test(key)
    ? [own(node.prefixItems, key) ?? (Array.isArray(node.items) ? node.items[+key] : node.items)]
    : [];
  return [...declared.length > 0 ? declared : [node.additionalProperties], ...items];
}

/** What a schema says of one place in the value: its keys and types, in every branch. */
export class Shape {
  /** The kinds of value that are allowed; none if the schema does not say. */
  readonly kinds: readonly Kind[];
  /** The keys that are declared. */
  readonly keys: ReadonlySet<string>;
  /** The schemas that apply here, or may. */
  readonly #nodes: readonly Plain[];
  readonly #follow: Follow;
  readonly #below = new Map<string, Shape>();

  constructor(schemas: readonly unknown[] = [], follow: Follow = () => undefined) {
    const nodes = new Set(schemas.filter(isObject));
    for (const node of nodes) {
      const branches = ["allOf", "anyOf", "oneOf"].flatMap((keyword) => listAt(node, keyword));
      const conditional = [node.then, node.else, ...Object.values(node.dependentSchemas ?? {})];
      for (const inner of [follow(node), ...branches, ...conditional]) {
        if (isObject(inner)) nodes.add(inner);
      }
    }
    this.#nodes = [...nodes];
    this.#follow = follow;
    this.kinds = [...union(schemas.map((schema) => kindsOf(schema, follow)))] as Kind[];
    this.keys = new Set(this.#nodes.flatMap((node) => [
      ...Object.keys(node.properties ?? {}),
      ...listAt(node, "required").map(String),
      ...isObject(node.propertyNames) ? literalsOf(node.propertyNames).map(String) : [],
    ]));
  }

  /** The shape of a key or of an item. */
  at(key: string): Shape {
    if (this.#nodes.length === 0) return this;
    const shape = this.#below.get(key) ??
      new Shape(this.#nodes.flatMap((node) => subschemasAt(node, key)), this.#follow);
    this.#below.set(key, shape);
    return shape;
  }

  /** Whether no branch has a place for the key. */
  excludes(key: string): boolean {
    const isClosed = (node: Plain) =>
      node.additionalProperties === false || node.unevaluatedProperties === false;
    const isOpen = (node: Plain) =>
      node.patternProperties || node.additionalProperties || node.unevaluatedProperties;
    return !this.keys.has(key) && this.#nodes.some(isClosed) && !this.#nodes.some(isOpen);
  }

  /** Whether any text is allowed, and not just some words or a pattern. */
  get allowsAnyText(): boolean {
    const isFree = (node: Plain) =>
      [node.type].flat().includes("string") && !node.pattern && !node.format &&
      literalsOf(node).length === 0;
    return this.kinds.includes("string") && this.#nodes.some(isFree);
  }

  /** Whether the text is one of the schema's words, or fits one of its patterns. */
  lists(text: string): boolean {
    return this.#nodes.some((node) => literalsOf(node).includes(text) || fits(text, node.pattern));
  }

  /** Whether the schema converts text itself. */
  get coerces(): boolean {
    return this.#nodes.some((node) => node[COERCES]);
  }

  /** Whether the schema has a value of its own for whatever does not fit. */
  get catches(): boolean {
    return this.#nodes.some((node) => node[CATCHES]);
  }

  /** The value that the schema names for when there is none. */
  get default(): unknown {
    return this.#nodes.find((node) => node.default !== undefined)?.default;
  }
}

interface ZodSchema {
  readonly _zod: { def: { type: string; coerce?: boolean; catchall?: unknown; in?: ZodSchema } };
}

/** Zod describes its input as what it is after conversion, so it is asked to say where that is. */
function zodOptions(root: unknown): object {
  function override({ zodSchema, jsonSchema }: { zodSchema: ZodSchema; jsonSchema: Plain }): void {
    const { type, coerce, catchall, in: input } = zodSchema._zod.def;
    if (coerce) jsonSchema[COERCES] = true;
    if (type === "catch") jsonSchema[CATCHES] = true;
    if (type === "date" || type === "bigint") jsonSchema.type = type;
    // A key that would be stripped must not bring an optional object into being.
    if (type === "object" && !catchall && zodSchema !== root) {
      jsonSchema.additionalProperties = false;
    }
    // Nothing is known of what a `preprocess` function takes.
    if (input?._zod.def.type !== "transform") return;
    for (const keyword of Object.keys(jsonSchema)) delete jsonSchema[keyword];
  }
  return { unrepresentable: "any", override };
}

/** The options under which a library describes what it can, and does not throw over the rest. */
function libraryOptions(vendor: unknown, schema: unknown): object | undefined {
  if (vendor === "zod") return zodOptions(schema);
  if (vendor === "arktype") return { fallback: ({ base }: { base: unknown }) => base };
  return vendor === "valibot" ? { errorMode: "ignore" } : undefined;
}

interface Describable {
  readonly vendor?: string;
  readonly jsonSchema?: { input(options: object): unknown };
}

/** The JSON Schema of a Standard Schema's input, if its library can give one. */
function describe(schema: { readonly "~standard": object }): unknown {
  const { vendor, jsonSchema } = schema["~standard"] as Describable;
  for (const target of ["draft-2020-12", "draft-07"]) {
    try {
      return jsonSchema?.input({ target, libraryOptions: libraryOptions(vendor, schema) });
    } catch {
      // The standard has a library throw for a draft or a type that it cannot write.
    }
  }
  return undefined;
}

/** The shape of the whole value. */
export function shapeOf(schema: PreparedSchema | undefined): Shape {
  if (!schema) return new Shape();
  if (schema.json) return new Shape([schema.json.root], (node) => schema.json.targets.get(node));
  const root = describe(schema.standard);
  return new Shape([root], ({ $ref }) => {
    if (typeof $ref !== "string" || !/^#(?:\/|$)/.test($ref)) return undefined;
    return valueAt(root, pointerKeys($ref));
  });
}
