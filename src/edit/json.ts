import { isContainer } from "../base/values.ts";
import { type Entry, type Outline, stringEnd } from "../formats/syntax.ts";
import { bracketed, editBrackets, hasContent, type Spelling } from "./brackets.ts";
import { Editor, isSameKind, jsonOf, type Source } from "./editor.ts";
import type { OldSlot } from "./plan.ts";
import { valueName } from "./refusal.ts";

const COMMENT = /\/\/.*|\/\*[^]*?\*\//y;

function quoted(text: string, mark: string | undefined): string {
  const json = JSON.stringify(text);
  if (mark !== "'") return json;
  const swap = (found: string) => found === "'" ? "\\'" : found === '\\"' ? '"' : found;
  return `'${json.slice(1, -1).replace(/\\.|'/g, swap)}'`;
}

/** Edits JSON, with or without comments, and JSON5. */
export class JsonEditor extends Editor implements Spelling {
  readonly space: string;
  readonly unit: string;
  readonly #isJson5: boolean;
  /** The first key of the file, which sets the style where there is no neighbour. */
  readonly #model: Entry | undefined;
  readonly #quote: string;

  constructor(document: Source, outline: Outline) {
    super(document, outline, COMMENT);
    const { root } = outline;
    const body = root ? this.text.slice(root.valueStart, root.end) : "";
    const isOneLine = body.length > 2 && !body.includes("\n");
    this.unit = isOneLine ? "" : /^[ \t]+(?=[^\s/*])/m.exec(body)?.[0] ?? "  ";
    this.space = isOneLine && !/^[^:,]*[:,] /.test(body) ? "" : " ";
    this.#isJson5 = document.syntax.name === "JSON5";
    this.#model = body[0] === "{" ? outline.childrenOf(root!)[0] : undefined;
    this.#quote = this.#isJson5 && /[:[,]\s*'/.test(body) ? "'" : '"';
  }

  get padding(): string {
    return this.space && !/\{["'\w]/.test(this.text.slice(0, 4096)) ? " " : "";
  }

  key(key: string, like: Entry | undefined = this.#model): string {
    const head = like ? this.text.slice(like.start, like.valueStart) : `"":${this.space}`;
    const colon = /[ \t]*:[ \t]?(?=[ \t]*$)/.exec(head)?.[0] ?? ": ";
    const isQuoted = head[0] === '"' || head[0] === "'";
    if (!isQuoted && /^[a-z$_][\w$]*$/i.test(key)) return key + colon;
    return quoted(key, isQuoted ? head[0] : this.#quote) + colon;
  }

  scalar(given: unknown, like: Entry | undefined): string {
    const value = jsonOf(given);
    if (isContainer(value)) return bracketed(this, this, value);
    if (typeof value === "string") {
      return quoted(
        value,
        /["']/.exec(this.text[like?.valueStart ?? -1] ?? "")?.[0] ?? this.#quote,
      );
    }
    const isNumber = Number.isFinite(value) || (this.#isJson5 && typeof value === "number");
    if (isNumber || value === null || typeof value === "boolean") return String(value);
    throw this.refusal();
  }

  override discard({ start, end }: Entry): void {
    for (let at = start; at < end; at++) {
      const char = this.text[at];
      if (char === '"' || char === "'") at = stringEnd(this.text, at) - 1;
      else if (char === "/") {
        const where = valueName(this.keys);
        throw this.refusal(`that would lose comments in ${where}, remove them with updateText`);
      }
    }
  }

  editRoot(after: unknown): void {
    const slot = this.rootSlot(after);
    if (slot) this.editValue(slot);
    else this.splices.insert(this.text.length, `${bracketed(this, this, after, "")}\n`);
  }

  protected editValue(slot: OldSlot): void {
    const { entry, before, after } = slot;
    if (isSameKind(before, after) && hasContent(this, entry)) {
      return editBrackets(this, this, entry, this.plan(slot));
    }
    this.discard({ ...entry, start: entry.valueStart });
    const text = bracketed(this, this, after, this.splices.indentAt(entry.start), entry);
    this.splices.replace(entry.valueStart, entry.end, text);
  }
}
