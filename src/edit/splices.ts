import { skip } from "../formats/syntax.ts";

/** New text for a range of the old. */
interface Splice {
  readonly start: number;
  readonly end: number;
  readonly text: string;
  /** Of splices at one offset, the lower rank comes first, and then the earlier. */
  readonly rank: number;
}

const SPACES = /[ \t]*/y;

/** Applies splices to a range. Deletions may overlap. */
function spliced(
  splices: Splice[],
  from: number,
  to: number,
  slice: (start: number, end: number) => string,
  convert = (text: string) => text,
): string {
  const pieces: string[] = [];
  let at = from;
  for (const { start, end, text } of splices.sort((a, b) => a.start - b.start || a.rank - b.rank)) {
    if (start > at) pieces.push(slice(at, start));
    pieces.push(convert(text));
    at = Math.max(at, end);
  }
  pieces.push(slice(at, Math.max(at, to)));
  return pieces.join("");
}

/** A text with `\n` line ends, the last line's too, and the changes to make to it. */
export class Splices {
  readonly text: string;
  readonly #comment: RegExp;
  #splices: Splice[] = [];

  /** `comment` matches one comment, and is sticky. */
  constructor(text: string, comment: RegExp) {
    this.text = text;
    this.#comment = comment;
  }

  replace(start: number, end: number, text: string): void {
    this.#splices.push({ start, end, text, rank: 0 });
  }

  insert(offset: number, text: string, rank = 0): void {
    this.#splices.push({ start: offset, end: offset, text, rank });
  }

  delete(start: number, end: number): void {
    this.replace(start, end, "");
  }

  /** The text of a range with the changes that `edit` makes, which go nowhere else. */
  copy(start: number, end: number, edit: () => void): string {
    const outer = this.#splices;
    const inner = this.#splices = [];
    edit();
    this.#splices = outer;
    return spliced(inner, start, end, (from, to) => this.text.slice(from, to));
  }

  /** Applies the changes to the text as it was saved. A new line ends like the one before it. */
  applyTo(original: string): string {
    const { text } = this;
    const isOpen = original !== "" && !/[\r\n]/.test(original.at(-1)!);
    let lineEnd = /\r\n?|\n/.exec(original)?.[0] ?? "\n";
    const saved = isOpen ? original + lineEnd : original;
    const hasReturns = original.includes("\r");
    let [at, savedAt] = [0, 0];
    const savedOffset = (offset: number) => {
      for (; at < offset; at++, savedAt++) {
        if (text[at] !== "\n") continue;
        lineEnd = saved.startsWith("\r\n", savedAt) ? "\r\n" : saved[savedAt]!;
        savedAt += lineEnd.length - 1;
      }
      return savedAt;
    };
    const result = hasReturns
      ? spliced(
        this.#splices,
        0,
        text.length,
        (start, end) => saved.slice(savedOffset(start), savedOffset(end)),
        (added) => added.replaceAll("\n", lineEnd),
      )
      : spliced(this.#splices, 0, text.length, (start, end) => text.slice(start, end));
    if (!isOpen || !/[\r\n]/.test(result.at(-1) ?? "")) return result;
    return result.slice(0, result.endsWith("\r\n") ? -2 : -1);
  }

  lineStart(offset: number): number {
    return offset === 0 ? 0 : this.text.lastIndexOf("\n", offset - 1) + 1;
  }

  /** The start of the line after an offset's. */
  nextLine(offset: number): number {
    return this.text.indexOf("\n", offset) + 1 || this.text.length;
  }

  spacesStart(offset: number): number {
    while (this.text[offset - 1] === " " || this.text[offset - 1] === "\t") offset--;
    return offset;
  }

  spacesEnd(offset: number): number {
    return skip(SPACES, this.text, offset);
  }

  /** The indentation before an offset, or `undefined` if more than that stands before it. */
  indentAt(offset: number): string | undefined {
    const start = this.spacesStart(offset);
    return start === 0 || this.text[start - 1] === "\n"
      ? this.text.slice(start, offset)
      : undefined;
  }

  /** The offset after the spaces and comments that follow an offset on its line. */
  commentsEnd(offset: number): number {
    for (;;) {
      const start = this.spacesEnd(offset);
      offset = skip(this.#comment, this.text, start);
      if (offset === start) return offset;
    }
  }

  /** The offset of the next character that is neither white space nor in a comment. */
  nextToken(offset: number): number {
    let at = this.commentsEnd(offset);
    while (/\s/.test(this.text[at] ?? "")) at = this.commentsEnd(at + 1);
    return at;
  }

  /** Whether the line that starts at an offset holds a comment and no more. */
  isCommentLine(start: number): boolean {
    const end = this.commentsEnd(start);
    return end > this.spacesEnd(start) && this.text[end] === "\n";
  }

  /**
   * The start of the comment lines right above an offset's line, no higher than `floor`. Those that
   * open the file are about the file.
   */
  leadStart(offset: number, floor = 0): number {
    const line = this.lineStart(offset);
    let start = line;
    while (start > floor && this.isCommentLine(this.lineStart(start - 1))) {
      start = this.lineStart(start - 1);
    }
    return start === 0 ? line : start;
  }
}
