import { isContainer, isPlain, isSame } from "../base/values.ts";
import { type Dialect, dialectOf, sectionKeys, statementsOf } from "../formats/ini.ts";
import type { Entry, Outline } from "../formats/syntax.ts";
import type { Source } from "./editor.ts";
import { NAMES, possibleTools, spellingsOf, TOOL_NAMES, withCommentLines } from "./ini_spelling.ts";
import type { OldSlot } from "./plan.ts";
import { valueName } from "./refusal.ts";
import { SectionEditor } from "./sections.ts";

const COMMENT = /[#;][^\n]*/y;

/** Edits INI, for the tool that the file belongs to. */
export class IniEditor extends SectionEditor {
  readonly #dialect: Dialect | undefined;
  readonly #tools: readonly Dialect[];

  constructor(document: Source, outline: Outline) {
    super(document, outline, COMMENT);
    this.#dialect = dialectOf(this.text, document.path);
    // A new file that nobody's name claims is written in npm's kind, which holds the most.
    this.#tools = this.#dialect ? [this.#dialect] : this.text ? possibleTools(document) : ["npm"];
  }

  /** Whether a line, after the header that tells the dialect, gives this one name and value. */
  #readsBack(line: string, name: string, value: string): boolean {
    const header = this.#dialect === "git" ? '[a "b"]' : "[a]";
    try {
      const [, pair, more] = statementsOf(`${header}\n${line}`, this.document.path);
      return !more && !!pair && "name" in pair && pair.name === name && pair.value === value;
    } catch {
      return false;
    }
  }

  #unreadable(): Error {
    const tools = this.#tools.map((tool) => TOOL_NAMES[tool]).join(", ");
    return this.refusal(
      `no spelling of ${valueName(this.keys)} reads back both here and in ${tools}, ` +
        "change it or write it with updateText",
    );
  }

  #spell(given: unknown, indent: string, separator: string, entry?: Entry): string {
    const text = this.textOf(given);
    const old = entry ? this.text.slice(entry.valueStart, entry.end) : "";
    const isCommented = !!entry && this.text[this.splices.spacesEnd(entry.end)] !== "\n";
    const spellings = spellingsOf(text, {
      tools: this.#tools,
      old,
      indent: /\n([ \t]+)[^\s#;]/.exec(old)?.[1] ?? `${indent}    `,
      isCommented,
      isNpm: this.#dialect === "npm",
    });
    const spelled = spellings.find((spelling) => {
      return this.#readsBack(`${indent}k${separator}${spelling}`, "k", text);
    });
    if (spelled === undefined) throw this.#unreadable();
    return spelled;
  }

  protected takesHeader(value: unknown): boolean {
    return isPlain(value);
  }

  protected fitsInPair(value: unknown): boolean {
    return !isContainer(value) || (this.#dialect === "git" && !isPlain(value));
  }

  protected header(names: readonly string[]): string {
    const plain = names.join(".");
    const name = isSame(sectionKeys(plain, this.#dialect), names)
      ? plain
      : names.map((key) => key.replaceAll(".", "\\.")).join(".");
    if (/[\r\n]/.test(name)) throw this.refusal();
    if (this.#dialect && !NAMES[this.#dialect].section.test(name)) throw this.#unreadable();
    return `[${name}]\n`;
  }

  protected pair([key]: readonly string[], value: unknown, like: Entry | undefined): string {
    const isGit = this.#dialect === "git";
    const indent = like ? this.splices.indentAt(like.start) ?? "" : isGit ? "\t" : "";
    const separator = this.separatorOf(like) ?? (this.#dialect === "npm" ? "=" : " = ");
    if ((isGit || this.#dialect === "python") && this.keys.length < 2) {
      throw this.refusal(`${valueName(this.keys)} would stand before any section, put it in one`);
    }
    const isList = Array.isArray(value);
    if (isList && !isGit && !this.#tools.includes("npm")) throw this.#unreadable();
    if (this.#dialect && !NAMES[this.#dialect].key.test(key!)) throw this.#unreadable();
    const name = isList && !isGit ? `${key}[]` : key!;
    const isBare = !name.includes("\r") && (!/[#;]/.test(name) || !this.#tools.includes("npm"));
    const written = isBare && this.#readsBack(`${name}${separator}x`, key!, "x")
      ? name
      : JSON.stringify(name);
    if (written !== name && !this.#tools.includes("npm")) throw this.#unreadable();
    return (isList ? value : [value]).map((item) => {
      const text = this.#spell(item, indent, separator);
      return `${indent}${written}${/^[^\n]/.test(text) ? separator : separator.trimEnd()}${text}\n`;
    }).join("");
  }

  protected editPair(slot: OldSlot): void {
    if (Array.isArray(slot.after) && this.#dialect === "git") return this.editAsList(slot);
    const { start, head, valueStart, end } = slot.entry;
    const old = this.text.slice(valueStart, end);
    const separator = this.separatorOf(slot.entry);
    const indent = this.splices.indentAt(start) ?? "";
    const spelled = this.#spell(slot.after, indent, separator ?? " = ", slot.entry);
    const text = this.#dialect === "git" ? spelled : withCommentLines(spelled, old);
    if (separator === undefined) return this.splices.insert(end, ` = ${text}`.trimEnd());
    const isOnLine = /^[^\n]/.test(text);
    if (!isOnLine) return this.splices.replace(head, end, text);
    const needsSpace = valueStart === head && /^(?:\n|$)/.test(old) && /^\s|:/.test(separator);
    this.splices.replace(valueStart, end, needsSpace ? ` ${text}` : text);
  }
}
