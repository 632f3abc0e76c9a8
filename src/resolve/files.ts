import { quote } from "../base/errors.ts";
import { child } from "../base/paths.ts";
import { settle, type Task } from "../base/task.ts";
import { copyTree, own } from "../base/values.ts";
import { examine, FILE, lookAt } from "../walk/examine.ts";
import { withDot } from "../walk/query.ts";
import { type Job, notFound } from "./job.ts";
import { filtered, packageAt, type Scope, scopeOf } from "./manifests.ts";
import { pathOfReference } from "./urls.ts";

const NODE_EXTENSIONS = [".js", ".json", ".node"];

function* withExtension(job: Job, path: string): Task<string | undefined> {
  for (const extension of job.options.extensions?.map(withDot) ?? NODE_EXTENSIONS) {
    if (yield* examine(job.io, path + extension, FILE)) return path + extension;
  }
  return undefined;
}

function indexIn(job: Job, directory: string): Task<string | undefined> {
  return withExtension(job, child(directory, "index", job.io.rules));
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

/** The entry of a directory: what its manifest names, or else its index file. */
export function* entryOf(
  job: Job,
  directory: string,
  scope: Scope | undefined,
): Task<string | undefined> {
  const { io, options } = job;
  let named: string | undefined;
  for (const field of options.mainFields ?? ["main"]) {
    const main = own(scope?.fields, field);
    if (typeof main !== "string" || main === "" || main.includes("\0")) continue;
    named ??= field;
    const written = options.mode === "import"
      ? pathOfReference(job, directory, `./${main}`)
      : io.rules.resolve(directory, main);
    const path = options.pathFilter ? yield* redirected(job, written) : written;
    if (yield* examine(io, path, FILE)) return path;
    const found = (yield* withExtension(job, path)) ?? (yield* indexIn(job, path));
    if (found) return found;
  }
  const index = yield* indexIn(job, directory);
  if (index || !named) return index;
  throw notFound(
    job,
    `the "${named}" of ${quote(scope!.path)} leads to no file, build or reinstall the package`,
  );
}

/** Whether a specifier can only mean a directory. */
function meansDirectory(specifier: string): boolean {
  return /(?:^|\/)\.\.?$|\/$/.test(specifier);
}

/**
 * The file that `require` makes of a path: itself, itself with an extension, or its entry as a
 * directory. `known` is a manifest that was read already, and may be this directory's.
 */
export function* fileOrEntry(job: Job, written: string, known?: Scope): Task<string | undefined> {
  const mayBeFile = !meansDirectory(job.specifier);
  const path = job.options.pathFilter && mayBeFile ? yield* redirected(job, written) : written;
  const scope = known?.directory === path ? known : undefined;
  const kind = scope ? "directory" : (yield* lookAt(job.io, path, FILE)).kind;
  const file = mayBeFile && (kind === "file" ? path : yield* withExtension(job, path));
  if (file) return file;
  return kind === "directory"
    ? yield* entryOf(job, path, scope ?? (yield* packageAt(job, path)))
    : undefined;
}
