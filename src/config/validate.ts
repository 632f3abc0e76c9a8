import { settle, type Task } from "../base/task.ts";
import type { Session } from "../io/session.ts";
import { checkJsonSchema } from "./json_schema.ts";
import { valueAt } from "./keys.ts";
import type { Fault } from "./origins.ts";
import { type JsonSchemaGraph, loadJsonSchema, type SchemaSource } from "./schema_files.ts";
import type { StandardSchema } from "./types.ts";

/** A schema of either kind, ready to be applied. */
export type PreparedSchema =
  | { readonly standard: StandardSchema; readonly json?: undefined }
  | { readonly standard?: undefined; readonly json: JsonSchemaGraph };

/** The faults of a value, and the value to use if there are none. */
export interface Verdict {
  readonly output: unknown;
  readonly faults: readonly Fault[];
}

interface StandardResult {
  value?: unknown;
  issues?: readonly { message: string; path?: readonly (PropertyKey | { key: PropertyKey })[] }[];
}

/** Takes the offending value, which may be a secret, out of a schema library's message. */
function redact(message: string, value: unknown): string {
  if (value === "" || !["string", "number", "bigint"].includes(typeof value)) return message;
  const forms = [JSON.stringify(String(value)), `"${value}"`, `'${value}'`];
  const unquoted = forms.reduce((text, form) => text.replaceAll(form, "another value"), message);
  return unquoted.replace(/\b(received|was) ([^\s,)]+)/g, (whole, verb, shown) => {
    return shown === String(value) ? `${verb} another value` : whole;
  });
}

/** Reads whatever a schema refers to. */
export function* prepareSchema(
  io: Session,
  source: SchemaSource,
  trustShared: boolean | undefined,
): Task<PreparedSchema> {
  if ("~standard" in source.value) return { standard: source.value as StandardSchema };
  return { json: yield* loadJsonSchema(io, source, trustShared) };
}

/** Applies a schema. The value is its to change. */
export function* validate({ standard, json }: PreparedSchema, value: unknown): Task<Verdict> {
  if (json) return { output: value, faults: yield* checkJsonSchema(json, value) };
  const result = (yield* settle(standard["~standard"].validate(value), "schema")) as StandardResult;
  const faults = Array.from(result.issues ?? [], ({ message, path = [] }): Fault => {
    const keys = Array.from(path, (step) => String(typeof step === "object" ? step.key : step));
    return { keys, message: redact(message, valueAt(value, keys)) };
  });
  // By the standard it is the list that means failure, however short.
  if (result.issues && faults.length === 0) {
    faults.push({ keys: [], message: "the schema refused it and gave no reason" });
  }
  return { output: result.value, faults };
}
