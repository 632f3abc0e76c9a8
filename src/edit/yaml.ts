import { isContainer, type Plain } from "../base/values.ts";
import { type Entry, type Outline, partitionPoint } from "../formats/syntax.ts";
import type { JsYaml } from "../formats/yaml.ts";
import { bracketed, editBrackets, hasContent } from "./brackets.ts";
import { Editor, isSameKind, type Source } from "./editor.ts";
import { movedIn, type OldSlot, type Plan, planMapping, type Slot } from "./plan.ts";
import { YamlAliases } from "./yaml_aliases.ts";
import { type Block, isFilled, YamlSpelling } from "./yaml_spelling.ts";

const COMMENT = /#[^\n]*/y;

/** Edits YAML. */
export class YamlEditor extends Editor {
  readonly #spelling: YamlSpelling;
  readonly #aliases: YamlAliases;

  constructor(document: Source, outline: Outline, yaml: JsYaml) {
    super(document, outline, COMMENT);
    this.#spelling = new YamlSpelling(this, yaml);
    this.#aliases = new YamlAliases(this, this.#spelling, (slot) => this.#editInside(slot));
  }

  editRoot(after: unknown): void {
    const slot = this.rootSlot(after);
    if (slot && this.#editInside(slot)) return;
    const lines = isFilled(after) && slot?.entry.layout !== "brackets"
      ? this.#spelling.entries(after, 0)
      : `${bracketed(this, this.#spelling, after)}\n`;
    if (!slot) return this.splices.insert(this.text.search(/^\.\.\.\s*$|$(?![^])/m), lines);
    const { valueStart, end } = slot.entry;
    const indent = this.splices.indentAt(valueStart);
    const start = valueStart - (indent?.length ?? 0);
    this.splices.replace(start, end, (indent === undefined ? "\n" : "") + lines.slice(0, -1));
  }

  protected editValue(slot: OldSlot, parent: Entry): void {
    const { entry, after } = slot;
    this.#aliases.noteChange(slot);
    if (this.#aliases.follows(slot) || this.#editInside(slot)) return;
    this.#dropTag(slot);
    if (parent.layout === "block") return this.#replace(slot);
    const { start, head, valueStart, end } = entry;
    const colon = head > start && this.text[head - 1] !== ":" ? ":" : "";
    const space = valueStart === end || (head > start && valueStart === head) ? " " : "";
    const copy = entry.target && this.#aliases.betweenBrackets(slot, this.#column(start));
    const text = copy ?? bracketed(this, this.#spelling, after, undefined, entry);
    this.splices.replace(valueStart, end, colon + space + text);
  }

  /** Leaves out the keys that `<<` brings in with the right value. */
  override plan(slot: OldSlot): Plan {
    const children = this.outline.childrenOf(slot.entry);
    const merge = children.find(({ isMerge }) => isMerge);
    if (!merge) return super.plan(slot);
    const keys = this.#aliases.keysToWrite(slot, merge);
    return planMapping(children, slot.before as Plain, slot.after as Plain, keys);
  }

  /** Edits a mapping or list entry by entry, if it stays one and has some to keep. */
  #editInside(slot: OldSlot): boolean {
    const { entry, before, after } = slot;
    if (!isSameKind(before, after)) return false;
    if (hasContent(this, entry)) editBrackets(this, this.#spelling, entry, this.plan(slot));
    else if (entry.layout === "block" && isFilled(after)) this.#editBlock(entry, this.plan(slot));
    else return false;
    return true;
  }

  /** A tag such as `!!str` would turn a value of another type back. */
  #dropTag({ entry: { head, valueStart }, before, after }: OldSlot): void {
    if (typeof before === "string" && typeof after === "string") return;
    const tag = /^((?:\s*&\S+)?\s*?) ?!\S*/.exec(this.text.slice(head, valueStart));
    if (tag) this.splices.delete(head + tag[1]!.length, head + tag[0].length);
  }

  #column(offset: number): number {
    return offset - this.splices.lineStart(offset);
  }

  /** The start of the line after an entry, and after the comments indented under it. */
  #linesEnd({ start, end }: Entry): number {
    const { splices } = this;
    const column = this.#column(start);
    let last = splices.nextLine(end);
    for (let at = last; at < this.text.length; at = splices.nextLine(at)) {
      const first = splices.spacesEnd(at);
      if (this.text[first] === "#" && first - at > column) last = splices.nextLine(at);
      else if (this.text[first] !== "\n") break;
    }
    return last;
  }

  #newValue(slot: OldSlot): Block {
    const { entry, after } = slot;
    const { text, splices } = this;
    const { start, head, valueStart, end } = entry;
    const column = this.#column(start);
    const isItem = head === start + 1 && text[start] === "-";
    const derived = entry.target && this.#aliases.derived(slot, { column, isItem });
    if (derived) return derived;
    const spelling = this.#spelling;
    if (entry.layout === "brackets" && isContainer(after) && hasContent(this, entry)) {
      return [bracketed(this, spelling, after), ""];
    }
    if (typeof after === "string") {
      // A block scalar would take in a comment that is indented under it.
      const below = splices.nextLine(end);
      if (this.#linesEnd(entry) > below) return [spelling.scalar(after, entry, "block"), ""];
      if (entry.layout === "scalar" && valueStart < end && /[|>]/.test(text[valueStart]!)) {
        const depth = /\n( +)\S/.exec(text.slice(valueStart, end))?.[1]?.length ?? column + 2;
        const literal = spelling.literal(after, depth, text[valueStart]);
        if (literal) return literal;
      }
    }
    // After an anchor, a mapping on the dash's line would give the anchor to its first key.
    if (isItem && isContainer(after) && /^\s*&/.test(text.slice(head, valueStart))) {
      const lines = spelling.entries(after, column + 2);
      if (lines) return ["", lines];
    }
    return spelling.block(after, { column, isItem }, entry.layout === "scalar" ? entry : undefined);
  }

  /** Replaces a value in a block. A comment on the line of its key stays on that line. */
  #replace(slot: OldSlot): void {
    const { text, splices } = this;
    const { layout, start, head, valueStart, end } = slot.entry;
    const [first, lines] = this.#newValue(slot);
    const below = splices.nextLine(end);
    const isBelow = valueStart < end && splices.indentAt(valueStart) !== undefined;
    if (isBelow && (layout === "block" || !first || lines)) {
      const properties = /^(?:[ \t]+[&!]\S*)*/.exec(text.slice(head, valueStart))![0];
      if (first) splices.insert(head + properties.length, ` ${first}`);
      const isLiteral = typeof slot.after === "string" && lines !== "";
      const from = isLiteral ? splices.nextLine(head) : splices.lineStart(valueStart);
      return splices.replace(from, below, lines);
    }
    const header = layout === "scalar" && /^[|>]\S*/.exec(text.slice(valueStart, end))?.[0];
    const isLines = header || layout === "block";
    const to = header ? valueStart + header.length : isLines ? below - 1 : end;
    if (!first) splices.delete(splices.spacesStart(valueStart), to);
    else if (valueStart < end) splices.replace(valueStart, to, first);
    else if (text[head - 1] === ":" || head === start + 1) splices.insert(end, ` ${first}`);
    else splices.insert(end, `\n${" ".repeat(this.#column(start))}: ${first}`);
    splices.replace(header ? splices.nextLine(valueStart) : below, below, lines);
  }

  /** The lines of new and moved entries. One that moves brings its comments along. */
  #lines(slots: readonly Slot[], parent: Entry, plan: Plan, like: Entry): string {
    const column = this.#column(like.start);
    return slots.map((slot) => {
      const { key, entry, after } = slot;
      if (!entry) {
        return this.under(key, () => {
          if (!plan.isList) return this.#aliases.override(slot, parent, column);
          if (like.layout !== "brackets") {
            return this.#spelling.entry(undefined, after, column, like);
          }
          return `${" ".repeat(column)}- ${bracketed(this, this.#spelling, after)}\n`;
        });
      }
      const lead = this.#leadStart(entry, plan);
      const line = this.splices.lineStart(entry.start);
      this.splices.delete(lead, line);
      return this.text.slice(lead, line) + " ".repeat(column) +
        this.moved(slot, parent, entry.start, this.#linesEnd(entry));
    }).join("");
  }

  #leadStart(entry: Entry, { children }: Plan): number {
    const { splices } = this;
    if (splices.indentAt(entry.start) === undefined) return splices.lineStart(entry.start);
    // The last lines of a block scalar can look like comments.
    const index = partitionPoint(children.length, (at) => children[at]!.start < entry.start);
    return splices.leadStart(entry.start, index > 0 ? this.#linesEnd(children[index - 1]!) : 0);
  }

  #editBlock(parent: Entry, plan: Plan): void {
    const { splices, text } = this;
    const { children, changed, removed, added } = plan;
    for (const slot of changed) this.edit(slot, parent);
    const first = children[0]!;
    // The first entry may share its line with the dash of the item that it is in.
    const isAfterDash = splices.indentAt(first.start) === undefined;
    for (const [anchor, slots] of added) {
      if (anchor) splices.insert(this.#linesEnd(anchor), this.#lines(slots, parent, plan, anchor));
    }
    const moved = movedIn(added);
    const endOf = (entry: Entry) => {
      return moved.has(entry) ? this.#linesEnd(entry) : splices.nextLine(entry.end);
    };
    for (const entry of removed) {
      const isFirst = entry === first && isAfterDash;
      splices.delete(isFirst ? entry.start : splices.lineStart(entry.start), endOf(entry));
    }
    const front = this.#lines(added.get(undefined) ?? [], parent, plan, first);
    if (!isAfterDash) {
      if (front) splices.insert(this.#leadStart(first, plan), front);
    } else if (front) {
      const indent = removed.has(first) ? "" : " ".repeat(this.#column(first.start));
      splices.insert(first.start, front.trimStart() + indent);
    } else if (removed.has(first)) {
      let at = first.start;
      for (const child of children) {
        if (child.start !== at || !removed.has(child)) break;
        for (at = endOf(child); /\s/.test(text[at] ?? "");) at++;
      }
      splices.delete(first.start, at);
    }
  }
}
