import { isPlain, isSame, type Plain } from "../base/values.ts";
import type { Document, Entry, Outline } from "../formats/syntax.ts";
import { keysOf, type OldSlot, type Plan, planList, planMapping, type Slot } from "./plan.ts";
import { cannotHold, wouldLose } from "./refusal.ts";
import { Splices } from "./splices.ts";

/** A document whose text ends with a line end, and the text as it was saved. */
export interface Source extends Document {
  readonly original: string;
}

/** Whether both are lists, or both mappings. */
export function isSameKind(a: unknown, b: unknown): boolean {
  return Array.isArray(a) ? Array.isArray(b) : isPlain(a) && isPlain(b);
}

/** What stands in a file for a value such as a `URL` or a `Date`. */
export function jsonOf(value: unknown): unknown {
  const toJSON = (value as { toJSON?: unknown } | null | undefined)?.toJSON;
  return typeof toJSON === "function" ? toJSON.call(value) : value;
}

/**
 * Walks an outline beside the old and the new value, and notes the splices that turn one into the
 * other. A subclass knows how its format spells and lays out new text.
 */
export abstract class Editor {
  readonly splices: Splices;
  readonly text: string;
  readonly outline: Outline;
  readonly document: Source;
  /** The keys that lead to the value at hand. */
  readonly keys: string[] = [];

  constructor(document: Source, outline: Outline, comment: RegExp) {
    this.document = document;
    this.outline = outline;
    this.text = document.text;
    this.splices = new Splices(document.text, comment);
  }

  /** Notes the splices for a new value of the whole document. */
  abstract editRoot(after: unknown): void;

  /** Notes the splices for a changed value, which is a child of `parent`. */
  protected abstract editValue(slot: OldSlot, parent: Entry): void;

  /** Runs `action` one key further down. */
  under<T>(key: string, action: () => T): T {
    this.keys.push(key);
    const result = action();
    this.keys.pop();
    return result;
  }

  edit(slot: OldSlot, parent: Entry): void {
    this.under(slot.key, () => this.editValue(slot, parent));
  }

  /** The text of a range around a slot that moves, with its new value. */
  moved(slot: Slot, parent: Entry, start: number, end: number): string {
    return this.splices.copy(start, end, () => {
      if (!isSame(slot.before, slot.after)) this.edit(slot as OldSlot, parent);
    });
  }

  /** What becomes of the children of a slot that stays a list, or stays a mapping. */
  plan({ entry, before, after }: OldSlot): Plan {
    const children = this.outline.childrenOf(entry);
    if (Array.isArray(after)) return planList(children, before as unknown[], after);
    return planMapping(children, before as Plain, after as Plain, keysOf(after as Plain));
  }

  /** The old value at the root as a slot, if the text has one. */
  rootSlot(after: unknown): OldSlot | undefined {
    const entry = this.outline.root;
    return entry && { key: "", entry, before: this.document.value, after };
  }

  /** Called for a value whose text is about to go, with any comments in it. */
  discard(_entry: Entry): void {}

  /** The error for the value at hand. */
  refusal(reason: string = cannotHold(this.document.syntax.name, this.keys)): Error {
    return wouldLose(this.document.path, reason);
  }
}
