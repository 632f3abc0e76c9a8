// Tells a faulty script from one that only this runtime refuses, by each runtime's codes and words.
import { codeOf, messageOf, quote, UpError } from "../base/errors.ts";
import { nativeRules } from "./rules.ts";
import { deno, isBun } from "./runtime.ts";

/** The error for a script that this runtime cannot load. The reason names the way out. */
export function unsupported(path: string, reason: string, cause?: unknown): UpError {
  return new UpError("ERR_UP_UNSUPPORTED", `Cannot load ${quote(path)}: ${reason}`, {
    path,
    cause,
  });
}

/** The first line of what was thrown, without the query that made the script's URL new. */
export function reasonOf(cause: unknown): string {
  const [line] = messageOf(cause).replace(/\?up=[\da-f-]+/g, "").split("\n", 1);
  return line!.replace(/^Error: |\.$/g, "");
}

/** The error for a script that is itself at fault. */
export function threw(path: string, cause: unknown, advice = ""): UpError {
  const message = `Cannot load ${quote(path)}: ${reasonOf(cause)}${advice}`;
  return new UpError("ERR_UP_PARSE", message, { path, cause });
}

const JITI = 'load it through jiti with a line in "loaders"';

export const NO_TYPESCRIPT = "this Node does not run TypeScript, use Node 22.18 or later, " +
  `start it with --import tsx, write the file in JavaScript, or ${JITI}`;

const WAYS_OUT: Record<string, string> = {
  ERR_REQUIRE_ASYNC_MODULE: "it uses top-level await, use the async function",
  ERR_REQUIRE_ESM: "this Node cannot require an ES module, use the async function",
  ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX:
    `Node only strips types, leave out enums, namespaces and parameter properties, or ${JITI}`,
  ERR_UNSUPPORTED_NODE_MODULES_TYPE_STRIPPING:
    `Node runs no TypeScript under node_modules, publish the file as JavaScript, or ${JITI}`,
};

export const TYPESCRIPT = /\.[cm]?ts$/i;
export const NOT_FOUND =
  /Cannot find (?:module|package)|Module not found|not a dependency|not prefixed/;

/** What to say if a script is sound, and only this runtime's rules keep it from loading. */
function wayOut(realPath: string, cause: unknown): string | undefined {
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

/** The error for what the runtime threw while it loaded a script. */
export function loadFailure(path: string, realPath: string, cause: unknown): UpError {
  const known = wayOut(realPath, cause);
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
