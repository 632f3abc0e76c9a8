import { quote, UpError } from "../base/errors.ts";

/** The error for a change that would lose something. */
export function wouldLose(path: string, reason: string, cause?: unknown): UpError {
  return new UpError("ERR_UP_REFUSED", `Cannot write ${quote(path)}: ${reason}`, { path, cause });
}

/** How a message names the value under some keys. */
export function valueName(keys: readonly string[]): string {
  return keys.length > 0 ? `the value of ${quote(keys.join("."))}` : "the value";
}

/** The reason for refusing a value that a format has no spelling for. */
export function cannotHold(format: string, keys: readonly string[]): string {
  return `${format} cannot hold ${valueName(keys)}, change it or use another format`;
}
