import { invalid, isRegExp } from "../base/checks.ts";
import { isWindows, type Rules } from "../base/paths.ts";
import { done, type Task } from "../base/task.ts";
import { compileGlob, spansNames } from "../walk/glob.ts";

/** The root, if there is one, and then each name. */
export function partsOf(text: string, rules: Rules): string[] {
  const { root } = rules.parse(text);
  const names = text.slice(root.length).split(isWindows(rules) ? /[/\\]/ : "/")
    .filter((name) => name !== "" && name !== ".");
  return root ? [root, ...names] : names;
}

/** The directory above; `undefined` at a root, and where a relative path names nothing above. */
export function parentText(text: string, rules: Rules): string | undefined {
  const normal = rules.normalize(text);
  const name = rules.basename(normal);
  const isTop = normal === rules.parse(normal).root || name === "." || name === "..";
  return isTop ? undefined : rules.dirname(normal);
}

/** The path with another last name. */
export function renamed(text: string, name: string, rules: Rules): string {
  const parent = parentText(text, rules);
  if (parent === undefined) throw invalid("path", "a path that ends in a name", text);
  if (/^\.{0,2}$|\0/.test(name) || name.includes("/") || name.includes(rules.sep)) {
    throw invalid("name", "one name, with no separator", name);
  }
  return under(parent, name, rules);
}

/** A name in a directory. `C:` is that drive's working directory, not its root. */
export function under(directory: string, name: string, rules: Rules): string {
  const isDrive = isWindows(rules) && /^[a-z]:$/i.test(directory);
  return isDrive ? directory + name : rules.join(directory, name);
}

/** The path with `/` between its names. */
export function withSlashes(text: string, rules: Rules): string {
  return isWindows(rules) ? text.replaceAll("\\", "/") : text;
}

/** The path without the separators at its end, unless they are its root. */
export function trimmed(text: string, rules: Rules): string {
  const { root } = rules.parse(text);
  return root + text.slice(root.length).replace(isWindows(rules) ? /[/\\]+$/ : /\/+$/, "");
}

/** Orders two paths name by name, so that a directory comes right before what it holds. */
export function compareTexts(a: string, b: string, rules: Rules): number {
  const key = (text: string) => {
    const joined = rules.resolve(text).replaceAll(rules.sep, "\0");
    return isWindows(rules) ? joined.toLowerCase() : joined;
  };
  const [left, right] = [key(a), key(b)];
  return left === right ? 0 : left < right ? -1 : 1;
}

/** A test of a name and the `/`-joined path that ends in it. */
export type NameTest = (name: string, path: string) => boolean;

/** A glob or a RegExp as a RegExp. Under the rules of Windows a glob ignores case. */
export function toRegExp(pattern: string | RegExp, rules: Rules): Task<RegExp> {
  return isRegExp(pattern) ? done(pattern) : compileGlob(pattern, { ignoreCase: isWindows(rules) });
}

/** The test for a pattern. One with no `/` is for the name. */
export function toTest(regexp: RegExp): NameTest {
  // Unlike `test`, `search` neither reads nor moves the position of a global RegExp.
  return spansNames(regexp)
    ? (_, path) => path.search(regexp) >= 0
    : (name) => name.search(regexp) >= 0;
}
