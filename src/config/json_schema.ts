import type { OutputUnit } from "@cfworker/json-schema";
import { codeOf } from "../base/errors.ts";
import { perform, type Task } from "../base/task.ts";
import { isContainer } from "../base/values.ts";
import { JSON_SCHEMA } from "../host/libraries.ts";
import { pointerKeys, valueAt } from "./keys.ts";
import type { Fault } from "./origins.ts";
import type { JsonSchemaGraph } from "./schema_files.ts";
import { addFormats, cannotApply, OWN_FORMAT, toInstance } from "./schema_keywords.ts";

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

function isInformative(
  unit: OutputUnit,
  before: OutputUnit | undefined,
  declared: Set<string>,
): boolean {
  if (SUMMARIES.has(unit.keyword)) return false;
  // The library takes a declared property that failed its own schema for an additional one too.
  const isRepeat = /^(?:additional|unevaluated)Properties$/.test(before?.keyword ?? "") &&
    declared.has(unit.instanceLocation);
  return !isRepeat;
}

function toFault({ keyword, instanceLocation, error }: OutputUnit, root: unknown): Fault {
  const keys = pointerKeys(instanceLocation);
  const missing = keyword === "required" && /property "(.*)"\.$/s.exec(error)?.[1];
  if (missing) return { keys: [...keys, missing], message: "A value is required" };
  if (keyword === "false") return { keys, message: "The schema allows no such key" };
  // What JSON cannot hold is refused through a `not`.
  const value = keyword === "not" ? valueAt(root, keys) : "";
  if (typeof value === "number" && !Number.isFinite(value)) {
    return { keys, message: "The number is not finite" };
  }
  if (["function", "symbol", "undefined"].includes(typeof value)) {
    return { keys, message: `Instance type "${typeof value}" is invalid` };
  }
  // The messages about numbers start with the number itself.
  const message = error.replace(/^-?(?:\d|Infinity)\S* /, "The number ").replace(/\.$/, "");
  return { keys, message: message.replace(OWN_FORMAT, "") };
}

function toFaults(units: readonly OutputUnit[], value: unknown): Fault[] {
  const faults: Fault[] = [];
  const declared = new Set<string>();
  let choice: OutputUnit | undefined;
  for (const [index, unit] of units.entries()) {
    const isBranch = choice &&
      (unit.keyword === "false" || unit.keywordLocation.startsWith(`${choice.keywordLocation}/`)) &&
      `${unit.instanceLocation}/`.startsWith(`${choice.instanceLocation}/`);
    if (isBranch) continue;
    choice = CHOICES.has(unit.keyword) ? unit : undefined;
    if (isInformative(unit, units[index - 1], declared)) faults.push(toFault(unit, value));
    if (unit.keyword === "properties" || unit.keyword === "patternProperties") {
      const depth = unit.instanceLocation.split("/").length + 1;
      declared.add((units[index + 1]?.instanceLocation ?? "").split("/", depth).join("/"));
    }
  }
  // Whatever is left out as noise, an invalid value must not pass.
  return faults.length > 0 ? faults : units.map((unit) => toFault(unit, value));
}

const SAMPLE_SIZE = 1000;

/** A copy with only the first entries of each object and list. */
function sampleOf(value: unknown): unknown {
  if (!isContainer(value)) return value;
  if (Array.isArray(value)) return value.slice(0, SAMPLE_SIZE).map(sampleOf);
  const entries = Object.entries(value).slice(0, SAMPLE_SIZE);
  return Object.fromEntries(entries.map(([key, item]) => [key, sampleOf(item)]));
}

/** The faults of a value by a JSON Schema. The schema is interpreted, never compiled to code. */
export function* checkJsonSchema(graph: JsonSchemaGraph, value: unknown): Task<Fault[]> {
  const { format, validate } = yield* perform(JSON_SCHEMA);
  addFormats(format);
  const instance = toInstance(value, graph.nodes);
  const run = (subject: unknown, { stopsEarly }: { stopsEarly: boolean }) =>
    validate(subject, graph.root, "2020-12", graph.lookup, stopsEarly).errors;
  // The library passes its errors on as arguments, so some 100,000 overflow the stack. Then it is
  // asked for the first ones; where it cannot stop early, for those of a part of the value.
  const attempts = [
    () => run(instance, { stopsEarly: false }),
    () => run(instance, { stopsEarly: true }),
    () => {
      const units = run(sampleOf(instance), { stopsEarly: true })
        .filter(({ keyword }) => !/^(?:required|min[IPC]|dependen|contains)/.test(keyword));
      return units.some(({ keyword }) => !SUMMARIES.has(keyword)) ? units : undefined;
    },
  ];
  let overflow: unknown;
  for (const attempt of attempts) {
    try {
      const units = attempt();
      if (units) return toFaults(units, value);
    } catch (error) {
      if (codeOf(error)?.startsWith("ERR_UP_")) throw error;
      if ((error as Error).name !== "RangeError") throw cannotApply(error);
      overflow = error;
    }
  }
  throw cannotApply(overflow);
}
