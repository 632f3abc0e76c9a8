import type { YAMLException } from "js-yaml";
import { perform, type Task } from "../base/task.ts";
import { copyTree } from "../base/values.ts";
import { JS_YAML } from "../host/libraries.ts";
import { acceptTree, checkAliases, MAX_ALIASED, MAX_NESTING, tooMuch } from "./limits.ts";
import {
  parseError,
  type ParserOutput,
  partitionPoint,
  positionAt,
  type YamlEvents,
} from "./syntax.ts";

/** The js-yaml module. */
export type JsYaml = typeof import("js-yaml");

/** The parser counts scalars and keys as levels too; `acceptTree` draws the exact line. */
const PARSER = { maxDepth: MAX_NESTING + 8 };

/** How many characters may be parsed again in search of lines to indent. */
const RETRY_BUDGET = 8_000_000;

function isUnderIndented(error: unknown): error is YAMLException {
  return (error as Partial<YAMLException>).reason === "deficient indentation";
}

/** The text with more indentation on the lines that start at these offsets, which ascend. */
function indentLines(text: string, starts: readonly number[], width: number) {
  const pieces = [0, ...starts].map((start, index) => text.slice(start, starts[index]));
  const unshift = (offset: number) => {
    const count = partitionPoint(starts.length, (index) => starts[index]! + index * width < offset);
    return count === 0 ? offset : Math.max(starts[count - 1]!, offset - count * width);
  };
  return { source: pieces.join(" ".repeat(width)), unshift };
}

/** Those of the line starts that lie in no plain or block scalar, where indentation has meaning. */
function outsideScalars(yaml: JsYaml, parsed: Required<YamlEvents>, starts: number[]): number[] {
  const { SINGLE_QUOTED, DOUBLE_QUOTED } = yaml.SCALAR_STYLE;
  const kept: number[] = [];
  let next = 0;
  for (const event of parsed.events) {
    if (event.type !== yaml.EVENT_ID.SCALAR) continue;
    if (event.style === SINGLE_QUOTED || event.style === DOUBLE_QUOTED) continue;
    const [from, to] = [parsed.unshift(event.valueStart), parsed.unshift(event.valueEnd)];
    for (; next < starts.length && starts[next]! < to; next++) {
      if (starts[next]! < from) kept.push(starts[next]!);
    }
  }
  return kept.concat(starts.slice(next));
}

/**
 * Parses a text in which a line between brackets or quotes is indented less than the standard asks.
 * PyYAML and libyaml allow that, so such lines are indented first: those that start with a closing
 * bracket all at once, and any other when the parser stops at it.
 */
function parseUnderIndented(yaml: JsYaml, text: string): YamlEvents {
  let width = 1;
  for (const [lead] of text.matchAll(/^[ ?:-]+/gm)) {
    if (!lead.includes("--")) width = Math.max(width, lead.length + 1);
  }
  let closers = Array.from(text.matchAll(/^ *[\]}]/gm), ({ index }) => index);
  const others: number[] = [];
  let firstStop: unknown;
  for (let spent = 0;; spent += text.length) {
    const starts = [...closers, ...others].sort((a, b) => a - b);
    const indented = indentLines(text, starts, width);
    try {
      const parsed = { ...indented, events: yaml.parseEvents(indented.source, PARSER) };
      const kept = outsideScalars(yaml, parsed, closers);
      if (kept.length === closers.length) return parsed;
      closers = kept;
    } catch (error) {
      const { mark } = error as YAMLException;
      if (mark) mark.position = indented.unshift(mark.position);
      // A bracket or quote that is never closed shows best where the parser first stopped.
      firstStop ??= error;
      if (!isUnderIndented(error) || spent > RETRY_BUDGET) throw firstStop;
      const start = text.lastIndexOf("\n", mark!.position - 1) + 1;
      if (starts.includes(start)) throw firstStop;
      others.push(start);
    }
  }
}

/** The parser's events for a text. */
export function parseEvents(yaml: JsYaml, text: string): YamlEvents {
  try {
    return { events: yaml.parseEvents(text, PARSER), source: text };
  } catch (error) {
    if (!isUnderIndented(error)) throw error;
    return parseUnderIndented(yaml, text);
  }
}

/** The parser's complaint about the rest of a text, without what may be an unquoted secret. */
function describeFault(reason: string, rest: string): string {
  if (/^unknown \w+ tag/.test(reason)) {
    const wayOut = `read the file with a parser that knows it, through "loaders"`;
    // What has a value after it is a tag, and no password.
    const tag = /^!!?[a-z][\w:/.-]*(?= +[^\s#])/i.exec(rest)?.[0] ??
      (reason.includes("scalar") ? undefined : /^\S+/.exec(rest)?.[0]);
    if (tag) return `unknown tag ${tag}, ${wayOut}`;
    return `unknown tag, ${wayOut} (text that starts with ! needs quotes)`;
  }
  if (!/alias "|tag/.test(reason)) return reason;
  return `${reason.replace(/\s*(?:"|!<|: ).*/s, "")}, quote a value that starts with * or !`;
}

function documentsOf(yaml: JsYaml, text: string, path: string, kept?: ParserOutput): unknown[] {
  let parsed: YamlEvents | undefined;
  try {
    parsed = parseEvents(yaml, text);
    if (kept) kept.yaml = parsed;
    return yaml.constructFromEvents(parsed.events, {
      source: parsed.source,
      schema: yaml.CORE_SCHEMA.withTags(yaml.mergeTag),
      maxTotalMergeKeys: MAX_ALIASED,
    });
  } catch (cause) {
    if (!(cause instanceof yaml.YAMLException)) throw cause;
    if (cause.reason.includes("maxDepth")) throw tooMuch(path, "nesting");
    if (cause.reason.includes("maxTotalMergeKeys")) throw tooMuch(path, "aliases");
    if (cause.reason.startsWith("recursive alias")) throw tooMuch(path, "cycle");
    const position = cause.mark?.position ?? 0;
    const offset = Math.min(parsed?.unshift?.(position) ?? position, text.length);
    const reason = describeFault(cause.reason, text.slice(offset));
    throw parseError(path, positionAt(text, offset), reason, cause);
  }
}

export function* parseYaml(text: string, path: string, kept?: ParserOutput): Task<unknown> {
  const documents = documentsOf(yield* perform(JS_YAML), text, path, kept);
  const [value, second] = documents.filter((document) => document !== null);
  if (second !== undefined) {
    const content = text.search(/^(?!---\s*$)[ \t]*[^\s#%]/m);
    const marker = text.slice(content + 1).search(/\n(?:---|\.\.\.)/) + content + 2;
    throw parseError(path, positionAt(text, marker), "a second document starts, keep only one");
  }
  const hasAliases = text.includes("*");
  if (hasAliases) checkAliases(value, path);
  acceptTree(value, path);
  return hasAliases ? copyTree(value) : value;
}
