import { aString, type Check, invalid, isUrl } from "./checks.ts";

/** A `Path` or `PurePath` from `@x/up/path`. */
export interface PathObject {
  /** The path as text. */
  toString(): string;
  /** The path as a `file:` URL. */
  toURL(): URL;
}

/** A path as text, a `file:` URL (object or string), or a `Path`. */
export type PathLike = string | URL | PathObject;

/** The lexical rules of one kind of system, as `node:path` and `node:url` have them. */
export interface Rules {
  readonly sep: string;
  readonly delimiter: string;
  basename(path: string): string;
  dirname(path: string): string;
  extname(path: string): string;
  isAbsolute(path: string): boolean;
  join(...parts: string[]): string;
  normalize(path: string): string;
  parse(path: string): { root: string };
  relative(from: string, to: string): string;
  resolve(...parts: string[]): string;
  toUrl(path: string): URL;
  fromUrl(url: string): string;
}

/** How many links a path may pass through: the number that Linux allows. */
export const MAX_LINKS = 40;

/** Whether these are the rules of Windows. */
export function isWindows(rules: Rules): boolean {
  return rules.sep === "\\";
}

function isPathObject(value: unknown): value is PathObject {
  return typeof (value as Partial<PathObject> | null | undefined)?.toURL === "function";
}

/** Whether the value has one of the types of {@linkcode PathLike}. */
export function isPathLike(value: unknown): value is PathLike {
  return typeof value === "string" || isUrl(value) || isPathObject(value);
}

/** Accepts the types of {@linkcode PathLike}; {@linkcode toPath} judges the content. */
export const aPath: Check = (value, name) => {
  if (!isPathLike(value)) throw invalid(name, "a path, a file: URL or a Path", value);
};

/** The items of an argument that lists paths. One path alone is refused, though text iterates. */
export function pathList(value: unknown, name: string): PathLike[] {
  if (!isPathLike(value) && Symbol.iterator in Object(value)) {
    return [...value as Iterable<PathLike>];
  }
  throw invalid(name, "a list of paths", value);
}

const URL_START = /^(?:file:\/|[a-z][a-z\d+.-]+:\/\/)/i;

/** The text of a path argument. */
export function toPath(value: unknown, name: string, rules: Rules): string {
  aPath(value, name);
  const hasScheme = typeof value === "string"
    ? value.includes(":/") && URL_START.test(value)
    : isUrl(value);
  const text = hasScheme ? fromUrl(value as string | URL, name, rules) : String(value);
  if (text === "") throw invalid(name, "a path that is not empty", value);
  aString(text, name);
  return text;
}

function fromUrl(url: string | URL, name: string, rules: Rules): string {
  try {
    return rules.fromUrl(String(url));
  } catch (cause) {
    throw Object.assign(invalid(name, "a path or the file: URL of one", url), { cause });
  }
}

/** Joins a normal directory and a normal name below it. */
export function child(directory: string, name: string, rules: Rules): string {
  const isRoot = directory[directory.length - 1] === rules.sep;
  return isRoot ? directory + name : directory + rules.sep + name;
}

/** The directory above a normal absolute path, or `undefined` at a root. */
export function parentOf(path: string, rules: Rules): string | undefined {
  const parent = rules.dirname(path);
  return parent === path ? undefined : parent;
}

/** Whether two normal paths are spelled alike, in any case under the rules of Windows. */
export function isSamePath(a: string, b: string, rules: Rules): boolean {
  return a === b || (isWindows(rules) && a.toLowerCase() === b.toLowerCase());
}

/** Whether a normal absolute path is the directory itself or lies below it. */
export function isWithin(path: string, directory: string, rules: Rules): boolean {
  const prefix = child(directory, "", rules);
  return isSamePath(path, directory, rules) ||
    isSamePath(path.slice(0, prefix.length), prefix, rules);
}

const NOT_ASCII = /[^ -~]/;

/** A form that is equal for all names that some disk takes for one: any case, any Unicode form. */
export function fold(name: string): string {
  if (!NOT_ASCII.test(name)) return name.toLowerCase();
  return name.normalize("NFKD").toLowerCase().toUpperCase().toLowerCase().normalize("NFKD");
}

/** An extension with its dot: `"js"` is `".js"`. A suffix such as `"-lock.json"` stays as it is. */
export function withDot(extension: string): string {
  return extension[0] !== "." && /^[a-z\d]/i.test(extension) ? `.${extension}` : extension;
}
