import { aBoolean, aName, aString, oneOf } from "../base/checks.ts";
import { runSync } from "../base/drivers.ts";
import { isWithin, type PathLike, type Rules, toPath } from "../base/paths.ts";
import type { Binding } from "../host/rules.ts";
import { isNegated } from "../walk/glob.ts";
import { bind, BINDING, Bound, DERIVE } from "./bound.ts";
import { aPattern } from "./checks.ts";
import {
  compareTexts,
  parentText,
  partsOf,
  renamed,
  toRegExp,
  toTest,
  trimmed,
  under,
  withSlashes,
} from "./lexical.ts";
import { expandHome } from "./places.ts";

/**
 * An immutable path that never touches the disk. A relative one is taken from the working
 * directory wherever it is compared or made absolute.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { PurePath } from "@x/up/path";
 *
 * const source = new PurePath("src", "app.test.ts");
 * assert.deepEqual([source.name, source.stem, source.ext], ["app.test.ts", "app.test", ".ts"]);
 * assert.ok(source.withExt(".js").withParent("out").equals("out/app.test.js"));
 * ```
 */
export class PurePath {
  // Own properties, not `#private` ones, so that deep equality tells two paths apart, and
  // another copy of the package can read the binding.
  declare private readonly text: string;
  declare private readonly binding: unknown;

  /** Joins the parts. One part alone is kept as it is written; an empty one is a `TypeError`. */
  constructor(...parts: PathLike[]) {
    const { text, binding } = bind(parts);
    this.text = text;
    this.binding = binding;
    Object.freeze(this);
  }

  /** @internal */
  get [BINDING](): Binding {
    return this.binding as Binding;
  }

  /** @internal */
  [DERIVE](text: string): this {
    return new PurePath(new Bound(text, this[BINDING])) as this;
  }

  get #rules(): Rules {
    return this[BINDING].rules;
  }

  #textOf(path: PathLike, name: string): string {
    return toPath(path, name, this.#rules);
  }

  /** The name of the class, which a bundler cannot change. */
  get [Symbol.toStringTag](): string {
    return "PurePath";
  }

  /** The last name, or `""` for a root. */
  get name(): string {
    return this.text === this.root ? "" : this.#rules.basename(this.text);
  }

  /** The name without its last extension. */
  get stem(): string {
    return this.name.slice(0, this.name.length - this.ext.length);
  }

  /** The last extension with its dot, or `""`. A leading dot starts none. */
  get ext(): string {
    return this.#rules.extname(this.name);
  }

  /** The directory above; `undefined` at a root, and for `.` and `..`. */
  get parent(): this | undefined {
    const text = parentText(this.text, this.#rules);
    return text === undefined ? text : this[DERIVE](text);
  }

  /** The root, such as `/` or `C:\`, or `""` for a relative path. */
  get root(): string {
    return this.#rules.parse(this.text).root;
  }

  /** The root, if there is one, and then each name. */
  get parts(): string[] {
    return partsOf(this.text, this.#rules);
  }

  /** The path as text. */
  toString(): string {
    return this.text;
  }

  /** The path as text, so that `JSON.stringify` writes a string. */
  toJSON(): string {
    return this.text;
  }

  /** The `file:` URL of the absolute path. */
  toURL(): URL {
    return this.#rules.toUrl(this.text);
  }

  /** Appends the parts, and normalizes. */
  join(...parts: PathLike[]): this {
    return this[DERIVE](
      this.#rules.join(this.text, ...parts.map((part) => this.#textOf(part, "parts"))),
    );
  }

  /** Like `join`, but absolute, and an absolute part starts afresh. */
  resolve(...parts: PathLike[]): this {
    return this[DERIVE](
      this.#rules.resolve(this.text, ...parts.map((part) => this.#textOf(part, "parts"))),
    );
  }

  /** Works out `.`, `..` and repeated separators. */
  normalize(): this {
    return this[DERIVE](this.#rules.normalize(this.text));
  }

  /** The normal absolute path. Links are left as they are. */
  absolute(): this {
    return this.resolve();
  }

  /** The way from `base` to this path; `.` if they are the same. */
  relativeTo(base: PathLike): this {
    return this[DERIVE](this.#rules.relative(this.#textOf(base, "base"), this.text) || ".");
  }

  /** The path with another name. */
  withName(name: string): this {
    aString(name, "name");
    return this[DERIVE](renamed(this.text, name, this.#rules));
  }

  /** The path with another stem, and the same extension. */
  withStem(stem: string): this {
    aName(stem, "stem");
    return this.withName(stem + this.ext);
  }

  /** The path with another extension, given with or without its dot; `""` takes it off. */
  withExt(ext: string): this {
    aString(ext, "ext");
    return this.withName(this.stem + ext.replace(/^(?=[^.])/, "."));
  }

  /** The same name in another directory. */
  withParent(parent: PathLike): this {
    return this[DERIVE](under(this.#textOf(parent, "parent"), this.name, this.#rules));
  }

  /** The path with text before its name. */
  withPrefix(prefix: string): this {
    aString(prefix, "prefix");
    return this.withName(prefix + this.name);
  }

  /** The path with text between its stem and its extension. */
  withSuffix(suffix: string): this {
    aString(suffix, "suffix");
    return this.withName(this.stem + suffix + this.ext);
  }

  /** The path with this between its names, for output: POSIX takes `\` for part of a name. */
  withSeparator(separator: "/" | "\\"): this {
    oneOf("/", "\\")(separator, "separator");
    return this[DERIVE](withSlashes(this.text, this.#rules).replaceAll("/", separator));
  }

  /** The path with one separator at its end, or with `false`, none. A root keeps its own. */
  withTrailingSeparator(present: boolean = true): this {
    aBoolean(present, "present");
    const bare = trimmed(this.text, this.#rules);
    return this[DERIVE](present && bare !== this.root ? bare + this.#rules.sep : bare);
  }

  /** This path and each `parent` of it, nearest first. */
  ancestors(): this[] {
    const paths = [this];
    for (let above = this.parent; above; above = above.parent) paths.push(above);
    return paths;
  }

  /** Replaces a leading `~` with the home directory, and `~~` with the data directory of `app`. */
  expandHome(app?: string): this {
    return this[DERIVE](expandHome(this.text, app, this.#rules));
  }

  /** Whether the path starts at a root. */
  isAbsolute(): boolean {
    return this.#rules.isAbsolute(this.text);
  }

  /** Whether the name starts with a dot, and is not `.` or `..`. */
  isHidden(): boolean {
    return /^\.(?!\.?$)/.test(this.name);
  }

  /** Whether both are the same once absolute; under the rules of Windows, in any case. */
  equals(other: PathLike): boolean {
    return this.compare(other) === 0;
  }

  /** A comparator for `sort`: name by name, by code unit. */
  compare(other: PathLike): number {
    return compareTexts(this.text, this.#textOf(other, "other"), this.#rules);
  }

  /** Whether the other path is this one or lies below it, by whole names. */
  contains(other: PathLike): boolean {
    const rules = this.#rules;
    return isWithin(rules.resolve(this.#textOf(other, "other")), rules.resolve(this.text), rules);
  }

  /** Whether a glob or `RegExp` fits the name, or, if it has a `/`, the last names of the path. */
  matches(pattern: string | RegExp): boolean {
    aPattern(pattern, "pattern");
    const regexp = runSync(toRegExp(pattern, this.#rules));
    const test = toTest(regexp);
    const names = withSlashes(trimmed(this.text, this.#rules), this.#rules).split("/");
    const fitsFrom = (_: string, index: number) => test(this.name, names.slice(index).join("/"));
    return isNegated(regexp) ? names.every(fitsFrom) : names.some(fitsFrom);
  }
}

// The consoles of all three runtimes look for this key.
Object.defineProperty(PurePath.prototype, Symbol.for("nodejs.util.inspect.custom"), {
  value(this: PurePath): string {
    return `${this[Symbol.toStringTag]}(${JSON.stringify(this)})`;
  },
});
