import type { PathLike } from "../base/paths.ts";
import type { LookupOptions } from "../io/options.ts";

/** Options of `findDependency`. */
export interface FindDependencyOptions extends LookupOptions {
  /** The directories that hold packages at each level. Default: `["node_modules"]`. */
  moduleDirectories?: readonly string[] | undefined;
  /**
   * More directories that hold packages, tried last, as `NODE_PATH` would be. A function returns
   * the whole list instead, and can call `usual()` for the directories on the way up.
   */
  paths?:
    | readonly PathLike[]
    | ((
      specifier: string,
      start: string,
      usual: () => string[],
    ) => readonly PathLike[] | PromiseLike<readonly PathLike[]>)
    | undefined;
  /**
   * Whether links are left as they are, in the start and in the result. Default: `false`; like Deno
   * or TypeScript, `true` outside `node_modules`.
   */
  preserveSymlinks?: boolean | undefined;
}

/** Options of `resolveModule`. Hooks may be async in the async function. */
export interface ResolveModuleOptions extends FindDependencyOptions {
  /**
   * The tool whose answer to give. Beside `package.json`, Deno reads `deno.json`, and Bun and
   * TypeScript read `tsconfig.json`. Default: `"node"`.
   */
  like?: "node" | "deno" | "bun" | "typescript" | undefined;
  /** How the module is asked for. Default: `"require"` like Node, and else `"import"`. */
  mode?: "require" | "import" | undefined;
  /** Conditions to match in `exports` and `imports`, beside the tool's own. */
  conditions?: readonly string[] | undefined;
  /**
   * The extensions to try. Default: `.js`, `.json` and `.node`; in import mode none, and giving
   * some makes it try index files too, as bundlers do. Like another tool than Node, they are
   * tried before that tool's own.
   */
  extensions?: readonly string[] | undefined;
  /** The manifest fields that name a package's entry, in order. Default: `["main"]`. */
  mainFields?: readonly string[] | undefined;
  /** With `false`, the name of a built-in is looked up like any package. Default: `true`. */
  builtins?: boolean | undefined;
  /** With `false`, the `exports` field is ignored. Default: `true`. */
  exports?: boolean | undefined;
  /** Gets a copy of each manifest with its path and directory, and returns the one to use. */
  packageFilter?:
    | ((
      manifest: Record<string, unknown>,
      path: string,
      directory: string,
    ) => object | void | PromiseLike<object | void>)
    | undefined;
  /**
   * Gets each file about to be tried, with its package's manifest and its path in that package.
   * It may return another path, taken from the package's directory.
   */
  pathFilter?:
    | ((
      manifest: Record<string, unknown>,
      path: string,
      relativePath: string,
    ) => string | void | PromiseLike<string | void>)
    | undefined;
  /**
   * Returns the paths to try for a bare specifier; `usual()` gives `node_modules/specifier` of each
   * level.
   */
  packageIterator?:
    | ((
      specifier: string,
      start: string,
      usual: () => string[],
    ) => readonly PathLike[] | PromiseLike<readonly PathLike[]>)
    | undefined;
}
