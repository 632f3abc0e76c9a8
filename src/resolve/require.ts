import { quote } from "../base/errors.ts";
import type { Task } from "../base/task.ts";
import { examine, FILE } from "../walk/examine.ts";
import { eachCandidate } from "./directories.ts";
import { fileOrEntry } from "./files.ts";
import { importInternal } from "./import.ts";
import { type Job, notFound } from "./job.ts";
import { filtered, hasExports, packageAt, type Scope, scopeOf } from "./manifests.ts";
import { exportedPath } from "./maps.ts";

/** The names for which Node consults `exports`. */
const PACKAGE_NAME = /^(?:@[^/\\%]+\/)?[^./\\%][^/\\%]*(?=\/|$)/;

function* expectFile(job: Job, path: string): Task<string> {
  if (yield* examine(job.io, path, FILE)) return path;
  throw notFound(
    job,
    `it is mapped to ${quote(path)}, which is no file, build or reinstall the package`,
  );
}

/** A package with `exports` can require itself by its name. */
function* requireSelf(job: Job, own: Scope | undefined): Task<string | undefined> {
  const { specifier } = job;
  const name = own?.fields.name;
  if (typeof name !== "string" || (specifier !== name && !specifier.startsWith(`${name}/`))) {
    return undefined;
  }
  const scope = yield* filtered(job, own);
  if (!hasExports(job, scope)) return undefined;
  return yield* expectFile(job, exportedPath(job, scope, `.${specifier.slice(name.length)}`));
}

function requirePackage(job: Job): Task<string | undefined> {
  const { specifier, start } = job;
  const name = PACKAGE_NAME.exec(specifier)?.[0];
  return eachCandidate(
    job,
    { specifier, name: name ?? specifier, start },
    function* ({ root, path }) {
      const scope = name ? yield* packageAt(job, root) : undefined;
      if (!name || !hasExports(job, scope)) return yield* fileOrEntry(job, path, scope);
      return yield* expectFile(job, exportedPath(job, scope, `.${specifier.slice(name.length)}`));
    },
  );
}

/** Node's algorithm for `require`, past the built-ins. */
export function* resolveRequire(job: Job): Task<string> {
  const { io: { rules }, specifier, start } = job;
  const own = yield* scopeOf(job, start);
  if (specifier[0] === "#" && own?.fields.imports !== undefined && own.fields.imports !== null) {
    const path = yield* importInternal(job, own);
    return path.startsWith("node:") ? path : yield* expectFile(job, path);
  }
  if (rules.isAbsolute(specifier) || /^\.\.?(?:\/|$)/.test(specifier.replaceAll(rules.sep, "/"))) {
    const found = yield* fileOrEntry(job, rules.resolve(start, specifier));
    if (found) return found;
    throw notFound(job, "there is no such file, with or without an extension");
  }
  const found = (yield* requireSelf(job, own)) ?? (yield* requirePackage(job));
  if (found) return found;
  throw notFound(job, "no package on the way up has it, install it or start a path with ./");
}
