// Makes up for what the validating library passes over: the differences between drafts, malformed
// keywords, some formats, and values that JSON cannot hold.
import { isObject } from "../base/checks.ts";
import { messageOf, quote, UpError } from "../base/errors.ts";
import { define, type Plain } from "../base/values.ts";

/** The error for a schema that is itself at fault. */
export function cannotApply(cause: unknown): TypeError {
  const reason = messageOf(cause).split("\n", 1)[0];
  return new TypeError(`Invalid "schema": it cannot be applied: ${reason}`, { cause });
}

/** The error for a part of a schema that is sound, and not supported. */
export function unsupportedSchema(reason: string): UpError {
  return new UpError("ERR_UP_UNSUPPORTED", `Cannot apply the schema: ${reason}`);
}

/** Has a schema throw once a value is checked against it. Until then it decides nothing. */
export function refuse(node: Plain, error: Error): void {
  // The library reads this keyword of every schema that it applies.
  Object.defineProperty(node, "$recursiveRef", {
    configurable: true,
    enumerable: false,
    get(): never {
      throw error;
    },
  });
}

type Test = (value: unknown) => boolean;

const TYPES = ["array", "boolean", "integer", "null", "number", "object", "string"];
const BOUNDS = ["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"];

const isSchema: Test = (value) => isObject(value) || typeof value === "boolean";
const isText: Test = (value) => typeof value === "string";
const listOf = (test: Test): Test => (value) => Array.isArray(value) && value.every(test);
const mapOf = (test: Test): Test => (value) => isObject(value) && Object.values(value).every(test);

function isPattern(value: unknown): boolean {
  try {
    return typeof value === "string" && Boolean(new RegExp(value, "u"));
  } catch {
    return false;
  }
}

const ONE_SCHEMA = "not if then else contains propertyNames additionalProperties " +
  "unevaluatedProperties additionalItems unevaluatedItems";
const SCHEMA_LIST = "allOf anyOf oneOf prefixItems";
const SCHEMA_MAP = "properties patternProperties dependentSchemas";

/** Keywords, and what their value must be. */
function keywordRules(): [string, string, Test][] {
  return [
    [ONE_SCHEMA, "a schema", isSchema],
    [SCHEMA_LIST, "a list of schemas", listOf(isSchema)],
    [SCHEMA_MAP, "an object of schemas", mapOf(isSchema)],
    ["items", "a schema or a list of them", (value) => [value].flat().every(isSchema)],
    [
      "dependencies",
      "an object of schemas or lists",
      mapOf((v) => isSchema(v) || listOf(isText)(v)),
    ],
    ["dependentRequired", "an object of lists of keys", mapOf(listOf(isText))],
    ["required", "a list of keys", listOf(isText)],
    ["enum", "a list", Array.isArray],
    ["type", "a type of JSON", (value) => [value].flat().every((v) => TYPES.includes(v as string))],
    ["$ref $dynamicRef format", "a string", isText],
    ["$recursiveRef", '"#"', (value) => value === "#"],
    ["uniqueItems", "true or false", (value) => typeof value === "boolean"],
    ["pattern", "a regular expression that is valid with the u flag", isPattern],
    ["patternProperties", "keyed by regular expressions", (v) => Object.keys(v!).every(isPattern)],
    [
      `${BOUNDS.join(" ")} multipleOf minLength maxLength minItems maxItems minContains ` +
      "maxContains minProperties maxProperties",
      "a number",
      (value) => typeof value === "number" || typeof value === "bigint",
    ],
  ];
}

/** Why a schema is malformed, if it is. The library would take such a keyword for satisfied. */
export function flawOf(node: Plain): string | undefined {
  for (const [keywords, expected, test] of keywordRules()) {
    const keyword = keywords.split(" ").find((key) => node[key] !== undefined && !test(node[key]));
    if (keyword) return `${quote(keyword)} must be ${expected}`;
  }
  return undefined;
}

/** The schemas that a sound one applies to a value or its parts. */
export function subschemasOf(node: Plain): Plain[] {
  const direct = `${ONE_SCHEMA} ${SCHEMA_LIST} items`.split(" ").flatMap((key) => node[key]);
  const maps = `${SCHEMA_MAP} dependencies`.split(" ").map((key) => Object.values(node[key] ?? {}));
  return direct.concat(maps.flat()).filter(isObject);
}

/** Goes before the name of a format that is checked here, in the table that the library shares. */
export const OWN_FORMAT = "@x/up:";

/** The international formats, each with the one that it is once its letters are ASCII. */
const INTERNATIONAL: Record<string, string> = {
  "idn-email": "email",
  "idn-hostname": "hostname",
  "iri": "uri",
  "iri-reference": "uri-reference",
};

/** Adds the formats that the library lacks, and a `url` that allows private hosts and any scheme. */
export function addFormats(formats: Record<string, (text: string) => boolean>): void {
  formats[`${OWN_FORMAT}url`] = (text) =>
    /^[a-z][\w+.-]*:\/\/\S+$/i.test(text) && URL.canParse(text);
  for (const [name, ascii] of Object.entries(INTERNATIONAL)) {
    formats[OWN_FORMAT + name] = (text) => formats[ascii]!(text.replace(/[^\s -~\p{Cc}]/gu, "a"));
  }
}

/** Rewrites a schema of the draft that `dialect` names so that it means the same in 2020-12. */
export function upgrade(node: Plain, dialect: string): void {
  if (node.$ref !== undefined && /draft-0[467]/.test(dialect)) {
    for (const keyword of Object.keys(node)) if (keyword !== "$ref") delete node[keyword];
  }
  const pairs = [["minimum", "exclusiveMinimum"], ["maximum", "exclusiveMaximum"]] as const;
  for (const [bound, exclusive] of pairs) {
    if (typeof node[exclusive] !== "boolean") continue;
    if (node[exclusive]) [node[exclusive], node[bound]] = [node[bound], undefined];
    else delete node[exclusive];
  }
  if (node.format === "url" || Object.hasOwn(INTERNATIONAL, String(node.format))) {
    node.format = OWN_FORMAT + node.format;
  }
}

/** Adds a schema that must hold as well. */
export function addRequirement(node: Plain, schema: Plain): void {
  node.allOf = [...node.allOf as unknown[] ?? [], schema];
}

/** The hidden key of the object that stands for a value of no JSON type, such as a function. */
const TYPELESS = "\0typeless";

/** Keeps NaN out of every range, infinity out of the integers, and functions out of the objects. */
function guard(node: Plain): void {
  const types = [node.type].flat();
  const forbid = (schema: Plain) => addRequirement(node, { not: schema });
  if (BOUNDS.some((keyword) => node[keyword] !== undefined)) {
    // The library takes a comparison that NaN fails for one that it passes.
    forbid({ type: "number", minimum: Infinity, maximum: -Infinity });
  }
  if (types.includes("integer") && !types.includes("number")) {
    forbid({ enum: [Infinity, -Infinity] });
  }
  if (types.includes("object")) forbid({ type: "object", required: [TYPELESS] });
}

/** A number that compares with those of the schema as the bigint does. */
function fromBigInt(value: bigint, nodes: readonly Plain[]): number {
  const number = Number(value);
  if (Number.isSafeInteger(number) || !Number.isFinite(number)) return number;
  if (nodes.some((node) => node.multipleOf !== undefined)) {
    throw unsupportedSchema(`"multipleOf" cannot judge an integer past 2^53, write it as a string`);
  }
  const isNamed = nodes.some((node) =>
    [...BOUNDS, "const", "enum"].flatMap((keyword) => node[keyword]).includes(number)
  );
  const side = isNamed ? Math.sign(Number(value - BigInt(number))) : 0;
  return number + side * Math.abs(number) * Number.EPSILON;
}

/**
 * The value in the types that the library knows. Where those cannot stand for a part of it, the
 * schemas get a guard. With no prototype, `constructor` is no property of an object.
 */
export function toInstance(root: unknown, nodes: readonly Plain[]): unknown {
  const made = new Map<unknown, unknown>();
  let needsGuards = false;
  function convert(given: unknown): unknown {
    const { toJSON } = Object(given) as { toJSON?: () => unknown };
    const isSpelled = typeof given === "object" && typeof toJSON === "function";
    // An invalid date gives `null`, which it is not.
    const value = isSpelled ? toJSON.call(given) ?? undefined : given;
    if (typeof value === "bigint") return convert(fromBigInt(value, nodes));
    if (typeof value === "number") needsGuards ||= !Number.isFinite(value);
    if (value === null || ["string", "number", "boolean"].includes(typeof value)) return value;
    if (typeof value !== "object") {
      needsGuards = true;
      return Object.create(null, { [TYPELESS]: { value: true } });
    }
    if (made.has(value)) return made.get(value);
    const result = Array.isArray(value) ? [] : Object.create(null);
    made.set(value, result);
    if (Array.isArray(value)) {
      for (const item of value) result.push(convert(item));
    } else {
      for (const [key, item] of Object.entries(value)) {
        if (item !== undefined) define(result, key, convert(item));
      }
    }
    return result;
  }
  const instance = convert(root);
  if (needsGuards) nodes.forEach(guard);
  return instance;
}
