import { isObject } from "../base/checks.ts";
import { quote, UpError } from "../base/errors.ts";
import { child, isWithin, toPath } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { isPlain } from "../base/values.ts";
import { required } from "../formats/read.ts";
import type { Environment } from "../host/environment.ts";
import { isAbsent } from "../host/facts.ts";
import type { Session } from "../io/session.ts";
import { entryPoint } from "../project/entry_point.ts";
import { nearestManifest } from "../project/find_package.ts";
import { DIRECTORY, examine, lookAt, matchesIn } from "../walk/examine.ts";
import { Route } from "../walk/route.ts";
import { startOf } from "../walk/start.ts";
import { layerNames } from "./app_layers.ts";
import { assemble, type Findings } from "./assemble.ts";
import { fileLayer, invalidConfig, type Layer, originOfLayer } from "./origins.ts";
import { configQuery, withEach } from "./places.ts";
import { extensionsOf, namedFile, readValue } from "./read.ts";
import { checkTrust } from "./trust.ts";
import type { Config, LoadAppConfigOptions } from "./types.ts";
import { variableSourcesOf } from "./variables.ts";

/** The directory of the package that holds `cwd` or the entry script, or else the start itself. */
function* appRoot(io: Session, { cwd }: LoadAppConfigOptions): Task<string> {
  const script = cwd === undefined ? yield* entryPoint(io.mode) : undefined;
  const isOwn = script !== undefined && !/[/\\]node_modules[/\\]/.test(script);
  const start = isOwn ? io.rules.dirname(script) : yield* startOf(io, cwd);
  const manifest = yield* nearestManifest(io, new Route(start, {}, io.rules));
  return manifest ? io.rules.dirname(manifest.path) : start;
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
  throw invalidConfig([{ key: "", message: "expected an object", origin: originOfLayer(layer) }]);
}

function* findLayers(
  io: Session,
  root: string,
  env: Environment,
  options: LoadAppConfigOptions,
): Task<Findings> {
  const { names, nodeEnv } = layerNames(options.base ?? "default", env);
  const dir = options.dir ?? (env.get("NODE_CONFIG_DIR") || "config");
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
  function* read(place: string, name: string): Task<Layer | undefined> {
    const query = configQuery(io, withEach(name, extensionsOf(options)));
    const [match, ...losers] = yield* matchesIn(io, query, place, 0);
    if (!match) return undefined;
    shadowed.push(...losers.map(({ path }) => path));
    const level = isWithin(directory, root, io.rules) ? root : directory;
    if (!options.trustShared) yield* checkTrust(io, level, match.path);
    return fileLayer(match.path, yield* readValue(io, match.path, options));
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
  const schema = schemaFile && expectObject(schemaFile, isSchema).value as object;
  return {
    files: [...files.values()],
    shadowed,
    skipped: io.trace.skipped,
    derived,
    verifiers,
    schema,
  };
}

function* findNamed(io: Session, root: string, options: LoadAppConfigOptions): Task<Findings> {
  const path = yield* namedFile(io, root, options.file);
  const layer = expectObject(fileLayer(path, yield* readValue(io, path, options)));
  return { files: [layer], shadowed: [], skipped: io.trace.skipped };
}

export function* loadAppConfig<Value>(
  io: Session,
  options: LoadAppConfigOptions,
): Task<Config<Value>> {
  const root = yield* appRoot(io, options);
  const sources = yield* variableSourcesOf(io, root, options);
  const findings = options.file === undefined
    ? yield* findLayers(io, root, sources.env, options)
    : yield* findNamed(io, root, options);
  return yield* assemble(findings, sources, options);
}
