import { invalid } from "../base/checks.ts";
import { type PathLike, toPath } from "../base/paths.ts";
import { type Binding, bindingOf, NATIVE } from "../host/rules.ts";

/** The key under which a path gives its binding to its subclasses. */
export const BINDING: unique symbol = Symbol("binding");

/** The key of the method that makes another path of the same class and binding. */
export const DERIVE: unique symbol = Symbol("derive");

/** Checked text with its binding: what a `PurePath` is made from. */
export class Bound {
  declare readonly text: string;
  declare readonly binding: Binding;

  constructor(text: string, binding: Binding) {
    this.text = text;
    this.binding = binding;
  }

  toString(): string {
    return this.text;
  }

  toURL(): URL {
    return this.binding.rules.toUrl(this.text);
  }
}

/** The first binding among some arguments that is not the native one. */
export function bindingAmong(values: readonly unknown[]): Binding {
  return values.map(bindingOf).find((binding) => binding !== NATIVE) ?? NATIVE;
}

/** Checks and joins the parts of a path. One part alone is kept as it is written. */
export function bind(parts: readonly PathLike[], binding?: Binding): Bound {
  const [first] = parts;
  if (first instanceof Bound && parts.length === 1) return first;
  if (parts.length === 0) throw invalid("path", "at least one part", undefined);
  const { rules } = binding ??= bindingAmong(parts);
  const texts = parts.map((part) => toPath(part, "path", rules));
  return new Bound(texts.length === 1 ? texts[0]! : rules.join(...texts), binding);
}
