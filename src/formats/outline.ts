import type { Task } from "../base/task.ts";
import { own } from "../base/values.ts";
import { outlineJson } from "./outline_brackets.ts";
import { outlineDotenv, outlineIni, outlineToml } from "./outline_sections.ts";
import { entriesByKey, outlineYaml } from "./outline_yaml.ts";
import {
  type Document,
  type Entry,
  type Outline,
  type ParserOutput,
  partitionPoint,
  type Position,
} from "./syntax.ts";

/** Where each key of a document stands. It needs no library that reading did not load. */
export function* outlineOf(document: Document, kept?: ParserOutput): Task<Outline> {
  switch (document.syntax.name) {
    case "YAML":
      return yield* outlineYaml(document.text, kept?.yaml);
    case "TOML":
      return yield* outlineToml(document);
    case "INI":
      return outlineIni(document);
    case ".env":
      return outlineDotenv(document);
    default:
      return outlineJson(document.text);
  }
}

/** Looks keys up in a document, each in constant time after the first. */
function locatorOf({ text, value }: Document, outline: Outline): NonNullable<Document["locate"]> {
  const lineStarts = [0];
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) {
    lineStarts.push(at + 1);
  }
  const positionAt = (offset: number): Position => {
    const line = partitionPoint(lineStarts.length, (index) => lineStarts[index]! <= offset);
    return { line, column: offset - lineStarts[line - 1]! + 1 };
  };

  const indexes = new Map<Entry, Map<string, Entry>>();
  const childOf = (mapping: Entry, key: string) => {
    if (!indexes.has(mapping)) indexes.set(mapping, entriesByKey(outline, mapping, text));
    return indexes.get(mapping)!.get(key);
  };

  return (keys) => {
    let [entry, part] = [outline.root, value];
    let offset: number | undefined;
    for (const key of keys) {
      if (!entry) break;
      const parent = entry.target ?? entry;
      const isList = Array.isArray(part);
      entry = isList ? outline.childrenOf(parent)[Number(key)] : childOf(parent, key);
      // An item of a YAML list stands after its dash.
      const isAfterDash = isList && parent.layout === "block" && entry?.end !== entry?.valueStart;
      offset = (isAfterDash ? entry?.valueStart : entry?.start) ?? offset;
      part = own(part, key);
    }
    return offset === undefined ? undefined : positionAt(offset);
  };
}

/** Where a key stands in a document, or else the nearest key above it. The root has no place. */
export function* positionOf(
  document: Document,
  keys: readonly string[],
): Task<Position | undefined> {
  document.locate ??= locatorOf(document, yield* outlineOf(document));
  return document.locate(keys);
}
