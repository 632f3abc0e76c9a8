import { messageOf, quote, UpError } from "../base/errors.ts";
import type { Task } from "../base/task.ts";
import { isContainer, isPlain, own } from "../base/values.ts";
import { DOTENV } from "../formats/dotenv.ts";
import { parseText } from "../formats/formats.ts";
import { INI } from "../formats/ini.ts";
import type { Syntax } from "../formats/syntax.ts";
import { stringify } from "./stringify.ts";

/** The error for a change that would lose something. */
export function wouldLose(path: string, reason: string, cause?: unknown): UpError {
  return new UpError("ERR_UP_REFUSED", `Cannot write ${quote(path)}: ${reason}`, { path, cause });
}

/** The keys of the first part of a value that did not read back, if any did not. */
function lostPart(wanted: unknown, read: unknown, allIsText: boolean): string[] | undefined {
  if (!isContainer(wanted)) {
    const json = (value: unknown) =>
      (value as { toJSON?: () => unknown } | null)?.toJSON?.() ?? value;
    const [a, b] = [json(wanted), json(read)];
    if (isContainer(a)) return lostPart(a, b, allIsText);
    const isScalar = (typeof a !== "object" || a === null) && typeof a !== "function" &&
      b !== undefined;
    const asText = allIsText || typeof a === "bigint";
    return a === b || Object.is(a, b) || (asText && isScalar && String(a) === String(b))
      ? undefined
      : [];
  }
  if (
    Array.isArray(wanted) ? !Array.isArray(read) || read.length !== wanted.length : !isPlain(read)
  ) return [];
  for (const [key, item] of Object.entries(wanted)) {
    const lost = lostPart(item, own(read, key), allIsText);
    if (lost) return [key, ...lost];
  }
  return undefined;
}

/** Runs a writer, and refuses its text unless that reads back as the value. */
export function* verifiedText(
  value: unknown,
  path: string,
  syntax: Syntax,
  writer: Task<string>,
): Task<string> {
  let text: string;
  let lost: string[] | undefined;
  try {
    text = yield* writer;
    lost = lostPart(
      value,
      yield* parseText(text, path, syntax),
      syntax === INI || syntax === DOTENV,
    );
  } catch (cause) {
    const reason = messageOf(cause).split("\n", 1)[0];
    throw wouldLose(path, `${syntax.name} cannot hold the value (${reason})`, cause);
  }
  if (!lost) return text;
  const what = lost.length > 0 ? `the value of ${quote(lost.join("."))}` : "the value";
  throw wouldLose(path, `${syntax.name} cannot hold ${what}, change it or use another format`);
}

/** The text of a new file with this value. */
export function* toText(
  value: unknown,
  path: string,
  syntax: Syntax,
  indent: string,
): Task<string> {
  const text = yield* verifiedText(value, path, syntax, stringify(syntax, value, indent));
  return `${text.replace(/\n$/, "")}\n`;
}
