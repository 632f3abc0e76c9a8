import { codeOf, quote, UpError } from "../base/errors.ts";
import type { Task } from "../base/task.ts";
import { isPlain } from "../base/values.ts";
import { MAX_NESTING } from "../formats/limits.ts";
import { required } from "../formats/read.ts";
import { REAL_PATH } from "../host/facts.ts";
import type { Session } from "../io/session.ts";
import { resolveFrom } from "../resolve/resolve.ts";
import { matchesIn } from "../walk/examine.ts";
import { toQuery } from "../walk/query.ts";
import { fileLayer, invalidConfig, type Layer, originOfLayer } from "./origins.ts";
import { extensionsOf, readValue } from "./read.ts";
import type { ReadOptions } from "./types.ts";

/** The file that a package name means. A package may export itself to `import` alone. */
function* locatePackage(
  io: Session,
  name: string,
  directory: string,
  extensions: readonly string[],
): Task<string> {
  // Node's own extensions come first, so that `index.js` is not passed over for `index.json`.
  const options = { builtins: false, extensions: [...new Set([".js", ...extensions])] };
  try {
    return yield* resolveFrom(io, name, directory, options);
  } catch (error) {
    if (codeOf(error) !== "ERR_PACKAGE_PATH_NOT_EXPORTED") throw error;
    return yield* resolveFrom(io, name, directory, { ...options, mode: "import" });
  }
}

function* locate(io: Session, name: string, declarer: string, options: ReadOptions): Task<string> {
  const directory = io.rules.dirname(declarer);
  const extensions = extensionsOf(options);
  const failure = `Cannot extend ${quote(name)} in ${quote(declarer)}`;
  if (/^\.\.?(?:[/\\]|$)/.test(name) || io.rules.isAbsolute(name)) {
    const query = { ...toQuery(name, { extensions }, "first", io.rules), index: undefined };
    const [match] = yield* matchesIn(io, query, directory, 0);
    if (match) return match.path;
    const path = io.rules.resolve(directory, name);
    const real = yield* io.ask(REAL_PATH, path);
    if (typeof real !== "string" && real.refusal) required(real, path);
    throw new UpError("ERR_UP_NOT_FOUND", `${failure}: there is no file ${quote(path)}`, { path });
  }
  try {
    return yield* locatePackage(io, name, directory, extensions);
  } catch (cause) {
    if (!(cause instanceof UpError)) throw cause;
    const message = `${failure} (a path must start with ./): ${cause.message}`;
    throw new UpError(cause.code, message, { path: declarer, specifier: name, cause });
  }
}

/** Takes the `extends` key out of a layer. */
function split(layer: Layer): { names: string[]; rest: Layer } {
  if (!isPlain(layer.value) || !Object.hasOwn(layer.value, "extends")) {
    return { names: [], rest: layer };
  }
  const { extends: written, ...value } = layer.value;
  const names = [written ?? []].flat();
  if (names.every((name): name is string => typeof name === "string" && /^[^\0]+$/.test(name))) {
    return { names, rest: { ...layer, value } };
  }
  const message = "expected a path or a package name, or a list of them";
  throw invalidConfig([{ key: "extends", message, origin: originOfLayer(layer) }]);
}

/**
 * Puts what each layer extends under it. Layers are given and returned highest first, so a file
 * that is extended twice is taken once, at the place where it counts most.
 */
export function* withExtended(
  io: Session,
  layers: readonly Layer[],
  options: ReadOptions,
): Task<Layer[]> {
  const result: Layer[] = [];
  const taken = new Set<string>();
  function* visit(layer: Layer, chain: readonly string[]): Task<void> {
    const path = required(yield* io.ask(REAL_PATH, layer.from.path!), layer.from.path!);
    if (chain.includes(path)) {
      const links = [...chain, path].map(quote).join(" -> ");
      const message = `Cannot extend in a cycle: ${links}, remove one link`;
      throw new UpError("ERR_UP_CYCLE", message, { path });
    }
    if (chain.length > MAX_NESTING) {
      const message = `Cannot extend ${quote(path)}: ` +
        `the chain is over ${MAX_NESTING} files long, shorten it`;
      throw new UpError("ERR_UP_LIMIT", message, { path });
    }
    if (taken.has(path)) return;
    taken.add(path);
    const { names, rest } = split(layer);
    result.push(rest);
    for (const name of names.toReversed()) {
      const base = yield* locate(io, name, path, options);
      yield* visit(fileLayer(base, yield* readValue(io, base, options)), [...chain, path]);
    }
  }
  for (const layer of layers) yield* visit(layer, []);
  return result;
}
