import { isThenable, perform, type Task, waitFor } from "../base/task.ts";
import { own } from "../base/values.ts";
import { BYTES, isAbsent, REAL_PATH } from "../host/facts.ts";
import { threw, unsupported } from "../host/script_errors.ts";
import { forgetScript, isNamespace, loadScript } from "../host/scripts.ts";
import { Session } from "../io/session.ts";
import { decode } from "./encoding.ts";
import { readText, required } from "./read.ts";

/** The default export, or `module.exports`, or else the named exports as an object. */
function exported(exports: unknown): unknown {
  let value = exports;
  if (isNamespace(value)) value = "default" in value ? value.default : { ...value };
  // A module compiled to CommonJS marks itself, and keeps its default export in a property.
  if (own(value, "__esModule") && own(value, "default") !== undefined) {
    value = own(value, "default");
  }
  return value;
}

/** The value of a script, run by the runtime itself. It is shared: copy it before it leaves. */
export function* readScript(io: Session, path: string): Task<unknown> {
  return yield* io.remember("file", "script", path, function* () {
    const { text: source, encoding } = yield* readText(io, path);
    if (encoding.name !== "UTF-8") {
      throw unsupported(
        path,
        `it is ${encoding.name}, and runtimes load only UTF-8, save it as that`,
      );
    }
    if (!io.disk.isNative) {
      // The runtime reads the real disk, where the same path may hold something else.
      const real = yield* new Session(io.mode, {}).ask(BYTES, path);
      if (isAbsent(real) || decode(real, path).text !== source) {
        throw unsupported(path, `a script must be on the real disk, use a data format with "fs"`);
      }
    }
    const realPath = required(yield* io.ask(REAL_PATH, path), path);
    const script = { path, realPath, source };
    const { exports } = yield* perform(loadScript(script));
    try {
      return yield* awaited(io, path, exported(exports), "it exports");
    } catch (error) {
      if (io.mode === "async") forgetScript(script);
      throw error;
    }
  });
}

/** What a script's function returns for the context. Any other value of a script stays as it is. */
export function* callWithContext(
  io: Session,
  path: string,
  value: unknown,
  context: unknown,
): Task<unknown> {
  // An ArkType schema is a function too.
  if (typeof value !== "function" || "~standard" in value) return value;
  let result: unknown;
  try {
    result = value(context);
  } catch (cause) {
    throw threw(path, cause);
  }
  return yield* awaited(io, path, result, "its function returns");
}

function* awaited(io: Session, path: string, value: unknown, subject: string): Task<unknown> {
  if (!isThenable(value)) return value ?? {};
  const promise = Promise.resolve(value).catch((cause) => Promise.reject(threw(path, cause)));
  if (io.mode === "async") return (yield* waitFor(() => promise)) ?? {};
  promise.catch(() => {});
  throw unsupported(path, `${subject} a promise, use the async function`);
}
