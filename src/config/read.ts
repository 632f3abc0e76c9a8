import { messageOf, quote, UpError } from "../base/errors.ts";
import { toPath } from "../base/paths.ts";
import { done, isThenable, settle, type Task } from "../base/task.ts";
import { copy } from "../base/values.ts";
import { EXTENSIONS, SCRIPT_EXTENSIONS } from "../formats/formats.ts";
import { readData, readText, required } from "../formats/read.ts";
import { readScript } from "../formats/script.ts";
import type { Session } from "../io/session.ts";
import { once } from "../io/store.ts";
import { FILE, lookAt } from "../walk/examine.ts";
import { withDot } from "../walk/query.ts";
import { fromCwd } from "../walk/start.ts";
import type { Loader, ReadConfigOptions, ReadOptions } from "./types.ts";

/** The extensions that a search tries: those of the formats, then those of the loaders. */
export function extensionsOf({ loaders }: ReadOptions): readonly string[] {
  return loaders ? [...new Set([...EXTENSIONS, ...Object.keys(loaders).map(withDot)])] : EXTENSIONS;
}

/** The loader with the longest extension that fits. The key `""` is for files with none. */
function loaderFor(io: Session, path: string, { loaders = {} }: ReadOptions): Loader | undefined {
  const fits = (extension: string) =>
    extension
      ? path.toLowerCase().endsWith(withDot(extension).toLowerCase())
      : !io.rules.extname(path);
  const [longest] = Object.keys(loaders).filter(fits).sort((a, b) => b.length - a.length);
  return longest === undefined ? undefined : loaders[longest];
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

/** The value of a file of any format. It is shared with the cache: copy it before it leaves. */
export function* readValue(io: Session, path: string, options: ReadOptions): Task<unknown> {
  const loader = loaderFor(io, path, options);
  const isScript = SCRIPT_EXTENSIONS.includes(io.rules.extname(path).toLowerCase());
  if (isScript && options.code === false) {
    const message = `Cannot load ${quote(path)}: it is a script and code is turned off, ` +
      "use a data format or allow code";
    throw new UpError("ERR_UP_UNTRUSTED", message, { path });
  }
  if (!loader) return yield* (isScript ? readScript(io, path) : readData(io, path));
  const results = yield* io.remember(
    "file",
    "loaded",
    path,
    () => done(new WeakMap<Loader, unknown>()),
  );
  return yield* once(results, loader, () => runLoader(io, path, loader), io.mode);
}

/** The file of the `file` option, taken from `base`. It is a candidate, and must be there. */
export function* namedFile(io: Session, base: string, file: unknown): Task<string> {
  const path = io.rules.resolve(base, toPath(file, "file", io.rules));
  required(yield* lookAt(io, path, FILE), path);
  return path;
}

export function* readConfig(io: Session, file: unknown, options: ReadConfigOptions): Task<unknown> {
  const path = yield* fromCwd(io, file, "path", options);
  const { format } = options;
  required(yield* lookAt(io, path, FILE), path);
  if (format === "text") return (yield* readText(io, path)).text;
  return copy(yield* (format ? readData(io, path, format) : readValue(io, path, options)));
}
