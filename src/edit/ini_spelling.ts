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

/** For each tool, the names that it reads as they were meant. */
export const NAMES: Record<Dialect, { key: RegExp; section: RegExp }> = {
  // It takes these for the start of a comment even in a header.
  npm: { key: /^/, section: /^[^#;]*$/ },
  git: { key: /^[a-z][a-z\d-]*$/i, section: /^[a-z\d.-]+(?: "(?:[^"\\]|\\.)*")?$/i },
  editorconfig: { key: /^/, section: /^/ },
  python: { key: /^[^:]*$/, section: /^/ },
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
    if (!isInSection || isItem || !NAMES.git.key.test(name)) tools.delete("git");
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

/** A value's new text with the comment lines of the old, each above its line if that is left. */
export function withCommentLines(text: string, old: string): string {
  if (!/\n[ \t]*[#;]/.test(old)) return text;
  const lines = text.split("\n");
  const indexes = new Map(lines.map((line, index) => [line.trim(), index]));
  let [comments, last] = ["", 0];
  for (const line of old.split("\n").slice(1)) {
    if (/^[ \t]*[#;]/.test(line)) comments += `\n${line}`;
    else if (line.trim() !== "") {
      const index = indexes.get(line.trim()) ?? 0;
      lines[index > 0 ? index - 1 : last] += comments;
      [comments, last] = ["", index || last];
    }
  }
  return lines.join("\n");
}
