import type { Request } from "../base/task.ts";
import { importUrl } from "./libraries.ts";
import { nativeRules } from "./rules.ts";
import { builtin, deno, isBun, nodeProcess, processWide } from "./runtime.ts";
import {
  loadFailure,
  NO_TYPESCRIPT,
  NOT_FOUND,
  reasonOf,
  TYPESCRIPT,
  unsupported,
} from "./script_errors.ts";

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
  /** `undefined` once it has failed, so that the next load is a new run. */
  source: string | undefined;
  /** Makes the URL new. A count would repeat that of another copy of this library. */
  readonly version: string;
  loaded?: Loaded;
  /** Whether `require` has run it as an ES module, which Node and Deno never do twice. */
  isPinned: boolean;
}

/**
 * A script runs once for each text it has, unless it fails. Like the runtime's own registry of
 * modules, which this mirrors, it belongs to the process; each use compares it with the disk.
 */
function runs(): Map<string, Run> {
  return processWide("scripts.1", () => new Map());
}

function requireFor({ realPath }: Script): NodeJS.Require {
  return builtin("module").createRequire(realPath);
}

function runOf(script: Script): Run {
  const { realPath, source } = script;
  const last = runs().get(realPath);
  if (last?.source === source) return last;
  delete requireFor(script).cache[realPath];
  const run = { source, version: crypto.randomUUID(), isPinned: last?.isPinned ?? false };
  runs().set(realPath, run);
  return run;
}

/** Has the next load run a script again. What made it fail may be outside its text. */
export function forgetScript({ realPath }: Script): void {
  runs().get(realPath)!.source = undefined;
}

function hasModuleSyntax(source: string): boolean {
  return /(?:^|[;}])[ \t]*(?:export\b\s*[^\s=.]|import\s*[\w{*"'])/m.test(source);
}

function isCommonJs(path: string, source: string): boolean {
  return !/\.m[jt]s$/i.test(path) && !hasModuleSyntax(source) &&
    /\bmodule\.exports\b|\bexports\.\w|\brequire\(/.test(source);
}

interface Compiler {
  _compile(source: string, path: string, format?: string): unknown;
}

/**
 * Older Deno also reports what a required ES module threw as an unhandled rejection, which ends the
 * process though the error was caught. That is another object, with the same words.
 */
function expectRejection(caught: unknown): void {
  if (!/^2\.[0-8]\./.test(nodeProcess().versions.deno ?? "")) return;
  const scope = globalThis as unknown as EventTarget;
  const wordsOf = (error: unknown) => reasonOf(error).replace(/^\w+Error: /, "");
  scope.addEventListener("unhandledrejection", function listener(event) {
    if (wordsOf((event as { reason?: unknown }).reason) !== wordsOf(caught)) return;
    event.preventDefault();
    scope.removeEventListener("unhandledrejection", listener);
  });
}

/**
 * Requires a file on Deno. Version 2.5 runs a CommonJS `.js` as an ES module unless a manifest says
 * otherwise, and then ends the process over the failure, so each file is told its format.
 */
function requireOnDeno(load: NodeJS.Require, { realPath: path, source }: Script): unknown {
  const { extensions } = load;
  const usual = extensions[".js"];
  extensions[".js"] = (module, file) => {
    const compiler = module as unknown as Compiler;
    const compile = compiler._compile.bind(module);
    compiler._compile = (text, name, format) =>
      compile(text, name, isCommonJs(name, text) ? "commonjs" : format);
    return usual(module, file);
  };
  try {
    return load(path);
  } catch (error) {
    if (!isCommonJs(path, source)) expectRejection(error);
    throw error;
  } finally {
    extensions[".js"] = usual;
  }
}

function requireScript(script: Script, run: Run): Loaded {
  const { path, realPath, source } = script;
  const load = requireFor(script);
  const { typescript } = nodeProcess().features as { typescript?: unknown };
  if (TYPESCRIPT.test(realPath) && !typescript && !deno && !load.extensions[".ts"]) {
    throw unsupported(path, NO_TYPESCRIPT);
  }
  const stale = "it has changed or failed since it ran, and only the async function can reload " +
    "an ES module";
  let exports: unknown;
  try {
    exports = deno ? requireOnDeno(load, script) : load(realPath);
  } catch (cause) {
    run.source = undefined;
    const error = loadFailure(path, realPath, cause);
    // The runtime keeps the error of an ES module that has run, and throws it again.
    const hasRun = error.code === "ERR_UP_PARSE" && !isBun && hasModuleSyntax(source) &&
      (cause as Error)?.name !== "SyntaxError" && !NOT_FOUND.test(reasonOf(cause));
    if (hasRun && run.isPinned) throw unsupported(path, `${reasonOf(cause)}; ${stale}`, cause);
    run.isPinned ||= hasRun;
    throw error;
  }
  if (run.isPinned && isNamespace(exports)) throw unsupported(path, stale);
  run.isPinned ||= !isBun && isNamespace(exports);
  return { exports };
}

/** Whether this is what importing an ES module gives. */
export function isNamespace(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === "[object Module]";
}

async function importScript(script: Script, run: Run): Promise<Loaded> {
  // Deno imports any `.js` or `.ts` as an ES module; trying that first would run the script twice.
  if (deno && isCommonJs(script.realPath, script.source)) return requireScript(script, run);
  const url = `${nativeRules.toUrl(script.realPath).href}?up=${run.version}`;
  try {
    return { exports: await importUrl(url) };
  } catch (cause) {
    run.source = undefined;
    throw loadFailure(script.path, script.realPath, cause);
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
