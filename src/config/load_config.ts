import { aName } from "../base/checks.ts";
import { quote, UpError } from "../base/errors.ts";
import type { Task } from "../base/task.ts";
import { Environment } from "../host/environment.ts";
import type { Session } from "../io/session.ts";
import { climb, matchesIn } from "../walk/climb.ts";
import type { Query } from "../walk/query.ts";
import { hasStop, type Route, routeOf } from "../walk/route.ts";
import { assemble, type Findings, type Inputs } from "./assemble.ts";
import { readEnvFiles } from "./env_files.ts";
import { withExtended } from "./extends.ts";
import { homePlaces, homeQuery, levelQuery } from "./places.ts";
import { namedFile } from "./read.ts";
import { Search } from "./search.ts";
import type { Config, LoadConfigOptions } from "./types.ts";

interface Result extends Findings {
  /** The user's own places, if the search came to them: they change with the environment. */
  readonly homes: string | undefined;
}

function* find(
  io: Session,
  name: string,
  route: Route,
  env: Environment,
  options: LoadConfigOptions,
): Task<Result> {
  const skippedBefore = io.trace.skipped.length;
  const search = new Search(io, name, options);
  let homes: [string, string][] | undefined;
  if (options.file === undefined) {
    yield* climb(io, route, sharedLevelQuery(io, name, options), (matches) => search.take(matches));
    const usesHome = options.home ?? !(hasStop(options) || options.places);
    if (usesHome && !search.isDone) homes = homePlaces(io, name, env);
  } else {
    yield* search.takeNamed(yield* namedFile(io, route.start, options.file));
  }
  for (const [directory, stem] of homes ?? []) {
    if (yield* search.take(yield* matchesIn(io, homeQuery(io, stem, options), directory, 0))) break;
  }
  const layers = options.extends
    ? yield* withExtended(io, search, options)
    : search.found.map(({ layer }) => layer);
  const skipped = [...new Set(io.trace.skipped.slice(skippedBefore))];
  return {
    layers: layers.toReversed(),
    files: [...new Set(layers.map(({ from }) => from.path!))].reverse(),
    shadowed: search.shadowed,
    skipped,
    homes: homes?.join("\0"),
  };
}

/** Text that is equal for options under which a search finds the same. */
function searchKey(options: LoadConfigOptions): string {
  const { packageKey, places, extensions, allowSymlinks, home, cascade, trustShared, code } =
    options;
  const parts = [
    packageKey,
    places,
    extensions,
    allowSymlinks,
    home,
    cascade,
    trustShared,
    code,
    options.extends,
  ];
  return parts.every((part) => part === undefined) && !hasStop(options)
    ? ""
    : JSON.stringify(parts);
}

/** Preparing the names costs more than searching a directory that is cached. */
function sharedLevelQuery(io: Session, name: string, options: LoadConfigOptions): Query {
  const queries = options.loaders ? undefined : io.results("config queries");
  const key = `${name}\0${searchKey(options)}`;
  const query = queries?.get(key) as Query | undefined ?? levelQuery(io, name, options);
  queries?.set(key, query);
  return query;
}

function* findOnce(
  io: Session,
  name: string,
  route: Route,
  env: Environment,
  options: LoadConfigOptions,
): Task<Result> {
  const search = () => find(io, name, route, env, options);
  // No key can stand for a function or a context; and a named file is as quick to find again.
  const hasKey = !options.loaders && options.context === undefined && options.file === undefined;
  if (!hasKey || !io.isCached || io.trace.isObserved) return yield* search();
  const table = `config\0${name}\0${route.key}${searchKey(options)}`;
  const found = yield* io.remember("search", table, route.start, search);
  const isCurrent = found.homes === undefined ||
    found.homes === homePlaces(io, name, env).join("\0");
  return isCurrent ? found : yield* search();
}

/** Reads the files and variables of a tool. */
export function* toolInputs(io: Session, name: string, options: LoadConfigOptions): Task<Inputs> {
  aName(name, "name");
  const route = yield* routeOf(io, options);
  const sources = options.envFile === undefined
    ? { env: new Environment(options, io.rules) }
    : yield* readEnvFiles(io, route.start, options);
  const found = yield* findOnce(io, name, route, sources.env, options);
  io.throwIfSandboxed();
  if (options.required && found.files.length === 0) {
    const denials = found.skipped.length > 0 ? ` (${found.skipped.length} places were denied)` : "";
    const message =
      `Cannot find configuration for ${quote(name)} from ${quote(route.start)}${denials}: ` +
      `add a file such as ${options.places?.[0] ?? `.${name}rc.json`}`;
    throw new UpError("ERR_UP_NOT_FOUND", message, { path: route.start });
  }
  return { base: route.start, findings: found, sources };
}

export function* loadConfig<Value>(
  io: Session,
  name: string,
  options: LoadConfigOptions,
): Task<Config<Value>> {
  return yield* assemble(io, yield* toolInputs(io, name, options), options);
}
