// `Bun.resolveSync`: the algorithm of `require` in both modes, after the nearest tsconfig.json.

import type { Task } from "../../base/task.ts";
import type { Session } from "../../io/session.ts";
import { nearest } from "../../project/nearest.ts";
import {
  isBrokenConfig,
  missingAt,
  optional,
  type Setting,
  shaped,
  TEXT,
} from "../../project/settings.ts";
import { shared } from "../../project/sharing.ts";
import { aliasesOf, pathIn, readTsconfig } from "../../project/tsconfig.ts";
import { examine, FILE } from "../../walk/examine.ts";
import { fileOrEntry } from "../files.ts";
import {
  failure,
  inDialect,
  type Job,
  noFile,
  noPackage,
  NOTHING,
  type Ruleset,
  type Scope,
  type Search,
} from "../job.ts";
import { filtered, scopeOf } from "../manifests.ts";
import { importedDestination } from "../maps.ts";
import { isInstalled, located } from "../probes.ts";
import { requireName } from "../require.ts";
import { builtinUrl, isPath, isRelativePath, joined, pathOfReference } from "../specifiers.ts";
import {
  type Aliases,
  type AliasMatch,
  deadAlias,
  followAlias,
  matchAlias,
  matchPattern,
  toAliases,
  tsconfigNames,
} from "./aliases.ts";
import { BUN, bunMapped, targetFile } from "./bun_files.ts";

/** What Bun takes from a tsconfig.json. */
interface Config {
  readonly baseUrl: string | undefined;
  readonly aliases: Aliases | undefined;
}

const NO_CONFIG: Config = { baseUrl: undefined, aliases: undefined };

/** Bun follows one path, as it is written. It passes over a list or a package, which may be sound. */
function* locateBase(io: Session, written: Setting): Task<Setting<string>[]> {
  if (Array.isArray(written.value)) return [];
  const { value: name } = yield* shaped(io, written, TEXT);
  const path = io.rules.resolve(written.path, "..", name);
  if (yield* examine(io, path, FILE)) return [{ ...written, value: path }];
  const isMissing = !isInstalled(written.path) && isPath(name, io.rules) &&
    !(yield* examine(io.untraced(), `${path}.json`, FILE));
  if (!isMissing) return [];
  throw yield* missingAt(io, written, path, "generate");
}

/** Bun skips declarations, and a bare target unless the same file sets `baseUrl`. */
function usableTargets(
  io: Session,
  entry: Setting<string[]>,
  baseUrl: Setting | undefined,
): string[] {
  const isAnchored = (target: string) =>
    baseUrl?.path === entry.path || isPath(target, io.rules) || target.startsWith("${configDir}");
  return entry.value.filter((target) => isAnchored(target) && !/\.d\.[cm]?ts$/.test(target));
}

function* readConfig(io: Session, path: string): Task<Config> {
  const locate = (written: Setting) => locateBase(io, written);
  const config = yield* readTsconfig(io, path, locate, { ignoresNull: true });
  const homeOf = (setting: Setting) => io.rules.dirname(setting.path);
  const base = yield* optional(io, config.settings.get("baseUrl"), TEXT);
  const baseUrl = base?.value ? pathIn(io, base.value, homeOf(base), homeOf(base)) : undefined;
  const entries = (yield* aliasesOf(io, config))
    .map((entry) => ({ ...entry, value: usableTargets(io, entry, base) }))
    .filter(({ value }) => value.length > 0);
  // Among patterns with one start, Bun takes the longest, where TypeScript takes the first.
  entries.sort((a, b) => b.keys.at(-1)!.length - a.keys.at(-1)!.length);
  const home = entries[0] && homeOf(entries[0]);
  return { baseUrl, aliases: home ? toAliases(io, entries, baseUrl ?? home, home) : undefined };
}

function* usableConfig(io: Session, path: string): Task<Config> {
  try {
    return yield* readConfig(io, path);
  } catch (error) {
    // What a package was published with is not the user's to mend.
    if (isInstalled(path) && isBrokenConfig(error)) return NO_CONFIG;
    throw error;
  }
}

/** Where Bun's built-ins differ from Node's: the name that each answers to, or none. */
const BUN_OWN: Readonly<Record<string, string | undefined>> = {
  "bun": "bun",
  "ffi": "bun:ffi",
  "sys": "node:util",
  "node:sys": "node:util",
  "node:ffi": undefined,
  "node:sea": undefined,
  "node:test/reporters": undefined,
  // These packages are replaced, even if they are installed.
  "@vercel/fetch": "@vercel/fetch",
  "abort-controller": "abort-controller",
  "abort-controller/polyfill": "abort-controller",
  "isomorphic-fetch": "isomorphic-fetch",
  "next/dist/compiled/node-fetch": "node-fetch",
  "next/dist/compiled/undici": "undici",
  "next/dist/compiled/ws": "ws",
  "node-fetch": "node-fetch",
  "undici": "undici",
  "utf-8-validate": "utf-8-validate",
  "ws": "ws",
  "ws/lib/websocket": "ws",
};

const BUN_PREFIXED = /^bun:(?:ffi|jsc|main|sqlite|test|wrap)$/;
const OLD_STREAM = /^(?:node:)?(_stream_(?:duplex|passthrough|readable|transform|wrap|writable))$/;

/** The name by which Bun knows a specifier, if that is one of its built-ins. */
function bunBuiltin(specifier: string): string | undefined {
  if (Object.hasOwn(BUN_OWN, specifier)) return BUN_OWN[specifier];
  if (BUN_PREFIXED.test(specifier)) return specifier;
  return OLD_STREAM.test(specifier)
    ? specifier.replace(OLD_STREAM, "node:$1")
    : builtinUrl(specifier);
}

function bunBuiltinOf({ specifier, options }: Job): string | undefined {
  const mayBe = options.builtins !== false || /^(?:node|bun):/.test(specifier);
  return mayBe ? bunBuiltin(specifier) : undefined;
}

function fileAt(job: Job, path: string): Search {
  return fileOrEntry(inDialect(job, bunMapped(job)), job.io.rules.resolve(path));
}

function byAlias(job: Job, match: AliasMatch | undefined): Search {
  return match ? followAlias(job, match, (path) => fileAt(job, path)) : NOTHING;
}

/** A specifier that is no relative path, by a tsconfig.json. */
function* byConfig(job: Job, { aliases, baseUrl }: Config): Search {
  const { io: { rules }, specifier } = job;
  const match = aliases && matchAlias(aliases, specifier);
  // Unlike TypeScript, Bun goes on from an exact entry to a pattern.
  const next = match && match.star === undefined ? matchPattern(aliases, specifier) : undefined;
  const mapped = (yield* byAlias(job, match)) ?? (yield* byAlias(job, next));
  if (mapped) return mapped;
  if (rules.isAbsolute(specifier)) return yield* fileOrEntry(job, rules.resolve(specifier));
  return baseUrl && (yield* fileAt(job, rules.join(baseUrl, specifier)));
}

function* byImports(job: Job, own: Scope): Task<string> {
  const destination = importedDestination(job, yield* filtered(job, own), bunBuiltin);
  if ("path" in destination) return yield* targetFile(job, destination);
  const inner = { ...job, specifier: destination.specifier, start: own.directory };
  if (inner.specifier[0] === "#") throw noPackage(job, inner.specifier);
  return bunBuiltinOf(inner) ?? (yield* resolveName(inner, yield* nearestConfig(inner)));
}

/** A specifier that is no relative path. The result is a file, or the name of a built-in. */
function* resolveName(job: Job, configPath: string | undefined): Task<string> {
  const { io, specifier, start } = job;
  const config = configPath
    ? yield* shared(io, "bun config", configPath, () => usableConfig(io, configPath))
    : NO_CONFIG;
  const mapped = yield* byConfig(job, config);
  if (mapped) return mapped;
  if (io.rules.isAbsolute(specifier)) throw noFile(job);
  const own = yield* scopeOf(job, start);
  if (specifier[0] === "#" && own?.fields.imports) return yield* byImports(job, own);
  const found = yield* requireName(job, own);
  if (found) return found;
  const match = config.aliases && matchAlias(config.aliases, specifier);
  throw deadAlias(job, match) ?? noPackage(job, specifier);
}

function nearestConfig(job: Job): Search {
  return nearest(job.io, job.start, tsconfigNames(job));
}

function* resolve(asked: Job, configPath: string | undefined): Task<string> {
  const { io: { rules }, start } = asked;
  let job = inDialect(asked, BUN);
  const isRelative = isRelativePath(job.specifier, rules);
  if (!isRelative) {
    const builtin = bunBuiltinOf(job);
    if (builtin) return builtin;
    if (/^(?:https?:\/\/|data:)/.test(job.specifier)) return job.specifier;
    if (job.specifier.startsWith("node:")) {
      throw failure(job, "ERR_UNKNOWN_BUILTIN_MODULE", "Bun has no such built-in");
    }
    if (job.specifier.startsWith("file://")) {
      job = { ...job, specifier: pathOfReference(job, start, job.specifier) };
    }
  }
  const query = job.specifier.indexOf("?");
  if (query > 0) job = { ...job, specifier: job.specifier.slice(0, query) };
  const found = isRelative
    ? yield* fileOrEntry(job, joined(start, job.specifier.replaceAll("\\", "/"), rules))
    : yield* resolveName(job, configPath);
  if (!found) throw noFile(job);
  return rules.isAbsolute(found) ? yield* located(job, found) : found;
}

export function* bunRules(job: Job): Task<Ruleset> {
  const path = yield* nearestConfig(job);
  return { key: path ?? "", resolve: (asked) => resolve(asked, path) };
}
