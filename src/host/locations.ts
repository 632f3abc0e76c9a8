// Where the system keeps things: the home directory, those of programs, and the running script.
import { isWindows, type Rules, toPath } from "../base/paths.ts";
import type { Environment } from "./environment.ts";
import { isGranted } from "./permissions.ts";
import { nativeRules } from "./rules.ts";
import { builtin, deno, isBun, nodeProcess, platform } from "./runtime.ts";

/** The home directory; `undefined` if there is none, or the sandbox hides it. */
export function homeDirectory(env: Environment, rules: Rules): string | undefined {
  const named = env.get(isWindows(rules) ? "USERPROFILE" : "HOME");
  if (named) return rules.resolve(named);
  if (!isGranted({ name: "sys", kind: "homedir" })) return undefined;
  try {
    const home = builtin("os").homedir();
    return home ? rules.resolve(home) : undefined;
  } catch {
    // A container's user id may have no entry in the password file.
    return undefined;
  }
}

const CONVENTIONS = {
  config: { xdg: "XDG_CONFIG_HOME", unix: ".config", windows: ["APPDATA", "AppData/Roaming"] },
  data: { xdg: "XDG_DATA_HOME", unix: ".local/share", windows: ["LOCALAPPDATA", "AppData/Local"] },
} as const;

/** Where the user's programs keep their configuration or data: by XDG, else by the platform. */
export function userDirectory(
  kind: keyof typeof CONVENTIONS,
  env: Environment,
  rules: Rules,
): string | undefined {
  const { xdg, unix, windows } = CONVENTIONS[kind];
  for (const variable of isWindows(rules) ? [xdg, windows[0]] : [xdg]) {
    const named = env.get(variable);
    // The XDG specification has a relative path ignored.
    if (named && rules.isAbsolute(named)) return rules.resolve(named);
  }
  const home = homeDirectory(env, rules);
  if (home === undefined) return undefined;
  if (isWindows(rules)) return rules.join(home, windows[1]);
  // A search for configuration must not load `process` on Deno.
  const system = kind === "config" ? platform() : nodeProcess().platform;
  return rules.join(home, system === "darwin" ? "Library/Application Support" : unix);
}

/**
 * Where else a tool's own directory may be on macOS and Windows: where cosmiconfig has it, and on
 * macOS where command-line tools do.
 */
export function otherToolDirectories(name: string, env: Environment, rules: Rules): string[] {
  if (!isWindows(rules) && platform() !== "darwin") return [];
  const under = (directory: string | undefined, ...names: string[]) =>
    directory && rules.isAbsolute(directory) ? [rules.join(directory, ...names)] : [];
  const home = homeDirectory(env, rules);
  if (!isWindows(rules)) {
    return [...under(home, ".config", name), ...under(home, "Library/Preferences", name)];
  }
  const [variable, usual] = CONVENTIONS.config.windows;
  return under(env.get(variable) || under(home, usual)[0], name, "Config");
}

/** The system's directory for temporary files. Unlike `os.tmpdir`, it needs no permission. */
export function temporaryDirectory(env: Environment, rules: Rules): string {
  const variables = isWindows(rules) ? ["TEMP", "TMP"] : ["TMPDIR", "TMP", "TEMP"];
  const named = variables.map((variable) => env.get(variable)).find(Boolean);
  return rules.resolve(named ?? (isWindows(rules) ? "C:\\Windows\\Temp" : "/tmp"));
}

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
