import {
  aBoolean,
  aCount,
  aName,
  aString,
  defineChecks,
  invalid,
  isRegExp,
  listOf,
  oneOf,
} from "../base/checks.ts";
import { isPathLike, isWindows, type Rules, toPath, withDot } from "../base/paths.ts";
import type { LookupKind } from "../io/lookup.ts";
import type { Filter } from "./examine.ts";
import { NameIndex } from "./listings.ts";
import { STOP_CHECKS } from "./route.ts";
import type { MatchOptions } from "./types.ts";

/** A literal name, ready to be joined to a directory. */
interface Literal {
  /** `"below"` can be joined as text; `"beside"` (`..`, `.`, `a//b`) has to be resolved. */
  readonly kind: "below" | "beside" | "absolute";
  readonly name: string;
  readonly priority: number;
}

type Pattern =
  | Literal
  | { readonly kind: "regexp"; readonly name: RegExp; readonly priority: number };

/** A target and its options, prepared once for all directories. */
export interface Query extends Filter {
  patterns: readonly Pattern[];
  /** How many matches to take from one directory. */
  readonly take: "first" | "first-of-group" | "all";
  /** Whether `a.JSON` answers to `a.json`, in directories small enough to list. */
  ignoresExtensionCase: boolean;
  /** Set for a query that is worth a listing. */
  readonly index: NameIndex<Pattern> | undefined;
}

const CHECKS = defineChecks({
  type: oneOf("file", "directory", "both"),
  allowSymlinks: aBoolean,
  extensions: listOf(aString),
  order: oneOf("distance", "priority"),
  limit: aCount(),
  mode: oneOf("all", "some", "each", "first"),
  depth: aCount(),
  strategy: oneOf("breadth", "depth"),
}, STOP_CHECKS);

/** What the functions of `@x/up` and `@x/up/sync` have in common. */
export const SEARCH: LookupKind = { checks: CHECKS };

/** From this many names on, one listing is cheaper than a probe for each. */
const WORTH_LISTING = 10;

/** The filter that the options ask for. */
export function toFilter(options: MatchOptions): Filter {
  return { type: options.type ?? "file", allowSymlinks: options.allowSymlinks ?? true };
}

/** Checks and prepares a target that is no matcher. */
export function toQuery(
  target: unknown,
  options: MatchOptions,
  take: Query["take"],
  rules: Rules,
): Query {
  const patterns: Pattern[] = [];
  if (!Array.isArray(target)) addPatterns(patterns, target, 0, options, rules);
  else {
    for (let priority = 0; priority < target.length; priority++) {
      const group = target[priority];
      if (!Array.isArray(group)) addPatterns(patterns, group, priority, options, rules);
      else for (const name of group) addPatterns(patterns, name, priority, options, rules);
    }
  }
  const index = patterns.length >= WORTH_LISTING ? toIndex(patterns, rules) : undefined;
  const { type, allowSymlinks } = toFilter(options);
  return { patterns, type, allowSymlinks, take, index, ignoresExtensionCase: false };
}

function addPatterns(
  patterns: Pattern[],
  name: unknown,
  priority: number,
  { extensions }: MatchOptions,
  rules: Rules,
): void {
  if (typeof name !== "string") {
    if (isRegExp(name)) return void patterns.push({ kind: "regexp", name, priority });
    if (!isPathLike(name)) throw invalid("target", "a name, a RegExp or a list of them", name);
  }
  const text = typeof name === "string" ? name : toPath(name, "target", rules);
  patterns.push(toLiteral(text, priority, rules));
  if (!extensions) return;
  for (const extended of withEach(text, extensions)) {
    patterns.push(toLiteral(extended, priority, rules));
  }
}

/** A name with each of the extensions. */
export function withEach(stem: string, extensions: readonly string[]): string[] {
  return extensions.filter(Boolean).map((extension) => stem + withDot(extension));
}

/**
 * Whether this is one name, or several with `/` between them, none of which is `.` or `..`. The first
 * RegExp that a process runs would cost as much as the search.
 */
function isDescent(text: string): boolean {
  if (text.includes("\\") || text.includes(":") || text.includes("\0")) return false;
  return text.includes("/") ? text.split("/").every(isName) : isName(text);
}

function isName(text: string): boolean {
  return text !== "" && text !== "." && text !== "..";
}

function toLiteral(text: string, priority: number, rules: Rules): Literal {
  if (isDescent(text)) {
    return { kind: "below", name: isWindows(rules) ? text.replaceAll("/", "\\") : text, priority };
  }
  aName(text, "target");
  return { kind: rules.parse(text).root ? "absolute" : "beside", name: text, priority };
}

function toIndex(patterns: readonly Pattern[], rules: Rules): NameIndex<Pattern> {
  const index = new NameIndex<Pattern>();
  for (const pattern of patterns) {
    if (pattern.kind !== "below") index.add(undefined, pattern);
    else {
      const end = pattern.name.indexOf(rules.sep);
      index.add(end < 0 ? pattern.name : pattern.name.slice(0, end), pattern);
    }
  }
  return index;
}

/** Text that is equal for queries that give the same matches. */
export function queryKey({ patterns, type, allowSymlinks }: Query): string {
  let key = allowSymlinks ? type : `${type} only`;
  for (const { kind, name, priority } of patterns) key += `\0${priority}${kind}${name}`;
  return key;
}
