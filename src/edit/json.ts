import type { ArrayNode, ObjectNode, ValueNode } from "@humanwhocodes/momoa";
import stripComments from "strip-json-comments";
import { isPlain, isSame, own } from "../base/values.ts";
import { keyOf } from "../formats/json.ts";

/** The text being edited, and one step of its indentation (`""` if it is all on one line). */
interface Source {
  readonly text: string;
  readonly unit: string;
}

/** A member or element with the space and comments around it, but not its comma. */
interface Item {
  key: string;
  /** Up to the value: for a member, its name and colon. */
  head: string;
  node: ValueNode;
  before: string;
  after: string;
}

const REST_OF_LINE = /^(?:[ \t]|\/\/.*|\/\*(?:(?!\*\/)[^])*\*\/)*(?=\n)/;

function indentAt({ text }: Source, offset: number): string {
  const line = /[ \t]*/y;
  line.lastIndex = text.lastIndexOf("\n", offset - 1) + 1;
  return line.exec(text)![0];
}

function fresh(value: unknown, unit: string, indent: string): string {
  return (JSON.stringify(value, null, unit) ?? "null").replaceAll("\n", `\n${indent}`);
}

/**
 * Takes a container apart. What follows an item on its line is that item's; the rest, the next's.
 */
function takeApart({ text }: Source, node: ObjectNode | ArrayNode) {
  const parts = node.type === "Object" ? node.members : node.elements;
  const items: Item[] = [];
  const shell = { open: text[node.loc.start.offset]!, close: "", endsWithComma: false };
  let offset = node.loc.start.offset + 1;
  const takeGap = (end: number): string => {
    const written = text.slice(offset, end);
    const comma = stripComments(written).indexOf(",");
    const gap = comma < 0 ? written : written.slice(0, comma) + written.slice(comma + 1);
    const rest = REST_OF_LINE.exec(gap)?.[0] ?? "";
    shell.endsWithComma = comma >= 0;
    if (items.length > 0) items.at(-1)!.after = rest;
    else shell.open += rest;
    return gap.slice(rest.length);
  };
  for (const [index, part] of parts.entries()) {
    const start = ("name" in part ? part.name : part.value).loc.start.offset;
    const before = takeGap(start);
    const key = "name" in part ? keyOf(part) : `${index}`;
    items.push({
      key,
      head: text.slice(start, part.value.loc.start.offset),
      node: part.value,
      before,
      after: "",
    });
    offset = part.value.loc.end.offset;
  }
  shell.close = takeGap(node.loc.end.offset - 1) + text[node.loc.end.offset - 1];
  return { items, ...shell };
}

/** For each new element, the old one that equals it, or else the free one at its place. */
function pairElements(items: Item[], before: unknown[], after: unknown[]): (Item | undefined)[] {
  const byValue = new Map<string, Item[]>();
  for (const [index, item] of [...items.entries()].reverse()) {
    const key = JSON.stringify(before[index]);
    byValue.set(key, byValue.get(key) ?? []).get(key)!.push(item);
  }
  const equal = after.map((value) => byValue.get(JSON.stringify(value))?.pop());
  const taken = new Set(equal);
  return equal.map((item, index) => item ?? (taken.has(items[index]) ? undefined : items[index]));
}

function editContainer(
  source: Source,
  node: ObjectNode | ArrayNode,
  before: unknown,
  after: object,
): string {
  const { items, open, close, endsWithComma } = takeApart(source, node);
  const entries = Array.isArray(after)
    ? Array.from(after, (value, index): [string, unknown] => [`${index}`, value])
    : Object.entries(after).filter(([, value]) => value !== undefined);
  const byKey = new Map(items.map((item) => [item.key, item]));
  const olds = Array.isArray(after)
    ? pairElements(items, before as unknown[], after)
    : entries.map(([key]) => byKey.get(key));

  const [first, last] = [items[0]!, items.at(-1)!];
  const newLine = /\n[ \t]*$/.exec(last.before)?.[0];
  const colon = /:\s*$/.exec(last.head)?.[0] ?? ": ";
  const space = newLine ?? (items.length > 1 ? /\s*$/.exec(last.before)![0] : colon.slice(1));
  const texts = entries.map(([key, value], index) => {
    const old = olds[index];
    const usual = index === 0 ? /\n?[ \t]*$/.exec(first.before)![0] : space;
    const lead = old && /[\n/]/.test(old.before) ? old.before : usual;
    const body = old
      ? old.head + edit(source, old.node, own(before, old.key), value)
      : (node.type === "Object" ? JSON.stringify(key) + colon : "") +
        fresh(value, newLine ? source.unit : "", newLine?.slice(1) ?? "");
    return lead + body + (endsWithComma || index < entries.length - 1 ? "," : "") +
      (old?.after ?? "");
  });
  return texts.length === 0 && !(open + close).includes("/")
    ? open[0]! + close.at(-1)
    : open + texts.join("") + close;
}

function edit(source: Source, node: ValueNode, before: unknown, after: unknown): string {
  const { start, end } = node.loc;
  if (isSame(before, after)) return source.text.slice(start.offset, end.offset);
  const isObject = node.type === "Object" && node.members.length > 0 && isPlain(after);
  const isList = node.type === "Array" && node.elements.length > 0 && Array.isArray(after);
  if (isObject || isList) return editContainer(source, node, before, after as object);
  return fresh(after, source.unit, indentAt(source, start.offset));
}

/** A JSON text with a new value. What did not change keeps its spelling, layout and comments. */
export function editJson(
  text: string,
  root: ValueNode,
  before: unknown,
  after: unknown,
  unit: string,
): string {
  const { start, end } = root.loc;
  return text.slice(0, start.offset) + edit({ text, unit }, root, before, after) +
    text.slice(end.offset);
}
