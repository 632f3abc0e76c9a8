// The file that a path or a directory stands for: extensions, `main` and index files.

import { quote } from "../base/errors.ts";
import { child, withDot } from "../base/paths.ts";
import { chain, done, settle, type Task } from "../base/task.ts";
import { copyTree, own } from "../base/values.ts";
import { DIRECTORY, FILE, type Filter } from "../walk/examine.ts";
import { type Job, notFound, NOTHING, orElse, type Scope, type Search } from "./job.ts";
import { filtered, packageAt, scopeOf } from "./manifests.ts";
import { firstFile, type Kind, kindAt, listIfDue } from "./probes.ts";
import { joined, meansDirectory, pathOfReference } from "./specifiers.ts";

const NODE_EXTENSIONS = [".js", ".json", ".node"];

/** The file that the caller's `extensions` make of a path: one that has one, or is given one. */
export function withGivenExtension(job: Job, path: string): Search {
  const endings = job.options.extensions?.map(withDot);
  if (!endings) return NOTHING;
  const hasOne = endings.some((ending) => path.endsWith(ending));
  return firstFile(job, path, hasOne ? ["", ...endings] : endings);
}

/** The file that an extension makes of a path. The caller's replace Node's, and precede a tool's. */
export function withExtension(job: Job, path: string, usual = job.dialect?.extensions): Search {
  const given = job.options.extensions?.map(withDot);
  const endings = given && usual ? [...given, ...usual] : given ?? usual ?? NODE_EXTENSIONS;
  return firstFile(job, path, endings);
}

/** The index file of a directory, without an extension. */
export function indexOf(job: Job, directory: string): string {
  return child(directory, "index", job.io.rules);
}

/** The path that `pathFilter` would have tried in place of this one. */
function* redirected(job: Job, path: string): Task<string> {
  const { io: { rules }, options: { pathFilter } } = job;
  const scope = pathFilter && (yield* filtered(job, yield* scopeOf(job, rules.dirname(path))));
  if (!scope) return path;
  const relativePath = rules.relative(scope.directory, path);
  const other = yield* settle(pathFilter(copyTree(scope.fields), path, relativePath), "pathFilter");
  return other ? rules.resolve(scope.directory, other) : path;
}

/** The path that a field such as `main` names, if it names one. */
export function namedBy(job: Job, scope: Scope | undefined, field: string): Search {
  const main = own(scope?.fields, field);
  if (typeof main !== "string" || main === "" || main.includes("\0")) return NOTHING;
  const { directory } = scope!;
  // Bun and TypeScript have a search of their own, and take `\` for a separator on any system.
  const hasOwnSearch = job.dialect?.entry;
  const written = job.mode === "import" && !hasOwnSearch
    ? pathOfReference(job, directory, `./${main}`)
    : joined(directory, hasOwnSearch ? main.replaceAll("\\", "/") : main, job.io.rules);
  return job.options.pathFilter ? redirected(job, written) : done(written);
}

/** The entry of a directory: what its manifest names, or else its index file. */
export function entryOf(job: Job, directory: string, scope: Scope | undefined): Search {
  return job.dialect?.entry?.(job, directory, scope) ?? mainOrIndex(job, directory, scope);
}

/** The file for a `main`. If that is a directory, its manifest does not count. */
function fileOrIndex(job: Job, path: string): Search {
  const file = chain(
    kindAt(job, path),
    (kind) => kind === "file" ? done(path) : withExtension(job, path),
  );
  return orElse(file, () => withExtension(job, indexOf(job, path)));
}

function* mainOrIndex(job: Job, directory: string, scope: Scope | undefined): Search {
  let named: string | undefined;
  for (const field of job.options.mainFields ?? ["main"]) {
    const path = yield* namedBy(job, scope, field);
    if (path === undefined) continue;
    named ??= field;
    const found = yield* fileOrIndex(job, path);
    if (found) return found;
  }
  const index = yield* withExtension(job, indexOf(job, directory));
  if (index || !named) return index;
  throw notFound(
    job,
    `the "${named}" of ${quote(scope!.path)} leads to no file, build or reinstall the package`,
  );
}

/** What the caller knows of a path. */
interface PathHints {
  /** A manifest that was read already, and may be this directory's. */
  readonly scope?: Scope | undefined;
  /** Default: unless the specifier can only mean a directory. */
  readonly mayBeFile?: boolean;
}

/** The entry of a directory. `scope` is its manifest, if that was read already. */
function directoryEntry(job: Job, path: string, scope: Scope | undefined): Search {
  if (scope) return entryOf(job, path, scope);
  // One listing answers for both the manifest and the index file.
  const manifest = chain(listIfDue(job, path), () => packageAt(job, path));
  return chain(manifest, (read) => entryOf(job, path, read));
}

function fileOrEntryAt(job: Job, path: string, { scope: read, mayBeFile }: PathHints): Search {
  const { dialect } = job;
  const scope = read?.directory === path ? read : undefined;
  const probe = (wanted: Filter) => scope ? done<Kind>("directory") : kindAt(job, path, wanted);
  const entry = (kind: Kind) => kind === "directory" ? directoryEntry(job, path, scope) : NOTHING;
  if (dialect?.file) {
    const file = mayBeFile ? dialect.file(job, path) : NOTHING;
    return orElse(file, () => chain(probe(DIRECTORY), entry));
  }
  // By Node's rules one probe of the path serves for both the file and the directory.
  return chain(probe(FILE), (kind) => {
    if (!mayBeFile) return entry(kind);
    return kind === "file" ? done(path) : orElse(withExtension(job, path), () => entry(kind));
  });
}

/**
 * The file that `require` makes of a path: itself, itself with an extension, or its entry as a
 * directory.
 */
export function fileOrEntry(job: Job, path: string, given?: PathHints): Search {
  const hints = {
    scope: given?.scope,
    mayBeFile: given?.mayBeFile ?? !meansDirectory(job.specifier),
  };
  if (!job.options.pathFilter || !hints.mayBeFile) return fileOrEntryAt(job, path, hints);
  return chain(redirected(job, path), (other) => fileOrEntryAt(job, other, hints));
}
