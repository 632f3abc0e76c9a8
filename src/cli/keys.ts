import { type Keys, splitKey, valueAt } from "../config/keys.ts";

/** One key in brackets, quoted or not, with the dots around it. */
const BRACKETED = /\.?\[(?:"((?:[^"\\]|\\.)*)"|'([^']*)'|([^\]]*))\]\.?/gs;

/**
 * The keys that an argument such as `exports["./runtime"].import` or `files[0]` stands for. A key
 * of `root` that has brackets in it, as an `.editorconfig` section may, is still taken whole.
 */
export function parseKey(text: string, root: unknown): Keys {
  const dotted = splitKey(text, root);
  if (valueAt(root, dotted) !== undefined) return dotted;
  const keys: string[] = [];
  const addDotted = (part: string) => keys.push(...splitKey(part, valueAt(root, keys)));
  let end = 0;
  for (const { 0: all, 1: escaped, 2: quoted, 3: bare, index } of text.matchAll(BRACKETED)) {
    addDotted(text.slice(end, index));
    keys.push(escaped?.replace(/\\(.)/gs, "$1") ?? quoted ?? bare!);
    end = index + all.length;
  }
  addDotted(text.slice(end));
  return keys;
}
