/** Why an {@linkcode UpError} was thrown. Module resolution uses Node's codes. */
export type UpErrorCode =
  | "ERR_UP_DENIED"
  | "ERR_UP_NOT_FOUND"
  | "ERR_UP_PARSE"
  | "ERR_UP_INVALID"
  | "ERR_UP_UNTRUSTED"
  | "ERR_UP_UNSUPPORTED"
  | "ERR_UP_CYCLE"
  | "ERR_UP_LIMIT"
  | "ERR_UP_EXISTS"
  | "ERR_UP_REFUSED"
  | "MODULE_NOT_FOUND"
  | "ERR_MODULE_NOT_FOUND"
  | "ERR_PACKAGE_PATH_NOT_EXPORTED"
  | "ERR_PACKAGE_IMPORT_NOT_DEFINED"
  | "ERR_INVALID_PACKAGE_TARGET"
  | "ERR_INVALID_PACKAGE_CONFIG"
  | "ERR_INVALID_MODULE_SPECIFIER"
  | "ERR_UNSUPPORTED_DIR_IMPORT"
  | "ERR_UNSUPPORTED_ESM_URL_SCHEME"
  | "ERR_UNKNOWN_BUILTIN_MODULE";

/** Where a configuration value came from. */
export interface Origin {
  /** The kind of layer that set it. */
  source: "default" | "file" | "env" | "derived" | "override";
  /** The file that set it, if one did. */
  path?: string;
  /** The line of its key in a data file, a manifest or a `.env` file, from 1. */
  line?: number;
  /** The column of its key, from 1, in UTF-16 code units. */
  column?: number;
  /** The environment variable that set it, if one did. */
  variable?: string;
  /** The origins it beat, lowest priority first. Their own lists are empty. */
  overridden: Origin[];
}

/** One fault in a configuration. */
export interface Issue {
  /** The dotted key, or `""` for the whole value. */
  key: string;
  /** What is wrong with it. */
  message: string;
  /** Where the value came from; `undefined` if nothing set it. */
  origin: Origin | undefined;
}

/** What an {@linkcode UpError} can carry beside its code and message. */
export interface UpErrorOptions {
  /** The file or directory concerned. */
  path?: string | undefined;
  /** The underlying error. */
  cause?: unknown;
  /** The line of the fault in `path`, from 1. */
  line?: number | undefined;
  /** The column of the fault in `path`, from 1. */
  column?: number | undefined;
  /** Every fault that validation found. */
  issues?: Issue[] | undefined;
  /** The specifier that did not resolve. */
  specifier?: string | undefined;
}

/**
 * The error of every entry. Wrong arguments are a `TypeError` or `RangeError` instead, and
 * faults of the disk such as `EIO` pass through unchanged.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { findUp, UpError } from "@x/up";
 *
 * const error = await findUp((directory, level) => level.jump(directory)).catch((error) => error);
 * assert.ok(error instanceof UpError && error.code === "ERR_UP_CYCLE");
 * ```
 */
export class UpError extends Error {
  /** Always `"UpError"`. */
  override readonly name: string = "UpError";
  /** Why it was thrown. */
  readonly code: UpErrorCode;
  /** The file or directory concerned. */
  declare readonly path?: string;
  /** The line of the fault in `path`, from 1. */
  declare readonly line?: number;
  /** The column of the fault in `path`, from 1. */
  declare readonly column?: number;
  /** Every fault that validation found. */
  declare readonly issues?: Issue[];
  /** The specifier that did not resolve. */
  declare readonly specifier?: string;

  /** Makes an error with a code, a message and the details that apply. */
  constructor(code: UpErrorCode, message: string, options: UpErrorOptions = {}) {
    const { cause, ...details } = options;
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    // Bun gives every error the line and column of the code that made it.
    if ("line" in this) Object.assign(this, { line: undefined, column: undefined });
    Object.assign(this, details);
  }
}

/** The `code` of anything thrown, if it has one. */
export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === "string" ? code : undefined;
}

/** The message of anything thrown. */
export function messageOf(error: unknown): string {
  const message = (error as { message?: unknown } | null | undefined)?.message;
  return typeof message === "string" ? message : String(error);
}

/** Quotes text for a message. Backslashes stay single, so a Windows path can be copied out. */
export function quote(text: string): string {
  return JSON.stringify(text).replaceAll("\\\\", "\\");
}
