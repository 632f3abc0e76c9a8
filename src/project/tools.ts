// How each tool reads a list of members. scripts/check_workspaces.ts holds these to the real tools.

/** How a start belongs to a root above it: through a member, to the root itself, or not at all. */
export type Standing = "member" | "root" | "outside";

/** One tool's rules for the members of a workspace. */
export interface Tool {
  readonly name: "npm" | "yarn" | "bun" | "pnpm" | "deno" | "rush";
  /** The files that make a directory a member, in order of preference. */
  readonly manifests: readonly string[];
  /** What is special in a pattern: all of sh with extglobs, only `*` and `?`, or nothing. */
  readonly syntax: "sh" | "wildcards" | "none";
  /** Whether `\` takes the meaning from the next character. Otherwise it stands for `/`. */
  readonly hasEscapes: boolean;
  /** The directories that hold no members. */
  readonly ignored: readonly string[];
  /** Where a pattern may still name an ignored directory: in a plain path, or before a wildcard. */
  readonly mayNameIgnored: "never" | "path" | "prefix";
  /** Which wildcards match a link to a directory. `"once"`: `**` goes no further below it. */
  readonly links: "none" | "star" | "once" | "all";
  /** Whether a negation also removes a member that is listed by a plain path. */
  readonly negatesPaths: boolean;
  /** What a plain path must lead to: a manifest, a manifest if the directory exists, or nothing. */
  readonly requires: "manifest" | "manifest-in-directory" | "nothing";
  /** Whether a start below the root belongs to the workspace even in a package that is no member. */
  readonly ownsAllBelow: boolean;
  /** The nearer roots that it looks past for its own, by how the start stands to them. */
  readonly looksPast: readonly Standing[];
}

const ALL: readonly Standing[] = ["member", "root", "outside"];

export const NPM: Tool = {
  name: "npm",
  manifests: ["package.json"],
  syntax: "sh",
  hasEscapes: false,
  ignored: ["node_modules"],
  mayNameIgnored: "never",
  links: "once",
  negatesPaths: true,
  requires: "nothing",
  ownsAllBelow: false,
  looksPast: ["root", "outside"],
};

/** Yarn 2 and later. */
export const YARN: Tool = {
  ...NPM,
  name: "yarn",
  hasEscapes: true,
  ignored: ["node_modules", ".git", ".yarn"],
  mayNameIgnored: "prefix",
  links: "all",
  looksPast: ALL,
};

export const BUN: Tool = {
  ...NPM,
  name: "bun",
  ignored: ["node_modules", ".git", "CMakeFiles"],
  mayNameIgnored: "path",
  links: "star",
  negatesPaths: false,
  requires: "manifest",
  looksPast: ["root"],
};

export const PNPM: Tool = {
  ...NPM,
  name: "pnpm",
  manifests: ["package.json", "package.json5", "package.yaml"],
  hasEscapes: true,
  ignored: ["node_modules", "bower_components"],
  links: "all",
  ownsAllBelow: true,
  looksPast: ALL,
};

/** pnpm from 11.27.1 and 12.6 on, which leaves a package that is no member to itself. */
export const NEWER_PNPM: Tool = { ...PNPM, ownsAllBelow: false };

export const DENO: Tool = {
  ...NPM,
  name: "deno",
  manifests: ["package.json", "deno.json", "deno.jsonc"],
  syntax: "wildcards",
  ignored: ["node_modules", ".git"],
  mayNameIgnored: "prefix",
  links: "none",
  negatesPaths: false,
  requires: "manifest-in-directory",
  looksPast: [],
};

/** Deno, where it reads the `workspaces` of a `package.json`. */
export const DENO_AS_NPM: Tool = { ...DENO, manifests: NPM.manifests };

export const RUSH: Tool = {
  ...NPM,
  name: "rush",
  syntax: "none",
  ignored: [],
  requires: "manifest",
  ownsAllBelow: true,
  looksPast: ALL,
};
