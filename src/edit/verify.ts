import { messageOf, UpError } from "../base/errors.ts";
import type { Task } from "../base/task.ts";
import { isContainer, isPlain, own, type Plain } from "../base/values.ts";
import { parseText } from "../formats/formats.ts";
import { dialectOf } from "../formats/ini.ts";
import type { Syntax } from "../formats/syntax.ts";
import { jsonOf } from "./editor.ts";
import { cannotHold, wouldLose } from "./refusal.ts";

/** What a format does not tell apart. */
interface Leeway {
  readonly allIsText: boolean;
  /** To git, a list of one is a key that is set once. */
  readonly listIsRepeat: boolean;
}

/** The keys of the first part of a value that did not read back, if any did not. */
function lostPart(given: unknown, read: unknown, leeway: Leeway): string[] | undefined {
  if (given === read) return undefined;
  const wanted = isContainer(given) ? given : jsonOf(given);
  if (!isContainer(wanted)) {
    const found = isContainer(read) ? read : jsonOf(read);
    const isScalar = (typeof wanted !== "object" || wanted === null) &&
      typeof wanted !== "function" && found !== undefined && !isContainer(found);
    const asText = leeway.allIsText || typeof wanted === "bigint";
    const isEqual = wanted === found || Object.is(wanted, found) ||
      (asText && isScalar && String(wanted) === String(found));
    return isEqual ? undefined : [];
  }
  if (Array.isArray(wanted)) {
    if (leeway.listIsRepeat && !isContainer(read)) read = [read];
    if (!Array.isArray(read) || read.length !== wanted.length) return [];
  } else if (!isPlain(read)) return [];
  const found = read as Plain;
  const keys = Object.keys(wanted);
  const foundKeys = Object.keys(found);
  let isAligned = keys.length === foundKeys.length;
  for (let index = 0; index < keys.length; index++) {
    const key = keys[index]!;
    isAligned &&= key === foundKeys[index];
    const lost = lostPart(wanted[key], isAligned ? found[key] : own(found, key), leeway);
    if (lost) return [key, ...lost];
  }
  const extra = isAligned ? undefined : foundKeys.find((key) => !Object.hasOwn(wanted, key));
  return extra === undefined ? undefined : [extra];
}

/**
 * Runs a writer, and refuses its text unless that reads back as the value. `explain` may know
 * better why the part under some keys did not.
 */
export function* verifiedText(
  value: unknown,
  path: string,
  syntax: Syntax,
  writer: Task<string>,
  explain?: (keys: readonly string[] | undefined) => string | undefined,
): Task<string> {
  let text: string;
  let lost: string[] | undefined;
  try {
    text = yield* writer;
    lost = lostPart(value, yield* parseText(text, path, syntax), {
      allIsText: syntax.name === "INI" || syntax.name === ".env",
      listIsRepeat: syntax.name === "INI" && dialectOf(text, path) === "git",
    });
  } catch (cause) {
    if (cause instanceof UpError && cause.code === "ERR_UP_REFUSED") throw cause;
    const reason = explain?.(undefined) ?? `${syntax.name} cannot hold the value`;
    throw wouldLose(path, `${reason} (${messageOf(cause).split("\n", 1)[0]})`, cause);
  }
  if (lost) throw wouldLose(path, explain?.(lost) ?? cannotHold(syntax.name, lost));
  return text;
}
