import { isContainer, type Plain } from "../base/values.ts";
import type { Entry } from "../formats/syntax.ts";
import type { Editor } from "./editor.ts";
import { keysOf, movedIn, type Plan, type Slot } from "./plan.ts";

/** How a format spells what stands between brackets. `like` is a neighbour to take after. */
export interface Spelling {
  /** A key with its `:` or `=`, and the space after that. */
  key(key: string, like: Entry | undefined): string;
  scalar(value: unknown, like: Entry | undefined): string;
  /** What follows a comma on the same line. */
  readonly space: string;
  /** What stands inside the braces of a mapping on one line. */
  readonly padding: string;
  /** One step of indentation, or `""` if new values take one line. */
  readonly unit: string;
}

/** A new value. It takes several lines only if it has an `indent` to start from. */
export function bracketed(
  editor: Editor,
  spelling: Spelling,
  value: unknown,
  indent?: string,
  like?: Entry,
): string {
  if (!isContainer(value)) return spelling.scalar(value, like);
  const isList = Array.isArray(value);
  const inner = indent === undefined || !spelling.unit ? undefined : indent + spelling.unit;
  const items = (isList ? Array.from(value, (_, index) => `${index}`) : keysOf(value)).map((key) =>
    editor.under(key, () => {
      const head = isList ? "" : spelling.key(key, undefined);
      return head + bracketed(editor, spelling, (value as Plain)[key], inner);
    })
  );
  const [open, close] = isList ? "[]" : "{}";
  if (items.length === 0) return `${open}${close}`;
  if (inner !== undefined) {
    return `${open}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${close}`;
  }
  const padding = isList ? "" : spelling.padding;
  return open + padding + items.join(`,${spelling.space}`) + padding + close;
}

/** Carries a plan out between a pair of brackets. */
class Brackets {
  readonly #editor: Editor;
  readonly #spelling: Spelling;
  readonly #parent: Entry;
  readonly #plan: Plan;
  readonly #hasTrailingComma: boolean;
  /** What parts two items where they do not have a line each. */
  readonly #separator: string;

  constructor(editor: Editor, spelling: Spelling, parent: Entry, plan: Plan) {
    this.#editor = editor;
    this.#spelling = spelling;
    this.#parent = parent;
    this.#plan = plan;
    const [previous, last] = [plan.children.at(-2), plan.children.at(-1)];
    this.#hasTrailingComma = last !== undefined && this.#commaAfter(last) >= 0;
    const gap = previous && editor.text.slice(previous.end, last!.start);
    const indent = last && editor.splices.indentAt(last.start);
    this.#separator = gap && /^\s*,\s*$/.test(gap)
      ? gap.replace(/\n\s*\n/, "\n")
      : `,${indent === undefined ? spelling.space : `\n${indent}`}`;
  }

  #commaAfter({ end }: Entry): number {
    const at = this.#editor.splices.nextToken(end);
    return this.#editor.text[at] === "," ? at : -1;
  }

  /** The start of the next line, if an item has its lines to itself, its comma and comments. */
  #linesEnd(entry: Entry): number | undefined {
    const { splices, text } = this.#editor;
    if (splices.indentAt(entry.start) === undefined) return undefined;
    let at = splices.commentsEnd(entry.end);
    if (text[at] === ",") at = splices.commentsEnd(at + 1);
    else if (this.#commaAfter(entry) >= 0) return undefined;
    return text[at] === "\n" ? at + 1 : undefined;
  }

  #item(slot: Slot, indent: string | undefined, like: Entry | undefined): string {
    const editor = this.#editor;
    if (slot.entry) return editor.moved(slot, this.#parent, slot.entry.start, slot.entry.end);
    return editor.under(slot.key, () => {
      const head = this.#plan.isList ? "" : this.#spelling.key(slot.key, like);
      const isBesideOneLine = this.#plan.isList && like?.layout === "brackets" &&
        !editor.text.slice(like.start, like.end).includes("\n");
      const from = isBesideOneLine ? undefined : indent;
      return head + bracketed(editor, this.#spelling, slot.after, from, like);
    });
  }

  #inline(slots: readonly Slot[], like: Entry): string {
    return slots.map((slot) => this.#item(slot, undefined, like)).join(this.#separator);
  }

  /** A line for each slot. One that moves brings its comments along. */
  #lines(
    slots: readonly Slot[],
    indent: string,
    { isLast, like }: { isLast: boolean; like?: Entry },
  ): string {
    const { splices, text } = this.#editor;
    return slots.map((slot, index) => {
      const comma = isLast && index === slots.length - 1 && !this.#hasTrailingComma ? "" : ",";
      const line = indent + this.#item(slot, indent, like) + comma;
      const end = slot.entry && this.#linesEnd(slot.entry);
      if (!slot.entry || !end) return `${line}\n`;
      const [from, to] = [splices.leadStart(slot.entry.start), splices.lineStart(slot.entry.start)];
      splices.delete(from, to);
      const oldComma = this.#commaAfter(slot.entry);
      const rest = oldComma < 0
        ? text.slice(slot.entry.end, end)
        : text.slice(slot.entry.end, oldComma) + text.slice(oldComma + 1, end);
      return text.slice(from, to) + line + rest;
    }).join("");
  }

  /** Removes an item with the space after it, or with that before it if none follows. */
  #remove(entry: Entry, previous: Entry | undefined, next: Entry | undefined): void {
    const { splices, text } = this.#editor;
    const linesEnd = this.#linesEnd(entry);
    if (linesEnd) return splices.delete(splices.lineStart(entry.start), linesEnd);
    const isBare = (start: number, end: number) => /^[\s,]*$/.test(text.slice(start, end));
    if (next && isBare(entry.end, next.start)) return splices.delete(entry.start, next.start);
    const comma = this.#commaAfter(entry);
    if (!next && previous && !this.#linesEnd(previous) && isBare(previous.end, entry.start)) {
      const from = this.#hasTrailingComma ? this.#commaAfter(previous) + 1 : previous.end;
      splices.delete(from, entry.end);
    } else splices.delete(splices.spacesStart(entry.start), entry.end);
    if (comma >= 0) splices.delete(comma, comma + 1);
  }

  #addAfter(anchor: Entry, isLast: boolean): void {
    const { splices } = this.#editor;
    const slots = this.#plan.added.get(anchor);
    const [comma, linesEnd] = [this.#commaAfter(anchor), this.#linesEnd(anchor)];
    if (slots && linesEnd) {
      if (comma < 0) splices.insert(anchor.end, ",");
      const indent = splices.indentAt(anchor.start)!;
      splices.insert(linesEnd, this.#lines(slots, indent, { isLast, like: anchor }));
      return;
    }
    if (slots) splices.insert(anchor.end, this.#separator + this.#inline(slots, anchor));
    if (isLast && comma >= 0 && !this.#hasTrailingComma) splices.delete(comma, comma + 1);
  }

  #addFirst(slots: readonly Slot[], isAlone: boolean): void {
    const { splices, text } = this.#editor;
    const first = this.#plan.children[0];
    if (!first) {
      const close = this.#parent.end - 1;
      const outer = splices.indentAt(close);
      const indent = (outer ?? "") + (this.#spelling.unit || "  ");
      const lines = this.#lines(slots, indent, { isLast: true });
      if (outer === undefined) splices.insert(close, `\n${lines}`);
      else splices.insert(close - outer.length, lines);
    } else if (this.#linesEnd(first)) {
      const indent = splices.indentAt(first.start)!;
      const lines = this.#lines(slots, indent, { isLast: isAlone, like: first });
      splices.insert(splices.leadStart(first.start), lines);
    } else {
      const items = this.#inline(slots, first);
      const isBroken = this.#separator.includes("\n") && text[first.start - 1] !== "\n" &&
        splices.indentAt(first.start) === undefined;
      const separator = isBroken ? `,${this.#spelling.space}` : this.#separator;
      splices.insert(first.start, isAlone ? items : items + separator);
    }
  }

  /** Whether no comment stands between the items. */
  #isBare(): boolean {
    const { text } = this.#editor;
    const { valueStart, end } = this.#parent;
    const starts = [...this.#plan.children.map(({ start }) => start), end - 1];
    return starts.every((start, index) => {
      const from = this.#plan.children[index - 1]?.end ?? valueStart + 1;
      return /^[\s,]*$/.test(text.slice(from, start));
    });
  }

  apply(): void {
    const { splices } = this.#editor;
    const { children, changed, removed, added } = this.#plan;
    for (const slot of changed) this.#editor.edit(slot, this.#parent);
    if (removed.size === 0 && added.size === 0) return;

    const moved = movedIn(added);
    children.forEach((child, index) => {
      if (!removed.has(child) || moved.has(child)) return;
      this.#editor.under(
        this.#plan.isList ? `${index}` : child.key,
        () => this.#editor.discard(child),
      );
    });
    const last = children.findLastIndex((child) => !removed.has(child));
    const front = added.get(undefined);
    if (last < 0 && !front && this.#isBare()) {
      return splices.delete(this.#parent.valueStart + 1, this.#parent.end - 1);
    }
    if (front) this.#addFirst(front, last < 0);
    children.forEach((child, index) => {
      if (removed.has(child)) {
        const isFollowed = index < last || last < 0;
        const next = isFollowed ? children[index + 1] : undefined;
        // With nothing left, the space before the first item stays for what takes its place.
        if (last < 0 && !next && !this.#linesEnd(child)) {
          const comma = this.#commaAfter(child);
          splices.delete(child.start, child.end);
          if (comma >= 0) splices.delete(comma, comma + 1);
        } else this.#remove(child, children[index - 1], next);
      } else if (index === last || added.has(child)) this.#addAfter(child, index === last);
    });
  }
}

/** Whether a value between brackets has items or comments that an edit has to keep. */
export function hasContent({ text }: Editor, { layout, valueStart, end }: Entry): boolean {
  return layout === "brackets" && /\S/.test(text.slice(valueStart + 1, end - 1));
}

export function editBrackets(editor: Editor, spelling: Spelling, parent: Entry, plan: Plan): void {
  new Brackets(editor, spelling, parent, plan).apply();
}
