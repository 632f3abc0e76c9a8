import { codeOf, messageOf, quote, UpError } from "../base/errors.ts";
import type { Request } from "../base/task.ts";
import { importUrl } from "./libraries.ts";
import { nativeRules } from "./rules.ts";
import { builtin, deno, isBun, nodeProcess } from "./runtime.ts";

/** A script on the real disk, with the text it has now. */
interface Script {
  readonly path: string;
  readonly realPath: string;
  readonly source: string;
}

/** A module's exports, boxed so that an exported promise is not taken for a pending load. */
interface Loaded {
  readonly exports: unknown;
}

interface Run {
  readonly source: string;
  /** Makes the URL new. A count would repeat that of another copy of this library. */
  readonly version: string;
  loaded?: Loaded;
  /** Whether `require` has loaded it as an ES module, which Node and Deno never do twice. */
  isPinned: boolean;
}

// A script runs once for each text it has. Like the runtime's own registry of modules, which it
// mirrors, this belongs to the process; each use compares it with the disk, so it is never stale.
const runs = new Map<string, Run>();

function requireFor({ realPath }: Script): NodeJS.Require {
  return builtin("module").createRequire(realPath);
}

function runOf(script: Script): Run {
  const { realPath, source } = script;
  const last = runs.get(realPath);
  if (last?.source === source) return last;
  delete requireFor(script).cache[realPath];
  const run = { source, version: crypto.randomUUID(), isPinned: last?.isPinned ?? false };
  runs.set(realPath, run);
  return run;
}

/** The error for a script that this runtime cannot load. The reason names the way out. */
export function unsupported(path: string, reason: string, cause?: unknown): UpError {
  return new UpError("ERR_UP_UNSUPPORTED", `Cannot load ${quote(path)}: ${reason}`, {
    path,
    cause,
  });
}

const NO_TYPESCRIPT = "this Node does not run TypeScript, use Node 22.18 or later, " +
  "start it with --import tsx, or write the file in JavaScript";

const WAYS_OUT: Record<string, string> = {
  ERR_UNKNOWN_FILE_EXTENSION: NO_TYPESCRIPT,
  ERR_REQUIRE_ASYNC_MODULE: "it uses top-level await, use the async function",
  ERR_REQUIRE_ESM: "this Node cannot require an ES module, use the async function",
  ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX: "Node only strips types, leave out enums and namespaces",
  ERR_UNSUPPORTED_NODE_MODULES_TYPE_STRIPPING:
    "Node runs no TypeScript under node_modules, publish the file as JavaScript",
};

function failure(script: Script, cause: unknown): UpError {
  const wayOut = WAYS_OUT[codeOf(cause) ?? ""];
  if (wayOut) return unsupported(script.path, wayOut, cause);
  const { path } = script;
  const reason = messageOf(cause).split("\n", 1)[0];
  return new UpError("ERR_UP_PARSE", `Cannot load ${quote(path)}: ${reason}`, { path, cause });
}

function requireScript(script: Script, run: Run): Loaded {
  const load = requireFor(script);
  const { typescript } = nodeProcess().features as { typescript?: unknown };
  if (/\.[cm]?ts$/i.test(script.realPath) && !typescript && !load.extensions[".ts"]) {
    throw unsupported(script.path, NO_TYPESCRIPT);
  }
  let exports: unknown;
  try {
    exports = load(script.realPath);
  } catch (cause) {
    throw failure(script, cause);
  }
  if (run.isPinned && isNamespace(exports)) {
    throw unsupported(
      script.path,
      "it changed, and only the async function can reload an ES module",
    );
  }
  run.isPinned ||= !isBun && isNamespace(exports);
  return { exports };
}

/** Whether this is what importing an ES module gives. */
export function isNamespace(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === "[object Module]";
}

/**
 * Deno imports any `.js` or `.ts` as an ES module; trying that first would run the script twice.
 */
function needsRequire({ realPath, source }: Script): boolean {
  if (!deno || /\.m[jt]s$/i.test(realPath)) return false;
  const isModule = /(?:^|[;}])[ \t]*(?:export\b\s*[^\s=.]|import\s*[\w{*"'])/m.test(source);
  return !isModule && /\bmodule\.exports\b|\bexports\.\w|\brequire\(/.test(source);
}

async function importScript(script: Script, run: Run): Promise<Loaded> {
  if (needsRequire(script)) return requireScript(script, run);
  const url = `${nativeRules.toUrl(script.realPath).href}?up=${run.version}`;
  try {
    return { exports: await importUrl(url) };
  } catch (cause) {
    throw failure(script, cause);
  }
}

/** The request to have the runtime load a script. */
export function loadScript(script: Script): Request<Loaded> {
  const run = runOf(script);
  return {
    sync: () => run.loaded ??= requireScript(script, run),
    async: () => run.loaded ?? importScript(script, run).then((loaded) => run.loaded ??= loaded),
  };
}
