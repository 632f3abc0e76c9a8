// What is marked internal stays out of the declarations, which then need no @types/node.

/** A permission that Deno can be asked about without a prompt. */
export type PermissionDescriptor =
  | { name: "read" | "write"; path?: string }
  | { name: "env"; variable?: string }
  | { name: "sys"; kind: "homedir" | "uid" | "gid" };

/** What `Deno.stat` and `Deno.readDir` say of the type of an entry. */
export interface DenoType {
  isFile: boolean;
  isDirectory: boolean;
  isSymlink: boolean;
}

/** What `Deno.stat` returns, as far as it is used. */
export interface DenoFileInfo extends DenoType {
  size: number;
  mode: number;
  uid: number;
}

/** What `Deno.readDir` yields. */
export interface DenoEntry extends DenoType {
  name: string;
}

/** The `Deno` global, as far as it is used. */
export interface DenoNamespace {
  build: { os: string };
  env: { get(name: string): string | undefined; toObject(): Record<string, string> };
  mainModule: string;
  noColor: boolean;
  permissions: {
    querySync(descriptor: PermissionDescriptor): { state: string; partial?: boolean };
    requestSync(descriptor: PermissionDescriptor): { state: string };
  };
  cwd(): string;
  uid(): number | null;
  stat(path: string): Promise<DenoFileInfo>;
  statSync(path: string): DenoFileInfo;
  lstat(path: string): Promise<DenoFileInfo>;
  lstatSync(path: string): DenoFileInfo;
  readDir(path: string): AsyncIterable<DenoEntry>;
  readDirSync(path: string): Iterable<DenoEntry>;
  readFile(path: string): Promise<Uint8Array>;
  readFileSync(path: string): Uint8Array;
  readTextFile(path: string): Promise<string>;
  readTextFileSync(path: string): string;
  realPath(path: string): Promise<string>;
  realPathSync(path: string): string;
}

const globals = globalThis as unknown as { Deno?: DenoNamespace; process: NodeJS.Process };

/** The `Deno` global, on Deno. */
export const deno: DenoNamespace | undefined = globals.Deno;

/** Whether this is Bun. */
export const isBun: boolean = "Bun" in globals;

/**
 * The `process` global. On Deno its first use loads Node's whole runtime, which takes several times
 * as long as a lookup, so a plain lookup must not call this there, nor {@linkcode builtin}.
 * @internal
 */
export function nodeProcess(): NodeJS.Process {
  return globals.process;
}

/** The system, by Node's name for it: `"linux"`, `"darwin"`, `"win32"`. */
export function platform(): string {
  return deno?.build.os.replace("windows", "win32") ?? nodeProcess().platform;
}

interface Builtins {
  "fs": typeof import("node:fs");
  "module": typeof import("node:module");
  "os": typeof import("node:os");
  "path": typeof import("node:path");
  "url": typeof import("node:url");
  "util": typeof import("node:util");
}

const builtins: Partial<Builtins> = {};

/**
 * A `node:` module, loaded on first use, and without the lazy getters that an `import` would run.
 * @internal
 */
export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] {
  return builtins[name] ??= loadBuiltin(name) as Builtins[Name];
}

function loadBuiltin(name: string): unknown {
  const module = nodeProcess().getBuiltinModule(`node:${name}`);
  // Jest hands out a subclass of `Module`, whose `require` loads no ES module and forgets nothing.
  const parent = name === "module" && Object.getPrototypeOf(module);
  return parent?.createRequire ? parent : module;
}

/**
 * State that belongs to the process, and so to every copy of this package in it. The copies may be
 * of different releases: what is stored under a name must keep its shape.
 */
export function processWide<T>(name: string, make: () => T): T {
  return (globalThis as Record<symbol, T>)[Symbol.for(`@x/up.${name}`)] ??= make();
}
