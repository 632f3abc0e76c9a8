import { settle, type Task } from "../base/task.ts";
import { checkJsonSchema } from "./json_schema.ts";
import { valueAt } from "./keys.ts";
import type { Fault } from "./origins.ts";
import type { StandardSchema } from "./types.ts";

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

/** The faults of a value by a schema of either kind, and the value to use if there are none. */
export function* validate(
  schema: object,
  value: unknown,
): Task<{ output: unknown; faults: Fault[] }> {
  if (!("~standard" in schema)) {
    return { output: value, faults: yield* checkJsonSchema(schema, value) };
  }
  const standard = (schema as StandardSchema)["~standard"];
  const result = (yield* settle(standard.validate(value), "schema")) as StandardResult;
  const faults = Array.from(result.issues ?? [], ({ message, path = [] }) => {
    const keys = Array.from(path, (step) => String(typeof step === "object" ? step.key : step));
    return { keys, message: redact(message, valueAt(value, keys)) };
  });
  return { output: result.value, faults };
}
