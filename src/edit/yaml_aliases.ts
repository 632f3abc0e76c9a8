import { isPlain, isSame, own, type Plain } from "../base/values.ts";
import { entriesByKey, mergedBy } from "../formats/outline_yaml.ts";
import type { Entry } from "../formats/syntax.ts";
import { type Editor, isSameKind } from "./editor.ts";
import { keysOf, type OldSlot, type Slot } from "./plan.ts";
import { type Block, isFilled, type Lead, type YamlSpelling } from "./yaml_spelling.ts";

function anchorsBelow({ children = [] }: Entry): string[] {
  return children.flatMap((child) => [child.anchor ?? [], anchorsBelow(child)].flat());
}

function hasMerge({ isMerge, children = [] }: Entry): boolean {
  return isMerge ?? children.some(hasMerge);
}

/** Moves lines to the right, or by a negative width to the left. */
function shifted(lines: string, width: number): string {
  if (width >= 0) return lines.replace(/(?<=^|\n)(?=[^\n])/g, " ".repeat(width));
  return lines.replace(new RegExp(`(?<=^|\\n) {1,${-width}}`, "g"), "");
}

/** Writes the changes to values that YAML's aliases and `<<` bring in from another place. */
export class YamlAliases {
  readonly #editor: Editor;
  readonly #spelling: YamlSpelling;
  readonly #editInside: (slot: OldSlot) => void;
  /** The new values of anchors, which their aliases follow. */
  readonly #anchored = new Map<Entry, unknown>();
  #isCopying = false;
  #usesMerge: boolean | undefined;

  /** `editInside` notes the splices for a mapping or list that stays one. */
  constructor(editor: Editor, spelling: YamlSpelling, editInside: (slot: OldSlot) => void) {
    this.#editor = editor;
    this.#spelling = spelling;
    this.#editInside = editInside;
  }

  /** Takes note of a changed value, in case it has an anchor. */
  noteChange({ entry, after }: OldSlot): void {
    if (entry.anchor && !this.#isCopying) this.#anchored.set(entry, after);
  }

  /** Whether a slot is an alias whose anchor has its new value already. */
  follows({ entry: { target }, after }: OldSlot): boolean {
    return !!target && this.#anchored.has(target) && isSame(this.#anchored.get(target), after);
  }

  /** The keys that a mapping with this `<<` has to write: its own, and then new overrides. */
  keysToWrite(slot: OldSlot, merge: Entry): string[] {
    const written = new Set(slot.entry.children!.map(({ key }) => key));
    const changed = mergedBy(merge, this.#editor.text).map((source) => this.#anchored.get(source));
    const inherited = (key: string) => {
      return own(changed.find((value) => own(value, key) !== undefined) ?? slot.before, key);
    };
    const after = slot.after as Plain;
    const keys = keysOf(after);
    return [
      ...keys.filter((key) => written.has(key)),
      ...keys.filter((key) => !written.has(key) && !isSame(inherited(key), after[key])),
    ];
  }

  /** The lines of a key that is not written in a mapping, though `<<` may bring it in. */
  override(slot: Slot, mapping: Entry, column: number): string {
    const { outline, text } = this.#editor;
    const entry = isFilled(slot.before) && entriesByKey(outline, mapping, text).get(slot.key);
    const block = entry && this.derived({ ...slot, entry }, { column, isItem: false });
    if (block) return this.#spelling.lines(slot.key, column, block);
    return this.#spelling.entry(slot.key, slot.after, column);
  }

  /**
   * A changed mapping or list for a key or dash, from the text that it has elsewhere.
   * Spelling it anew would change what `0755` or `yes` mean to a reader of YAML 1.1.
   */
  derived(slot: OldSlot, lead: Lead): Block | undefined {
    const { before, after } = slot;
    if (!isSameKind(before, after) || !isFilled(before) || !isFilled(after)) return undefined;
    const entry = slot.entry.target ?? slot.entry;
    const source = { ...slot, entry };
    if (this.#canMerge(source)) {
      return this.#spelling.nested(after, lead, (inner) => this.#merged(source, inner));
    }
    if (entry.layout === "brackets") return [this.betweenBrackets(source, lead.column)!, ""];
    const { splices } = this.#editor;
    const indent = splices.indentAt(entry.valueStart);
    if (entry.layout !== "block" || indent === undefined) return undefined;
    const lines = this.#copy(source, entry.valueStart - indent.length, splices.nextLine(entry.end));
    return this.#spelling.nested(after, lead, (inner) => {
      return shifted(lines, inner - indent.length);
    });
  }

  /** As `derived`, if the text is between brackets. Its further lines go right of the column. */
  betweenBrackets(slot: OldSlot, column: number): string | undefined {
    const entry = slot.entry.target ?? slot.entry;
    const isCopyable = entry.layout === "brackets" && isSameKind(slot.before, slot.after) &&
      isFilled(slot.before);
    if (!isCopyable) return undefined;
    const text = this.#copy({ ...slot, entry }, entry.valueStart, entry.end);
    return shifted(text, column + 1).trimStart();
  }

  /** Only in a file that has a `<<` is its reader known to merge: YAML 1.2 has no such key. */
  #canMerge({ entry, before, after }: OldSlot): boolean {
    if (!entry.anchor || !isPlain(before) || this.#anchored.has(entry)) return false;
    this.#usesMerge ??= hasMerge(this.#editor.outline.root!);
    return this.#usesMerge && Object.keys(before).every((key) => own(after, key) !== undefined);
  }

  #merged({ entry, before, after }: OldSlot, column: number): string {
    const overrides = keysOf(after as Plain).map((key) => {
      const slot = { key, entry: undefined, before: own(before, key), after: own(after, key) };
      if (isSame(slot.before, slot.after)) return "";
      return this.#editor.under(key, () => this.override(slot, entry, column));
    });
    return `${" ".repeat(column)}<<: *${entry.anchor}\n${overrides.join("")}`;
  }

  #copy(slot: OldSlot, start: number, end: number): string {
    const wasCopying = this.#isCopying;
    this.#isCopying = true;
    const text = this.#editor.splices.copy(start, end, () => this.#editInside(slot));
    this.#isCopying = wasCopying;
    // PyYAML refuses an anchor that is defined twice.
    const anchors = new Set(anchorsBelow(slot.entry));
    return text.replace(/ ?&([^\s,[\]{}]+)/g, (found, name) => anchors.has(name) ? "" : found);
  }
}
