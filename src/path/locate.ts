import { quote, UpError } from "../base/errors.ts";
import { child, isWindows, type Rules, toPath } from "../base/paths.ts";
import { done, type Task } from "../base/task.ts";
import { required } from "../formats/read.ts";
import { isAbsent, LINK_STATUS, REAL_PATH } from "../host/facts.ts";
import { bindingOf, NATIVE } from "../host/rules.ts";
import type { Session } from "../io/session.ts";

const CLIMBS = /(?:^|\/)\.\.(?:\/|$)/;

/** Whether only the disk can say where a path leads. Windows itself works `..` out by name. */
function dependsOnLinks(text: string, rules: Rules): boolean {
  return !isWindows(rules) && CLIMBS.test(text.replace(/^(?:\.\.?(?:\/|$))+/, ""));
}

/** A path made absolute, with every `..` left in that may follow a link. */
export function anchor(text: string, rules: Rules, base = "."): string {
  if (!dependsOnLinks(text, rules)) return rules.resolve(base, text);
  return rules.isAbsolute(text) ? text : child(rules.resolve(base), text, rules);
}

/** The directory that `..` leads to. From a link, that is the one above its target. */
function* above(io: Session, path: string): Task<string> {
  const status = yield* io.ask(LINK_STATUS, path);
  // A sandbox judges a path by name, so one may pass through a place that cannot be looked at.
  if (isAbsent(status) && status.refusal?.by === "system") required(status, path);
  if (status.kind !== "symlink") return io.rules.dirname(path);
  return io.rules.dirname(required(yield* io.ask(REAL_PATH, path), path));
}

function* climb(io: Session, text: string): Task<string> {
  let path = "/";
  for (const name of text.split("/")) {
    if (name === "..") path = yield* above(io, path);
    else if (name !== "" && name !== ".") path = child(path, name, io.rules);
  }
  return path;
}

/** The normal absolute path of what the kernel would reach by a text. `base` must be real. */
export function locate(io: Session, text: string, base?: string): Task<string> {
  const path = anchor(text, io.rules, base);
  return dependsOnLinks(path, io.rules) ? climb(io, path) : done(path);
}

/** Locates a second path of an operation, which must be on the same file system as the first. */
export function otherPath(io: Session, path: unknown, name: string): Task<string> {
  const binding = bindingOf(path);
  const text = toPath(path, name, io.rules);
  if (binding === NATIVE || (binding.fs ?? io.disk.fs) === io.disk.fs) return locate(io, text);
  const message = `Cannot use ${quote(text)}: it is on another "fs", pipe readable() to writable()`;
  throw new UpError("ERR_UP_UNSUPPORTED", message, { path: text });
}
