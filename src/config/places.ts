import { invalid } from "../base/checks.ts";
import type { Environment } from "../host/environment.ts";
import { homeDirectory, otherToolDirectories, userDirectory } from "../host/locations.ts";
import type { Session } from "../io/session.ts";
import { type Query, toQuery, withEach } from "../walk/query.ts";
import { extensionsOf } from "./read.ts";
import type { LoadConfigOptions } from "./types.ts";

/** The query for every one of these files, whatever the case of its extension. */
export function configQuery(io: Session, names: readonly string[], allowSymlinks?: boolean): Query {
  const query = toQuery(names, { allowSymlinks }, "all", io.rules);
  query.ignoresExtensionCase = true;
  return query;
}

function bareThenEach(stem: string, options: LoadConfigOptions): string[] {
  return [stem, ...withEach(stem, options.extensions ?? extensionsOf(options))];
}

/** What to look for in each directory on the way up, in order. */
export function levelQuery(io: Session, name: string, options: LoadConfigOptions): Query {
  const { places, extensions, allowSymlinks } = options;
  if (!places && /[/\\]/.test(name)) throw invalid("name", `no separator, or else "places"`, name);
  const names = places?.flatMap((place) => [place, ...withEach(place, extensions ?? [])]) ?? [
    "package.json",
    "deno.json",
    "deno.jsonc",
    ...bareThenEach(`.${name}rc`, options),
    ...bareThenEach(`.config/${name}rc`, options),
    ...withEach(`${name}.config`, extensions ?? extensionsOf(options)),
    // Last, so that it beats no file that cosmiconfig takes, which looks here only if told to.
    "package.yaml",
  ];
  return configQuery(io, names, allowSymlinks);
}

/** The user's own directories, in order, each with the stem of the file to look for in it. */
export function homePlaces(io: Session, name: string, env: Environment): [string, string][] {
  const config = userDirectory("config", env, io.rules);
  const home = homeDirectory(env, io.rules);
  const places: [string, string][] = [];
  if (config !== undefined) places.push([io.rules.join(config, name), "config"]);
  if (home !== undefined) places.push([home, `.${name}rc`]);
  for (const other of otherToolDirectories(name, env, io.rules)) places.push([other, "config"]);
  return places;
}

/** What to look for in one of the {@linkcode homePlaces}. */
export function homeQuery(io: Session, stem: string, options: LoadConfigOptions): Query {
  return configQuery(io, bareThenEach(stem, options), options.allowSymlinks);
}
