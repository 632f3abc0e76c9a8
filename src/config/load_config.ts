import { aName } from "../base/checks.ts";
import { quote, UpError } from "../base/errors.ts";
import { chain, done, mapped, type Task } from "../base/task.ts";
import type { Environment } from "../host/environment.ts";
import type { Session } from "../io/session.ts";
import { climb, matchesIn } from "../walk/climb.ts";
import type { Query } from "../walk/query.ts";
import { hasStop, type Route, routeOf } from "../walk/route.ts";
import { assemble, type Findings, type Inputs, variableSources } from "./assemble.ts";
import { withExtended } from "./extends.ts";
import type { Layer } from "./origins.ts";
import { homePlaces, homeQuery, levelQuery } from "./places.ts";
import { namedFile } from "./read.ts";
import { Search } from "./search.ts";
import type { Config, LoadConfigOptions } from "./types.ts";

interface Result extends Findings {
  /** The user's own places, if the search came to them: they change with the environment. */
  readonly homes: string | undefined;
}

/** Goes on with a search in the user's own places, and gives those as text. */
function* searchHomes(
  io: Session,
  search: Search,
  homes: readonly [string, string][],
  options: LoadConfigOptions,
): Task<string> {
  for (const [directory, stem] of homes) {
    if (yield* search.take(yield* matchesIn(io, homeQuery(io, stem, options), directory, 0))) break;
  }
  return homes.join("\0");
}

/** Takes the named file, or else searches. It gives the user's own places, if it came to them. */
function runSearch(
  io: Session,
  search: Search,
  route: Route,
  env: Environment,
  options: LoadConfigOptions,
): Task<string | undefined> {
  const { name } = search;
  if (options.file !== undefined) {
    const path = namedFile(io, route.start, options.file);
    return mapped(chain(path, (path) => search.takeNamed(path)), () => undefined);
  }
  const query = sharedLevelQuery(io, name, options);
  return chain(climb(io, route, query, (matches) => search.take(matches)), () => {
    const usesHome = !search.isDone && (options.home ?? !(hasStop(options) || options.places));
    return usesHome ? searchHomes(io, search, homePlaces(io, name, env), options) : done(undefined);
  });
}

function find(
  io: Session,
  name: string,
  route: Route,
  env: Environment,
  options: LoadConfigOptions,
): Task<Result> {
  const skippedBefore = io.trace.skipped.length;
  const search = new Search(io, name, options);
  return chain(runSearch(io, search, route, env, options), (homes) => {
    const highestFirst = options.extends
      ? withExtended(io, search, options)
      : done(search.found.map(({ layer }) => layer));
    return mapped(highestFirst, (layers) => ({
      layers: layers.toReversed(),
      files: unique(layers.map(pathOf)).reverse(),
      shadowed: search.shadowed,
      skipped: unique(io.trace.skipped.slice(skippedBefore)),
      homes,
    }));
  });
}

function pathOf({ from }: Layer): string {
  return from.path!;
}

function unique(paths: string[]): string[] {
  return paths.length < 2 ? paths : Array.from(new Set(paths));
}

/** Text that is equal for options under which a search finds the same. */
function searchKey(options: LoadConfigOptions): string {
  const { packageKey, places, extensions, allowSymlinks, home, cascade, trustShared, code } =
    options;
  const isDefault = (packageKey ?? places ?? extensions ?? allowSymlinks ?? home ?? cascade ??
    trustShared ?? code ?? options.extends) === undefined;
  if (isDefault && !hasStop(options)) return "";
  const names = [packageKey, places, extensions, allowSymlinks];
  return JSON.stringify([names, home, cascade, trustShared, code, options.extends]);
}

/** Preparing the names costs more than searching a directory that is cached. */
function sharedLevelQuery(io: Session, name: string, options: LoadConfigOptions): Query {
  const queries = options.loaders ? undefined : io.results("config queries");
  if (!queries) return levelQuery(io, name, options);
  const key = `${name}\0${searchKey(options)}`;
  const query = queries.get(key) as Query | undefined ?? levelQuery(io, name, options);
  queries.set(key, query);
  return query;
}

function findOnce(
  io: Session,
  name: string,
  route: Route,
  env: Environment,
  options: LoadConfigOptions,
): Task<Result> {
  const search = () => find(io, name, route, env, options);
  // No key can stand for a function or a context; and a named file is as quick to find again.
  const hasKey = !options.loaders && options.context === undefined && options.file === undefined;
  if (!hasKey || !io.isCached || io.trace.isObserved) return search();
  const table = `config\0${name}\0${route.key}${searchKey(options)}`;
  return chain(io.remember("search", table, route.start, search), (found) => {
    const isCurrent = found.homes === undefined ||
      found.homes === homePlaces(io, name, env).join("\0");
    return isCurrent ? done(found) : search();
  });
}

function notFound(name: string, start: string, denials: number, example?: string): UpError {
  const denied = denials > 0 ? ` (${denials} places were denied)` : "";
  const message = `Cannot find configuration for ${quote(name)} from ${quote(start)}${denied}: ` +
    `add a file such as ${example ?? `.${name}rc.json`}`;
  return new UpError("ERR_UP_NOT_FOUND", message, { path: start });
}

function inputsOn(
  io: Session,
  name: string,
  route: Route,
  options: LoadConfigOptions,
): Task<Inputs> {
  const base = route.start;
  return chain(
    variableSources(io, base, options),
    (sources) =>
      mapped(findOnce(io, name, route, sources.env, options), (findings) => {
        io.throwIfSandboxed();
        if (!options.required || findings.files.length > 0) return { base, findings, sources };
        throw notFound(name, base, findings.skipped.length, options.places?.[0]);
      }),
  );
}

/** Reads the files and variables of a tool. */
export function toolInputs(io: Session, name: string, options: LoadConfigOptions): Task<Inputs> {
  aName(name, "name");
  return chain(routeOf(io, options), (route) => inputsOn(io, name, route, options));
}

export function loadConfig<Value>(
  io: Session,
  name: string,
  options: LoadConfigOptions,
): Task<Config<Value>> {
  return chain(toolInputs(io, name, options), (inputs) => assemble<Value>(io, inputs, options));
}
