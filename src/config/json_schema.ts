import type { OutputUnit, Schema, SchemaDraft } from "@cfworker/json-schema";
import { isObject } from "../base/checks.ts";
import { messageOf } from "../base/errors.ts";
import { perform, type Task } from "../base/task.ts";
import { copy } from "../base/values.ts";
import { JSON_SCHEMA } from "../host/libraries.ts";
import type { Fault } from "./origins.ts";

function draftOf({ $schema = "" }: Schema): SchemaDraft {
  if ($schema.includes("draft-04")) return "4";
  if (/draft-0[67]/.test($schema)) return "7";
  return $schema.includes("2019-09") ? "2019-09" : "2020-12";
}

/** The value as JSON would hold it. With no prototype, `constructor` is no property of it. */
function asJson(value: unknown): unknown {
  const text = JSON.stringify(value, (_, item) => {
    return typeof item === "bigint" ? Number(item) : typeof item === "function" ? {} : item;
  });
  return JSON.parse(text, (_, item) => isObject(item) ? Object.setPrototypeOf(item, null) : item);
}

/** Keywords whose error only says that one below it failed. */
const SUMMARIES = new Set([
  "$ref",
  "$recursiveRef",
  "allOf",
  "if",
  "dependentSchemas",
  "properties",
  "patternProperties",
  "additionalProperties",
  "unevaluatedProperties",
  "items",
  "prefixItems",
  "additionalItems",
  "unevaluatedItems",
]);

/** Keywords whose error says it all; those of their branches would mislead. */
const CHOICES = new Set(["anyOf", "oneOf", "contains", "propertyNames"]);

function isTelling(
  unit: OutputUnit,
  before: OutputUnit | undefined,
  declared: Set<string>,
): boolean {
  if (SUMMARIES.has(unit.keyword)) return false;
  // The library takes a declared property that failed its own schema for an additional one too.
  const isEcho = /^(?:additional|unevaluated)Properties$/.test(before?.keyword ?? "") &&
    declared.has(unit.instanceLocation);
  return !isEcho;
}

function toFault({ keyword, instanceLocation, error }: OutputUnit): Fault {
  const keys = instanceLocation.split("/").slice(1)
    .map((part) => decodeURIComponent(part).replaceAll("~1", "/").replaceAll("~0", "~"));
  const missing = keyword === "required" && /property "(.*)"\.$/s.exec(error)?.[1];
  if (missing) return { keys: [...keys, missing], message: "A value is required" };
  if (keyword === "false") return { keys, message: "The schema allows no such key" };
  // The messages about numbers start with the number itself.
  return { keys, message: error.replace(/^-?\d\S* /, "The number ").replace(/\.$/, "") };
}

/** The faults of a value by a JSON Schema. The schema is interpreted, never compiled to code. */
export function* checkJsonSchema(schema: Schema, value: unknown): Task<Fault[]> {
  const { Validator } = yield* perform(JSON_SCHEMA);
  let units: OutputUnit[];
  try {
    // The library marks up the schema that it is given.
    units = new Validator(copy(schema), draftOf(schema), false).validate(asJson(value)).errors;
  } catch (cause) {
    const reason = messageOf(cause).split("\n", 1)[0];
    throw new TypeError(`Invalid "schema": it cannot be applied: ${reason}`, { cause });
  }

  const faults: Fault[] = [];
  const declared = new Set<string>();
  let choice: OutputUnit | undefined;
  for (const [index, unit] of units.entries()) {
    const isBranch = choice &&
      (unit.keyword === "false" || unit.keywordLocation.startsWith(`${choice.keywordLocation}/`)) &&
      `${unit.instanceLocation}/`.startsWith(`${choice.instanceLocation}/`);
    if (isBranch) continue;
    choice = CHOICES.has(unit.keyword) ? unit : undefined;
    if (isTelling(unit, units[index - 1], declared)) faults.push(toFault(unit));
    if (unit.keyword === "properties" || unit.keyword === "patternProperties") {
      const depth = unit.instanceLocation.split("/").length + 1;
      declared.add((units[index + 1]?.instanceLocation ?? "").split("/", depth).join("/"));
    }
  }
  // Whatever is left out as noise, an invalid value must not pass.
  return faults.length > 0 ? faults : units.map(toFault);
}
