import { toPath } from "../base/paths.ts";
import { nativeRules } from "./rules.ts";
import { deno, isBun, nodeProcess } from "./runtime.ts";

const EVALUATES = /^(?:-e|-p|-pe|--eval|--print)(?:=|$)/;

/**
 * The paths that the running script may have, unchecked; none for a remote script or evaluated
 * code. Node leaves out an extension or an index file that the user left out.
 */
export function entryCandidates(): string[] {
  if (deno) {
    const url = deno.mainModule as string | undefined;
    const isFile = url?.startsWith("file:") && !url.includes("$deno$");
    return isFile ? [toPath(url, "mainModule", nativeRules)] : [];
  }
  const host = nodeProcess();
  const script = host.argv[1];
  if (!script || !nativeRules.isAbsolute(script)) return [];
  if (host.execArgv.some((flag) => EVALUATES.test(flag))) return [];
  const main = (host as { mainModule?: { filename?: string } }).mainModule?.filename;
  if (isBun) return [script];
  return [script, main ?? `${script}.js`, nativeRules.join(script, "index.js")];
}
