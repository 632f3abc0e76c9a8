import { messageOf, quote, UpError } from "../base/errors.ts";
import { toPath, withDot } from "../base/paths.ts";
import { chain, done, isThenable, mapped, settle, type Task } from "../base/task.ts";
import { copy } from "../base/values.ts";
import { EXTENSIONS, readData, readDocument, SCRIPT_EXTENSIONS } from "../formats/formats.ts";
import { readText, required } from "../formats/read.ts";
import { callWithContext, readScript } from "../formats/script.ts";
import type { Session } from "../io/session.ts";
import { once } from "../io/store.ts";
import { FILE, lookAt } from "../walk/examine.ts";
import { fromCwd } from "../walk/start.ts";
import { fileLayer, type Layer } from "./origins.ts";
import type { LayerOptions, Loader, ReadConfigOptions, ReadOptions } from "./types.ts";

/** The keys of `loaders` that stand for no extension. `noExt` and `default` are cosmiconfig's. */
const NOT_EXTENSIONS = ["", "noExt", "default"];

function loaderExtensions(loaders: object): string[] {
  return Object.keys(loaders).filter((key) => !NOT_EXTENSIONS.includes(key));
}

/** The extensions that a search tries: those of the formats, then those of the loaders. */
export function extensionsOf({ loaders }: ReadOptions): readonly string[] {
  if (!loaders) return EXTENSIONS;
  return [...new Set([...EXTENSIONS, ...loaderExtensions(loaders).map(withDot)])];
}

/** Whether a file is code, by its name. */
export function isScript(io: Session, path: string): boolean {
  return SCRIPT_EXTENSIONS.includes(io.rules.extname(path).toLowerCase());
}

/** The loader with the longest extension that fits, or else the one for files that no format has. */
function loaderFor(io: Session, path: string, { loaders }: ReadOptions): Loader | undefined {
  if (!loaders) return undefined;
  const [longest] = loaderExtensions(loaders)
    .filter((extension) => path.toLowerCase().endsWith(withDot(extension).toLowerCase()))
    .sort((a, b) => b.length - a.length);
  if (longest !== undefined) return loaders[longest];
  const extension = io.rules.extname(path).toLowerCase();
  if (!extension) return loaders[""] ?? loaders.noExt;
  return EXTENSIONS.includes(extension) ? undefined : loaders.default;
}

function* runLoader(io: Session, path: string, loader: Loader): Task<unknown> {
  const { text } = yield* readText(io, path);
  const fail = (cause: unknown): never => {
    throw new UpError("ERR_UP_PARSE", `Cannot parse ${quote(path)}: ${messageOf(cause)}`, {
      path,
      cause,
    });
  };
  let result: unknown;
  try {
    result = loader(text, path);
  } catch (cause) {
    fail(cause);
  }
  return (yield* settle(isThenable(result) ? result.then(undefined, fail) : result, "loaders")) ??
    {};
}

function readWith(io: Session, path: string, loader: Loader): Task<unknown> {
  return chain(
    io.remember("file", "loaded", path, () => done(new WeakMap<Loader, unknown>())),
    (byLoader) => once(byLoader, loader, () => runLoader(io, path, loader), io.mode),
  );
}

function* runScript(
  io: Session,
  path: string,
  loader: Loader | undefined,
  { code, context }: LayerOptions,
): Task<unknown> {
  if (code === false) {
    const message = `Cannot load ${quote(path)}: it is a script and code is turned off, ` +
      "use a data format or allow code";
    throw new UpError("ERR_UP_UNTRUSTED", message, { path });
  }
  const value = yield* (loader ? readWith(io, path, loader) : readScript(io, path));
  return context === undefined ? value : yield* callWithContext(io, path, value, context);
}

/** The layer of a file of any format. It is shared with the cache: copy what leaves. */
export function readLayer(io: Session, path: string, options: LayerOptions): Task<Layer> {
  const loader = loaderFor(io, path, options);
  const toLayer = (value: unknown) => fileLayer(path, value);
  if (isScript(io, path)) return mapped(runScript(io, path, loader, options), toLayer);
  if (loader) return mapped(readWith(io, path, loader), toLayer);
  return mapped(readDocument(io, path), (document) => fileLayer(path, document.value, document));
}

/** The file of the `file` option, taken from `base`. It is a candidate, and must be there. */
export function* namedFile(io: Session, base: string, file: unknown): Task<string> {
  const path = io.rules.resolve(base, toPath(file, "file", io.rules));
  required(yield* lookAt(io, path, FILE), path);
  return path;
}

export function* readConfig(io: Session, file: unknown, options: ReadConfigOptions): Task<unknown> {
  const path = yield* fromCwd(io, file, "path", options);
  const { format, loaders, code } = options;
  required(yield* lookAt(io, path, FILE), path);
  if (format === "text") return (yield* readText(io, path)).text;
  if (format) return copy(yield* readData(io, path, format));
  return copy((yield* readLayer(io, path, { loaders, code })).value);
}
