import { type Dialect, statementsOf } from "../formats/ini.ts";
import type { Document } from "../formats/syntax.ts";

/** For each tool, whether it reads a text back that is written as it is, or between quotes. */
const READS: Record<Dialect, { bare: RegExp; quoted?: RegExp }> = {
  npm: { bare: /^(?!["'].*["']$)(?:[^\n#;\\]|\\(?!\\))*$/, quoted: /^[^\n\t]*$/ },
  git: { bare: /^[^\n\t#;\\"]*$/, quoted: /^/ },
  editorconfig: { bare: /^.*$/ },
  // Its further lines are indented, and it drops those that look like comments.
  python: { bare: /^(?![^]*\n[#;])/ },
};

export const TOOL_NAMES: Record<Dialect, string> = {
  npm: "npm",
  git: "git",
  editorconfig: "EditorConfig",
  python: "Python",
};

/** The tools that may own a file whose name does not tell: those that read it as we do. */
export function possibleTools({ text, path }: Document): Dialect[] {
  const tools = new Set<Dialect>(["npm", "git", "python"]);
  let isInSection = false;
  for (const statement of statementsOf(text, path)) {
    if ("keys" in statement) {
      isInSection = true;
      continue;
    }
    const { name, isItem, head, valueStart, end } = statement;
    const written = text.slice(valueStart, end);
    if (text[head - 1] === ":" || written.includes("\n")) return ["python"];
    if (!isInSection || isItem || /^["']/.test(written)) tools.delete("python");
    if (!isInSection || isItem || !/^[a-z][a-z\d-]*$/i.test(name)) tools.delete("git");
  }
  return [...tools];
}

/** How a value is to be written. */
export interface Setting {
  readonly tools: readonly Dialect[];
  /** The text of the value that it replaces. */
  readonly old: string;
  /** The indentation of its further lines. */
  readonly indent: string;
  /** Whether a comment follows it on its line. */
  readonly isCommented: boolean;
  /** Whether the name of the file says that it is npm's. */
  readonly isNpm: boolean;
}

/** The spellings of a text that every tool reads back, the best first. */
export function spellingsOf(text: string, setting: Setting): string[] {
  const { tools, old, indent, isCommented, isNpm } = setting;
  if (text.includes("\r")) return [];
  const escaped = text.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n").replaceAll("\t", "\\t");
  const fitsBare = !/^[ \t]|\s$/.test(text) && tools.every((tool) => READS[tool].bare.test(text));
  const bare = fitsBare ? [text.replace(/\n(?=.)/g, `\n${indent}`)] : [];
  const quoted = tools.every((tool) => READS[tool].quoted?.test(text)) ? [`"${escaped}"`] : [];
  const isOnlyNpm = tools.length === 1 && tools[0] === "npm" && !/^\s|\s$|\n/.test(text);
  const backslashed = isOnlyNpm ? [text.replace(/[#;]|\\(?=[\\#;])/g, "\\$&")] : [];
  // Before a comment, npm takes quotes for part of the value.
  if (isCommented && isNpm) return backslashed;
  if (isCommented && tools.includes("npm") && !/^["']/.test(old)) return bare;
  // Quotes that were there stay: PHP, for one, reads `none` and `"none"` differently.
  const wasQuoted = /^(["']).*\1$/.test(old) && !/[\n"'\\]/.test(text) &&
    (old[0] === '"' || !tools.includes("git"));
  return wasQuoted
    ? [old[0] + text + old[0], ...quoted, ...bare]
    : [...bare, ...quoted, ...backslashed];
}
