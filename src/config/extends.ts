import { codeOf, quote, UpError } from "../base/errors.ts";
import { isWindows, isWithin, parentOf } from "../base/paths.ts";
import type { Task } from "../base/task.ts";
import { isPlain } from "../base/values.ts";
import { MAX_NESTING } from "../formats/limits.ts";
import { required } from "../formats/read.ts";
import { isAbsent, REAL_PATH, STATUS } from "../host/facts.ts";
import type { Session } from "../io/session.ts";
import { resolveFrom } from "../resolve/node.ts";
import { matchesIn } from "../walk/climb.ts";
import { toQuery } from "../walk/query.ts";
import { invalidConfig, type Layer, originIn } from "./origins.ts";
import { extensionsOf, readLayer } from "./read.ts";
import type { Found, Search } from "./search.ts";
import { checkTrust, commonLevel } from "./trust.ts";
import type { LayerOptions } from "./types.ts";

/** What a layer builds on: a file or package by its name, or an object that stands in its place. */
type Base = { readonly key: "extends" | "$import"; readonly name: string } | Layer;

const PATH = /^\.\.?(?:[/\\]|$)/;

/** The file that a package name means. A package may export itself to `import` alone. */
function* locatePackage(
  io: Session,
  name: string,
  directory: string,
  extensions: readonly string[],
): Task<string> {
  // Node's own extensions come first, so that `index.js` is not passed over for `index.json`.
  const options = {
    builtins: false,
    like: "node" as const,
    extensions: [...new Set([".js", ...extensions])],
    // Who owns a link on the way matters as much as who owns the file.
    preserveSymlinks: true,
  };
  try {
    return yield* resolveFrom(io, name, directory, options);
  } catch (error) {
    if (codeOf(error) !== "ERR_PACKAGE_PATH_NOT_EXPORTED") throw error;
    return yield* resolveFrom(io, name, directory, { ...options, mode: "import" });
  }
}

/** The file that a path means, as it is written or else with one of the extensions. */
function* locateFile(
  io: Session,
  path: string,
  extensions: readonly string[],
  failure: string,
): Task<string> {
  const query = { ...toQuery(path, { extensions }, "first", io.rules), index: undefined };
  const [match] = yield* matchesIn(io, query, io.rules.dirname(path), 0);
  if (match) return match.path;
  const real = yield* io.ask(REAL_PATH, path);
  if (typeof real !== "string" && real.refusal) required(real, path);
  throw new UpError("ERR_UP_NOT_FOUND", `${failure}: there is no file ${quote(path)}`, { path });
}

/** Checks the manifest that led to a package's file: a planted one could name anyone's script. */
function* checkManifest(io: Session, name: string, directory: string): Task<void> {
  const packageName = name.split("/", name.startsWith("@") ? 2 : 1).join("/");
  for (let at: string | undefined = directory; at !== undefined; at = parentOf(at, io.rules)) {
    const manifest = io.rules.join(at, "node_modules", packageName, "package.json");
    if (!isAbsent(yield* io.ask(STATUS, manifest))) return yield* checkTrust(io, at, manifest);
  }
}

/**
 * The file that a base names, checked as if a search had found it, and the level of that search.
 * `extends` starts from the real location of the file that says it, `$import` from the given one.
 */
function* locate(
  io: Session,
  { key, name }: Exclude<Base, Layer>,
  { layer, level: ownLevel }: Found,
  realPath: string,
  options: LayerOptions,
): Task<{ path: string; level: string }> {
  const { rules } = io;
  const isImport = key === "$import";
  const declarer = isImport ? layer.from.path! : realPath;
  const directory = rules.dirname(declarer);
  const extensions = isImport ? [] : extensionsOf(options);
  const failure = `Cannot ${isImport ? "import" : "extend"} ${quote(name)} in ${quote(declarer)}`;
  const isPath = isImport || PATH.test(name) || rules.isAbsolute(name);
  let path: string;
  try {
    path = isPath
      ? yield* locateFile(io, rules.resolve(directory, name), extensions, failure)
      : yield* locatePackage(io, name, directory, extensions);
  } catch (cause) {
    if (isPath || !(cause instanceof UpError)) throw cause;
    const message = `${failure}: ${cause.message}`;
    throw new UpError(cause.code, message, { path: declarer, specifier: name, cause });
  }

  const start = isWithin(directory, ownLevel, rules) ? ownLevel : directory;
  // With no owner to go by, any path to another folder of the drive would be refused.
  const isExempt = isPath && isWindows(rules) && !isWithin(path, start, rules);
  const level = isExempt ? rules.dirname(path) : commonLevel(io, start, path);
  if (!options.trustShared) {
    yield* checkTrust(io, level, path);
    if (!isPath) yield* checkManifest(io, name, directory);
  }
  return { path: isPath ? path : required(yield* io.ask(REAL_PATH, path), path), level };
}

/** The entries of one key of a layer, lowest first. */
function* basesUnder(layer: Layer, key: "extends" | "$import", written: unknown): Task<Base[]> {
  const bases: Base[] = [];
  for (const [index, entry] of ([written ?? []].flat() as unknown[]).entries()) {
    const keys = Array.isArray(written) ? [key, String(index)] : [key];
    if (typeof entry === "string" && /^[^\0]+$/.test(entry)) bases.push({ key, name: entry });
    else if (key === "extends" && isPlain(entry)) {
      bases.push({ ...layer, value: entry, prefix: [...layer.prefix ?? [], ...keys] });
    } else {
      const expected = key === "extends" ? "a path, a package name or an object" : "a path";
      const message = `expected ${expected}, or a list of them`;
      throw invalidConfig([{ key, message, origin: yield* originIn(layer, keys) }]);
    }
  }
  return bases;
}

/** Takes what a layer builds on out of it. */
function* split(layer: Layer): Task<{ bases: Base[]; rest: Layer }> {
  const { value } = layer;
  if (typeof value === "string") {
    return { bases: yield* basesUnder(layer, "extends", value), rest: { ...layer, value: {} } };
  }
  if (!isPlain(value)) return { bases: [], rest: layer };
  const { extends: extended, $import: imported, ...rest } = value;
  return {
    bases: [
      ...yield* basesUnder(layer, "extends", extended),
      ...yield* basesUnder(layer, "$import", imported),
    ],
    rest: { ...layer, value: rest },
  };
}

function checkChain(path: string, chain: readonly string[], depth: number): void {
  if (chain.includes(path)) {
    const links = [...chain, path].map(quote).join(" -> ");
    const message = `Cannot extend in a cycle: ${links}, remove one link`;
    throw new UpError("ERR_UP_CYCLE", message, { path });
  }
  if (depth > MAX_NESTING) {
    const message = `Cannot extend ${quote(path)}: ` +
      `the chain is over ${MAX_NESTING} links long, shorten it`;
    throw new UpError("ERR_UP_LIMIT", message, { path });
  }
}

/**
 * The layers of a search, each followed by what it builds on. They come highest first, so a file
 * that is extended twice is taken once, at the place where it counts most.
 */
export function* withExtended(io: Session, search: Search, options: LayerOptions): Task<Layer[]> {
  const result: Layer[] = [];
  const taken = new Set<unknown>();
  const isNew = (item: unknown) => !taken.has(item) && Boolean(taken.add(item));
  function* realPathOf(path: string): Task<string> {
    return required(yield* io.ask(REAL_PATH, path), path);
  }
  /** `chain` holds the real paths of the files that lead here, the layer's own last. */
  function* visit(found: Found, chain: readonly string[], depth: number): Task<void> {
    const { bases, rest } = yield* split(found.layer);
    result.push(rest);
    for (const base of bases.toReversed()) {
      if (!("name" in base)) {
        checkChain(chain.at(-1)!, [], depth + 1);
        if (isNew(base.value)) yield* visit({ ...found, layer: base }, chain, depth + 1);
        continue;
      }
      const { path, level } = yield* locate(io, base, found, chain.at(-1)!, options);
      const realPath = yield* realPathOf(path);
      checkChain(realPath, chain, depth + 1);
      if (!isNew(realPath)) continue;
      const layer =
        yield* (base.key === "$import" ? search.read(path) : readLayer(io, path, options));
      if (layer) yield* visit({ layer, level }, [...chain, realPath], depth + 1);
    }
  }
  for (const found of search.found) {
    const realPath = yield* realPathOf(found.layer.from.path!);
    if (isNew(realPath)) yield* visit(found, [realPath], 0);
  }
  return result;
}
