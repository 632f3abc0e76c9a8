// The values in deno.json and tsconfig.json: their types, and errors that give their place.

import type { ElementNode, MemberNode, ValueNode } from "@humanwhocodes/momoa";
import { codeOf, quote, UpError, type UpErrorCode } from "../base/errors.ts";
import { done, type Task } from "../base/task.ts";
import { isPlain, own, type Plain } from "../base/values.ts";
import { parseTree } from "../formats/json.ts";
import { readJson } from "../formats/read.ts";
import type { Position } from "../formats/syntax.ts";
import { isAbsent, STATUS } from "../host/facts.ts";
import { denied } from "../host/permissions.ts";
import type { Session } from "../io/session.ts";

/** A value in a JSON file, and where it stands. */
export interface Setting<T = unknown> {
  readonly path: string;
  readonly keys: readonly string[];
  readonly value: T;
}

/** The setting under a key of another. */
export function under({ path, keys, value }: Setting, key: string | number): Setting {
  return { path, keys: [...keys, String(key)], value: own(value, String(key)) };
}

/**
 * Where some keys stand in a JSON file, or else the last of them that is there. `positionOf` would
 * add the outline of every format to the resolver's start-up.
 */
export function* positionIn(io: Session, path: string, keys: readonly string[]): Task<Position> {
  const { text } = yield* readJson(io, path);
  let node: ValueNode | undefined = (yield* parseTree(text, path, "jsonc")).body;
  let at = node?.loc.start;
  for (const key of keys) {
    const item: MemberNode | ElementNode | undefined = node?.type === "Object"
      ? node.members.findLast(({ name }) => name.type === "String" && name.value === key)
      : node?.type === "Array"
      ? node.elements[Number(key)]
      : undefined;
    [node, at] = [item?.value, item?.loc.start ?? at];
  }
  return { line: at?.line ?? 1, column: at?.column ?? 1 };
}

/** The error for a setting, with its file and line. */
export function* faultAt(
  io: Session,
  { path, keys }: Setting,
  reason: string,
  code: UpErrorCode = "ERR_UP_INVALID",
): Task<UpError> {
  const { line, column } = yield* positionIn(io, path, keys);
  const name = keys.length > 0 ? quote(keys.join(".")) : "it";
  const message = `Cannot use ${quote(path)} at line ${line}, column ${column}: ${name} ${reason}`;
  return new UpError(code, message, { path, line, column });
}

/** The error for a setting that names a file which is not there, or which may not be looked at. */
export function* missingAt(
  io: Session,
  setting: Setting,
  path: string,
  wayOut: string,
): Task<UpError> {
  const status = yield* io.ask(STATUS, path);
  if (isAbsent(status) && status.refusal) return denied("read", path, status.refusal);
  return yield* faultAt(
    io,
    setting,
    `names no file: correct it, or ${wayOut} ${quote(path)}`,
    "ERR_UP_NOT_FOUND",
  );
}

/** Whether an error is about what a configuration says, and not about the disk or a permission. */
export function isBrokenConfig(error: unknown): boolean {
  return /^ERR_UP_(?:PARSE|INVALID|NOT_FOUND|CYCLE)$/.test(codeOf(error) ?? "");
}

/** A type that a setting must have. */
export interface Shape<T> {
  readonly name: string;
  fits(value: unknown): value is T;
}

const isText = (value: unknown) => typeof value === "string" && !value.includes("\0");

export const TEXT: Shape<string> = { name: "a string", fits: (v): v is string => isText(v) };
export const OBJECT: Shape<Plain> = { name: "an object", fits: isPlain };
export const LIST: Shape<unknown[]> = { name: "a list", fits: Array.isArray };
export const TEXTS: Shape<string[]> = {
  name: "a list of strings",
  fits: (value): value is string[] => Array.isArray(value) && value.every(isText),
};

export function isSet({ value }: Setting): boolean {
  return value !== undefined && value !== null;
}

/** A setting that has to have a shape. */
export function* shaped<T>(io: Session, setting: Setting, shape: Shape<T>): Task<Setting<T>> {
  if (shape.fits(setting.value)) return setting as Setting<T>;
  throw yield* faultAt(io, setting, `must be ${shape.name}`);
}

/** A setting that has to have a shape, unless it is absent or `null`. */
export function optional<T>(
  io: Session,
  setting: Setting | undefined,
  shape: Shape<T>,
): Task<Setting<T> | undefined> {
  return setting && isSet(setting) ? shaped(io, setting, shape) : done(undefined);
}

/** The object in a file of JSON with comments. */
export function* readSettings(io: Session, path: string): Task<Setting<Plain>> {
  const { value } = yield* readJson(io, path);
  return yield* shaped(io, { path, keys: [], value }, OBJECT);
}
