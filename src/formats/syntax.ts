import { quote, UpError } from "../base/errors.ts";
import type { Task } from "../base/task.ts";

/** How a data format is read and written. Text has `\n` line ends in both directions. */
export interface Syntax {
  readonly name: string;
  /** Gives `undefined` for a text with no value in it. */
  parse(text: string, path: string): Task<unknown>;
  /** `original` is the text being replaced, for what a value cannot remember. */
  stringify(value: unknown, indent: string, original?: string): Task<string>;
}

/** A data file as it was read. */
export interface Document {
  readonly path: string;
  /** With `\n` line ends. */
  readonly text: string;
  readonly syntax: Syntax;
  readonly value: unknown;
}

/** A place in a text, counted from 1. */
export interface Position {
  line: number;
  column: number;
}

/** The line and column of an offset. */
export function positionAt(text: string, offset: number): Position {
  let line = 1;
  let start = 0;
  for (let at = text.indexOf("\n"); at >= 0 && at < offset; at = text.indexOf("\n", at + 1)) {
    line++;
    start = at + 1;
  }
  return { line, column: offset - start + 1 };
}

/** The error for a fault in a file. The reason must quote no value, since one may be a secret. */
export function parseError(path: string, at: Position, reason: string, cause?: unknown): UpError {
  const { line, column } = at;
  const message = `Cannot parse ${quote(path)} at line ${line}, column ${column}: ${reason}`;
  return new UpError("ERR_UP_PARSE", message, { path, line, column, cause });
}
