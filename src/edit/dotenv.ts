import type { Entry, Outline } from "../formats/syntax.ts";
import type { Source } from "./editor.ts";
import type { OldSlot } from "./plan.ts";
import { valueName } from "./refusal.ts";
import { SectionEditor } from "./sections.ts";

const COMMENT = /#[^\n]*/y;
/** Bun expands these between any quotes, and only Bun and Deno take `\$` for an escape. */
const REFERENCE = /\$(?:\{[^}]*\}?|\w+)/g;

/** For each quote, the text that dotenv, Node, Deno and Bun do not all read back from it. */
const UNFIT: Record<string, RegExp> = {
  "": /[\s#$]|^["'`]/,
  "'": /'|\r|\\$/,
  '"': /["$\r]|\\(?:[nrt'\\\n]|$)/,
  "`": /[`$\r\\]/,
};

/** The quotes to try for a text that replaces an `old` one, the best first. */
function quotesFor(text: string, old: string): string[] {
  const oldQuote = /^["'`]?/.exec(old)![0];
  const references = text.match(REFERENCE);
  if (!references) {
    const usual = /^[\w./:@+,-]*$/.test(text) ? "" : '"';
    return [old ? oldQuote : usual, usual, '"', "'", "", "`"];
  }
  // A reference that the value had is meant as one, and means the same in the same quotes.
  const known = new Set(old.match(REFERENCE));
  if (!references.every((reference) => known.has(reference))) return [];
  return [oldQuote || (/[\s#]/.test(text) ? '"' : "")];
}

/** Edits a `.env` file. */
export class DotenvEditor extends SectionEditor {
  constructor(document: Source, outline: Outline) {
    super(document, outline, COMMENT);
  }

  /** A value in the quotes of the `old` one, or else in the first that suit every reader. */
  #spell(given: unknown, old: string): string {
    const text = this.textOf(given);
    const rest = text.replace(REFERENCE, "x");
    // Readers differ on whether a CRLF between quotes keeps its CR, so there it takes an escape.
    const needsEscape = text.includes("\n") && this.document.original.includes("\r");
    const quote = quotesFor(text, old).find((quote) =>
      !UNFIT[quote]!.test(rest) && (!needsEscape || quote === '"')
    );
    if (quote === undefined) {
      const why = rest !== text ? " (Bun expands $NAME between any quotes)" : "";
      throw this.refusal(
        `dotenv, Node, Deno and Bun would not all read ${valueName(this.keys)} back${why}, ` +
          "change it or write it with updateText",
      );
    }
    const keepsLines = quote !== '"' || (old.includes("\n") && !needsEscape);
    return quote + (keepsLines ? text : text.replaceAll("\n", "\\n")) + quote;
  }

  protected takesHeader(): boolean {
    return false;
  }

  protected fitsInPair(): boolean {
    return true;
  }

  protected header(): string {
    throw this.refusal();
  }

  protected pair([name]: readonly string[], value: unknown, like: Entry | undefined): string {
    if (!/^[\w.-]+$/.test(name!)) throw this.refusal();
    const lead = like ? this.text.slice(this.splices.lineStart(like.start), like.start) : "";
    // Quotes that a neighbour does not need are the file's style.
    const near = like && typeof value === "string"
      ? this.text.slice(like.valueStart, like.end)
      : "";
    const text = this.#spell(value, /^(["'])[\w./:@+,-]*\1$/.test(near) ? near : "");
    return `${lead}${name}${this.separatorOf(like) ?? "="}${text}\n`;
  }

  protected editPair({ entry: { valueStart, end }, after }: OldSlot): void {
    const text = this.#spell(after, this.text.slice(valueStart, end));
    this.splices.replace(valueStart, end, this.text[end] === "#" ? `${text} ` : text);
  }
}
