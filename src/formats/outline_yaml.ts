import type { Event, MappingEvent, ScalarEvent, SequenceEvent } from "js-yaml";
import { perform, type Task } from "../base/task.ts";
import { JS_YAML } from "../host/libraries.ts";
import { adopt, entryAt } from "./outline_brackets.ts";
import { type Entry, type Outline, skip, type YamlEvents } from "./syntax.ts";
import { type JsYaml, parseEvents } from "./yaml.ts";

const GAP = /[ \t\n]*(?:#[^\n]*[ \t\n]*)*/y;
const OFFSETS = /^(?:start|(?:value|anchor|tag)(?:Start|End))$/;

/**
 * Turns the parser's events into entries. Events have no offset for a dash, a colon, a closing
 * bracket or an empty value, so those are looked for after the last token that has one.
 */
class Outliner {
  readonly #yaml: JsYaml;
  readonly #text: string;
  /** Last first. Each is dropped as it is used, since events take more memory than entries. */
  readonly #events: Event[];
  readonly #anchors = new Map<string, { entry: Entry; event: Event }>();
  /** The offset after the last token. */
  #cursor = 0;

  constructor(yaml: JsYaml, text: string, { events, unshift }: YamlEvents) {
    for (const event of unshift ? events as unknown as Record<string, number>[] : []) {
      for (const field in event) if (OFFSETS.test(field)) event[field] = unshift!(event[field]!);
    }
    this.#yaml = yaml;
    this.#text = text;
    this.#events = events.reverse();
  }

  /** The root of the document that holds the value. Others may stand around it, empty. */
  root(): Entry | undefined {
    let root: Entry | undefined;
    while (this.#events.pop() && !root?.children) {
      const first = this.#events.at(-1) as Partial<Omit<ScalarEvent, "type"> & { start: number }>;
      const offsets = [first.start, first.anchorStart! - 1, first.tagStart, first.valueStart];
      const start = Math.min(...offsets.filter((offset) => offset! >= 0) as number[]);
      const isEmpty = start === Infinity;
      // The events of a block scalar start below its header.
      if (!isEmpty) this.#cursor = first.start === undefined ? this.#afterMarker(start) : start;
      const entry = this.#value(entryAt("", "scalar", this.#cursor));
      if (!isEmpty && (entry.children || !root)) root = entry;
      this.#events.pop();
    }
    return root;
  }

  #afterMarker(offset: number): number {
    const marker = `\n${this.#text}`.lastIndexOf("\n---", offset);
    return skip(GAP, this.#text, marker < 0 ? 0 : marker + 3);
  }

  #nextToken(): number {
    return skip(GAP, this.#text, this.#cursor);
  }

  /** Passes the next token if it is this character. */
  #pass(char: string): void {
    const at = this.#nextToken();
    if (this.#text[at] === char) this.#cursor = at + 1;
  }

  /** Fills an entry in from the next node. */
  #value(entry: Entry): Entry {
    const { EVENT_ID } = this.#yaml;
    const event = this.#events.pop() as Exclude<Event, { type: 1 | 6 }>;
    const anchor = event.anchorStart < 0
      ? ""
      : this.#text.slice(event.anchorStart, event.anchorEnd);
    if (event.type === EVENT_ID.ALIAS) {
      entry.layout = "alias";
      entry.target = this.#anchors.get(anchor)!.entry;
      entry.valueStart = event.anchorStart - 1;
      this.#cursor = event.anchorEnd;
    } else {
      if (anchor) {
        entry.anchor = anchor;
        this.#anchors.set(anchor, { entry, event });
      }
      this.#cursor = Math.max(this.#cursor, event.anchorEnd, event.tagEnd);
      if (event.type === EVENT_ID.SCALAR) this.#scalar(entry, event);
      else this.#collection(entry, event);
    }
    entry.end = this.#cursor;
    return entry;
  }

  #scalar(entry: Entry, { style, valueStart, valueEnd, chomping, indent }: ScalarEvent): void {
    const { SCALAR_STYLE: { PLAIN, LITERAL_BLOCK, FOLDED_BLOCK }, CHOMPING_MODE } = this.#yaml;
    const text = this.#text;
    if (valueStart < 0) entry.valueStart = this.#cursor;
    else if (style === LITERAL_BLOCK || style === FOLDED_BLOCK) {
      entry.valueStart = this.#nextToken();
      let end = text[valueEnd - 1] === "\n" ? valueEnd - 1 : valueEnd;
      // Blank lines at its end are no part of it, unless the header says `+`.
      while (chomping !== CHOMPING_MODE.KEEP && end >= valueStart) {
        const above = text.lastIndexOf("\n", end - 1);
        const isContent = indent >= 0 && end - above - 1 > indent;
        if (isContent || text.slice(above, end).trim() !== "") break;
        end = above;
      }
      this.#cursor = end;
    } else {
      const quote = style === PLAIN ? 0 : 1;
      entry.valueStart = valueStart - quote;
      this.#cursor = valueEnd + quote;
    }
  }

  #collection(entry: Entry, event: MappingEvent | SequenceEvent): void {
    const { EVENT_ID, COLLECTION_STYLE } = this.#yaml;
    const isList = event.type === EVENT_ID.SEQUENCE;
    const isFlow = event.style === COLLECTION_STYLE.FLOW;
    entry.valueStart = this.#nextToken();
    // The pair in `[a: 1]` is a mapping without braces, which can only be replaced as a whole.
    const hasBrackets = isFlow && (isList || this.#text[entry.valueStart] === "{");
    entry.layout = hasBrackets ? "brackets" : isFlow ? "scalar" : "block";
    if (hasBrackets) this.#cursor = entry.valueStart + 1;
    while (this.#events.at(-1)!.type !== EVENT_ID.POP) {
      const start = this.#nextToken();
      if (isList) this.#cursor = isFlow ? start : start + 1;
      adopt(
        entry,
        this.#value(isList ? entryAt("", "scalar", start, this.#cursor) : this.#key(start)),
      );
      if (hasBrackets) this.#pass(",");
    }
    this.#events.pop();
    entry.children ??= [];
    if (hasBrackets) this.#cursor = this.#nextToken() + 1;
  }

  /** The entry of the next key, up to its colon. */
  #key(start: number): Entry {
    const { CORE_SCHEMA, EVENT_ID, getScalarValue, SCALAR_STYLE } = this.#yaml;
    const text = this.#text;
    if (text[start] === "?" && /\s/.test(text[start + 1] ?? " ")) this.#cursor = start + 1;
    let event = this.#events.at(-1)!;
    if (event.type === EVENT_ID.ALIAS) {
      event = this.#anchors.get(text.slice(event.anchorStart, event.anchorEnd))!.event;
    }
    const scalar = event as ScalarEvent;
    const written = getScalarValue(text, scalar);
    const isResolved = scalar.style === SCALAR_STYLE.PLAIN && scalar.tagStart < 0;
    const key = isResolved ? String(CORE_SCHEMA.resolveImplicitScalarTag(written).value) : written;
    this.#value(entryAt(key, "scalar", start));
    this.#pass(":");
    const pair = entryAt(key, "scalar", start, this.#cursor);
    if (isResolved && key === "<<") pair.isMerge = true;
    return pair;
  }
}

export function* outlineYaml(text: string, parsed?: YamlEvents): Task<Outline> {
  const yaml = yield* perform(JS_YAML);
  const root = new Outliner(yaml, text, parsed ?? parseEvents(yaml, text)).root();
  return { root, childrenOf: (entry) => entry.children ?? [] };
}

/** The mappings that a `<<` entry brings in, the one that wins first. */
export function mergedBy(merge: Entry, text: string): Entry[] {
  const value = merge.target ?? merge;
  const isList = /^(?:\[|-\s)/.test(text.slice(value.valueStart, value.valueStart + 2));
  return isList ? value.children!.map((item) => item.target ?? item) : [value];
}

/** The entries that count in a mapping, with those that `<<` brings in. */
export function entriesByKey(outline: Outline, mapping: Entry, text: string): Map<string, Entry> {
  const entries = new Map<string, Entry>();
  const visited = new Set<Entry>();
  const collect = (source: Entry) => {
    if (visited.has(source)) return;
    visited.add(source);
    const children = outline.childrenOf(source);
    // Of a key that is set twice, the last counts.
    for (const child of children.toReversed()) {
      if (!child.isMerge && !entries.has(child.key)) entries.set(child.key, child);
    }
    for (const child of children) if (child.isMerge) mergedBy(child, text).forEach(collect);
  };
  collect(mapping);
  return entries;
}
