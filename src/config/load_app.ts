import { invalid, isObject } from "../base/checks.ts";
import { quote, UpError } from "../base/errors.ts";
import { child, isWithin, toPath } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { isPlain } from "../base/values.ts";
import { required } from "../formats/read.ts";
import { type Environment, hiddenVariable } from "../host/environment.ts";
import { isAbsent, LINK_STATUS, STATUS } from "../host/facts.ts";
import type { Session } from "../io/session.ts";
import { entryPoint, nearestManifest } from "../project/find_package.ts";
import { matchesIn } from "../walk/climb.ts";
import { DIRECTORY, examine, lookAt } from "../walk/examine.ts";
import { withEach } from "../walk/query.ts";
import { Route } from "../walk/route.ts";
import { startOf } from "../walk/start.ts";
import { assemble, type Findings, type Inputs, variableSources } from "./assemble.ts";
import { invalidConfig, type Layer } from "./origins.ts";
import { configQuery } from "./places.ts";
import { extensionsOf, namedFile, readLayer } from "./read.ts";
import { checkTrust } from "./trust.ts";
import type { Config, LoadAppConfigOptions } from "./types.ts";

const SEPARATOR = /[/\\]/;

/** A variable without the spaces that `set A = b && …` leaves. An empty one is unset. */
function setting(env: Environment, name: string): string | undefined {
  return (env.own(name) ?? env.respelled(name) ?? env.get(name))?.trim() || undefined;
}

/** The layer that a variable names. A path is none: sh has `ENV` for its start-up file. */
function layerOf(env: Environment, variable: string): string | undefined {
  const value = setting(env, variable);
  if (!value || !SEPARATOR.test(value)) return value?.toLowerCase();
  if (variable !== "NODE_ENV") return undefined;
  const message = "a variable that names a layer must hold no path separator, change or unset it";
  throw invalidConfig([{
    key: variable,
    message,
    origin: { source: "env", variable, overridden: [] },
  }]);
}

/** The names of an application's layers, lowest first, and those that `ENV` and `NODE_ENV` give. */
function layerNames(
  base: string,
  env: Environment,
): { names: string[]; stage: string | undefined; nodeEnv: string | undefined } {
  if (SEPARATOR.test(base)) throw invalid("base", "a name with no path separator", base);
  // Production must not start on defaults because a flag was forgotten.
  if (env.hides("NODE_ENV")) throw hiddenVariable("NODE_ENV");
  const stage = layerOf(env, "ENV");
  const nodeEnv = layerOf(env, "NODE_ENV");
  const user = layerOf(env, "USER") ?? layerOf(env, "USERNAME");
  const personal = user ? [user, stage && `${user}.${stage}`, nodeEnv && `${user}.${nodeEnv}`] : [];
  const lower = [base.toLowerCase(), stage, nodeEnv, ...personal]
    .filter((name): name is string => name !== undefined && name !== "local" && name !== "schema");
  return { names: [...new Set(lower), "local"], stage, nodeEnv };
}

/** The directory of the package that holds `cwd` or the entry script, or else the start itself. */
function* appRoot(io: Session, options: LoadAppConfigOptions): Task<string> {
  const { cwd, file, envFile, trustShared } = options;
  const script = cwd === undefined ? yield* entryPoint(io.mode) : undefined;
  const isOwn = script !== undefined && !/[/\\]node_modules[/\\]/.test(script);
  const start = isOwn ? io.rules.dirname(script) : yield* startOf(io, cwd);
  const manifest = yield* nearestManifest(io, new Route(start, {}, io.rules));
  if (!manifest) return start;
  const root = io.rules.dirname(manifest.path);
  // Named files are not checked themselves, and a planted manifest would choose which are meant.
  const movesNames = root !== start && (file ?? envFile) !== undefined;
  if (movesNames && !trustShared) yield* checkTrust(io, root, manifest.path);
  return root;
}

function notFound(path: string, reason: string): UpError {
  return new UpError(
    "ERR_UP_NOT_FOUND",
    `Cannot load configuration from ${quote(path)}: ${reason}`,
    { path },
  );
}

function expectObject(layer: Layer, fits: (value: unknown) => boolean = isPlain): Layer {
  if (fits(layer.value)) return layer;
  const origin = { ...layer.from, overridden: [] };
  throw invalidConfig([{ key: "", message: "expected an object", origin }]);
}

/** Throws for the first of these candidates that was denied. */
function* throwIfDenied(io: Session, candidates: readonly string[]): Task<void> {
  for (const path of candidates) required(yield* io.ask(STATUS, path), path);
}

/** Throws if a layer's name is that of a broken link, as when its volume is not mounted. */
function* throwIfDangling(io: Session, directory: string, names: readonly string[]): Task<void> {
  for (const name of names) {
    const path = child(directory, name, io.rules);
    if ((yield* io.ask(LINK_STATUS, path)).kind !== "symlink") continue;
    if ((yield* io.ask(STATUS, path)).kind !== "missing") continue;
    throw notFound(path, "it is a link to nothing, restore its target or remove it");
  }
}

function* findLayers(
  io: Session,
  root: string,
  env: Environment,
  options: LoadAppConfigOptions,
): Task<Findings> {
  const { names, stage, nodeEnv } = layerNames(options.base ?? "default", env);
  const dir = options.dir ?? setting(env, "NODE_CONFIG_DIR") ?? "config";
  const directory = io.rules.resolve(root, toPath(dir, "dir", io.rules));
  const status = yield* lookAt(io, directory, DIRECTORY);
  if (status.kind !== "directory") {
    if (isAbsent(status) && status.refusal) required(status, directory);
    throw notFound(
      directory,
      `there is no such directory, create it or set "dir" or NODE_CONFIG_DIR`,
    );
  }

  const shadowed: string[] = [];
  const { skipped } = io.trace;
  const skippedBefore = skipped.length;
  const level = isWithin(directory, root, io.rules) ? root : directory;
  const extensions = extensionsOf(options);
  const rank = (path: string) => extensions.indexOf(io.rules.extname(path).toLowerCase());
  function* read(place: string, name: string): Task<Layer | undefined> {
    const known = skipped.length;
    const fileNames = withEach(name, extensions);
    const [match, ...losers] = yield* matchesIn(io, configQuery(io, fileNames), place, 0);
    // Production must not start on defaults, nor on a file that the denied one would have beaten.
    if (name === nodeEnv || name === stage) {
      const counts = (path: string) => !match || rank(path) < rank(match.path);
      yield* throwIfDenied(io, skipped.slice(known).filter(counts));
      if (!match) yield* throwIfDangling(io, place, fileNames);
    }
    if (!match) return undefined;
    shadowed.push(...losers.map(({ path }) => path));
    if (!options.trustShared) yield* checkTrust(io, level, match.path);
    return yield* readLayer(io, match.path, options);
  }
  function* readAll(place: string): Task<Map<string, Layer>> {
    const layers = new Map<string, Layer>();
    if (place !== directory && !(yield* examine(io, place, DIRECTORY))) return layers;
    for (const name of names) {
      const layer = yield* read(place, name);
      if (layer) layers.set(name, expectObject(layer));
    }
    return layers;
  }

  const files = yield* readAll(directory);
  if (files.size === 0) {
    yield* throwIfDenied(io, skipped.slice(skippedBefore));
    throw notFound(directory, `it holds no layer, add ${names[0]}.json or the like`);
  }
  if (options.strict && !files.has(nodeEnv ?? "")) {
    throw notFound(
      directory,
      nodeEnv
        ? `it holds no layer for NODE_ENV, add ${nodeEnv}.json or the like`
        : `"strict" needs NODE_ENV, set it`,
    );
  }
  const derived = [...(yield* readAll(child(directory, "derived", io.rules))).values()];
  const verifiers = [...(yield* readAll(child(directory, "verify", io.rules))).values()];
  const schemaFile = options.schema ? undefined : yield* read(directory, "schema");
  const isSchema = (value: unknown) => isObject(value) || "~standard" in Object(value);
  const layers = [...files.values()];
  return {
    layers,
    files: layers.map(({ from }) => from.path!),
    shadowed,
    skipped,
    derived,
    verifiers,
    schema: schemaFile && {
      value: expectObject(schemaFile, isSchema).value as object,
      path: schemaFile.from.path!,
      level,
    },
  };
}

function* findNamed(io: Session, root: string, options: LoadAppConfigOptions): Task<Findings> {
  const path = yield* namedFile(io, root, options.file);
  const layer = expectObject(yield* readLayer(io, path, options));
  return { layers: [layer], files: [path], shadowed: [], skipped: io.trace.skipped };
}

/** Reads the files and variables of an application. */
export function* appInputs(io: Session, options: LoadAppConfigOptions): Task<Inputs> {
  const root = yield* appRoot(io, options);
  const sources = yield* variableSources(io, root, options);
  const findings = options.file === undefined
    ? yield* findLayers(io, root, sources.env, options)
    : yield* findNamed(io, root, options);
  return { base: root, findings, sources };
}

export function* loadAppConfig<Value>(
  io: Session,
  options: LoadAppConfigOptions,
): Task<Config<Value>> {
  return yield* assemble(io, yield* appInputs(io, options), options);
}
