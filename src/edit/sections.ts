import { isPlain, own, type Plain } from "../base/values.ts";
import type { Entry, Outline } from "../formats/syntax.ts";
import { Editor, jsonOf, type Source } from "./editor.ts";
import {
  keysOf,
  movedIn,
  type OldSlot,
  type Plan,
  planList,
  planMapping,
  type Slot,
} from "./plan.ts";
import { valueName } from "./refusal.ts";

/** Where a table's keys go: under a header with these `names`, and after these dotted keys. */
interface Place {
  readonly names: readonly string[];
  readonly prefix: readonly string[];
}

/** `[table]`, or `[[item]]` of a list. */
export type HeaderKind = "table" | "item";

type Range = [start: number, end: number];

// At one offset, pairs end the section above, before another opens.
const AFTER_SECTION = 1;
const BEFORE_SECTION = 2;

function isPair({ layout }: Entry): boolean {
  return layout === "scalar" || layout === "brackets";
}

function isSection({ layout }: Entry): boolean {
  return layout === "section" || layout === "sections";
}

/** The `key = value` statements of an entry, but for those under other headers. */
function pairsOf(entry: Entry): Entry[] {
  if (isPair(entry)) return [entry];
  return (entry.children ?? []).flatMap((child) => isSection(child) ? [] : pairsOf(child));
}

function firstPair(entry: Entry): Entry | undefined {
  if (isPair(entry)) return entry;
  for (const child of entry.children ?? []) {
    const pair = firstPair(child);
    if (pair) return pair;
  }
  return undefined;
}

/** Edits a format of `key = value` lines under `[headers]`. */
export abstract class SectionEditor extends Editor {
  readonly #places = new Map<Entry, Place>();
  /** What stands between two sections. */
  readonly #gap: string;
  #firstPair: Entry | undefined;

  constructor(document: Source, outline: Outline, comment: RegExp) {
    super(document, outline, comment);
    const isDense = /^[^\s#;[].*\n\[/m.test(this.text) && !/\n\n[[#;]/.test(this.text);
    this.#gap = isDense ? "" : "\n";
  }

  /** Whether a new value gets a header, or one for each item. `like` is the key before it. */
  protected abstract takesHeader(value: unknown, like: Entry | undefined): boolean;

  /** Whether a `key = value` can take a new value where it stands. */
  protected abstract fitsInPair(value: unknown): boolean;

  protected abstract header(names: readonly string[], kind: HeaderKind): string;

  /** The lines of a new key. `like` is a pair to take after. */
  protected abstract pair(keys: readonly string[], value: unknown, like: Entry | undefined): string;

  protected abstract editPair(slot: OldSlot): void;

  /** What a pair has between its key and its value. */
  protected separatorOf(like: Entry | undefined): string | undefined {
    const head = like && this.text.slice(like.start, like.valueStart);
    const [, before, mark, after] = /([ \t]*)([=:])([ \t]*)$/.exec(head ?? "") ?? [];
    if (!mark) return undefined;
    // Several spaces line values up, which takes another number for another key.
    const space = like!.valueStart === like!.end ? before! : after!;
    return before!.slice(0, 1) + mark + space.slice(0, 1);
  }

  /** A value as the text that INI and `.env` hold. */
  protected textOf(given: unknown): string {
    const value = jsonOf(given);
    if (typeof value === "function" || (typeof value === "object" && value)) throw this.refusal();
    return String(value);
  }

  editRoot(after: unknown): void {
    if (!isPlain(after)) throw this.refusal();
    const slot = this.rootSlot(after)!;
    this.#firstPair = firstPair(slot.entry);
    this.#places.set(slot.entry, { names: [], prefix: [] });
    this.#editTable(slot);
  }

  protected editValue(slot: OldSlot, parent: Entry): void {
    const { key, entry } = slot;
    if (isPair(entry)) return this.editPair(slot);
    const { names, prefix } = this.#places.get(parent)!;
    this.#places.set(entry, {
      names: parent.layout === "sections" ? names : [...names, key],
      prefix: isSection(entry) ? [] : [...prefix, key],
    });
    if (entry.layout === "sections") this.#editSections(entry, this.plan(slot));
    else if (entry.layout === "repeated") this.#editPairs(entry, this.plan(slot));
    else this.#editTable(slot);
  }

  /** Edits a key that is written once as the one item of a list. */
  protected editAsList({ key, entry, before, after }: OldSlot): void {
    const list: Entry = { ...entry, layout: "repeated", children: [entry] };
    this.#places.set(list, { names: [], prefix: [key] });
    this.#editPairs(list, planList([entry], [before], after as unknown[]));
  }

  #fits(entry: Entry, value: unknown): boolean {
    switch (entry.layout) {
      case "section":
      case "dotted":
        // With no header and no keys, nothing would be left of it.
        return isPlain(value) && (entry.end > entry.start || keysOf(value).length > 0);
      case "sections":
        if (!Array.isArray(value) || !value.some(isPlain)) return false;
        if (value.every(isPlain)) return true;
        throw this.refusal(
          `${
            valueName([...this.keys, entry.key])
          } is a list of [[sections]], add only tables to it`,
        );
      case "repeated":
        return Array.isArray(value) && value.length > 0;
      default:
        return this.fitsInPair(value);
    }
  }

  #editTable({ entry: table, ...values }: OldSlot): void {
    const [before, after] = [values.before as Plain, values.after as Plain];
    const [pairs, sections]: [Entry[], Entry[]] = [[], []];
    const hadHeader = new Map<string, boolean>();
    for (const child of table.children ?? []) {
      const value = own(after, child.key);
      const fits = value !== undefined && this.#fits(child, value);
      if (fits) (isSection(child) ? sections : pairs).push(child);
      else this.#remove(child);
      if (fits || child.layout === "dotted") hadHeader.set(child.key, isSection(child));
    }
    const [pairKeys, sectionKeys]: [string[], string[]] = [[], []];
    const like = sections.length > 0 || table === this.outline.root ? undefined : pairs.at(-1);
    for (const key of keysOf(after)) {
      const hasHeader = hadHeader.get(key) ??
        (table.layout !== "dotted" && this.takesHeader(after[key], like));
      (hasHeader ? sectionKeys : pairKeys).push(key);
    }
    const gap = sections.length > 0 ? this.#gap : "";
    this.#editPairs(table, planMapping(pairs, before, after, pairKeys), gap);
    this.#editSections(table, planMapping(sections, before, after, sectionKeys));
  }

  /** The whole lines that an entry takes, in the order of the text. */
  #ranges(entry: Entry): Range[] {
    const { splices } = this;
    const linesOf = (first: Entry, last = first): Range => {
      return [splices.lineStart(first.start), splices.nextLine(last.end)];
    };
    if (isPair(entry)) return [linesOf(entry)];
    const hasHeader = entry.layout === "section" && entry.end > entry.start;
    const ranges = (entry.children ?? []).flatMap((child) => {
      return hasHeader && !isSection(child) && child.layout !== "dotted" ? [] : this.#ranges(child);
    });
    if (hasHeader) {
      const pairs = pairsOf(entry).sort((a, b) => a.start - b.start);
      const headers = [entry, ...entry.reopenings ?? []];
      let next = 0;
      headers.forEach((header, index) => {
        let last = header;
        const limit = headers[index + 1]?.start ?? Infinity;
        while (next < pairs.length && pairs[next]!.start < limit) last = pairs[next++]!;
        ranges.push(linesOf(header, last));
      });
    }
    return ranges.sort((a, b) => a[0] - b[0]);
  }

  /** Deletes lines of an entry. Those of a section take the blank lines on one side along. */
  #delete(entry: Entry, [start, end]: Range): void {
    const { text } = this;
    if (isSection(entry)) {
      while (start === 0 && text[end] === "\n") end++;
      const isParted = end === text.length || text[end] === "\n";
      while (isParted && text[start - 1] === "\n" && text[start - 2] === "\n") start--;
    }
    this.splices.delete(start, end);
  }

  #remove(entry: Entry): void {
    for (const range of this.#ranges(entry)) this.#delete(entry, range);
  }

  /** Takes an entry out of its place, and gives its text with its new value and its comments. */
  #cut(slot: Slot, parent: Entry): string {
    const { splices } = this;
    const ranges = this.#ranges(slot.entry!);
    let end = ranges[0]![0];
    for (const [from, to] of ranges) {
      if (splices.nextToken(end) < from) {
        const name = valueName([...this.keys, slot.key]);
        throw this.refusal(`${name} is written in several places and cannot move, keep its order`);
      }
      end = Math.max(end, to);
    }
    const start = splices.leadStart(ranges[0]![0]);
    this.#delete(slot.entry!, [start, end]);
    return this.moved(slot, parent, start, end);
  }

  #removeAndEdit(parent: Entry, { changed, removed, added }: Plan): void {
    for (const slot of changed) this.edit(slot, parent);
    const moved = movedIn(added);
    for (const entry of removed) if (!moved.has(entry)) this.#remove(entry);
  }

  /** `gap` parts the first pairs of a table from its sections. */
  #editPairs(table: Entry, plan: Plan, gap = ""): void {
    const { splices, text } = this;
    const { names, prefix } = this.#places.get(table)!;
    this.#removeAndEdit(table, plan);
    for (const [anchor, slots] of plan.added) {
      const near = anchor ? pairsOf(anchor).at(-1) : pairsOf(table)[0];
      const lines = slots.map((slot) => {
        if (slot.entry) return this.#cut(slot, table);
        const like = near ?? this.#firstPair;
        if (plan.isList) return this.pair(prefix, [slot.after], like);
        return this.under(slot.key, () => this.pair([...prefix, slot.key], slot.after, like));
      }).join("");
      if (near) {
        splices.insert(anchor ? splices.nextLine(near.end) : splices.leadStart(near.start), lines);
      } else if (table.end > table.start) splices.insert(splices.nextLine(table.end), lines);
      else if (!table.children) splices.insert(text.length, lines);
      else {
        const start = splices.leadStart(this.#ranges(table)[0]![0]);
        const header = names.length > 0 ? this.header(names, "table") : "";
        splices.insert(start, header + lines + gap, header ? BEFORE_SECTION : 0);
      }
    }
  }

  /** The sections of a new value, each with a gap before it. */
  #sections(names: readonly string[], value: unknown, kind: HeaderKind): string {
    if (Array.isArray(value)) {
      return value.map((item, at) => this.under(`${at}`, () => this.#sections(names, item, "item")))
        .join("");
    }
    let [pairs, sections] = ["", ""];
    for (const key of keysOf(value as Plain)) {
      const item = (value as Plain)[key];
      this.under(key, () => {
        if (this.takesHeader(item, undefined)) {
          sections += this.#sections([...names, key], item, "table");
        } else pairs += this.pair([key], item, this.#firstPair);
      });
    }
    if (sections && !pairs && kind === "table") return sections;
    return this.#gap + this.header(names, kind) + pairs + sections;
  }

  /** Where a section may open after an entry: below the comments that close it. */
  #endOf(entry: Entry): number {
    const { splices, text } = this;
    const end = this.#ranges(entry).reduce((last, range) => Math.max(last, range[1]), 0);
    if (splices.nextToken(end) === text.length) {
      return Math.max(end, text.trim() === "" ? 0 : splices.nextLine(text.trimEnd().length));
    }
    let below = end;
    while (splices.isCommentLine(below)) below = splices.nextLine(below);
    return text[below] === "\n" ? below : end;
  }

  #editSections(table: Entry, plan: Plan): void {
    const { splices } = this;
    const { names } = this.#places.get(table)!;
    this.#removeAndEdit(table, plan);
    for (const [anchor, slots] of plan.added) {
      const text = slots.map((slot) => {
        if (slot.entry) return this.#gap + this.#cut(slot, table);
        return this.under(slot.key, () => {
          if (plan.isList) return this.#sections(names, slot.after, "item");
          return this.#sections([...names, slot.key], slot.after, "table");
        });
      }).join("");
      const [first] = plan.children;
      if (first && !anchor) {
        const start = splices.leadStart(this.#ranges(first)[0]![0]);
        const gap = plan.removed.size === plan.children.length ? "" : this.#gap;
        splices.insert(start, text.slice(this.#gap.length) + gap, BEFORE_SECTION);
      } else splices.insert(this.#endOf(anchor ?? table), text, AFTER_SECTION);
    }
  }
}
