import { isContainer, type Plain } from "../base/values.ts";
import type { Entry } from "../formats/syntax.ts";
import type { JsYaml } from "../formats/yaml.ts";
import { bracketed, type Spelling } from "./brackets.ts";
import { type Editor, jsonOf } from "./editor.ts";
import { keysOf } from "./plan.ts";

/** A value in block style: what follows its colon or dash on the same line, and the lines below. */
export type Block = readonly [head: string, lines: string];

/** Between brackets, more characters have a meaning. */
type Context = "flow" | "block";

/** What a value in a block follows, and at which column that stands. */
export interface Lead {
  readonly column: number;
  /** A dash, and no key. */
  readonly isItem: boolean;
}

const WORD = /^(?!(?:y|n|yes|no|on|off|true|false|null)$)[a-z][\w./-]*$/i;
/** What only an escape can spell, or what YAML 1.1 takes for a line end. */
// deno-lint-ignore no-control-regex
const UNPRINTABLE = /[\0-\x08\v-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff\ud800-\udfff]/gu;

/** Whether this is a mapping or list with something in it. */
export function isFilled(value: unknown): value is Plain {
  return isContainer(value) && (Array.isArray(value) ? value : keysOf(value)).length > 0;
}

function doubleQuoted(text: string): string {
  const escape = (char: string) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(text).replace(UNPRINTABLE, escape);
}

/** Spells new YAML in the style of a text. As a `Spelling`, it spells what is between brackets. */
export class YamlSpelling implements Spelling {
  readonly space = " ";
  readonly unit = "";
  readonly padding: string;
  readonly #editor: Editor;
  readonly #yaml: JsYaml;
  readonly #quote: string;
  /** How much deeper than its key a mapping stands, and a list. */
  readonly #step: number;
  readonly #listStep: number;

  constructor(editor: Editor, yaml: JsYaml) {
    this.#editor = editor;
    this.#yaml = yaml;
    const sample = editor.text.slice(0, 65536);
    this.padding = /[:-] \{[\w"']/.test(sample) ? "" : " ";
    const count = (opening: RegExp) => sample.match(opening)?.length ?? 0;
    // One pair of double quotes is no habit yet.
    this.#quote = count(/[:-] "/g) > Math.max(1, count(/[:-] '/g)) ? '"' : "'";
    this.#step = /^( *)[^\s#-].*:(?: +[&#].*)?\n\1( +)[^\s#-]/m.exec(sample)?.[2]?.length ?? 2;
    this.#listStep = /^( *)[^\s#-].*:(?: +[&#].*)?\n\1( *)- /m.exec(sample)?.[2]?.length ??
      this.#step;
  }

  /** Text is quoted wherever any version of YAML would take it for something else. */
  #string(text: string, mark: string | undefined, context: Context): string {
    if (/[\n\t]/.test(text) || text.search(UNPRINTABLE) >= 0) return doubleQuoted(text);
    if (mark !== '"' && mark !== "'") {
      const isPlain = WORD.test(text) || (!(context === "flow" && /[,[\]{}?]|^:/.test(text)) &&
        this.#yaml.dump(text, { lineWidth: -1 }) === `${text}\n`);
      if (isPlain) return text;
      mark = this.#quote;
    }
    return mark === '"' ? doubleQuoted(text) : `'${text.replaceAll("'", "''")}'`;
  }

  key(key: string, like: Entry | undefined, context: Context = "flow"): string {
    const mark = context === "flow" ? this.#editor.text[like?.start ?? -1] : undefined;
    return `${this.#string(key, mark, context)}: `;
  }

  scalar(given: unknown, like: Entry | undefined, context: Context = "flow"): string {
    const value = jsonOf(given);
    if (isContainer(value)) return bracketed(this.#editor, this, value);
    if (typeof value === "string") {
      return this.#string(value, this.#editor.text[like?.valueStart ?? -1], context);
    }
    if (Number.isSafeInteger(value) && value !== 0) return String(value);
    if (typeof value === "number") return this.#yaml.dump(value).trimEnd();
    if (value === null || typeof value === "boolean" || typeof value === "bigint") {
      return String(value);
    }
    throw this.#editor.refusal();
  }

  /** The lines of a key, or of a list item if there is no key. */
  entry(key: string | undefined, value: unknown, column: number, like?: Entry): string {
    return this.lines(key, column, this.block(value, { column, isItem: key === undefined }, like));
  }

  /** As `entry`, for a value that is spelled already. */
  lines(key: string | undefined, column: number, [head, lines]: Block): string {
    const lead = key === undefined ? "- " : this.key(key, undefined, "block");
    return `${" ".repeat(column)}${head ? lead + head : lead.trimEnd()}\n${lines}`;
  }

  /** The lines of a mapping's or list's entries. */
  entries(value: Plain | unknown[], column: number): string {
    const editor = this.#editor;
    return (Array.isArray(value)
      ? Array.from(
        value,
        (item, at) => editor.under(`${at}`, () => this.entry(undefined, item, column)),
      )
      : keysOf(value).map((key) => editor.under(key, () => this.entry(key, value[key], column))))
      .join("");
  }

  /** A mapping or list under a key or dash. `write` gives its lines at a column. */
  nested(value: unknown, { column, isItem }: Lead, write: (column: number) => string): Block {
    if (!isItem) return ["", write(column + (Array.isArray(value) ? this.#listStep : this.#step))];
    const lines = write(column + 2);
    const firstEnd = lines.indexOf("\n");
    return [lines.slice(0, firstEnd).trimStart(), lines.slice(firstEnd + 1)];
  }

  /** The value of a key or dash. */
  block(value: unknown, lead: Lead, like?: Entry): Block {
    if (isFilled(value)) {
      return this.nested(value, lead, (inner) => this.entries(value, inner));
    }
    const literal = typeof value === "string" && value.includes("\n") &&
      this.literal(value, lead.column + (lead.isItem ? 2 : this.#step));
    return literal || [this.scalar(value, like, "block"), ""];
  }

  /** Text as a block scalar, unless it has white space that one would not show. */
  literal(text: string, column: number, mark = "|"): Block | undefined {
    if (/^\s|^$|\n\s*\n$|\n[ \t]+$/.test(text) || text.search(UNPRINTABLE) >= 0) return undefined;
    const body = text.replace(/\n$/, "");
    // At the end of a file with no last line end, PyYAML would read none either.
    if (body !== text && /[^\r\n]/.test(this.#editor.document.original.slice(-1))) return undefined;
    const header = (body.includes("\n") ? "|" : mark) + (body === text ? "-" : "");
    return [header, `${body.replace(/^(?=.)/gm, " ".repeat(column))}\n`];
  }
}
