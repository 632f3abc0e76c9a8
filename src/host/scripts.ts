import { codeOf, messageOf, quote, UpError } from "../base/errors.ts";
import type { Request } from "../base/task.ts";
import { importUrl } from "./libraries.ts";
import { nativeRules } from "./rules.ts";
import { builtin, deno, isBun, nodeProcess, processWide } from "./runtime.ts";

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

/** The error for a script that this runtime cannot load. The reason names the way out. */
export function unsupported(path: string, reason: string, cause?: unknown): UpError {
  return new UpError("ERR_UP_UNSUPPORTED", `Cannot load ${quote(path)}: ${reason}`, {
    path,
    cause,
  });
}

/** The first line of what was thrown, without the query that made the script's URL new. */
function reasonOf(cause: unknown): string {
  const [line] = messageOf(cause).replace(/\?up=[\da-f-]+/g, "").split("\n", 1);
  return line!.replace(/^Error: |\.$/g, "");
}

/** The error for a script that is itself at fault. */
export function threw(path: string, cause: unknown, advice = ""): UpError {
  const message = `Cannot load ${quote(path)}: ${reasonOf(cause)}${advice}`;
  return new UpError("ERR_UP_PARSE", message, { path, cause });
}

const JITI = 'load it through jiti with a line in "loaders"';

const NO_TYPESCRIPT = "this Node does not run TypeScript, use Node 22.18 or later, " +
  `start it with --import tsx, write the file in JavaScript, or ${JITI}`;

const WAYS_OUT: Record<string, string> = {
  ERR_REQUIRE_ASYNC_MODULE: "it uses top-level await, use the async function",
  ERR_REQUIRE_ESM: "this Node cannot require an ES module, use the async function",
  ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX:
    `Node only strips types, leave out enums, namespaces and parameter properties, or ${JITI}`,
  ERR_UNSUPPORTED_NODE_MODULES_TYPE_STRIPPING:
    `Node runs no TypeScript under node_modules, publish the file as JavaScript, or ${JITI}`,
};

const TYPESCRIPT = /\.[cm]?ts$/i;
const NOT_FOUND = /Cannot find (?:module|package)|Module not found|not a dependency|not prefixed/;

/** What to say if a script is sound, and only this runtime's rules keep it from loading. */
function wayOut({ realPath }: Script, cause: unknown): string | undefined {
  const reason = reasonOf(cause);
  // Older Deno and Bun give this failure no code.
  const awaits = /^Top-level await is not allowed in sync|^require\(\) async module/.test(reason);
  const code = awaits ? "ERR_REQUIRE_ASYNC_MODULE" : codeOf(cause) ?? "";
  if (Object.hasOwn(WAYS_OUT, code)) return WAYS_OUT[code];
  const extension = nativeRules.extname(realPath);
  const language = TYPESCRIPT.test(extension) ? "ts" : "js";
  const advise = (advice: string) => `${reason}; ${advice}, or ${JITI}`;
  const isSyntax = (cause as Error | undefined)?.name === "SyntaxError";
  const isUnknown = code === "ERR_UNKNOWN_FILE_EXTENSION";
  if ((isUnknown || isSyntax) && extension !== extension.toLowerCase()) {
    return `the runtime knows extensions in lower case only, rename it to end in ${extension.toLowerCase()}`;
  }
  if (isUnknown) {
    return /"\.[cm]?ts"/.test(reason) ? NO_TYPESCRIPT : advise("import only JavaScript");
  }
  if (
    /import statement outside|Unexpected (?:token|keyword) 'export'|'import\.meta' out/.test(reason)
  ) {
    return advise(`it or a file it loads counts as CommonJS, rename that to .m${language}`);
  }
  if (/\b(?:module|exports|require|__dirname|__filename) is not defined/.test(reason)) {
    return advise(`it or a file it loads counts as an ES module, rename that to .c${language}`);
  }
  if (
    /^ERR_IMPORT_(?:ATTRIBUTE|ASSERTION_TYPE)_MISSING$/.test(code) ||
    (deno && /json module/i.test(reason))
  ) {
    return advise('import JSON with { type: "json" }');
  }
  // Bun and `require` try extensions themselves, so what they miss is not there.
  const isExact = !isBun && code !== "MODULE_NOT_FOUND" && NOT_FOUND.test(reason);
  const wanted = isExact && /["'](?:file:\/|[./]|\w:\\)([^"']*)["']/.exec(reason)?.[1];
  const isBare = wanted && !/\.(?:[cm]?[jt]sx?|json)$/.test(wanted);
  const isDirectory = /Directory import|in directory instead/.test(reason);
  if (isBare || isDirectory) return advise("name the imported file with its extension");
  return undefined;
}

function failure(script: Script, cause: unknown): UpError {
  const { path } = script;
  const known = wayOut(script, cause);
  if (known) return unsupported(path, known, cause);
  const reason = reasonOf(cause);
  const isTypeScript = TYPESCRIPT.test(path);
  if (NOT_FOUND.test(reason)) {
    const compiled = isTypeScript ? `; if only TypeScript resolves it, ${JITI}` : "";
    return threw(path, cause, `; install it or correct the import${compiled}`);
  }
  if (/does not provide an export named|Named export .* not found/.test(reason)) {
    return threw(path, cause, `; correct the import (a type needs "import type"), or ${JITI}`);
  }
  const mayBeValid = isTypeScript && !deno && !isBun && (cause as Error)?.name === "SyntaxError";
  return threw(path, cause, mayBeValid ? `; correct it, or if it is valid, ${JITI}` : "");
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
    const error = failure(script, cause);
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
