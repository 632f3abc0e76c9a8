import { isDate } from "../base/checks.ts";
import { define, isContainer, isPlain, type Plain } from "../base/values.ts";
import type { Entry, Outline } from "../formats/syntax.ts";
import { bracketed, editBrackets, hasContent, type Spelling } from "./brackets.ts";
import { isSameKind, jsonOf, type Source } from "./editor.ts";
import { keysOf, type OldSlot, type Plan, planMapping } from "./plan.ts";
import { type HeaderKind, SectionEditor } from "./sections.ts";

const COMMENT = /#[^\n]*/y;
const RADIXES: Record<string, number> = { "0x": 16, "0o": 8, "0b": 2 };
// deno-lint-ignore no-control-regex
const CONTROL = /[\0-\x08\n-\x1f\x7f]/;

function basicString(text: string): string {
  return JSON.stringify(text).replaceAll("\x7f", "\\u007f");
}

function keyText(key: string): string {
  return /^[\w-]+$/.test(key) ? key : basicString(key);
}

/** A string in the quotes of `old`, where it fits in them. */
function stringText(text: string, old: string, canBreak: boolean): string {
  if (canBreak && /^(?:"""|''')/.test(old) && text.includes("\n")) {
    const isLiteral = old[0] === "'" && !/'''|'$/.test(text) &&
      !CONTROL.test(text.replaceAll("\n", ""));
    if (isLiteral) return `'''\n${text}'''`;
    return `"""\n${text.split("\n").map((line) => basicString(line).slice(1, -1)).join("\n")}"""`;
  }
  const isLiteral = old[0] === "'" && !text.includes("'") && !CONTROL.test(text);
  return isLiteral ? `'${text}'` : basicString(text);
}

/** A number in the radix of `old`, and as a float if that is one. */
function numberText(value: number | bigint, old: string): string {
  if (typeof value === "number" && !Number.isSafeInteger(value)) {
    if (!Number.isFinite(value)) return Number.isNaN(value) ? "nan" : value > 0 ? "inf" : "-inf";
    return /[.e]/.test(`${value}`) ? `${value}` : `${value}.0`;
  }
  if (Object.is(value, -0)) return "-0.0";
  const radix = RADIXES[old.slice(0, 2)];
  if (radix && value >= 0) {
    const digits = value.toString(radix);
    return old.slice(0, 2) + (/[A-F]/.test(old) ? digits.toUpperCase() : digits);
  }
  return typeof value === "number" && /^[+-]?[\d_]+[.eE]/.test(old) ? `${value}.0` : `${value}`;
}

/** Edits TOML. */
export class TomlEditor extends SectionEditor implements Spelling {
  readonly space = " ";
  readonly unit = "";
  readonly padding: string;
  readonly #hasInlineTables: boolean;
  /** Parsers differ on whether a CRLF in a string keeps its CR. */
  readonly #canBreak: boolean;
  /** The text of each key that stands for a dotted one in a plan. */
  readonly #spelled = new Map<string, string>();

  constructor(document: Source, outline: Outline) {
    super(document, outline, COMMENT);
    this.#hasInlineTables = /= *\{/.test(this.text);
    this.#canBreak = !document.original.includes("\r");
    this.padding = /= *\{[\w"']/.test(this.text) ? "" : " ";
  }

  key(key: string, like: Entry | undefined): string {
    return (this.#spelled.get(key) ?? keyText(key)) + (this.separatorOf(like) ?? " = ");
  }

  scalar(given: unknown, like: Entry | undefined): string {
    if (isDate(given) && given.toJSON() !== null) return given.toISOString();
    const value = jsonOf(given);
    const old = like?.layout === "scalar" ? this.text.slice(like.valueStart, like.end) : "";
    if (isContainer(value)) return bracketed(this, this, value);
    if (typeof value === "string") return stringText(value, old, this.#canBreak);
    if (typeof value === "number" || typeof value === "bigint") return numberText(value, old);
    if (typeof value === "boolean") return String(value);
    throw this.refusal();
  }

  protected takesHeader(value: unknown, like: Entry | undefined): boolean {
    if (Array.isArray(value)) return value.length > 0 && value.every(isPlain);
    // Among pairs, a table of a few plain values is one more of them, as a dependency is.
    return isPlain(value) &&
      !(like && !Object.values(value).some(isPlain) && this.#hasInlineTables);
  }

  protected fitsInPair(): boolean {
    return true;
  }

  protected header(names: readonly string[], kind: HeaderKind): string {
    const name = names.map(keyText).join(".");
    return kind === "item" ? `[[${name}]]\n` : `[${name}]\n`;
  }

  protected pair(keys: readonly string[], value: unknown, like: Entry | undefined): string {
    const indent = like
      ? /^[ \t]*/.exec(this.text.slice(this.splices.lineStart(like.start)))![0]
      : "";
    // A neighbour tells which quotes to use, but not that a new number is a float.
    const model = typeof value === "string" ? like : undefined;
    return indent + keys.map(keyText).join(".") + (this.separatorOf(like) ?? " = ") +
      `${bracketed(this, this, value, undefined, model)}\n`;
  }

  protected editPair(slot: OldSlot): void {
    const { entry, before, after } = slot;
    if (!isSameKind(before, after) || !hasContent(this, entry)) {
      const text = bracketed(this, this, after, undefined, entry);
      return this.splices.replace(entry.valueStart, entry.end, text);
    }
    const children = this.outline.childrenOf(entry);
    const isDotted = children.some(({ layout }) => layout === "dotted");
    editBrackets(this, this, entry, isDotted ? this.#planDotted(slot) : this.plan(slot));
  }

  /** Plans for an inline table such as `{ a.x = 1, a.y = 2 }` as if its keys had no parts. */
  #planDotted(slot: OldSlot): Plan {
    const [children, before, after]: [Entry[], Plain, Plain] = [[], {}, {}];
    const flatten = (table: Entry, old: Plain, value: unknown, prefix: string) => {
      const nameOf = (key: string) => {
        const name = prefix + keyText(key);
        // With its `=`, it cannot be taken for a key of a value further down.
        this.#spelled.set(`${name}=`, name);
        return `${name}=`;
      };
      const rest = new Set(isPlain(value) ? keysOf(value) : []);
      for (const child of table.children!) {
        const item = rest.has(child.key) ? (value as Plain)[child.key] : undefined;
        if (child.layout === "dotted") {
          flatten(child, old[child.key] as Plain, item, `${prefix}${keyText(child.key)}.`);
          if (isPlain(item) && keysOf(item).length > 0) rest.delete(child.key);
        } else {
          children.push({ ...child, key: nameOf(child.key) });
          define(before, nameOf(child.key), old[child.key]);
          if (rest.delete(child.key)) define(after, nameOf(child.key), item);
        }
      }
      for (const key of rest) define(after, nameOf(key), (value as Plain)[key]);
    };
    flatten(slot.entry, slot.before as Plain, slot.after, "");
    children.sort((a, b) => a.start - b.start);
    return planMapping(children, before, after, keysOf(after));
  }
}
