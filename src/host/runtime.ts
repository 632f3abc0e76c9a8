// What is marked internal stays out of the declarations, which then need no @types/node.

/** A permission that Deno can be asked about without a prompt. */
export type PermissionDescriptor =
  | { name: "read" | "write"; path?: string }
  | { name: "env"; variable?: string }
  | { name: "sys"; kind: "homedir" | "uid" | "gid" };

/** What `Deno.stat` returns, as far as it is used. */
export interface DenoFileInfo {
  size: number;
  mode: number;
  uid: number;
  isFile: boolean;
  isDirectory: boolean;
}

interface DenoNamespace {
  mainModule: string;
  noColor: boolean;
  permissions: {
    querySync(descriptor: PermissionDescriptor): { state: string; partial?: boolean };
    requestSync(descriptor: PermissionDescriptor): { state: string };
  };
  stat(path: string): Promise<DenoFileInfo>;
  statSync(path: string): DenoFileInfo;
}

const globals = globalThis as unknown as { Deno?: DenoNamespace; process: NodeJS.Process };

/** The `Deno` global, on Deno. */
export const deno: DenoNamespace | undefined = globals.Deno;

/**
 * The `process` global. Importing `node:process` costs milliseconds; this costs nothing.
 * @internal
 */
export const host: NodeJS.Process = globals.process;

/** Whether this is Bun. */
export const isBun: boolean = "Bun" in globals;

/**
 * `node:fs`, without the lazy getters that an `import` of it would run.
 * @internal
 */
export const nodeFs: typeof import("node:fs") = host.getBuiltinModule("node:fs");

/**
 * `node:util`, which costs milliseconds to import and is seldom needed.
 * @internal
 */
export function nodeUtil(): typeof import("node:util") {
  return host.getBuiltinModule("node:util");
}
