// What Bun and TypeScript share: the search for a tsconfig.json, and the matching of its `paths`.

import { quote, type UpError } from "../../base/errors.ts";
import type { Task } from "../../base/task.ts";
import type { Session } from "../../io/session.ts";
import type { Mapping } from "../../io/trace.ts";
import type { ConfigNames } from "../../project/nearest.ts";
import type { Setting } from "../../project/settings.ts";
import { pathIn } from "../../project/tsconfig.ts";
import { type Job, notFound, type Search } from "../job.ts";
import { lacks } from "../probes.ts";

interface Target {
  /** An absolute path. It ends in a separator if it was written so. */
  readonly path: string;
  /** Where the `*` is in it, or -1. */
  readonly star: number;
  readonly mapping: Mapping;
}

interface Alias {
  readonly key: string;
  readonly prefix: string;
  readonly suffix: string;
  readonly targets: readonly Target[];
}

/** The entries of one `paths`. */
export interface Aliases {
  readonly exact: ReadonlyMap<string, Alias>;
  /** With the one that wins first. */
  readonly patterns: readonly Alias[];
}

/** An entry that was chosen for a specifier, and what its `*` stands for. */
export interface AliasMatch {
  readonly alias: Alias;
  readonly star: string | undefined;
}

export function tsconfigNames(job: Job): ConfigNames {
  return {
    table: "tsconfig",
    names: ["tsconfig.json", "jsconfig.json"],
    isRuledOut: (directory, name) => lacks(job, directory, name),
  };
}

/** Prepares entries whose targets are taken from `base`. `home` is what `${configDir}` means. */
export function toAliases(
  io: Session,
  entries: readonly Setting<readonly string[]>[],
  base: string,
  home: string,
): Aliases {
  const exact = new Map<string, Alias>();
  const patterns: Alias[] = [];
  for (const { path: file, keys, value } of entries) {
    const key = keys.at(-1)!;
    const targets = value.map((target) => {
      const path = pathIn(io, target, base, home) + (target.endsWith("/") ? io.rules.sep : "");
      const star = target.includes("*") ? path.lastIndexOf("*") : -1;
      return { path, star, mapping: { path: file, field: "paths", key, target } };
    });
    const [prefix, suffix, ...more] = key.split("*");
    const alias = { key, prefix: prefix!, suffix: suffix ?? "", targets };
    if (suffix === undefined) exact.set(key, alias);
    else if (more.length === 0) patterns.push(alias);
  }
  return { exact, patterns: patterns.sort((a, b) => b.prefix.length - a.prefix.length) };
}

/** The entry for a specifier: its own, or else a pattern. */
export function matchAlias(aliases: Aliases, specifier: string): AliasMatch | undefined {
  const alias = aliases.exact.get(specifier);
  return alias ? { alias, star: undefined } : matchPattern(aliases, specifier);
}

/** The pattern with the longest start that a specifier matches. */
export function matchPattern({ patterns }: Aliases, specifier: string): AliasMatch | undefined {
  for (const alias of patterns) {
    const { prefix, suffix } = alias;
    const end = specifier.length - suffix.length;
    if (end >= prefix.length && specifier.startsWith(prefix) && specifier.endsWith(suffix)) {
      return { alias, star: specifier.slice(prefix.length, end) };
    }
  }
  return undefined;
}

function filled({ path, star: at }: Target, star: string | undefined): string {
  return at < 0 || star === undefined ? path : path.slice(0, at) + star + path.slice(at + 1);
}

/** Tries the targets of an entry in order. `attempt` gets each path, which may not be normal. */
export function* followAlias(
  job: Job,
  { alias, star }: AliasMatch,
  attempt: (path: string, written: string) => Search,
): Task<string | undefined> {
  for (const target of alias.targets) {
    job.io.trace.mapBy(target.mapping);
    const found = yield* attempt(filled(target, star), target.mapping.target);
    if (found) return found;
  }
  return undefined;
}

/** The error for a specifier whose entry leads nowhere, unless that entry is for all names. */
export function deadAlias(job: Job, match: AliasMatch | undefined): UpError | undefined {
  const [first] = match?.alias.targets ?? [];
  if (!match || !first || match.alias.key === "*") return undefined;
  const paths = match.alias.targets.map((target) => quote(filled(target, match.star)));
  return notFound(
    job,
    `${quote(match.alias.key)} in the "paths" of ${quote(first.mapping.path)} maps it to ` +
      `${paths.join(" or ")}, where there is no file, correct the entry or the import`,
  );
}
