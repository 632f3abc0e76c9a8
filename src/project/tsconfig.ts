import { quote, type UpError } from "../base/errors.ts";
import type { Task } from "../base/task.ts";
import { MAX_NESTING } from "../formats/limits.ts";
import type { Session } from "../io/session.ts";
import {
  faultAt,
  isSet,
  OBJECT,
  optional,
  readSettings,
  type Setting,
  shaped,
  TEXT,
  TEXTS,
  under,
} from "./settings.ts";

/** A `tsconfig.json` or `jsconfig.json`, with what it inherits. */
export interface Tsconfig {
  readonly path: string;
  /** Each compiler option, and `files`, `include`, `exclude` and `references`, by name. */
  readonly settings: ReadonlyMap<string, Setting>;
  /** The error for a base that had to be left out, since its package is not installed. */
  readonly fault?: UpError | undefined;
}

/** The files that a tool takes an `extends` to name, lowest priority first. */
export type BaseLocator = (
  written: Setting,
  leaveOut: (fault: UpError) => void,
) => Task<Setting<string>[]>;

const INHERITED = ["files", "include", "exclude"];

/** Refuses a base that would make a chain of `extends` endless or too long. */
function* checkChain(io: Session, chain: readonly string[], base: Setting<string>): Task<void> {
  if (chain.includes(base.value)) {
    const links = [...chain, base.value].map(quote).join(" -> ");
    throw yield* faultAt(io, base, `makes a cycle: ${links}, remove one link`, "ERR_UP_CYCLE");
  }
  if (chain.length > MAX_NESTING) {
    const reason = `makes a chain of over ${MAX_NESTING} files, shorten it`;
    throw yield* faultAt(io, base, reason, "ERR_UP_LIMIT");
  }
}

/** Reads a configuration and its bases. `null` unsets a base's option, but not with `ignoresNull`. */
export function* readTsconfig(
  io: Session,
  path: string,
  locate: BaseLocator,
  { ignoresNull = false } = {},
): Task<Tsconfig> {
  const read = new Map<string, Map<string, Setting>>();
  let fault: UpError | undefined;
  const leaveOut = (error: UpError) => void (fault ??= error);
  function* settingsOf(file: string, chain: readonly string[]): Task<Map<string, Setting>> {
    const root = yield* readSettings(io, file);
    const settings = new Map<string, Setting>();
    const written = under(root, "extends");
    for (const base of isSet(written) ? yield* locate(written, leaveOut) : []) {
      yield* checkChain(io, chain, base);
      const inherited = read.get(base.value) ??
        (yield* settingsOf(base.value, [...chain, base.value]));
      for (const [name, setting] of inherited) settings.set(name, setting);
    }
    const options = yield* optional(io, under(root, "compilerOptions"), OBJECT);
    for (const name in options?.value) {
      const option = under(options!, name);
      if (isSet(option) || !ignoresNull) settings.set(name, option);
    }
    for (const name of INHERITED) {
      if (root.value[name] ?? false) settings.set(name, under(root, name));
    }
    if (file === path) settings.set("references", under(root, "references"));
    read.set(file, settings);
    return settings;
  }
  const settings = yield* settingsOf(path, [path]);
  return { path, settings, fault };
}

/** Whether JavaScript files are among a project's sources. */
export function allowsJs({ path, settings }: Tsconfig): boolean {
  const byDefault = path.endsWith("jsconfig.json") || settings.get("checkJs")?.value;
  return (settings.get("allowJs")?.value ?? byDefault) === true;
}

const CONFIG_DIR = "${configDir}";

/** A path in a setting, taken from `base`, or from `home` if it starts with `${configDir}`. */
export function pathIn(io: Session, written: string, base: string, home: string): string {
  const path = written.replaceAll("\\", "/");
  return path.startsWith(CONFIG_DIR)
    ? io.rules.resolve(home, `./${path.slice(CONFIG_DIR.length)}`)
    : io.rules.resolve(base, path);
}

/** The paths that a setting lists, each taken from the file that declares it. */
export function* pathsOf(io: Session, config: Tsconfig, name: string): Task<string[] | undefined> {
  const setting = yield* optional(io, config.settings.get(name), TEXTS);
  return setting?.value.map((written) => absolute(io, config, setting, written));
}

/** The path that a setting names, taken from the file that declares it. */
export function* pathOf(io: Session, config: Tsconfig, name: string): Task<string | undefined> {
  const setting = yield* optional(io, config.settings.get(name), TEXT);
  return setting && absolute(io, config, setting, setting.value);
}

function absolute(io: Session, config: Tsconfig, setting: Setting, written: string): string {
  return pathIn(io, written, io.rules.dirname(setting.path), io.rules.dirname(config.path));
}

/** The entries of `paths`, each a list of targets. */
export function* aliasesOf(io: Session, config: Tsconfig): Task<Setting<string[]>[]> {
  const paths = yield* optional(io, config.settings.get("paths"), OBJECT);
  const aliases: Setting<string[]>[] = [];
  for (const key in paths?.value) aliases.push(yield* shaped(io, under(paths!, key), TEXTS));
  return aliases;
}
